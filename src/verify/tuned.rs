//! Tuning for the checks that run on many draws of a channel, on draws that they do not report.

use std::sync::Arc;

use super::lab::Lab;
use super::trials::Reading;
use crate::algorithm::Algorithm;
use crate::error::{Error, Result, require};
use crate::experiment::runs::runner::RunConfig;
use crate::experiment::tuning::instances::{TuningInstances, draw_of};
use crate::experiment::tuning::race::{Score, Trial};
use crate::experiment::tuning::tuner::Tuner;
use crate::experiment::{Instance, ReferenceFrames};
use crate::seed::Seed;

/// The draws of one tuning, each made when it is first needed.
struct TuningDraws<'a> {
    lab: &'a Lab<'a>,
    reading: Reading,
    runs: usize,
    instances: TuningInstances,
}

impl<'a> TuningDraws<'a> {
    fn new(lab: &'a Lab<'a>, reading: Reading, runs: usize) -> Result<Self> {
        lab.channels()?.tuning.check_horizon(reading.frames)?;
        Ok(Self { lab, reading, runs, instances: TuningInstances::new(runs, 0, false) })
    }

    fn run_trials(&self, trials: &[Trial]) -> Result<Vec<Vec<Score>>> {
        let instances = trials.iter().map(|&(_, run)| self.instance(run)).collect::<Result<Vec<_>>>()?;
        let mut runs = Vec::new();
        for (&(algorithm, run), instance) in trials.iter().zip(&instances) {
            runs.push(RunConfig { algorithm, instance, seed: self.seed(run) });
        }
        Ok(self.lab.scores(&runs, self.reading)?.into_iter().map(|score| vec![score]).collect())
    }

    fn seed(&self, run: usize) -> Seed {
        self.lab.seed.child("tuning").with_run(run as u64)
    }

    fn instance(&self, run: usize) -> Result<Arc<Instance>> {
        let Self { lab, reading, .. } = *self;
        let source = &*lab.channels()?.tuning;
        let draw = draw_of(run, self.runs, source.moves);
        // A model that is not redrawn keeps the network of the check's own seed.
        let seed = if source.distinct_draws() == Some(1) { lab.seed } else { self.seed(draw) };
        let make = || Instance::of(source, &lab.problem, seed, ReferenceFrames::Sample(reading.frames), lab.progress);
        let instance = self.instances.get(draw, |_| Ok(make()?.only_for(reading.measure)));
        lab.progress.check_cancelled()?;
        instance.map_err(Error::Input)
    }
}

/// The algorithm with its winning keys if it asks for a search, and any other as it is. The search is judged by the
/// check's own measure, unless it names another.
pub fn tuned(lab: &Lab, algorithm: &Algorithm, reading: Reading) -> Result<Algorithm> {
    let Some(config) = algorithm.search() else { return Ok(algorithm.clone()) };

    let antennas: Vec<&Vec<usize>> = lab.source()?.all_tx_antennas().collect();
    let tuner = Tuner::new(algorithm, &config, &lab.problem, reading.measure, &antennas, reading.frames)
        .map_err(|error| error.at(algorithm.kind()))?;
    let draws = TuningDraws::new(lab, Reading { measure: tuner.measure, ..reading }, tuner.runs)?;
    let (winner, tuned) = tuner.tune(&|trials| draws.run_trials(trials), "")?;
    // A claim against a method that could be tuned better would say too much.
    require!(tuned.effort.doubts.is_empty(), "{}: tuning: {}", algorithm.kind(), tuned.effort.doubts.join("; "));
    Ok(winner)
}
