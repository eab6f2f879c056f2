//! `comparison.csv`, in the unit of the results.

use serde_json::json;

use super::Results;

use super::comparison::Comparison;
use super::traces::swept_keys;
use crate::experiment::manifest::sweep::Assignments;
use crate::measure::Measure;

/// The cells of a row, by their headings.
fn record(row: &Comparison, keys: &[&String], unit: &str, one_nat: f64, measure: Measure) -> Assignments {
    let rate = |nats: Option<f64>| json!(nats.map(|nats| one_nat * nats));
    let end = |interval: Option<[f64; 2]>, side: usize| rate(interval.map(|ends| ends[side]));
    let settings = keys.iter().map(|key| (key.as_str(), row.point.get(*key).cloned().unwrap_or_default()));
    let findings = [
        ("difference", rate(row.difference)),
        ("low", end(row.interval, 0)),
        ("high", end(row.interval, 1)),
        ("p_value", json!(row.p_value)),
        ("p_adjusted", json!(row.p_adjusted)),
        ("pairs", json!(row.pairs)),
        ("note", json!(row.note)),
        ("median_difference", rate(row.median_difference)),
        ("median_low", end(row.median_interval, 0)),
        ("median_high", end(row.median_interval, 1)),
        ("runs_higher", json!(row.runs_higher)),
        ("runs_lower", json!(row.runs_lower)),
        ("p_sign", json!(row.p_sign)),
        ("p_sign_adjusted", json!(row.p_sign_adjusted)),
        ("verdict", json!(row.verdict())),
        ("measure", json!(measure)),
        ("unit", json!(unit)),
    ];
    let cells = [("algorithm", json!(row.algorithm))].into_iter().chain(settings).chain(findings);
    cells.map(|(heading, cell)| (heading.to_owned(), cell)).collect()
}

/// The rows of the file as mappings.
pub fn records(comparisons: &[Comparison], results: &Results, measure: Measure) -> Vec<Assignments> {
    let keys = swept_keys(results);
    let unit = results.value_unit_in(results.unit);
    comparisons.iter().map(|row| record(row, &keys, unit, results.unit.one_nat(), measure)).collect()
}
