//! The one driver of the tuner's trials, for manifests and claims alike.

use std::sync::Arc;

use rayon::prelude::*;

use super::instances::TuningInstances;
use super::race::{Score, Trial};
use crate::error::{Error, Result};
use crate::experiment::runs::instance::Instance;
use crate::experiment::runs::runner::{RunSpec, Runner, in_groups};
use crate::measure::Measure;
use crate::seed::Seed;

#[derive(Clone, Copy)]
pub enum TrialChannels<'a> {
    /// Each run has a draw of its own.
    Drawn(&'a TuningInstances<'a>),
    One(&'a Arc<Instance>),
}

pub struct Trials<'a> {
    pub runner: Runner<'a>,
    pub channels: TrialChannels<'a>,
    pub measure: Measure,
    pub seed: Seed,
}

/// It is given each score that would come out the same again, as soon as that is known.
pub type Keep<'a> = dyn Fn(Trial, Score) -> Result<()> + Sync + 'a;

impl Trials<'_> {
    /// Runs on all cores.
    pub fn scores(&self, trials: &[Trial], keep: &Keep) -> Result<Vec<Score>> {
        let run_group = |group: &[Trial]| vec![self.run_group(group, keep)];
        let groups: Vec<Result<Vec<Score>>> = match self.channels {
            TrialChannels::Drawn(drawn) if !drawn.are_small() => {
                trials.par_chunks(1).flat_map_iter(run_group).collect()
            }
            _ => in_groups(trials, run_group),
        };
        Ok(groups.into_iter().collect::<Result<Vec<_>>>()?.concat())
    }

    fn run_group(&self, trials: &[Trial], keep: &Keep) -> Result<Vec<Score>> {
        let instance = |&(_, run): &Trial| match self.channels {
            TrialChannels::Drawn(drawn) => drawn.get(run, self.runner.recording.progress),
            TrialChannels::One(instance) => Ok(Some(instance.clone())),
        };
        let instances = trials.iter().map(instance).collect::<Result<Vec<_>>>()?;
        let runs = trials.iter().zip(&instances).filter_map(|(&(algorithm, run), instance)| {
            Some(RunSpec { algorithm, instance: instance.as_ref()?, seed: self.seed.with_run(run as u64), fault: None })
        });
        let mut traces = self.runner.run(&runs.collect::<Vec<_>>()).into_iter();
        let mut scores = Vec::new();
        for (&trial, instance) in trials.iter().zip(&instances) {
            let (score, is_lasting) = match instance.as_ref().and_then(|instance| Some((instance, traces.next()?))) {
                // A channel that cannot be had favours no setting.
                None => (Score::default(), true),
                Some((instance, Ok(trace))) => (Score::of(&trace.checkpoints[0], instance, self.measure), true),
                Some((_, Err(Error::Numerical(_)))) => (Score::FAILED, true),
                // A custom learner may have failed, or refused to start, for a passing reason.
                Some((_, Err(Error::Learner(_) | Error::Input(_)))) => (Score::FAILED, false),
                Some((_, Err(error))) => return Err(error),
            };
            if is_lasting {
                keep(trial, score)?;
            }
            scores.push(score);
        }
        Ok(scores)
    }
}
