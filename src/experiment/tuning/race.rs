//! A race between settings. Poor ones drop out after a few runs, so that most runs go to the good ones.
//!
//! Each round has three times the runs of the one before, and the best third of the settings go on from it.
//! Run i has the same channel and the same random directions for every setting.

use std::collections::HashMap;

use super::space::Candidate;
use crate::algorithm::Algorithm;
use crate::error::{Error, Result};
use crate::experiment::runs::side_by_side::in_groups;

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

/// Runs a few trials, side by side if it can. It gives each one's gap in nats on each network that must share the setting.
pub type RunTrials<'a> = dyn Fn(&[Trial]) -> Result<Vec<Vec<f64>>> + Sync + 'a;

/// It remembers every trial, so that later races among the same settings repeat none.
pub struct Race<'a> {
    run_trials: &'a RunTrials<'a>,
    runs: usize,
    /// By setting, run and network.
    gaps: HashMap<String, Vec<Vec<f64>>>,
}

impl<'a> Race<'a> {
    pub fn new(runs: usize, run_trials: &'a RunTrials<'a>) -> Self {
        Self { run_trials, runs, gaps: HashMap::new() }
    }

    /// The index of the best of at least one candidate.
    pub fn winner(&mut self, candidates: &[Candidate], rules: Rules) -> Result<usize> {
        let mut field: Vec<usize> = (0..candidates.len()).collect();
        for runs in rules.rounds(self.runs) {
            self.run_up_to(runs, field.iter().map(|&index| &candidates[index]))?;
            let score = |&index: &usize| {
                let gap = self.gap_over(runs, &candidates[index]);
                if candidates[index].edges.is_empty() { gap } else { gap + PLATEAU * gap.abs() }
            };
            field.sort_by(|a, b| score(a).total_cmp(&score(b)));
            field.truncate(rules.survivors(field.len()));
        }
        Ok(field[0])
    }

    /// The mean gap over all runs. It is infinite if a run broke down.
    pub fn mean_gap(&mut self, candidate: &Candidate) -> Result<f64> {
        self.run_up_to(self.runs, [candidate].into_iter())?;
        Ok(self.gap_over(self.runs, candidate))
    }

    pub fn settings_tried(&self) -> usize {
        self.gaps.len()
    }

    pub fn trials(&self) -> usize {
        self.gaps.values().map(Vec::len).sum()
    }

    fn run_up_to<'c>(&mut self, runs: usize, candidates: impl Iterator<Item = &'c Candidate>) -> Result<()> {
        let mut missing: Vec<(&Candidate, usize)> = Vec::new();
        for candidate in candidates {
            let done = self.gaps.get(&candidate.identity).map_or(0, Vec::len);
            missing.extend((done..runs).map(|run| (candidate, run)));
        }
        // Neighbours of one run can share its random directions.
        missing.sort_by_key(|&(_, run)| run);
        let trials: Vec<Trial> = missing.iter().map(|&(candidate, run)| (&candidate.algorithm, run)).collect();
        let results = in_groups(&trials, self.run_trials)?;
        for ((candidate, run), gaps) in missing.into_iter().zip(results) {
            let known = self.gaps.entry(candidate.identity.clone()).or_default();
            // A list may name one setting twice.
            if known.len() == run {
                known.push(gaps);
            }
        }
        Ok(())
    }

    /// The mean gap over the first runs, on the network where it is largest.
    fn gap_over(&self, runs: usize, candidate: &Candidate) -> f64 {
        let gaps = &self.gaps[&candidate.identity][..runs];
        let mean = |network: usize| gaps.iter().map(|run| run[network]).sum::<f64>() / runs as f64;
        let means = (0..gaps[0].len()).map(mean);
        means.map(|mean| if mean.is_nan() { f64::INFINITY } else { mean }).fold(f64::NEG_INFINITY, f64::max)
    }
}

/// A run that breaks down only loses the race.
pub fn infinite_if_broken(gap: Result<f64>) -> Result<f64> {
    match gap {
        Err(Error::Numerical(_) | Error::Learner(_)) => Ok(f64::INFINITY),
        other => other,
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
