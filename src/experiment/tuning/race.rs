//! A race between settings. Poor ones drop out after a few runs, so that most runs go to the good ones.
//!
//! Each round has three times the runs of the one before, and the best third of the settings go on from it.
//! Run i has the same channel and the same random directions for every setting.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::space::Candidate;
use crate::algorithm::Algorithm;
use crate::error::Result;
use crate::experiment::runs::instance::Instance;
use crate::experiment::runs::recorder::Checkpoint;

use crate::measure::Measure;
use crate::network::TOLERANCE;

/// How soon and how far the field of a race shrinks.
#[derive(Clone, Copy)]
pub struct Rules {
    /// A round ends after each of these parts of the runs, as in 9 for a ninth.
    pub parts: &'static [usize],
    /// At least so many settings stay in the race to its end.
    pub finalists: usize,
}

/// For a list of settings that a user has given.
pub const LIST: Rules = Rules { parts: &[27, 9, 3, 1], finalists: 5 };
/// For a few settings that have each won a race of their own.
pub const ALL_RUNS: Rules = Rules { parts: &[1], finalists: 1 };
/// A setting further out must be better by this share to win. Where the optimum has rank one, all very large steps
/// give the same run, and there is nothing to find beyond them.
pub const PLATEAU: f64 = 0.01;

/// One run of one setting, by the run's number.
pub type Trial<'a> = (&'a Algorithm, usize);

/// What came of one trial on one network.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Score {
    /// The gap in nats, or in a game the rate lost against uniform.
    pub loss: f64,
    pub is_below_uniform: bool,
}

impl Score {
    /// A run that fails is worse than any other.
    pub const FAILED: Self = Self { loss: f64::INFINITY, is_below_uniform: true };

    /// Of a run that ended at this checkpoint.
    pub fn of(end: &Checkpoint, instance: &Instance, measure: Measure) -> Self {
        let (loss, loss_of_uniform) = match end.gap(measure, instance.optimum().map(|optimum| optimum.value)) {
            Some(gap) => (gap, instance.initial_gap()),
            // In a game, a measure may have no gap.
            None => (instance.uniform - end.values().get(measure).unwrap_or(f64::NAN), 0.0),
        };
        if loss.is_finite() {
            Self { loss, is_below_uniform: loss > loss_of_uniform + TOLERANCE }
        } else {
            Self::FAILED
        }
    }
}

/// Gives each trial's score on each network that must share the setting.
pub type RunTrials<'a> = dyn Fn(&[Trial]) -> Result<Vec<Vec<Score>>> + Sync + 'a;

/// It remembers every trial, so that later races among the same settings repeat none.
pub struct Race<'a> {
    run_trials: &'a RunTrials<'a>,
    /// By setting, run and network.
    scores: HashMap<String, Vec<Vec<Score>>>,
    /// The trials of [`Self::winner_in_run`], which are not among those.
    single_trials: usize,
}

impl<'a> Race<'a> {
    pub fn new(run_trials: &'a RunTrials<'a>) -> Self {
        Self { run_trials, scores: HashMap::new(), single_trials: 0 }
    }

    /// The index of the best of at least one candidate.
    pub fn winner(&mut self, candidates: &[Candidate], rules: Rules, runs: usize) -> Result<usize> {
        let mut field: Vec<usize> = (0..candidates.len()).collect();
        for runs in rules.rounds(runs) {
            self.run_up_to(runs, field.iter().map(|&index| &candidates[index]))?;
            let score = |&index: &usize| {
                let loss = self.loss_over(runs, &candidates[index]);
                if candidates[index].edges.is_empty() { loss } else { loss + PLATEAU * loss.abs() }
            };
            field.sort_by(|a, b| score(a).total_cmp(&score(b)));
            field.truncate(rules.survivors(field.len()));
        }
        Ok(field[0])
    }

    /// The index of the candidate that is best in this one run.
    pub fn winner_in_run(&mut self, candidates: &[Candidate], run: usize) -> Result<Option<usize>> {
        let trials: Vec<Trial> = candidates.iter().map(|candidate| (&candidate.algorithm, run)).collect();
        let scores = (self.run_trials)(&trials)?;
        self.single_trials += trials.len();
        for candidate in candidates {
            self.scores.entry(candidate.identity.clone()).or_default();
        }
        let loss = |index: &usize| scores[*index].iter().map(|score| score.loss).sum::<f64>();
        Ok((0..scores.len()).min_by(|a, b| loss(a).total_cmp(&loss(b))))
    }

    /// It is infinite if a run failed.
    pub fn mean_loss(&mut self, candidate: &Candidate, runs: usize) -> Result<f64> {
        self.run_up_to(runs, [candidate].into_iter())?;
        Ok(self.loss_over(runs, candidate))
    }

    pub fn scores(&mut self, candidate: &Candidate, runs: usize) -> Result<Vec<Score>> {
        self.run_up_to(runs, [candidate].into_iter())?;
        Ok(self.scores[&candidate.identity][..runs].concat())
    }

    pub fn settings_tried(&self) -> usize {
        self.scores.len()
    }

    pub fn trials(&self) -> usize {
        self.scores.values().map(Vec::len).sum::<usize>() + self.single_trials
    }

    fn run_up_to<'c>(&mut self, runs: usize, candidates: impl Iterator<Item = &'c Candidate>) -> Result<()> {
        let mut missing: Vec<(&Candidate, usize)> = Vec::new();
        for candidate in candidates {
            let done = self.scores.get(&candidate.identity).map_or(0, Vec::len);
            missing.extend((done..runs).map(|run| (candidate, run)));
        }
        // Neighbours of one run can share its random directions.
        missing.sort_by_key(|&(_, run)| run);
        let trials: Vec<Trial> = missing.iter().map(|&(candidate, run)| (&candidate.algorithm, run)).collect();
        let results = (self.run_trials)(&trials)?;
        for ((candidate, run), scores) in missing.into_iter().zip(results) {
            let known = self.scores.entry(candidate.identity.clone()).or_default();
            // A list may name one setting twice.
            if known.len() == run {
                known.push(scores);
            }
        }
        Ok(())
    }

    /// The mean loss over the first runs, on the network where it is largest.
    fn loss_over(&self, runs: usize, candidate: &Candidate) -> f64 {
        let scores = &self.scores[&candidate.identity][..runs];
        let mean = |network: usize| scores.iter().map(|run| run[network].loss).sum::<f64>() / runs as f64;
        (0..scores[0].len()).map(mean).fold(f64::NEG_INFINITY, f64::max)
    }
}

impl Rules {
    /// The trials that a race among so many new candidates takes.
    pub fn trials(self, candidates: usize, runs: usize) -> usize {
        let mut field = candidates;
        let mut done = 0;
        let mut trials = 0;
        for runs in self.rounds(runs) {
            trials += field * (runs - done);
            field = self.survivors(field);
            done = runs;
        }
        trials
    }

    /// The count of runs after each round.
    fn rounds(self, runs: usize) -> Vec<usize> {
        let mut rounds: Vec<usize> = self.parts.iter().map(|&part| runs.div_ceil(part)).collect();
        rounds.dedup();
        rounds
    }

    fn survivors(self, field: usize) -> usize {
        self.finalists.max(field / 3).min(field)
    }
}
