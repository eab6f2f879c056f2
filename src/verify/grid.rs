//! The settings among which a check seeks an algorithm's best one.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::lab::Lab;
use crate::algorithm::{Kind, MethodKeys};
use crate::error::{Result, require};
use crate::experiment::Assignments;
use crate::experiment::manifest::range::NumberRange;
use crate::experiment::manifest::sweep::Sweep;
use crate::experiment::tuning::space::{ALGORITHM_SCHEMA, Candidate, Draft};
use crate::input::schema;
use crate::linalg::Blocks;

/// An algorithm without the keys that the grid sets, such as {kind: mxl0+}.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Untuned(Map<String, Value>);

/// A range for each key to tune, such as step and radius. An algorithm ignores the keys that it does not have.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct SearchGrid(BTreeMap<String, NumberRange>);

impl Untuned {
    pub fn of_kind(kind: Kind) -> Self {
        Self(Map::from_iter([("kind".to_owned(), kind.name().into())]))
    }
}

impl SearchGrid {
    /// The points that suit users with these antennas. A range may run past a limit such as δ < r; the last point
    /// within it is then on no edge, since there is nothing better to try.
    pub fn candidates(&self, lab: &Lab, untuned: &Untuned, antennas: &[usize]) -> Result<Vec<Candidate>> {
        let keys = Value::Object(untuned.0.clone());
        let points = Sweep::Grid(self.values_for(&keys)?).points();
        let drafts = points.and_then(|points| Draft::new(keys).at_each(&points)).map_err(|error| error.at("grid"))?;
        let finish = |draft: Draft| draft.finish().map_err(|error| error.at("algorithm"));
        let mut candidates = drafts.into_iter().map(finish).collect::<Result<Vec<Candidate>>>()?;
        require_tuned(lab, &candidates[0], antennas)?;
        candidates.iter().try_for_each(|candidate| lab.try_constructor(&candidate.algorithm, 1))?;
        let mildest = candidates[0].algorithm.check(antennas, Blocks::ONE, 1);
        candidates.retain(|candidate| candidate.algorithm.check(antennas, Blocks::ONE, 1).is_ok());
        if candidates.is_empty() {
            mildest.map_err(|error| error.at("algorithm with the grid's keys"))?;
        }
        Ok(candidates)
    }

    /// The list of values of each key that this algorithm has.
    fn values_for(&self, algorithm: &Value) -> Result<Assignments> {
        let kind_keys = schema::keys_of_variant(&ALGORITHM_SCHEMA, algorithm, "algorithm")?;
        let mut lists = Assignments::new();
        for (key, range) in &self.0 {
            let head = key.split('.').next().unwrap_or(key);
            require!(
                schema::is_key_of_any_variant(&ALGORITHM_SCHEMA, head),
                "grid: no algorithm has the key `{key}`; try step and radius, or options.KEY for a custom learner"
            );
            require!(range.from < range.to, "grid.{key}: `from` is {}; it must be below `to`", range.from);
            require!(
                !range.leaves_spacing_open(),
                "grid.{key}.log: this key is missing; write `log: true` for values with equal ratios, or `log: false` for equal \
differences"
            );
            let values = range.values_for(key).map_err(|error| error.at(format!("grid.{key}")))?;
            require!(values.len() >= 3, "grid.{key}.count: there are {} values; expected at least 3", values.len());
            if kind_keys.contains_key(head) {
                let given = key.split('.').try_fold(algorithm, |value, part| value.get(part));
                require!(given.is_none(), "algorithm.{key}: the grid sets it; leave it out of one or the other");
                lists.insert(key.clone(), values.into());
            }
        }
        Ok(lists)
    }
}

/// A custom learner would else run on its defaults, and be called best-tuned.
fn require_tuned(lab: &Lab, candidate: &Candidate, antennas: &[usize]) -> Result<()> {
    let MethodKeys::Custom(keys) = &candidate.algorithm.keys else { return Ok(()) };
    if !candidate.chosen.is_empty() {
        return Ok(());
    }
    let left_out = keys.options_left_out(&lab.registry, antennas)?;
    require!(
        left_out.is_empty(),
        "grid: it tunes nothing of the learner `{}`; give it options.{}, or fix that in the algorithm's `options`",
        keys.name,
        left_out.join(" and options.")
    );
    Ok(())
}
