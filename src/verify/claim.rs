//! A claim's manifest, and the outcome of checking it.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::channels;
use super::checks::Check;
use super::evidence::{Evidence, Finding, Verdict};
use super::lab::{Channels, Lab};
use super::rehearsal::{Rehearsal, Work};
use crate::algorithm::Registry;
use crate::channel::{ChannelConfig, Dimensions, Reader, Source};
use crate::error::{Result, bad, require};
use crate::experiment::runs::memory;
use crate::experiment::{Assignments, Document};
use crate::feedback::LinkConfig;
use crate::input::cycled::ListUse;
use crate::input::paths::check_new_file_name;
use crate::input::private::without_home;
use crate::input::schema;
use crate::limits;
use crate::linalg::PowerLimit;
use crate::linalg::profile::Layout;
use crate::measure::Measure;
use crate::network::Shape;
use crate::problem::{Extension, Objective, ProblemConfig};
use crate::progress::Progress;
use crate::report::chart::Chart;
use crate::seed::Seed;
use crate::warning::Note;

pub static SCHEMA: LazyLock<Value> = LazyLock::new(schema::of::<ClaimConfig>);

/// Each of these keys of a check has an algorithm, or a list of them.
const KEYS_OF_ALGORITHMS: [&str; 4] = ["algorithm", "control", "others", "rivals"];

/// A claim for `mxl verify`.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ClaimConfig {
    /// Default: the file's stem.
    #[serde(default)]
    pub id: String,
    /// What is claimed, in words.
    #[serde(default)]
    pub statement: String,
    /// Any other verdict makes the command fail.
    #[serde(default)]
    pub expected: Verdict,
    /// The measure by which its checks judge, unless they have an `of`. Default: transmitted, and mean for `regret`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("enum" = Measure::RATES))]
    measure: Option<Measure>,
    #[serde(flatten)]
    choice: ChannelChoice,
    /// The tests, which must all hold for the claim to hold.
    #[schemars(length(min = 1, max = 100))]
    checks: Vec<Part>,
    /// Keys as for --set, which --full applies.
    #[serde(default, skip_serializing)]
    #[allow(unused, reason = "it is read from the document, and declared here for the schema")]
    full: Assignments,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
struct ChannelChoice {
    #[serde(skip_serializing_if = "Option::is_none")]
    network: Option<Dimensions>,
    /// As in an experiment. A check without its own uses the claim's.
    #[serde(skip_serializing_if = "Option::is_none")]
    channel: Option<ChannelConfig>,
    /// The objective, as in a manifest. Only the kinds gap, advantage and feasible-runs take any but the sum rate.
    #[serde(skip_serializing_if = "Option::is_none")]
    objective: Option<Objective>,
    /// The subbands, as in a manifest. Only the kinds gap, advantage and feasible-runs take more than one.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = limits::SUBCARRIERS))]
    subbands: Option<usize>,
    /// The power limit, as in a manifest. Only the kinds gap, advantage and feasible-runs take one for each antenna.
    #[serde(skip_serializing_if = "Option::is_none")]
    power_limit: Option<PowerLimit>,
    /// The feedback link of the algorithms, as in a manifest. A check's own overrides the claim's key by key.
    #[serde(default, skip_serializing_if = "LinkConfig::is_left_out")]
    link: LinkConfig,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
struct Part {
    /// Heads the findings, names the check for --set, and decides its random draws. Without it, the kind decides those.
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    /// Leave this check out, as for one that only `full` turns on.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    skip: bool,
    #[serde(flatten)]
    check: Check,
    #[serde(flatten)]
    choice: ChannelChoice,
}

/// The mappings, at any depth, that stand under one of [`KEYS_OF_ALGORITHMS`].
fn algorithms_in(value: &mut Value, is_under_one: bool) -> Vec<&mut Value> {
    if is_under_one && value.is_object() {
        return vec![value];
    }
    match value {
        Value::Array(items) => items.iter_mut().flat_map(|item| algorithms_in(item, is_under_one)).collect(),
        Value::Object(keys) => keys
            .iter_mut()
            .flat_map(|(key, own)| algorithms_in(own, KEYS_OF_ALGORITHMS.contains(&key.as_str())))
            .collect(),
        _ => Vec::new(),
    }
}

impl Part {
    fn kind(&self) -> String {
        serde_json::json!(self.check)["kind"].as_str().unwrap_or_default().to_owned()
    }
}

/// A claim whose manifest is checked and whose channel files are read.
pub struct CheckedClaim {
    pub spec: ClaimConfig,
    pub document: Document,
    registry: Registry,
    channels: Vec<Option<Channels>>,
}

/// What came of checking a claim. It displays as the table that `mxl verify` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The claim's `id`.
    pub id: String,
    /// What the evidence says.
    pub verdict: Verdict,
    /// What the claim expects.
    pub expected: Verdict,
    /// The claim in words.
    pub statement: String,
    /// The measurements of the method itself.
    pub findings: Vec<Finding>,
    /// The same tests on near misses and impostors.
    pub controls: Vec<Finding>,
    /// Limits on how far the verdict reaches, such as that only the first draw of a random channel was used.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub caveats: Vec<String>,
    #[serde(skip)]
    pub(crate) charts: Vec<Chart>,
}

impl ClaimConfig {
    /// The claim's own keys, in which each algorithm has all of its link.
    fn with_shared_links(&self, mut keys: Value) -> Result<Value> {
        for (index, part) in self.checks.iter().enumerate().filter(|(_, part)| !part.skip) {
            let shared = part.choice.link.or(self.choice.link);
            let algorithms = algorithms_in(&mut keys["checks"][index], false);
            require!(
                !algorithms.is_empty() || shared.is_ideal(),
                "checks[{index}]: link: the check `{}` has no `algorithm` to put on a link",
                part.kind()
            );
            for algorithm in algorithms.into_iter().filter(|_| !shared.is_left_out()) {
                for (key, value) in serde_json::json!(shared).as_object().into_iter().flatten() {
                    let is_open = algorithm["link"].is_null() || algorithm["link"].is_object();
                    if is_open && algorithm["link"][key].is_null() {
                        algorithm["link"][key] = value.clone();
                    }
                }
            }
        }
        Ok(keys)
    }

    fn problem(&self, check: usize) -> ProblemConfig {
        let own = &self.checks[check].choice;
        let objective = own.objective.as_ref().or(self.choice.objective.as_ref()).cloned().unwrap_or_default();
        let power_limit = own.power_limit.or(self.choice.power_limit).unwrap_or_default();
        ProblemConfig { objective, subbands: own.subbands.or(self.choice.subbands).unwrap_or(1), power_limit }
    }

    /// The same on the check's channel, if it has one.
    fn problem_on(&self, check: usize, source: Option<&Source>) -> Result<ProblemConfig> {
        self.problem(check).at_powers(source.map_or(&[], Source::tx_powers_dbm))
    }

    /// Opens a check's channel, and refuses what does not suit it.
    fn prepare(&self, index: usize, reader: &mut Reader) -> Result<Option<Channels>> {
        let Part { check, choice, skip, .. } = &self.checks[index];
        if *skip {
            return Ok(None);
        }
        check.check_runs()?;
        let shared = if choice.channel.is_none() { self.choice.network.as_ref() } else { None };
        let network = choice.network.as_ref().or(shared);
        let channel = choice.channel.as_ref().or(self.choice.channel.as_ref());
        let channels = channel.map(|channel| channels::open(check, channel, network, reader)).transpose()?;
        self.check_problem(index, channels.as_ref().map(|channels| &*channels.reported))?;
        Ok(channels)
    }

    fn check_problem(&self, index: usize, source: Option<&Source>) -> Result<()> {
        let problem = self.problem_on(index, source)?;
        let check = &self.checks[index].check;
        // A check without a channel is about one cell.
        let shape = source.map_or_else(|| Shape::new(1, Layout::new(&[1])), Source::shape);
        if !matches!(check, Check::Gap(_) | Check::Advantage(_) | Check::FeasibleRuns(_)) {
            let what = format!("the check `{}`", self.checks[index].kind());
            problem.refuse(
                &shape,
                &Extension::ALL,
                &what,
                "the checks `gap`, `advantage` and `feasible-runs` take any problem",
            )?;
        }
        memory::runs_that_fit(memory::of_run(&shape, &problem), 0)?;
        source.into_iter().flat_map(Source::all_shapes).try_for_each(|shape| problem.check(&shape))
    }
}

impl CheckedClaim {
    pub fn new(document: &Document, registry: Registry) -> Result<Self> {
        let read = || {
            let written: ClaimConfig = schema::read(&SCHEMA, document.value.clone())?;
            let mut spec: ClaimConfig = schema::read(&SCHEMA, written.with_shared_links(document.value.clone())?)?;
            if spec.id.is_empty() {
                spec.id = document.stem();
            }
            check_new_file_name(&spec.id).map_err(|error| error.at("id"))?;
            let mut reader = Reader::new(document.folder());
            let mut all_channels = Vec::new();
            let mut uses = ListUse::default();
            for index in 0..spec.checks.len() {
                let channels =
                    spec.prepare(index, &mut reader).map_err(|error| error.at(format!("checks[{index}]")))?;
                if let Some(Channels { reported, .. }) = &channels {
                    let of_objective = spec.problem(index).objective.cycled_list();
                    uses.add(reported.cycled_lists().into_iter().chain(of_objective), reported.most_users());
                }
                all_channels.push(channels);
            }
            uses.check()?;
            Ok(Self { spec, document: document.clone(), registry, channels: all_channels })
        };
        read().map_err(|error: crate::Error| error.at(document.path.display()))
    }

    /// What was read from files.
    pub fn notes(&self) -> Vec<&Note> {
        let mut notes: Vec<&Note> = self.channels.iter().flatten().flat_map(|own| &own.reported.notes).collect();
        notes.dedup();
        notes
    }

    /// The first chart of the check with this name, as [`Claim::check`] would draw it, but without a title.
    pub fn chart(&self, name: &str, seed: u64) -> Result<Chart> {
        let missing = || bad!("{}: no check called `{name}` has a chart", self.document.path.display());
        let index = self.spec.checks.iter().position(|part| part.name.as_deref() == Some(name)).ok_or_else(missing)?;
        self.run_part(index, seed, Progress::IGNORED, None)?.charts.into_iter().next().ok_or_else(missing)
    }

    /// The frames that a check needs. It runs none, and refuses most of what the check would refuse.
    pub fn work(&self, index: usize, seed: u64, progress: Progress) -> Result<Work> {
        let rehearsal = Rehearsal::default();
        self.run_part(index, seed, Progress(&|_| progress.check_cancelled()), Some(&rehearsal))?;
        Ok(rehearsal.take())
    }

    /// How a message names a check.
    pub fn title(&self, index: usize) -> String {
        self.spec.checks[index].name.as_ref().map_or(format!("checks[{index}]"), |name| format!("`{name}`"))
    }

    fn run_part(&self, index: usize, seed: u64, progress: Progress, rehearsal: Option<&Rehearsal>) -> Result<Evidence> {
        // A check's seed follows from its name, so that no other check changes its numbers.
        let part = &self.spec.checks[index];
        let seed =
            Seed::new(seed, 0).child(&format!("{} {}", self.spec.id, part.name.clone().unwrap_or_else(|| part.kind())));
        let lab = Lab::new(
            seed,
            self.channels[index].clone(),
            self.spec.problem_on(index, self.channels[index].as_ref().map(|channels| &*channels.reported))?,
            self.spec.measure,
            self.registry.clone(),
            progress,
            rehearsal,
        );
        let mut evidence = Evidence::default();
        match part.check.run(&lab, &mut evidence) {
            Err(crate::Error::Numerical(what) | crate::Error::Learner(what)) => {
                evidence.add(Finding::at_most("a run broke down", f64::NAN, 0.0).note(without_home(&what)))
            }
            other => other.map_err(|error| error.at(format!("{}: checks[{index}]", self.document.path.display())))?,
        }
        evidence.is_of_first_draw = lab.left_draws_out();
        Ok(evidence)
    }

    /// The indices of the checks that are not skipped.
    pub fn parts(&self) -> impl Iterator<Item = usize> {
        (0..self.spec.checks.len()).filter(|&index| !self.spec.checks[index].skip)
    }

    /// `advance` is told the frames that are done since its last call, and the frames of all checks.
    pub fn check(&self, seed: u64, advance: &(dyn Fn(u64, u64) -> Result<()> + Sync)) -> Result<Report> {
        let work = |index: usize| self.work(index, seed, Progress(&|_| advance(0, 0)));
        let works = self.parts().map(work).collect::<Result<Vec<Work>>>()?;
        let total = works.iter().copied().fold(Work::default(), Work::and).frames;
        let mut all = Evidence::default();
        let mut on_first_draw = Vec::new();
        for (index, work) in self.parts().zip(works) {
            let part = &self.spec.checks[index];
            // A check counts exactly its own share, even if a search ends early or a run is repeated.
            let done = AtomicU64::new(0);
            let count = |frames: u64| {
                let before = done.fetch_add(frames, Ordering::Relaxed);
                advance(frames.min(work.frames.saturating_sub(before)), total)
            };
            let mut evidence = self.run_part(index, seed, Progress(&count), None)?;
            count(work.frames)?;
            if evidence.is_of_first_draw {
                on_first_draw.push(self.title(index));
            }
            if let Some(name) = &part.name {
                for finding in evidence.findings.iter_mut().chain(&mut evidence.controls) {
                    finding.name = format!("{name}: {}", finding.name);
                }
            }
            for chart in &mut evidence.charts {
                let parts = [Some(&self.spec.id), part.name.as_ref(), chart.title.as_ref()];
                let parts: Vec<&str> = parts.into_iter().flatten().map(String::as_str).collect();
                chart.title = Some(parts.join(": "));
            }
            all.findings.extend(evidence.findings);
            all.controls.extend(evidence.controls);
            all.charts.extend(evidence.charts);
        }
        let verdict = all.verdict();
        let Evidence { findings, controls, charts, .. } = all;
        let caveats = Vec::from_iter(first_draw_caveat(&on_first_draw));
        let ClaimConfig { id, statement, expected, .. } = self.spec.clone();
        Ok(Report { id, verdict, expected, statement, findings, controls, caveats, charts })
    }
}

/// A verdict on one draw would otherwise be read as a verdict on the channel's model.
fn first_draw_caveat(checks: &[String]) -> Option<String> {
    let reach = match checks {
        [] => return None,
        [_] => "Its findings are about that one network.",
        _ => "The findings of each are about one network.",
    };
    Some(format!("Only the first draw of the channel is used in {}. {reach}", checks.join(", ")))
}

impl Report {
    /// Whether `mxl verify` would exit with 0 for it.
    pub fn is_as_expected(&self) -> bool {
        self.verdict == self.expected
    }

    pub(crate) fn all_findings(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().chain(&self.controls)
    }
}
