//! Runs of the production methods for a check, and their gaps.

use rayon::prelude::*;
use serde::Serialize;

use super::impostor::Contender;
use super::lab::Lab;
use super::quantities::Runs;
use super::rehearsal::Rehearsal;
use crate::algorithm::{Algorithm, Context};
use crate::error::{Error, Result};
use crate::experiment::runs::runner::checked;
use crate::experiment::{Checkpoint, Instance, Observer, Recording, RunSpec, Runner, Trace};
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

#[derive(Clone)]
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

impl Contender {
    fn on<'a>(&'a self, instance: &'a Instance, seed: Seed) -> RunSpec<'a> {
        RunSpec { algorithm: &self.algorithm, instance, seed, fault: self.fault }
    }

    /// Says in which run a custom learner failed.
    fn placed(&self, error: Error, marks: &[u64], seed: Seed) -> Error {
        let Error::Learner(what) = error else { return error };
        let algorithm = serde_json::json!(self.algorithm);
        Error::Learner(format!("{what}; run {} of {algorithm}, T = {}", seed.run(), marks[marks.len() - 1]))
    }
}

impl Lab<'_> {
    pub fn runner<'a>(&'a self, marks: &'a [u64]) -> Runner<'a> {
        Runner { recording: Recording::at(marks, self.progress), registry: &self.registry }
    }

    /// Only a custom learner knows its options, and a trial would take its refusal for a poor setting.
    pub fn try_constructor(&self, algorithm: &Algorithm, frames: u64) -> Result<()> {
        let context = Context::of_problem(&self.problem, &self.source()?.shape(), frames, self.seed, &self.registry);
        algorithm.custom_name().map_or(Ok(()), |_| algorithm.build(&context).map(drop))
    }

    /// Independent repeats on all cores, in a fixed order.
    pub fn repeat<T: Clone + Send>(
        &self,
        purpose: &str,
        runs: Runs,
        run: impl Fn(Seed) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let seed = self.seed.child(purpose);
        if let Some(rehearsal) = self.rehearsal {
            return Ok(vec![rehearsal.repeated(runs.0, || run(seed.with_run(0)))?; runs.0]);
        }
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
        if let Some(rehearsal) = self.rehearsal {
            let distinct = if contender.is_deterministic() { 1 } else { runs.0 };
            return Ok(vec![
                rehearsal.repeated(distinct, || self.rehearsed(rehearsal, contender, instance, marks))?;
                runs.0
            ]);
        }
        let mut runner = self.runner(marks);
        runner.recording.keeps_transmissions = true;
        if contender.is_deterministic() {
            return Ok(vec![runner.watch(contender.on(instance, self.seed), &mut ())?; runs.0]);
        }
        let seed = self.seed.child(purpose);
        let runs: Vec<RunSpec> = (0..runs.0 as u64).map(|index| contender.on(instance, seed.with_run(index))).collect();
        let placed =
            |run: usize, trace: Result<Trace>| trace.map_err(|error| contender.placed(error, marks, runs[run].seed));
        runner.run(&runs, rayon::current_num_threads(), placed).into_iter().collect()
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
        observer: &mut impl Observer,
    ) -> Result<Vec<Checkpoint>> {
        if let Some(rehearsal) = self.rehearsal {
            return Ok(self.rehearsed(rehearsal, contender, instance, marks)?.checkpoints);
        }
        let trace = self.runner(marks).watch(contender.on(instance, seed), observer);
        Ok(trace.map_err(|error| contender.placed(error, marks, seed))?.checkpoints)
    }

    /// It refuses the keys that the run itself would refuse.
    fn rehearsed(
        &self,
        rehearsal: &Rehearsal,
        contender: &Contender,
        instance: &Instance,
        marks: &[u64],
    ) -> Result<Trace> {
        let frames = marks[marks.len() - 1];
        let context =
            Context::of_problem(&instance.problem_config(), instance.shape(), frames, self.seed, &self.registry);
        checked(&contender.algorithm, instance, frames)?.build(&context)?;
        Ok(rehearsal.run(&contender.algorithm, instance, marks))
    }
}
