//! Tuning for the checks that run on many draws of a channel, on draws that they do not report.

use std::sync::OnceLock;

use super::lab::Lab;
use super::trials::Reading;
use crate::algorithm::Algorithm;
use crate::error::{Error, Result, require};
use crate::experiment::runs::side_by_side::RunConfig;
use crate::experiment::tuning::race::{LIST, Race, Trial};
use crate::experiment::tuning::space::Candidate;
use crate::experiment::tuning::tuner::Tuner;
use crate::experiment::{Instance, ReferenceFrames};

/// The draws of one tuning, each made when it is first needed.
struct TuningDraws<'a> {
    lab: &'a Lab<'a>,
    reading: Reading,
    instances: Vec<OnceLock<Result<Instance>>>,
}

impl<'a> TuningDraws<'a> {
    fn new(lab: &'a Lab<'a>, reading: Reading, runs: usize) -> Result<Self> {
        lab.channels()?.tuning.check_horizon(reading.frames)?;
        Ok(Self { lab, reading, instances: (0..runs).map(|_| OnceLock::new()).collect() })
    }

    fn run_trials(&self, trials: &[Trial]) -> Result<Vec<Vec<f64>>> {
        let runs = trials.iter().map(|&trial| self.run_of(trial)).collect::<Result<Vec<_>>>()?;
        Ok(self.lab.trial_gaps(&runs, self.reading)?.into_iter().map(|gap| vec![gap]).collect())
    }

    fn run_of<'r>(&'r self, (algorithm, run): Trial<'r>) -> Result<RunConfig<'r>> {
        let Self { lab, reading, .. } = *self;
        let seed = lab.seed.child("tuning").with_run(run as u64);
        let draw = || {
            let source = &*lab.channels()?.tuning;
            // A model that is not redrawn keeps the network of the check's own seed.
            let channel_seed = if source.distinct_draws() == Some(1) { lab.seed } else { seed };
            let instance = Instance::of(
                source,
                &lab.problem,
                channel_seed,
                ReferenceFrames::Sample(reading.frames),
                lab.progress,
            )?;
            Ok(instance.only_for(reading.measure))
        };
        match self.instances[run].get_or_init(draw) {
            Ok(instance) => Ok(RunConfig { algorithm, instance, seed }),
            Err(Error::Cancelled) => Err(Error::Cancelled),
            Err(error) => Err(Error::Input(error.to_string())),
        }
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

/// The best of several algorithms, each tuned first if it asks for that.
pub fn best_of(lab: &Lab, algorithms: &[Algorithm], reading: Reading, runs: usize) -> Result<Algorithm> {
    let candidate = |algorithm| tuned(lab, algorithm, reading).map(Candidate::from);
    let mut field = algorithms.iter().map(candidate).collect::<Result<Vec<Candidate>>>()?;
    let draws = TuningDraws::new(lab, reading, runs)?;
    let run_trials = |trials: &[Trial]| draws.run_trials(trials);
    let winner = if field.len() == 1 { 0 } else { Race::new(runs, &run_trials).winner(&field, LIST)? };
    Ok(field.swap_remove(winner).algorithm)
}
