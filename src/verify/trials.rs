//! Runs of the production methods for a check, and their gaps.

use std::borrow::Cow;

use rayon::prelude::*;
use serde::Serialize;

use super::impostor::Contender;
use super::lab::Lab;
use super::quantities::Runs;
use crate::algorithm::faults::{Fault, WithFault};
use crate::algorithm::method::Method;
use crate::algorithm::{Algorithm, Context};
use crate::error::{Error, Result};
use crate::experiment::runs::runner::{RunConfig, Trace, drive_side_by_side, in_groups};
use crate::experiment::tuning::race::Score;
use crate::experiment::tuning::tables::resolve;
use crate::experiment::{Checkpoint, Instance, Observer, drive};
use crate::linalg::Profile;
use crate::measure::Measure;
use crate::seed::Seed;

/// Which gap is read, and after how many frames.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Reading {
    pub frames: u64,
    pub measure: Measure,
}

impl Reading {
    /// The gap that the theorems bound.
    pub fn ergodic(frames: u64) -> Self {
        Self { frames, measure: Measure::Average }
    }
}

pub struct RunGaps {
    pub gaps: Vec<f64>,
    failure: Option<String>,
}

impl RunGaps {
    pub fn last(&self) -> f64 {
        self.gaps[self.gaps.len() - 1]
    }
}

/// A sentence on the runs that failed, if any did.
pub fn about_failures<'a>(runs: impl IntoIterator<Item = &'a RunGaps>) -> Option<String> {
    let failures: Vec<&String> = runs.into_iter().filter_map(|run| run.failure.as_ref()).collect();
    Some(format!("{} runs broke down, and count as the worst. The first: {}.", failures.len(), failures.first()?))
}

/// What was sent at each checkpoint.
struct Transmissions(Vec<Profile>);

impl Observer<dyn Method> for Transmissions {
    fn checkpoint(&mut self, method: &(dyn Method + 'static), _: &Checkpoint) {
        self.0.push(method.transmission().clone());
    }
}

impl Lab<'_> {
    /// Independent repeats on all cores, in a fixed order.
    pub fn repeat<T: Send>(&self, purpose: &str, runs: Runs, run: impl Fn(Seed) -> Result<T> + Sync) -> Result<Vec<T>> {
        let seed = self.seed.child(purpose);
        (0..runs.0 as u64)
            .into_par_iter()
            .map(|index| self.progress.check_cancelled().and_then(|()| run(seed.with_run(index))))
            .collect()
    }

    /// Repeats on one network, on the seeds of [`Self::repeat`]. Where they would all be the same, one stands for all.
    pub fn traces(
        &self,
        purpose: &str,
        instance: &Instance,
        contender: &Contender,
        marks: &[u64],
        runs: Runs,
    ) -> Result<Vec<Trace>> {
        let run = |seed: Seed| RunConfig { algorithm: &contender.algorithm, instance, seed };
        if contender.is_deterministic() {
            return Ok(vec![self.run_alone(run(self.seed), contender.fault, marks)?; runs.0]);
        }
        let seed = self.seed.child(purpose);
        let runs: Vec<RunConfig> = (0..runs.0 as u64).map(|index| run(seed.with_run(index))).collect();
        in_groups(&runs, |group| self.run_group(group, contender.fault, marks)?.into_iter().collect())
    }

    /// R* − R for each of some runs.
    pub fn gaps(
        &self,
        purpose: &str,
        instance: &Instance,
        contender: &Contender,
        reading: Reading,
        runs: Runs,
    ) -> Result<Vec<f64>> {
        let traces =
            self.traces(&format!("{purpose} {}", reading.frames), instance, contender, &[reading.frames], runs)?;
        Ok(traces.iter().map(|trace| instance.gap(&trace.checkpoints[0], reading.measure)).collect())
    }

    /// The scores of a few trials of a race.
    pub fn scores(&self, runs: &[RunConfig], reading: Reading) -> Result<Vec<Score>> {
        let score = |(run, trace): (&RunConfig, Result<Trace>)| {
            Score::of(trace.map(|trace| trace.checkpoints[0]), run.instance, reading.measure)
        };
        runs.iter().zip(self.run_group(runs, None, &[reading.frames])?).map(score).collect()
    }

    /// A few runs, side by side if they can be.
    fn run_group(&self, runs: &[RunConfig], fault: Option<Fault>, marks: &[u64]) -> Result<Vec<Result<Trace>>> {
        self.progress.check_cancelled()?;
        let traces = match fault {
            None => drive_side_by_side(runs, marks, |learner| learner, self.progress)?,
            // Side by side, the next user belongs to another run.
            Some(Fault::CrossedFeedback) => vec![None; runs.len()],
            _ => drive_side_by_side(runs, marks, |learner| Box::new(WithFault::new(learner, fault)), self.progress)?,
        };
        let finish = |(trace, &run): (Option<Trace>, _)| trace.map_or_else(|| self.run_alone(run, fault, marks), Ok);
        Ok(traces.into_par_iter().zip(runs).with_max_len(1).map(finish).collect())
    }

    fn run_alone(&self, run: RunConfig, fault: Option<Fault>, marks: &[u64]) -> Result<Trace> {
        let contender = Contender { algorithm: run.algorithm.clone(), fault };
        let mut transmissions = Transmissions(Vec::new());
        let checkpoints = self.watched_trace(&contender, run.instance, marks, run.seed, &mut transmissions)?;
        Ok(Trace { checkpoints, transmissions: transmissions.0 })
    }

    /// R* − R at each mark of one run. A run that fails has infinite gaps, and says why.
    pub fn gaps_or_failure(
        &self,
        contender: &Contender,
        instance: &Instance,
        marks: &[u64],
        measure: Measure,
        seed: Seed,
    ) -> Result<RunGaps> {
        match self.trace(contender, instance, marks, seed) {
            Ok(trace) => {
                Ok(RunGaps { gaps: trace.iter().map(|at| instance.gap(at, measure)).collect(), failure: None })
            }
            Err(Error::Numerical(what) | Error::Learner(what)) => {
                Ok(RunGaps { gaps: vec![f64::INFINITY; marks.len()], failure: Some(what) })
            }
            Err(error) => Err(error),
        }
    }

    /// One run of any algorithm, exactly as `mxl run` makes it.
    pub fn trace(
        &self,
        contender: &Contender,
        instance: &Instance,
        marks: &[u64],
        seed: Seed,
    ) -> Result<Vec<Checkpoint>> {
        self.watched_trace(contender, instance, marks, seed, &mut ())
    }

    pub fn watched_trace(
        &self,
        contender: &Contender,
        instance: &Instance,
        marks: &[u64],
        seed: Seed,
        observer: &mut impl Observer<dyn Method>,
    ) -> Result<Vec<Checkpoint>> {
        let frames = marks[marks.len() - 1];
        let algorithm = &contender.algorithm;
        algorithm
            .check_problem(instance.shape(), &instance.problem_config())
            .map_err(|error| error.at(algorithm.kind()))?;
        let ready = checked(algorithm, instance, frames)?;
        let context = Context::of_problem(&instance.problem_config(), instance.shape(), frames, seed);
        let context = Context { registry: self.registry.clone(), ..context };
        let mut method = ready.build_with(&context, |learner| match contender.fault {
            None => learner,
            fault => Box::new(WithFault::new(learner, fault)),
        })?;
        drive(&mut *method, instance, marks, observer, self.progress).map_err(|error| match error {
            Error::Learner(what) => {
                Error::Learner(format!("{what}; run {} of {}, T = {frames}", seed.run(), serde_json::json!(ready)))
            }
            other => other,
        })
    }
}

/// The algorithm as it runs on this network, with any `tuning` worked out.
pub fn checked<'a>(algorithm: &'a Algorithm, instance: &Instance, frames: u64) -> Result<Cow<'a, Algorithm>> {
    let ready = algorithm.check(&instance.shape().tx_antennas(), instance.problem_config().blocks(), frames);
    let ready = ready.and_then(|()| resolve(algorithm, instance.only_network().as_ref(), frames));
    ready.map_err(|error| error.at(algorithm.kind()))
}
