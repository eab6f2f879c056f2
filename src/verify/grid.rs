//! The settings among which an algorithm's best one is sought.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::impostor::Contender;
use super::lab::{Lab, Positive};
use crate::algorithm::kinds::{Algorithm, Kind};
use crate::error::{Result, require};
use crate::input::{overrides, schema};
use crate::report::text::number;

const MOST_SETTINGS: usize = 10_000;

static ALGORITHM_SCHEMA: LazyLock<Value> = LazyLock::new(schema::of::<Algorithm>);

/// An algorithm without the keys that the grid sets, such as {kind: mxl0+}.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Untuned(Map<String, Value>);

/// A range for each key to tune, such as step and radius. An algorithm ignores the keys that it does not have.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Grid(BTreeMap<String, Range>);

/// Values in geometric progression, with both ends.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
struct Range {
    from: Positive,
    to: Positive,
    #[schemars(range(min = 3, max = 1000))]
    count: u32,
}

/// One point of the grid.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub contender: Contender,
    /// Its tuned keys with their values, as text.
    pub values: Vec<String>,
    /// The ends of ranges at which it lies, such as `grid.step.to`.
    pub edges: Vec<String>,
}

impl Untuned {
    pub fn of_kind(kind: Kind) -> Self {
        Self(Map::from_iter([("kind".to_owned(), kind.name().into())]))
    }
}

impl Grid {
    /// The points that suit users with these antennas. A range may run past a limit such as (H0)'s; the last point
    /// within it is then on no edge, since there is nothing better to try.
    pub fn candidates(&self, lab: &Lab, untuned: &Untuned, antennas: &[usize]) -> Result<Vec<Candidate>> {
        let mut drafts = vec![Draft { keys: Value::Object(untuned.0.clone()), values: Vec::new(), edges: Vec::new() }];
        let kind_keys = schema::keys_of_variant(&ALGORITHM_SCHEMA, &drafts[0].keys, "algorithm")?;
        for (key, range) in &self.0 {
            let head = key.split('.').next().unwrap_or(key);
            require!(
                schema::is_key_of_any_variant(&ALGORITHM_SCHEMA, head),
                "grid: no algorithm has the key `{key}`; try step and radius, or options.KEY for a custom learner"
            );
            require!(range.from.0 < range.to.0, "grid.{key}: `from` is {}; it must be below `to`", range.from.0);
            if kind_keys.contains_key(head) {
                let given = key.split('.').try_fold(&drafts[0].keys, |value, part| value.get(part));
                require!(given.is_none(), "algorithm.{key}: the grid sets it; leave it out of one or the other");
                require!(
                    drafts.len() * range.count as usize <= MOST_SETTINGS,
                    "grid: it has more than the limit of {MOST_SETTINGS} settings"
                );
                let points =
                    drafts.iter().flat_map(|draft| (0..range.count).map(|index| draft.with(key, range, index)));
                drafts = points.collect::<Result<_>>()?;
            }
        }

        let mut candidates = drafts.into_iter().map(Draft::finish).collect::<Result<Vec<Candidate>>>()?;
        require_tuned(lab, &candidates[0], antennas)?;
        let mildest = candidates[0].contender.algorithm.recipe().check(antennas, 1);
        candidates.retain(|candidate| candidate.contender.algorithm.recipe().check(antennas, 1).is_ok());
        if candidates.is_empty() {
            mildest.map_err(|error| error.at("algorithm with the grid's keys"))?;
        }
        Ok(candidates)
    }
}

/// A custom learner would else run on its defaults, and be called best-tuned.
fn require_tuned(lab: &Lab, candidate: &Candidate, antennas: &[usize]) -> Result<()> {
    let Algorithm::Custom(keys) = &candidate.contender.algorithm else { return Ok(()) };
    if !candidate.values.is_empty() {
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

#[derive(Clone)]
struct Draft {
    keys: Value,
    values: Vec<String>,
    edges: Vec<String>,
}

impl Draft {
    fn with(&self, key: &str, range: &Range, index: u32) -> Result<Self> {
        let last = range.count - 1;
        let value = range.from.0 * (range.to.0 / range.from.0).powf(f64::from(index) / f64::from(last));
        let mut draft = self.clone();
        overrides::set(&mut draft.keys, key, &value.into()).map_err(|error| error.at("grid"))?;
        draft.values.push(format!("{key} {}", number(value)));
        if index == 0 {
            draft.edges.push(format!("grid.{key}.from"));
        } else if index == last {
            draft.edges.push(format!("grid.{key}.to"));
        }
        Ok(draft)
    }

    fn finish(self) -> Result<Candidate> {
        let algorithm: Algorithm = schema::read(&ALGORITHM_SCHEMA, self.keys).map_err(|error| error.at("algorithm"))?;
        Ok(Candidate { contender: Contender::from(&algorithm), values: self.values, edges: self.edges })
    }
}
