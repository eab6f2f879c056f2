//! The one driver of the tuner's trials, for manifests and claims alike.

use std::sync::Arc;

use rayon::prelude::*;

use super::instances::TuningInstances;
use super::race::{Score, Trial};
use crate::error::{Error, Result};
use crate::experiment::runs::batches::RunSpec;
use crate::experiment::runs::instance::Instance;
use crate::experiment::runs::recorder::Trace;
use crate::experiment::runs::runner::Runner;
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
        let mut order = Vec::from_iter(0..trials.len());
        // Neighbours with one seed share their random draws, or their channel.
        order.sort_by_key(|&index| trials[index].1);
        let holds_all = !matches!(self.channels, TrialChannels::Drawn(drawn) if !drawn.are_small());
        let groups: Vec<&[usize]> = order.chunk_by(|&a, &b| holds_all || trials[a].1 == trials[b].1).collect();
        let cores = rayon::current_num_threads().div_ceil(groups.len().max(1));
        let run_group = |group: &[usize]| self.run_group(trials, group, cores, keep);
        let found = groups.into_par_iter().with_max_len(1).map(run_group).collect::<Result<Vec<_>>>()?;
        // A channel that cannot be had favours no setting.
        let mut scores = vec![Score::default(); trials.len()];
        found.into_iter().flatten().for_each(|(index, score)| scores[index] = score);
        Ok(scores)
    }

    /// Gives the index and the score of each trial of the group that has a channel.
    fn run_group(&self, trials: &[Trial], group: &[usize], cores: usize, keep: &Keep) -> Result<Vec<(usize, Score)>> {
        let of_each_run: Vec<&[usize]> = group.chunk_by(|&a, &b| trials[a].1 == trials[b].1).collect();
        let instance = |indices: &&[usize]| match self.channels {
            TrialChannels::Drawn(drawn) => drawn.get(trials[indices[0]].1, self.runner.recording.progress),
            TrialChannels::One(instance) => Ok(Some(instance.clone())),
        };
        let instances = of_each_run.par_iter().map(instance).collect::<Result<Vec<_>>>()?;
        let mut indices = Vec::new();
        let mut runs = Vec::new();
        for (own, instance) in of_each_run.into_iter().zip(&instances) {
            for &index in own {
                let (algorithm, run) = trials[index];
                match instance {
                    Some(instance) => {
                        indices.push(index);
                        runs.push(RunSpec { algorithm, instance, seed: self.seed.with_run(run as u64), fault: None });
                    }
                    None => keep(trials[index], Score::default())?,
                }
            }
        }
        let finish = |place: usize, trace: Result<Trace>| {
            let index = indices[place];
            let score = match trace {
                Ok(trace) => Score::of(&trace.checkpoints[0], runs[place].instance, self.measure),
                Err(Error::Numerical(_)) => Score::FAILED,
                // A custom learner may have failed, or refused to start, for a passing reason.
                Err(Error::Learner(_) | Error::Input(_)) => return Ok((index, Score::FAILED)),
                Err(error) => return Err(error),
            };
            keep(trials[index], score).map(|()| (index, score))
        };
        self.runner.run(&runs, cores, finish).into_iter().collect()
    }
}
