//! The settings among which a method's best one is sought.

use std::collections::HashSet;
use std::sync::LazyLock;

use serde_json::Value;

use crate::algorithm::Algorithm;
use crate::error::{Result, require};
use crate::experiment::manifest::precedence;
use crate::experiment::manifest::range::as_written;
use crate::experiment::manifest::sweep::{Assignments, Sweep};
use crate::input::{OneOrMany, overrides, schema};

const MOST_SETTINGS: usize = 10_000;

pub static ALGORITHM_SCHEMA: LazyLock<Value> = LazyLock::new(schema::of::<Algorithm>);

/// A setting that is still to be checked, and that may lack a step or a radius.
#[derive(Clone, Debug)]
pub struct Draft {
    /// All keys of the algorithm.
    pub keys: Value,
    /// The dotted keys that the search has set, with their values.
    pub chosen: Assignments,
    pub edges: Vec<Edge>,
}

/// A setting that can run.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub algorithm: Algorithm,
    pub chosen: Assignments,
    pub edges: Vec<Edge>,
    /// Equal for candidates that give the same runs.
    pub identity: String,
}

/// A key that has the least or the greatest of its searched values. A better value may lie beyond it.
#[derive(Clone, Debug, PartialEq)]
pub struct Edge {
    pub key: String,
    pub is_greatest: bool,
}

impl Draft {
    pub fn new(keys: Value) -> Self {
        Self { keys, chosen: Assignments::new(), edges: Vec::new() }
    }

    pub fn with(&self, key: &str, value: Value) -> Result<Self> {
        let mut draft = self.clone();
        overrides::set(&mut draft.keys, key, &value)?;
        draft.chosen.insert(key.to_owned(), value);
        Ok(draft)
    }

    /// One draft for each point of a search.
    pub fn at_each(&self, points: &[Assignments]) -> Result<Vec<Self>> {
        require!(points.len() <= MOST_SETTINGS, "it has more than the limit of {MOST_SETTINGS} settings");
        let mut drafts = Vec::new();
        for point in points {
            let mut draft = self.clone();
            for (key, value) in precedence::in_order(&self.keys, point)? {
                draft = draft.with(key, value.clone()).map_err(|error| error.at(key))?;
            }
            drafts.push(draft);
        }
        let keys: HashSet<&String> = points.iter().flat_map(Assignments::keys).collect();
        let ends: Vec<(&String, [f64; 2])> =
            keys.into_iter().filter_map(|key| Some((key, ends(key, points)?))).collect();
        for (draft, point) in drafts.iter_mut().zip(points) {
            for (key, value) in point {
                let own_ends = ends.iter().find(|(own, _)| *own == key).map(|(_, ends)| ends);
                let side = own_ends.and_then(|ends| ends.iter().position(|&end| Some(end) == value.as_f64()));
                draft.edges.extend(side.map(|side| Edge { key: key.clone(), is_greatest: side == 1 }));
            }
        }
        Ok(drafts)
    }

    pub fn finish(self) -> Result<Candidate> {
        let algorithm: Algorithm = schema::read(&ALGORITHM_SCHEMA, self.keys)?;
        Ok(Candidate { chosen: self.chosen, edges: self.edges, ..Candidate::from(algorithm) })
    }
}

impl From<Algorithm> for Candidate {
    fn from(algorithm: Algorithm) -> Self {
        let identity = serde_json::json!(algorithm).to_string();
        Self { algorithm, chosen: Assignments::new(), edges: Vec::new(), identity }
    }
}

/// The least and the greatest value of a key, if it has several numbers.
fn ends(key: &str, points: &[Assignments]) -> Option<[f64; 2]> {
    let numbers = || points.iter().filter_map(|point| point.get(key)?.as_f64());
    Some([numbers().reduce(f64::min)?, numbers().reduce(f64::max)?]).filter(|[least, most]| least < most)
}

/// The points of a manifest's `search`, which is written as a sweep is.
pub fn points(search: &OneOrMany<Assignments>) -> Result<Vec<Assignments>> {
    let sweep = match search {
        OneOrMany::One(grid) => Sweep::Grid(grid.clone()),
        OneOrMany::Many(mappings) => Sweep::Paired(mappings.clone()),
    };
    for key in sweep.keys() {
        let head = key.split('.').next().unwrap_or(key);
        require!(!["kind", "name", "tuning", "frames", "link"].contains(&head), "`{key}` cannot be searched");
    }
    let mut points = sweep.points()?;
    for (key, _) in search.as_slice().iter().flatten().filter(|(key, written)| counts_whole_numbers(key, written)) {
        for value in points.iter_mut().filter_map(|point| point.get_mut(key)) {
            *value = value.as_f64().map_or_else(|| value.clone(), |number| as_written(number.round()));
        }
    }
    let mut seen = HashSet::new();
    points.retain(|point| seen.insert(point.clone()));
    Ok(points)
}

/// Whether it is a range of an option that is a count, such as a population. Its ends are written without a decimal
/// point, and leave room for whole numbers between them.
fn counts_whole_numbers(key: &str, written: &Value) -> bool {
    let (Some(from), Some(to)) = (written["from"].as_i64(), written["to"].as_i64()) else { return false };
    key.starts_with("options.") && written["step"].is_null() && from.abs_diff(to) >= 2
}
