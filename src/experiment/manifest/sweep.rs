//! The points of a sweep.

use std::collections::HashSet;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::range::{NumberRange, is_option, with_decimal_points};
use crate::error::{Result, bad, require};
use crate::input::{shortened, yaml};
use crate::limits::SWEEP_POINTS;

/// Dotted keys with their values.
pub type Assignments = Map<String, Value>;

pub const SCENARIO: &str = "scenario";

/// Keys that describe the whole experiment, and so cannot differ between its points.
const UNSWEEPABLE: [&str; 12] = [
    "name",
    "description",
    "sweep",
    "figures",
    "table",
    "measure",
    "unit",
    "timing",
    "save",
    "quick",
    "label",
    "algorithms",
];

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Sweep {
    /// Dotted keys, each with a list of values, {from, to, step} or {from, to, count, log}. Every combination is run.
    Grid(Assignments),
    /// Each mapping is one point, or several if it has a range.
    Paired(#[schemars(length(min = 1))] Vec<Assignments>),
}

impl Default for Sweep {
    fn default() -> Self {
        Self::Grid(Map::new())
    }
}

/// Keys with their lists of values, of which every combination is a point.
pub type ValueLists = Vec<(String, Vec<Value>)>;

impl Sweep {
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Grid(grid) if grid.is_empty())
    }

    pub fn keys(&self) -> impl Iterator<Item = &String> {
        let mappings = match self {
            Self::Grid(grid) => std::slice::from_ref(grid),
            Self::Paired(points) => points,
        };
        mappings.iter().flat_map(Map::keys)
    }

    /// With the count of their points, which is within the limit.
    pub fn grids(&self) -> Result<(Vec<ValueLists>, usize)> {
        let (mappings, is_paired) = match self {
            Self::Grid(grid) => (std::slice::from_ref(grid), false),
            Self::Paired(points) => (&points[..], true),
        };
        let mut grids = Vec::new();
        let mut total = 0;
        for mapping in mappings {
            let mut grid = ValueLists::new();
            let mut count = 1;
            for (key, written) in mapping {
                let values = values(key, written, is_paired)?;
                count *= values.len();
                require!(total + count <= SWEEP_POINTS, "there are more than the limit of {SWEEP_POINTS} points");
                grid.push((key.clone(), values));
            }
            total += count;
            grids.push(grid);
        }
        Ok((grids, total))
    }

    /// The last key varies fastest.
    pub fn points(&self) -> Result<Vec<Assignments>> {
        let mut all = Vec::new();
        for grid in self.grids()?.0 {
            let mut points = vec![Assignments::new()];
            for (key, values) in &grid {
                let extended = |point: &Assignments, value: &Value| {
                    point.clone().into_iter().chain([(key.clone(), value.clone())]).collect()
                };
                points = points.iter().flat_map(|point| values.iter().map(|value| extended(point, value))).collect();
            }
            all.extend(points);
        }
        let mut seen = HashSet::new();
        let is_new = |point: &Assignments| seen.insert(in_one_spelling(&point.clone().into()));
        require!(all.iter().all(is_new), "a point is listed twice");
        Ok(all)
    }
}

/// What is written for a key, as a list. In a list of mappings, all but a range is one value.
pub fn values(key: &str, written: &Value, is_paired: bool) -> Result<Vec<Value>> {
    let head = key.split('.').next().unwrap_or(key);
    let tail = key.rsplit('.').next().unwrap_or(key);
    require!(
        (is_option(key) || !UNSWEEPABLE.contains(&tail)) && (head == "algorithms" || !UNSWEEPABLE.contains(&head)),
        "`{key}` cannot be swept"
    );
    let mut values = match written {
        Value::Object(range) if range.contains_key("from") || !is_paired => {
            let values = NumberRange::read(written).and_then(|range| range.values_for(key));
            let values = values.map_err(|error| error.at(key))?;
            if is_option(key) && range.values().any(Value::is_f64) { with_decimal_points(values) } else { values }
        }
        _ if is_paired => vec![written.clone()],
        Value::Array(values) if !values.is_empty() => values.clone(),
        _ => {
            return Err(bad!(
                "{key}: found {}; expected a list of values, or a range",
                shortened(&written.to_string())
            ));
        }
    };
    // YAML takes `10_000` for text.
    for value in values.iter_mut().filter(|_| !yaml::is_text_key(key)) {
        let digits = value.as_str().filter(|text| text.contains('_')).map(|text| text.replace('_', ""));
        if let Some(number) = digits.and_then(|digits| digits.parse::<u64>().ok()) {
            *value = number.into();
        }
    }
    let distinct: HashSet<Value> = values.iter().map(in_one_spelling).collect();
    require!(distinct.len() == values.len(), "{key}: a value is listed twice");
    Ok(values)
}

/// With every whole number as an integer, so that 1.0 equals 1.
fn in_one_spelling(value: &Value) -> Value {
    match value {
        Value::Array(items) => items.iter().map(in_one_spelling).collect(),
        Value::Object(keys) => keys.iter().map(|(key, inner)| (key.clone(), in_one_spelling(inner))).collect(),
        _ => match value.as_f64() {
            Some(number) if value.is_f64() && number as i64 as f64 == number => (number as i64).into(),
            _ => value.clone(),
        },
    }
}

/// Whether a swept key changes the channels or the problem, and so the uniform value and the optimum too.
pub fn is_of_problem(key: &str) -> bool {
    ["network", "channel", "objective", "subbands", "power_limit", "seed"]
        .contains(&key.split('.').next().unwrap_or(key))
}

/// How a job is known to its user.
pub fn title(label: &str, point: &Assignments) -> String {
    if point.is_empty() { label.to_owned() } else { format!("{label} ({})", describe_point(point)) }
}

pub fn describe_point(point: &Assignments) -> String {
    let describe = |(key, value): (&String, &Value)| match key.as_str() {
        SCENARIO => unquoted(value),
        _ => format!("{key}={}", unquoted(value)),
    };
    named_settings(point).map(describe).collect::<Vec<_>>().join(", ")
}

/// The keys by which a point is named. A `scenario` stands for the network, the channel, the problem and the horizons.
pub fn named_settings(point: &Assignments) -> impl Iterator<Item = (&String, &Value)> {
    let is_implied = |key: &str| {
        ["network", "channel", "objective", "subbands", "power_limit"].iter().any(|head| key.starts_with(head))
            || key.ends_with("frames")
    };
    point.iter().filter(move |(key, _)| !(point.contains_key(SCENARIO) && is_implied(key)))
}

/// A value without the quotes of JSON.
pub fn unquoted(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn points(text: &str) -> Result<Value> {
        Ok(json!(serde_json::from_value::<Sweep>(yaml::parse(text)?).unwrap().points()?))
    }

    #[test]
    fn ranges_have_the_values_that_one_would_write() {
        for (range, expected) in [
            ("{from: -0.3, to: 0.3, step: 0.1}", json!([-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3])),
            ("{from: 10, to: -1, step: -5}", json!([10, 5, 0])),
            ("{from: 1e-3, to: 1_000, count: 4, log: true}", json!([0.001, 0.1, 10, 1000])),
            ("{from: 0, to: 1, count: 3}", json!([0, 0.5, 1])),
        ] {
            assert_eq!(json!(values("a", &yaml::parse(range).unwrap(), false).unwrap()), expected);
        }
        for range in
            ["step: 0", "step: -1", "step: 1e-9", "count: 1", "count: 3, log: true", "step: 1, count: 2", "stp: 1"]
        {
            assert!(points(&format!("a: {{from: 0, to: 1, {range}}}")).is_err(), "{range}");
        }
    }

    #[test]
    fn a_list_of_mappings_pairs_its_values() {
        let found = points("[{a: 1, b: [2, 3]}, {a: 4, b: {from: 5, to: 6, step: 1}}]").unwrap();
        assert_eq!(found, json!([{"a": 1, "b": [2, 3]}, {"a": 4, "b": 5}, {"a": 4, "b": 6}]));
        for twice in ["[{a: 1, b: 2}, {b: 2, a: 1}]", "[{a: [1, 2]}, {a: [1.0, 2]}]", "a: [0, 0.0]"] {
            assert!(points(twice).is_err(), "{twice}");
        }
    }
}
