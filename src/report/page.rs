//! The report of a run.

use super::html::Page;
use super::page_tables;
use super::tables::{MOST_LINES, Tables};
use crate::experiment::manifest::resolved::{self, RESOLVED};
use crate::experiment::manifest::sweep::Sweep;
use crate::experiment::{Manifest, Provenance, Results, Run};
use crate::input::private::without_home;
use crate::measure::Measure;
use crate::problem::objective::ObjectiveKind;

const INTRODUCTION: &str = "Several users transmit to one base station. Each user chooses its transmit covariance, which \
    says how it spreads its power over its antennas and directions. The aim is the largest sum of the users' rates. A \
    frame is one transmission and the feedback on it, and a run is one sequence of frames. Run i has the same channel for \
    every method.";

const WEIGHTED_RATE: &str = "In this experiment each user's rate counts with a weight, which the manifest gives under \
    “objective”. The base station decodes one user after another and removes its signal, with the heaviest user last. The \
    optimum, the uniform level, the gaps and the comparison are all of this weighted sum rate.";

const ENERGY_EFFICIENCY: &str = "In this experiment the aim is energy efficiency: the sum rate over all the power that the \
    users consume, which is their transmit power and a fixed circuit power. A user may transmit with less than its full power. \
    The optimum, the uniform level, the gaps and the comparison are all of this efficiency.";

const FULL_POWER: &str = "A user’s full power is the manifest’s “full_power”, or else its “tx_power_dbm”, or else 1 W.";
/// Results from before this format took no watts from the channel.
const FORMAT_OF_WATTS: u32 = 3;
const EARLIER_FULL_POWER: &str = "A user’s full power counts as 1 W, unless the manifest gives “full_power”.";

const SUBBANDS: &str = "In this experiment the band is split into equal subbands. Each user has a covariance for each \
    subband, and shares its power among them. Rates are means over all subcarriers.";

const PER_ANTENNA: &str = "Where the manifest has “power_limit: per-antenna”, each of a user’s M antennas may have at most \
    1/M of its power. The optimum and every method keep that limit.";

const CELLS: &str = "In this experiment there are several cells, each with its own base station. A base station hears the users \
    of the other cells as noise. Each cell aims at its own rate, and the sum rate is the sum over the cells. Such a game has no \
    optimum. At a Nash equilibrium, no cell can gain by changing only its own covariances. An equilibrium can have a lower sum \
    rate than uniform.";

pub fn of_run(manifest: &Manifest, drawings: &[(String, String)], tables: &Tables, provenance: &Provenance) -> String {
    let mut page = Page::new(&manifest.name);
    page.element("p", &manifest.description).element("p", INTRODUCTION);
    let has = |objective: ObjectiveKind| tables.results.runs.iter().any(|run| run.objective == objective);
    let is_swept = |name: &str| manifest.sweeps().flat_map(Sweep::keys).any(|key| key == name);
    let full_power = if provenance.format < FORMAT_OF_WATTS { EARLIER_FULL_POWER } else { FULL_POWER };
    let problems = [
        (has(ObjectiveKind::WeightedRate), WEIGHTED_RATE),
        (has(ObjectiveKind::EnergyEfficiency), ENERGY_EFFICIENCY),
        (has(ObjectiveKind::EnergyEfficiency), full_power),
        (manifest.problem().subbands > 1 || is_swept("subbands"), SUBBANDS),
        (!manifest.problem().power_limit.is_total() || is_swept("power_limit"), PER_ANTENNA),
        (tables.results.has_games(), CELLS),
    ];
    for (_, paragraph) in problems.into_iter().filter(|(applies, _)| *applies) {
        page.element("p", paragraph);
    }
    let warnings = tables.results.warnings();
    if !warnings.is_empty() {
        page.element("h2", "Warnings").list(&warnings);
    }
    if !drawings.is_empty() {
        page.element("h2", "Figures");
        drawings.iter().for_each(|(caption, svg)| page.figure(svg, caption));
    }
    page.element("h2", "Methods").list(&methods(tables.results));
    page.element("h2", "Measures").list(&measures(tables.results));
    page_tables::add_to_page(&mut page, tables, "h2", usize::MAX);
    page.element("h2", "Channels").list(&provenance.notes);
    let has_custom_learner = manifest.algorithms.iter().any(|entry| entry.algorithm.custom_name().is_some());
    let in_rust = format!("Experiment::open({RESOLVED:?})?.learner(…).run()  // Rust");
    let in_python = format!("mxl.run({RESOLVED:?}, learners=…)  # Python");
    let (action, command) = match has_custom_learner {
        true => ("in a program that has its custom learners, call", format!("{in_rust}\n{in_python}")),
        false => ("run", format!("mxl run {RESOLVED}")),
    };
    page.element("h2", "To repeat it")
        .element("p", &format!("Save the manifest below as {RESOLVED} beside this page, and {action}:"));
    // The manifest of an earlier release has absolute paths.
    page.element("pre", &command).element("pre", &without_home(&resolved::text(&manifest.to_value())));
    page.provenance(provenance);
    page.finish()
}

/// The figures and the tables alone, as a part of a page.
pub fn for_notebook(manifest: &Manifest, drawings: &[(String, String)], tables: &Tables) -> String {
    let mut page = Page::fragment();
    page.element("h4", &manifest.name);
    drawings.iter().for_each(|(caption, svg)| page.figure(svg, caption));
    page_tables::add_to_page(&mut page, tables, "h5", MOST_LINES);
    page.list(&tables.results.warnings());
    page.into_fragment()
}

fn methods(results: &Results) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    let firsts = results.groups().map(|group| &group[0]).filter(|run| seen.insert(&run.algorithm));
    firsts.map(|run| format!("{}: {}.", run.algorithm, run.kind.about().full_name)).collect()
}

fn measures(results: &Results) -> Vec<String> {
    let mut sentences = Vec::from(Measure::RATES.map(|measure| format!("{}: {}.", measure.name(), measure.meaning())));
    sentences.push("uniform: the sum rate if every user spreads its full power evenly.".to_owned());
    let has_optimum = !results.runs.iter().all(Run::is_game);
    let optimum = "optimum: the largest sum rate that any covariances can give on the channel.";
    sentences.extend(has_optimum.then(|| optimum.to_owned()));
    if results.has_framewise_gaps() {
        let best_fixed = "best fixed: the optimum's stand-in on a channel that moves. It is the rate of the best \
                          covariances that stay the same for the whole run, so a method that follows the channel can beat it. \
                          A short stretch of frames may favour uniform or these, so that even uniform has no gap of exactly 1.";
        sentences.push(best_fixed.to_owned());
    }
    let gap = "gap: the optimum less a method's rate. The relative gap divides that by the optimum less uniform, so it is \
               1 for no gain and 0 at the optimum.";
    sentences.extend(has_optimum.then(|| gap.to_owned()));
    let nash_gap = "Nash gap: the sum over the cells of what each would gain by its best answer to the others. It is 0 exactly \
                    at an equilibrium. With cells, the relative gap is the Nash gap over that of uniform.";
    sentences.extend(results.has_games().then(|| nash_gap.to_owned()));
    let objective = results.value_title().to_lowercase();
    sentences.iter().map(|sentence| sentence.replace("sum rate", &objective)).collect()
}
