//! From an algorithm with `tuning: best` or a `search` to the same algorithm with its winning keys.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::lattice::Lattice;
use super::race::{ALL_RUNS, LIST, Race, Score, Trial};
use super::space::{self, Candidate, Draft, Edge};
use crate::algorithm::{Algorithm, SearchConfig};
use crate::digits::number;
use crate::error::{Result, bad, require};
use crate::experiment::manifest::sweep::{Assignments, unquoted};
use crate::input::OneOrMany;
use crate::measure::Measure;
use crate::problem::ProblemConfig;

const DEFAULT_RUNS: usize = 24;

/// A search that has been checked, and can start.
#[derive(Clone, Debug)]
pub struct Tuner {
    pub measure: Measure,
    pub runs: usize,
    pub frames: u64,
    /// What is searched, in words.
    pub searched: Vec<String>,
    /// The points of the `search` that are complete settings.
    listed: Vec<Candidate>,
    /// Those that still lack a step or a radius.
    lattices: Vec<Lattice>,
}

/// What a search cost and found, as a record of `summary.json` has it under `tuning`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Effort {
    pub searched: Vec<String>,
    pub of: Measure,
    pub runs: usize,
    /// How many settings were tried.
    pub settings: usize,
    /// The frames of all trials together.
    pub frames: u64,
    /// The channels that the trials ran on, in words.
    pub channels: String,
    /// Why the winner may not be the best.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub doubts: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Tuned {
    /// The algorithm's keys that the search has touched, each with its whole value.
    pub keys: Assignments,
    pub effort: Effort,
}

impl Tuned {
    /// The winning keys as a manifest would have them.
    pub fn winner_text(&self) -> String {
        self.keys.iter().map(|(key, value)| format!("{key}: {}", short_text(value))).collect::<Vec<_>>().join(", ")
    }
}

impl Tuner {
    /// The users of every run have one of these lists of `antennas`. `measure` decides unless the search names its own.
    pub fn new(
        algorithm: &Algorithm,
        config: &SearchConfig,
        problem: &ProblemConfig,
        measure: Measure,
        antennas: &[&Vec<usize>],
        frames: u64,
    ) -> Result<Self> {
        let mut keys = json!(algorithm);
        keys.as_object_mut().and_then(|keys| keys.shift_remove("tuning"));
        let in_search = |error: crate::Error| error.at("tuning.search");
        let search = config.search.clone().or_else(|| algorithm.config().default_search().map(OneOrMany::One));
        let points = search.as_ref().map_or(Ok(vec![Assignments::new()]), space::points).map_err(in_search)?;
        for key in points[0].keys().filter(|_| algorithm.custom_name().is_some()) {
            require!(key.starts_with("options"), "tuning.search: `{key}` is no option; write `options.{key}`");
        }
        let mut tuner = Self {
            measure: config.of.unwrap_or(measure),
            runs: tuning_runs(config),
            frames,
            searched: describe(&points),
            listed: Vec::new(),
            lattices: Vec::new(),
        };
        let most_antennas = antennas.iter().copied().flatten().copied().max().unwrap_or(1);
        let order = problem.blocks().order(most_antennas);
        let value_scale = problem.objective.scale(antennas[0].len());
        let check = |candidate: &Candidate| {
            antennas.iter().try_for_each(|antennas| candidate.algorithm.check(antennas, problem.blocks(), frames))
        };
        let mut first_refusal = None;
        for mut draft in Draft::new(keys).at_each(&points).map_err(in_search)? {
            let edges = std::mem::take(&mut draft.edges);
            let lattice = |draft: Draft| Lattice::new(draft, algorithm.config(), order, frames, value_scale);
            let example = lattice(draft.clone()).example().map_err(in_search)?;
            // A range may run past a limit such as δ < r. The last value within it is then on no edge.
            if let Err(refusal) = check(&example) {
                first_refusal.get_or_insert(refusal);
                continue;
            }
            let can_go_on = |edge: &Edge| {
                let beyond = just_beyond(&draft, edge).and_then(|draft| lattice(draft).example());
                beyond.and_then(|candidate| check(&candidate)).is_ok()
            };
            draft.edges = edges.into_iter().filter(can_go_on).collect();
            let open = lattice(draft.clone());
            if open.open_keys().is_empty() {
                tuner.listed.push(draft.finish()?);
            } else {
                tuner.lattices.push(open);
            }
        }
        if let Some(refusal) = first_refusal.filter(|_| tuner.listed.is_empty() && tuner.lattices.is_empty()) {
            return Err(refusal);
        }
        tuner.searched.extend(tuner.lattices.first().map_or(Vec::new(), Lattice::open_keys));
        require!(!tuner.searched.is_empty(), "tuning: {}", nothing_to_tune(algorithm));
        Ok(tuner)
    }

    /// The complete settings of its `search`.
    pub fn listed(&self) -> impl Iterator<Item = &Algorithm> {
        self.listed.iter().map(|candidate| &candidate.algorithm)
    }

    pub fn any_setting(&self) -> Result<Algorithm> {
        self.listed().next().map_or_else(|| Ok(self.lattices[0].example()?.algorithm), |first| Ok(first.clone()))
    }

    /// An upper bound on the frames of all its trials.
    pub fn most_frames(&self) -> u64 {
        let climbs: usize = self.lattices.iter().map(|lattice| lattice.most_trials(self.runs)).sum();
        // The summits of the climbs join the listed settings in the last race, with all their runs done.
        let entrants = if self.listed.is_empty() { 0 } else { self.listed.len() + self.lattices.len() };
        self.frames.saturating_mul((climbs + LIST.trials(entrants, self.runs)) as u64)
    }

    /// `channels` says in words what the trials run on.
    pub fn tune(
        &self,
        scores: impl Fn(&[Trial]) -> Result<Vec<Score>> + Sync,
        channels: &str,
    ) -> Result<(Algorithm, Tuned)> {
        let run_trials = |trials: &[Trial]| Ok(scores(trials)?.into_iter().map(|score| vec![score]).collect());
        let mut race = Race::new(&run_trials);
        let mut candidates = self.listed.clone();
        let mut unsettled = HashSet::new();
        for lattice in &self.lattices {
            let summit = lattice.climb(&mut race, self.runs)?;
            unsettled.extend((!summit.is_settled).then(|| summit.candidate.identity.clone()));
            candidates.push(summit.candidate);
        }
        let rules = if self.listed.is_empty() { ALL_RUNS } else { LIST };
        let winner = candidates.swap_remove(race.winner(&candidates, rules, self.runs)?);

        let mut doubts: Vec<String> = winner.edges.iter().map(|edge| edge_doubt(edge, &winner)).collect();
        if unsettled.contains(&winner.identity) {
            doubts.push("the search reached its limit of work while it was still improving".to_owned());
        }
        if race.mean_loss(&winner, self.runs)? == f64::INFINITY {
            doubts = vec!["every setting broke down in some run".to_owned()];
        }
        let effort = Effort {
            searched: self.searched.clone(),
            of: self.measure,
            runs: self.runs,
            settings: race.settings_tried(),
            frames: self.frames.saturating_mul(race.trials() as u64),
            channels: channels.to_owned(),
            doubts,
        };
        let keys = touched_keys(&winner);
        Ok((winner.algorithm, Tuned { keys, effort }))
    }
}

pub fn tuning_runs(config: &SearchConfig) -> usize {
    config.runs.unwrap_or(DEFAULT_RUNS)
}

/// The draft with a value slightly further out than this edge.
fn just_beyond(draft: &Draft, edge: &Edge) -> Result<Draft> {
    let value = draft.chosen[&edge.key].as_f64().ok_or_else(|| bad!("an edge has a number"))?;
    let margin = if value == 0.0 { 0.01 } else { 0.05 * value.abs() };
    draft.with(&edge.key, json!(if edge.is_greatest { value + margin } else { value - margin }))
}

fn edge_doubt(edge: &Edge, winner: &Candidate) -> String {
    let side = if edge.is_greatest { "greatest" } else { "least" };
    let value = winner.chosen.get(&edge.key).map_or(String::new(), |value| format!(" = {}", short_text(value)));
    format!(
        "the winner `{}`{value} is the {side} value searched, on the edge of the range; extend the range if it can go further",
        edge.key
    )
}

fn nothing_to_tune(algorithm: &Algorithm) -> &'static str {
    if algorithm.custom_name().is_some() {
        "a custom learner needs `search`, as in {search: {options.step: {from: 1.0e-3, to: 1, count: 7, log: true}}}"
    } else {
        "the entry gives every schedule itself; leave out those that are to be tuned, or give a `search`"
    }
}

fn touched_keys(winner: &Candidate) -> Assignments {
    let all = json!(winner.algorithm);
    let whole = |(key, value): (&String, &Value)| match key.split_once('.') {
        Some((head, _)) => (head.to_owned(), all[head].clone()),
        None => (key.clone(), value.clone()),
    };
    winner.chosen.iter().map(whole).collect()
}

/// Each key with the values that it takes.
fn describe(points: &[Assignments]) -> Vec<String> {
    let mut seen = HashSet::new();
    let keys = points.iter().flat_map(Assignments::keys).filter(|key| seen.insert(*key));
    let describe_key = |key: &String| {
        let mut seen = HashSet::new();
        let values: Vec<&Value> =
            points.iter().filter_map(|point| point.get(key)).filter(|value| seen.insert(*value)).collect();
        let numbers = || values.iter().filter_map(|value| value.as_f64());
        match numbers().reduce(f64::min).zip(numbers().reduce(f64::max)) {
            Some((least, most)) if values.len() > 3 && numbers().count() == values.len() => {
                let noun = if values.iter().all(|value| value.is_i64()) { "whole numbers" } else { "values" };
                let [least, most] = [least, most].map(|end| short_text(&json!(end)));
                format!("{key}, {} {noun} from {least} to {most}", values.len())
            }
            _ => format!("{key} = {}", values.iter().map(|value| short_text(value)).collect::<Vec<_>>().join(" or ")),
        }
    };
    keys.map(describe_key).collect()
}

/// A value as a manifest would have it, with numbers of at most three digits.
fn short_text(value: &Value) -> String {
    match value {
        Value::Number(_) if value.is_f64() => {
            let digits = number(value.as_f64());
            if digits.contains('.') && !digits.contains('e') {
                digits.trim_end_matches('0').trim_end_matches('.').to_owned()
            } else {
                digits
            }
        }
        Value::Object(keys) => {
            let entries: Vec<String> =
                keys.iter().map(|(key, value)| format!("{key}: {}", short_text(value))).collect();
            format!("{{{}}}", entries.join(", "))
        }
        other => unquoted(other),
    }
}
