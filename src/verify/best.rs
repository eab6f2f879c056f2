//! Each method at its best: the winner of the experiment layer's race over a grid, and its gaps on other runs.

use std::collections::{HashMap, HashSet};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use statrs::statistics::Statistics;

use super::evidence::{Evidence, Finding, Verdict};
use super::grid::SearchGrid;
use super::impostor::{Contender, Impostor};
use super::lab::{Lab, StaticInstance};
use super::quantities::Runs;
use super::rehearsal::Work;
use super::trials::Reading;
use crate::algorithm::Algorithm;
use crate::digest::digest;
use crate::digits::number;
use crate::error::{Result, require};
use crate::experiment::tuning::race::{LIST, Race, Trial};
use crate::experiment::tuning::space::{Candidate, Edge};
use crate::experiment::tuning::trials::{TrialChannels, Trials};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Search {
    pub grid: SearchGrid,
    /// The number of runs on which the last settings in the race are judged, at the longest horizon.
    pub tuning_runs: Runs,
    /// The number of other runs, on which the winner is measured.
    pub runs: Runs,
}

/// A method's best setting for one reading, and its gaps on fresh runs.
#[derive(Clone)]
pub struct Best {
    pub reading: Reading,
    pub winner: Candidate,
    pub gaps: Vec<f64>,
}

/// Gives what runs for a setting of the grid: the method itself, or an impostor in its place.
type StandIn<'a> = dyn Fn(&Algorithm) -> Result<Algorithm> + Sync + 'a;

pub struct GridSearch<'a> {
    lab: &'a Lab<'a>,
    search: &'a Search,
    /// One network, or a family that is judged by its worst member.
    members: &'a [StaticInstance],
    readings: Vec<Reading>,
    /// One method may be another's impostor, and is tuned once. Each has candidates of its own kind, so only the
    /// winner's place in the field is kept, with its gaps.
    known: HashMap<String, Vec<(usize, Vec<f64>)>>,
}

impl<'a> GridSearch<'a> {
    pub fn new(lab: &'a Lab<'a>, search: &'a Search, members: &'a [StaticInstance], readings: Vec<Reading>) -> Self {
        Self { lab, search, members, readings, known: HashMap::new() }
    }

    /// One for each reading.
    pub fn best(&mut self, candidates: &[Candidate]) -> Result<Vec<Best>> {
        self.best_as(&|algorithm| Ok(algorithm.clone()), candidates)
    }

    /// The impostor is tuned on the method's grid. Ignoring feedback cannot be tuned, and takes the method's winners.
    pub fn best_impostor(&mut self, impostor: Impostor, candidates: &[Candidate]) -> Result<Vec<Best>> {
        if impostor != Impostor::IgnoresFeedback {
            return self.best_as(&|algorithm| Ok(impostor.in_place_of(algorithm)?.algorithm), candidates);
        }
        let own = self.best(candidates)?;
        let deafened = |best: Best| {
            Ok(Best { gaps: self.fresh_gaps(&impostor.in_place_of(&best.winner.algorithm)?, best.reading)?, ..best })
        };
        own.into_iter().map(deafened).collect()
    }

    fn best_as(&mut self, stand_in: &StandIn, candidates: &[Candidate]) -> Result<Vec<Best>> {
        require!(!candidates.is_empty(), "grid: none of its settings is allowed here");
        let mut seen = HashSet::new();
        let mut field = Vec::new();
        let mut descriptions = String::new();
        for candidate in candidates {
            let description = identity(&stand_in(&candidate.algorithm)?);
            if seen.insert(description.clone()) {
                field.push(candidate.clone());
                descriptions += &description;
            }
        }
        let key = digest(descriptions);
        if !self.known.contains_key(&key) {
            let measured = |&reading: &Reading| {
                let place = self.race(stand_in, &field, reading)?;
                let contender = Contender::from(&stand_in(&field[place].algorithm)?);
                Ok((place, self.fresh_gaps(&contender, reading)?))
            };
            let best = self.readings.iter().map(measured).collect::<Result<_>>()?;
            self.known.insert(key.clone(), best);
        }
        let results = self.readings.iter().zip(self.known[&key].clone());
        Ok(results.map(|(&reading, (place, gaps))| Best { reading, winner: field[place].clone(), gaps }).collect())
    }

    /// Of the member on which they are largest.
    pub fn fresh_gaps(&self, contender: &Contender, reading: Reading) -> Result<Vec<f64>> {
        let on_member =
            |member: &StaticInstance| self.lab.gaps("reported", member, contender, reading, self.search.runs);
        let all = self.members.iter().map(on_member).collect::<Result<Vec<Vec<f64>>>>()?;
        Ok(all.into_iter().max_by(|a, b| a.mean().total_cmp(&b.mean())).unwrap_or_default())
    }

    /// The index of the winner.
    fn race(&self, stand_in: &StandIn, field: &[Candidate], reading: Reading) -> Result<usize> {
        let is_deterministic = Contender::from(&stand_in(&field[0].algorithm)?).is_deterministic();
        let runs = if is_deterministic { 1 } else { self.tuning_runs(reading) };
        if let Some(rehearsal) = self.lab.rehearsal {
            let trial = Work::of(&stand_in(&field[0].algorithm)?, reading.frames);
            rehearsal.add(trial.times(LIST.trials(field.len(), runs)).times(self.members.len()));
            return Ok(0);
        }
        let seed = self.lab.seed.child(&format!("tuning {}", reading.frames));
        let horizon = [reading.frames];
        let run_trials = |trials: &[Trial]| {
            let stand_ins = trials.iter().map(|(algorithm, _)| stand_in(algorithm)).collect::<Result<Vec<_>>>()?;
            let trials: Vec<Trial> =
                stand_ins.iter().zip(trials).map(|(algorithm, &(_, run))| (algorithm, run)).collect();
            let mut scores = vec![Vec::new(); trials.len()];
            for member in self.members {
                let channels = TrialChannels::One(&member.instance);
                let driver = Trials { runner: self.lab.runner(&horizon), channels, measure: reading.measure, seed };
                scores.iter_mut().zip(driver.scores(&trials, &|_, _| Ok(()))?).for_each(|(own, score)| own.push(score));
            }
            Ok(scores)
        };
        Race::new(&run_trials).winner(field, LIST, runs)
    }

    /// Short horizons are noisier and cheaper than the longest, so they get up to ten times the runs.
    fn tuning_runs(&self, reading: Reading) -> usize {
        let longest = self.readings.iter().map(|other| other.frames).max().unwrap_or(1);
        self.search.tuning_runs.0 * (longest / reading.frames).isqrt().min(10) as usize
    }
}

/// It is equal for algorithms that run alike. A stand-in has an activation that its keys do not show.
fn identity(algorithm: &Algorithm) -> String {
    serde_json::json!((algorithm, algorithm.activation())).to_string()
}

/// Lists the winners, each with the place where it won. One on the grid's edge may not be the best, and leaves the
/// claim inconclusive.
pub fn record_winners<'a>(evidence: &mut Evidence, label: &str, winners: impl Iterator<Item = (String, &'a Best)>) {
    let mut on_edge = 0.0;
    let mut lines = Vec::new();
    for (place, best) in winners {
        let Candidate { chosen, edges, .. } = &best.winner;
        let values: Vec<String> =
            chosen.iter().map(|(key, value)| format!("{key} {}", number(value.as_f64()))).collect();
        let values = if values.is_empty() { "nothing to tune".to_owned() } else { values.join(", ") };
        let mut line = format!("{place}: {values}");
        if !edges.is_empty() {
            on_edge += 1.0;
            let end = |edge: &Edge| format!("grid.{}.{}", edge.key, if edge.is_greatest { "to" } else { "from" });
            line += &format!(" (extend {})", edges.iter().map(end).collect::<Vec<_>>().join(" and "));
        }
        lines.push(line);
    }
    let finding = Finding::at_most("winners on the grid's edge", on_edge, 0.0);
    evidence.control_that(Verdict::Holds, label, finding.note(format!("Best {label} at {}.", lines.join("; "))));
}
