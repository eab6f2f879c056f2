//! Each method at its best: a race over a grid on some runs, and the winner's gap on others.
//!
//! Every setting gets one run. The best fifth get four, the best fifth of those sixteen, and so on up to
//! `tuning_runs`. A setting's run serves all horizons, and all settings share their random directions.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use statrs::statistics::Statistics;

use super::bench::{Bench, Reading, Runs, gap, trace};
use super::evidence::{Evidence, Finding, Verdict};
use super::grid::{Candidate, Grid};
use super::impostor::{Contender, Impostor};
use super::stats::worst;
use crate::digest::digest_of;
use crate::error::{Error, Result, require};
use crate::experiment::frames::Instance;

/// At least so many settings stay in the race.
const FINALISTS: usize = 5;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Search {
    pub grid: Grid,
    /// Runs on which the last settings in the race are judged.
    pub tuning_runs: Runs,
    /// Other runs, on which the winner is measured.
    pub runs: Runs,
}

/// A method's best setting for one reading, and its gaps on fresh runs.
#[derive(Clone)]
pub struct Best {
    pub reading: Reading,
    pub winner: Candidate,
    pub gaps: Vec<f64>,
}

pub struct Tuner<'a> {
    bench: &'a Bench,
    search: &'a Search,
    /// One network, or a family that is judged by its worst member.
    members: &'a [Instance],
    readings: Vec<Reading>,
    /// One method may be another's impostor, and is tuned once.
    known: HashMap<String, Vec<Best>>,
}

impl<'a> Tuner<'a> {
    pub fn new(bench: &'a Bench, search: &'a Search, members: &'a [Instance], readings: Vec<Reading>) -> Self {
        Self { bench, search, members, readings, known: HashMap::new() }
    }

    /// One for each reading.
    pub fn best(&mut self, candidates: &[Candidate]) -> Result<Vec<Best>> {
        require!(!candidates.is_empty(), "grid: none of its settings is allowed here");
        let key = digest_of(&candidates.iter().map(|candidate| &candidate.algorithm).collect::<Vec<_>>());
        if !self.known.contains_key(&key) {
            let measured = |(&reading, index): (&Reading, usize)| {
                let winner = candidates[index].clone();
                Ok(Best { reading, gaps: self.fresh_gaps(&Contender::from(&winner.algorithm), reading)?, winner })
            };
            let best = self.readings.iter().zip(self.race(candidates)?).map(measured).collect::<Result<_>>()?;
            self.known.insert(key.clone(), best);
        }
        Ok(self.known[&key].clone())
    }

    /// The impostor is tuned on the method's grid. Ignoring feedback cannot be tuned, and takes the method's winners.
    pub fn best_impostor(&mut self, impostor: Impostor, candidates: &[Candidate]) -> Result<Vec<Best>> {
        if impostor == Impostor::IgnoresFeedback {
            let own = self.best(candidates)?;
            let deafened = |best: Best| {
                Ok(Best {
                    gaps: self.fresh_gaps(&impostor.in_place_of(&best.winner.algorithm)?, best.reading)?,
                    ..best
                })
            };
            return own.into_iter().map(deafened).collect();
        }
        let mut seen = HashSet::new();
        let mut stand_ins = Vec::new();
        for candidate in candidates {
            let algorithm = impostor.in_place_of(&candidate.algorithm)?.algorithm;
            if seen.insert(digest_of(&algorithm)) {
                stand_ins.push(Candidate { algorithm, ..candidate.clone() });
            }
        }
        self.best(&stand_ins)
    }

    /// Of the member on which they are largest.
    pub fn fresh_gaps(&self, contender: &Contender, reading: Reading) -> Result<Vec<f64>> {
        let on_member = |member| self.bench.gaps("reported", member, contender, reading, self.search.runs);
        let all = self.members.iter().map(on_member).collect::<Result<Vec<Vec<f64>>>>()?;
        Ok(all.into_iter().max_by(|a, b| a.mean().total_cmp(&b.mean())).unwrap_or_default())
    }

    /// The index of the winner for each reading.
    fn race(&self, candidates: &[Candidate]) -> Result<Vec<usize>> {
        let most = if candidates[0].algorithm.is_exact_mxl() { 1 } else { self.search.tuning_runs.0 };
        // By reading, the candidates still in the race; by candidate, reading and member, the sum of gaps.
        let mut fields = vec![(0..candidates.len()).collect::<Vec<usize>>(); self.readings.len()];
        let mut sums = vec![vec![vec![0.0; self.members.len()]; self.readings.len()]; candidates.len()];
        let mut done = 0;
        while done < most {
            let runs = done..(4 * done).clamp(1, most);
            done = runs.end;
            let entrants = (0..candidates.len()).filter(|index| fields.iter().any(|field| field.contains(index)));
            let heats: Vec<(usize, usize)> =
                entrants.flat_map(|index| runs.clone().map(move |run| (index, run))).collect();
            let run_heat = |&(index, run): &(usize, usize)| {
                let entered: Vec<bool> = fields.iter().map(|field| field.contains(&index)).collect();
                self.heat(&candidates[index], &entered, run)
            };
            let results = heats.par_iter().with_max_len(1).map(run_heat).collect::<Result<Vec<_>>>()?;
            for (&(index, _), gaps) in heats.iter().zip(results) {
                for (sum, gap) in sums[index].iter_mut().flatten().zip(gaps.concat()) {
                    *sum += gap;
                }
            }
            for (reading, field) in fields.iter_mut().enumerate() {
                let score = |&index: &usize| worst(sums[index][reading].iter().copied());
                field.sort_by(|a, b| score(a).total_cmp(&score(b)));
                field.truncate(FINALISTS.max(field.len() / 5));
            }
        }
        Ok(fields.iter().map(|field| field[0]).collect())
    }

    /// One run's gaps by reading and member: infinite for readings that it has not entered, or if it breaks down.
    fn heat(&self, candidate: &Candidate, entered: &[bool], run: usize) -> Result<Vec<Vec<f64>>> {
        let wanted = || self.readings.iter().enumerate().filter(|(index, _)| entered[*index]);
        let mut marks: Vec<u64> = wanted().map(|(_, reading)| reading.frames).collect();
        marks.sort_unstable();
        marks.dedup();
        let seed = self.bench.seed.child("tuning").with_run(run as u64);
        let mut gaps = vec![vec![f64::INFINITY; self.members.len()]; self.readings.len()];
        for (member, instance) in self.members.iter().enumerate() {
            let trace = match trace(&Contender::from(&candidate.algorithm), instance, &marks, seed) {
                Err(Error::Numerical(_)) => continue,
                other => other?,
            };
            for (index, reading) in wanted() {
                let checkpoint = &trace[marks.partition_point(|&mark| mark < reading.frames)];
                gaps[index][member] = gap(instance, checkpoint, reading.measure)?;
            }
        }
        Ok(gaps)
    }
}

/// Lists the winners, each with the place where it won. One on the grid's edge may not be the best, and leaves the
/// claim inconclusive.
pub fn record_winners<'a>(evidence: &mut Evidence, label: &str, winners: impl Iterator<Item = (String, &'a Best)>) {
    let mut on_edge = 0.0;
    let mut lines = Vec::new();
    for (place, best) in winners {
        let mut line = format!("{place}: {}", best.winner.values.join(", "));
        if !best.winner.edges.is_empty() {
            on_edge += 1.0;
            line += &format!(" (extend {})", best.winner.edges.join(" and "));
        }
        lines.push(line);
    }
    let finding = Finding::at_most("winners on the grid's edge", on_edge, 0.0);
    evidence.control_that(Verdict::Holds, label, finding.note(format!("Best {label} at {}.", lines.join("; "))));
}
