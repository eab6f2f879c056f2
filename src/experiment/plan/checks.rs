//! What is refused while a plan is made, so that no work is lost on it.

use super::job::Job;
use crate::algorithm::{Activation, Algorithm, Context};
use crate::channel::Source;
use crate::error::{Result, bad, require};
use crate::experiment::manifest::Manifest;
use crate::experiment::manifest::figure::Quantity;
use crate::experiment::results::pairing::{Side, pairs};
use crate::experiment::runs::instance::require_reference;
use crate::experiment::tuning::tables::resolve;
use crate::input::cycled::ListUse;
use crate::input::paths::check_new_file_name;
use crate::limits;
use crate::problem::{Network, ProblemConfig};
use crate::seed::Seed;

pub fn check_names(manifest: &Manifest) -> Result<()> {
    check_new_file_name(&manifest.name).map_err(|error| error.at("name"))?;
    check_new_file_name(&manifest.table.name).map_err(|error| error.at("table.name"))?;
    for (index, figure) in manifest.figures.iter().enumerate() {
        check_new_file_name(&figure.name).map_err(|error| error.at(format!("figures[{index}].name")))?;
    }
    Ok(())
}

/// Counts the points and runs before any is planned.
pub fn check_size(manifest: &Manifest) -> Result<()> {
    let shared = manifest.sweep.grids().map_err(|error| error.at("sweep"))?.1;
    let mut jobs = 0;
    for (index, entry) in manifest.algorithms.iter().enumerate() {
        let place = format!("algorithms[{index}].sweep");
        let points = shared * entry.sweep.grids().map_err(|error| error.at(&place))?.1;
        require!(
            points <= limits::SWEEP_POINTS,
            "{place}: with the manifest's own sweep there are {points} points; the limit is {}",
            limits::SWEEP_POINTS
        );
        jobs += points;
    }
    let runs = if manifest.sweep.keys().any(|key| key == "runs") { 1 } else { manifest.runs.unwrap_or(1) };
    require!(jobs * runs <= limits::PLANNED_RUNS, "the plan has more than the limit of {} runs", limits::PLANNED_RUNS);
    Ok(())
}

/// Refuses a problem that does not suit the channel, and a figure that the problem has nothing for.
pub fn check_problem(problem: &ProblemConfig, source: &Source, manifest: &Manifest) -> Result<()> {
    source.all_shapes().try_for_each(|shape| problem.check(&shape))?;
    for (index, figure) in
        manifest.figures.iter().enumerate().filter(|(_, figure)| figure.y.is_some_and(Quantity::is_gap))
    {
        require_reference(&source.shape()).map_err(|error| error.at(format!("figures[{index}].y")))?;
        for measure in figure.named_measures() {
            measure
                .check_gap(source.association.is_some())
                .map_err(|error| error.at(format!("figures[{index}].of")))?;
        }
    }
    Ok(())
}

/// Refuses entries of a list that no point of the sweep has users for.
pub fn check_lists(jobs: &[Job]) -> Result<()> {
    let mut uses = ListUse::default();
    for job in jobs {
        uses.add(
            job.source.cycled_lists().into_iter().chain(job.problem.objective.cycled_list()),
            job.source.most_users(),
        );
    }
    uses.check()
}

/// Refuses a figure whose `where` leaves nothing to draw.
pub fn check_figures(jobs: &[Job], manifest: &Manifest) -> Result<()> {
    for (index, figure) in manifest.figures.iter().enumerate().filter(|(_, figure)| !figure.only_at.is_empty()) {
        require!(
            jobs.iter().any(|job| figure.includes(&job.label, &job.point)),
            "figures[{index}].where: no point of the sweep has all of these values"
        );
    }
    Ok(())
}

/// Refuses a comparison that would lack a row.
pub fn check_comparison(jobs: &[Job], against: &str) -> Result<()> {
    let sides: Vec<Side> = jobs.iter().map(|job| (job.label.as_str(), &*job.point)).collect();
    let most = limits::COMPARISONS.max(jobs.len());
    let pairs: Vec<_> = pairs(&sides, against).take(most + 1).collect();
    require!(
        pairs.len() <= most,
        "each setting of `{against}` would be compared with each setting of the other algorithms, which makes more than the limit \
         of {most} comparisons; sweep fewer values, or give `{against}` one setting"
    );
    require!(!pairs.is_empty(), "there is no other algorithm to compare with `{against}`");
    let Some(alone) = pairs.iter().find(|pair| pair.other.is_none()) else { return Ok(()) };
    Err(bad!(
        "{} has nothing to be compared with, since `{against}` sweeps the same key over other values. Give both the same \
values, or for every combination write one sweep at the top level, with a key such as `algorithms.{against}.step`",
        jobs[alone.own].title()
    ))
}

/// Refuses an algorithm that does not suit the problem. A search checks its own settings.
pub fn check_entry(algorithm: &Algorithm, source: &Source, problem: &ProblemConfig, frames: u64) -> Result<()> {
    algorithm.check_problem(&source.shape(), problem)?;
    if algorithm.search().is_none() {
        source.all_tx_antennas().try_for_each(|antennas| algorithm.check(antennas, problem.blocks(), frames))?;
    }
    source.check_horizon(frames)?;
    require!(
        source.has_fixed_users() || !matches!(algorithm.activation(), Activation::PerUser(_) | Activation::Sets(_)),
        "with a Poisson number of users, activation must be one probability"
    );
    Ok(())
}

/// The paper's tables depend on the channel, so whether they can be used differs from run to run.
pub fn check_tables(job: &Job, place: &str) -> Result<()> {
    if job.algorithm.table_row().is_none() {
        return Ok(());
    }
    for run in 0..job.runs as u64 {
        let Ok(gains) = job.source.gains(Seed::new(job.seed, run)) else { continue };
        resolve(&job.algorithm, Some(&Network::new(gains)?), job.frames)
            .map_err(|error| error.at(format!("{place}, run {run}")))?;
    }
    Ok(())
}

/// Only a custom learner knows its options, so it is built once for each setting.
pub fn try_constructor(job: &Job) -> Result<()> {
    let settings: Vec<&Algorithm> =
        job.search.as_ref().map_or(vec![&job.algorithm], |search| search.tuner.listed().collect());
    let context =
        Context::of_problem(&job.problem, &job.source.shape(), job.frames, Seed::new(job.seed, 0), &job.registry);
    settings.into_iter().try_for_each(|algorithm| algorithm.build(&context).map(drop))
}
