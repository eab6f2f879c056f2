//! Runs of the production methods for a check, and their gaps.

use std::borrow::Cow;

use rayon::prelude::*;
use serde::Serialize;

use super::faults::WithFault;
use super::impostor::Contender;
use super::lab::Lab;
use super::quantities::Runs;
use crate::algorithm::method::Method;
use crate::algorithm::{Algorithm, Context};
use crate::error::{Error, Result};
use crate::experiment::tuning::tables::resolve;
use crate::experiment::{Checkpoint, Instance, Observer, drive};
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

impl Lab<'_> {
    /// Independent repeats on all cores, in a fixed order.
    pub fn repeat<T: Send>(&self, purpose: &str, runs: Runs, run: impl Fn(Seed) -> Result<T> + Sync) -> Result<Vec<T>> {
        let seed = self.seed.child(purpose);
        (0..runs.0 as u64)
            .into_par_iter()
            .map(|index| self.progress.check_cancelled().and_then(|()| run(seed.with_run(index))))
            .collect()
    }

    /// Repeats on one network. Where they would all be the same, one stands for all.
    pub fn repeat_runs<T: Clone + Send>(
        &self,
        purpose: &str,
        contender: &Contender,
        runs: Runs,
        run: impl Fn(Seed) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        if contender.is_deterministic() { Ok(vec![run(self.seed)?; runs.0]) } else { self.repeat(purpose, runs, run) }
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
        self.repeat_runs(&format!("{purpose} {}", reading.frames), contender, runs, |seed| {
            self.gap(contender, instance, reading, seed)
        })
    }

    /// R* − R at the end of one run.
    pub fn gap(&self, contender: &Contender, instance: &Instance, reading: Reading, seed: Seed) -> Result<f64> {
        Ok(instance.gap(&self.trace(contender, instance, &[reading.frames], seed)?[0], reading.measure))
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
