//! Is one method better? Paired differences of final rates, with intervals and corrected p-values.

use std::collections::HashMap;
use std::io::{self, Write};

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::cells::csv_text;
use super::statistics::Sample;
use super::traces::swept_keys;
use super::{Results, Run};
use crate::error::{Result, require};
use crate::experiment::manifest::sweep::{Assignments, is_of_problem, unquoted};
use crate::experiment::store::folder::mark;
use crate::input::suggestion;
use crate::measure::Measure;

pub const STEM: &str = "comparison";

/// One algorithm against another, at one point of the sweep: a row of `comparison.csv`.
///
/// Run i of both has the same channel, so the test is on the differences of their final rates, or with an `objective`,
/// of its final values. A number that cannot be had is None, and [`Comparison::note`] says why.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The label of the algorithm that is compared.
    pub algorithm: String,
    /// How many runs both algorithms completed.
    pub pairs: usize,
    /// The mean of its rate less the other's, in nats.
    pub difference: Option<f64>,
    /// Student's 95% interval of that mean.
    pub interval: Option<[f64; 2]>,
    /// Of the two-sided paired t-test.
    pub p_value: Option<f64>,
    /// The same with Holm's correction for all the comparisons that were made together.
    pub p_adjusted: Option<f64>,
    /// Says so if runs were left out, or if there is nothing to test.
    pub note: Option<String>,
    /// The swept keys of both algorithms.
    pub(crate) point: Assignments,
    /// Those that come from the other algorithm's own sweep.
    pub(crate) others_keys: Vec<String>,
}

impl Comparison {
    /// The value of a swept key, if the row has that key and the value is a `T`.
    pub fn point<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        T::deserialize(self.point.get(key)?).ok()
    }

    fn new(own: &[Run], other: &[Run], measure: Measure) -> Self {
        let mut differences = Vec::new();
        let mut resolution = 0f64;
        let mut failed = 0;
        for (own, other) in own.iter().zip(other) {
            let (Ok(own), Ok(other)) = (&own.outcome, &other.outcome) else {
                failed += 1;
                continue;
            };
            differences
                .extend(own.end().values().get(measure).zip(other.end().values().get(measure)).map(|(a, b)| a - b));
            resolution = resolution.max(own.resolution());
        }
        let sample: Sample = differences.iter().copied().collect();
        let obstacle = obstacle(&sample, resolution, failed);
        let left_out = format!("{failed} of {} pairs are left out, as a run failed", failed + sample.len());
        let notes: Vec<&str> = (failed > 0).then_some(left_out.as_str()).into_iter().chain(obstacle).collect();
        Self {
            algorithm: own[0].algorithm.clone(),
            pairs: sample.len(),
            difference: sample.mean(),
            interval: sample.mean_interval().filter(|_| obstacle.is_none()),
            p_value: sample.p_value().filter(|_| obstacle.is_none()),
            p_adjusted: None,
            others_keys: other[0].point.keys().filter(|key| !own[0].point.contains_key(*key)).cloned().collect(),
            note: (!notes.is_empty()).then(|| notes.join("; ")),
            point: own[0]
                .point
                .iter()
                .chain(other[0].point.iter())
                .map(|(key, value)| (key.clone(), value.clone()))
                .collect(),
        }
    }

    /// The columns from `difference` to `p_adjusted`, where one nat is so much.
    fn numbers(&self, one_nat: f64) -> [Option<f64>; 5] {
        let [low, high] = [0, 1].map(|end| self.interval.map(|ends| one_nat * ends[end]));
        [self.difference.map(|nats| one_nat * nats), low, high, self.p_value, self.p_adjusted]
    }
}

/// Why these differences cannot be tested. Those within the `resolution` are rounding, which a test would take for real.
fn obstacle(differences: &Sample, resolution: f64, failed: usize) -> Option<&'static str> {
    let Some((least, most)) = differences.quantile(0.0).zip(differences.quantile(1.0)) else {
        return Some(if failed > 0 { "nothing is left to compare" } else { "these results lack the measure" });
    };
    if differences.len() == 1 {
        Some("a single run allows no test")
    } else if most.max(-least) <= resolution {
        Some("the rates are equal in every run, up to rounding")
    } else if most - least <= resolution {
        Some("the difference is the same in every run, so there is nothing to test")
    } else {
        None
    }
}

impl Results {
    /// Compares every other algorithm with the one labelled `against`, at each point of the sweep.
    ///
    /// # Errors
    /// If no algorithm has that label, or the measure is no rate.
    pub fn compare(&self, against: &str, measure: Measure) -> Result<Vec<Comparison>> {
        require!(!measure.is_time(), "expected one of the measures {}", Measure::rate_names());
        let (references, others): (Vec<&[Run]>, Vec<&[Run]>) =
            self.groups().partition(|group| group[0].algorithm == against);
        let labels =
            || others.iter().map(|group| group[0].algorithm.as_str()).collect::<std::collections::BTreeSet<_>>();
        require!(!references.is_empty(), "unknown label `{against}`; {}", suggestion(against, labels()));

        // The keys that all runs have narrow the search for a group's partners, which a large sweep needs.
        let is_common = |key: &&String| self.groups().all(|group| group[0].point.contains_key(*key));
        let common: Vec<&String> = references[0][0].point.keys().filter(is_common).collect();
        let place = |group: &[Run]| common.iter().map(|key| group[0].point[*key].clone()).collect::<Vec<Value>>();
        let mut by_place: HashMap<Vec<Value>, Vec<&[Run]>> = HashMap::new();
        for reference in references {
            by_place.entry(place(reference)).or_default().push(reference);
        }
        let mut comparisons = Vec::new();
        for own in others {
            let partners = by_place.get(&place(own)).into_iter().flatten();
            let partners = partners.filter(|other| is_same_point(&own[0].point, &other[0].point));
            comparisons.extend(partners.map(|other| Comparison::new(own, other, measure)));
        }
        adjust_by_holm(&mut comparisons);
        Ok(comparisons)
    }
}

/// An algorithm's own sweep adds keys to the manifest's point. Those that both have must agree.
fn is_same_point(own: &Assignments, other: &Assignments) -> bool {
    let agrees = |first: &Assignments, second: &Assignments| {
        first.iter().all(|(key, value)| second.get(key).map_or(!is_of_problem(key), |own| own == value))
    };
    agrees(own, other) && agrees(other, own)
}

/// The i-th smallest of n p-values is multiplied by n − i + 1, and none may then be below an earlier one.
fn adjust_by_holm(comparisons: &mut [Comparison]) {
    let mut tested: Vec<(f64, &mut Comparison)> =
        comparisons.iter_mut().filter_map(|row| Some((row.p_value?, row))).collect();
    tested.sort_by(|a, b| a.0.total_cmp(&b.0));
    let count = tested.len();
    let mut largest = 0f64;
    for (rank, (p_value, comparison)) in tested.into_iter().enumerate() {
        largest = largest.max((count - rank) as f64 * p_value).min(1.0);
        comparison.p_adjusted = Some(largest);
    }
}

/// The rows of the file as mappings, in the unit of the results.
pub fn records(comparisons: &[Comparison], results: &Results) -> Vec<Assignments> {
    let keys = swept_keys(results);
    let record = |row: &Comparison| {
        let settings = keys.iter().map(|key| row.point.get(*key).cloned().unwrap_or_default());
        let numbers = row.numbers(results.unit.one_nat()).map(Value::from);
        let cells = [json!(row.algorithm)]
            .into_iter()
            .chain(settings)
            .chain(numbers)
            .chain([json!(row.pairs), json!(row.note)]);
        headings(&keys).into_iter().zip(cells).collect()
    };
    comparisons.iter().map(record).collect()
}

fn headings(keys: &[&String]) -> Vec<String> {
    let numbers = mark::COMPARISON.trim_matches(',').split(',');
    let swept = keys.iter().map(|key| key.as_str());
    ["algorithm"].into_iter().chain(swept).chain(numbers).chain(["pairs", "note"]).map(str::to_owned).collect()
}

pub fn write_csv(comparisons: &[Comparison], results: &Results, writer: &mut dyn Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(writer);
    table.write_record(headings(&swept_keys(results)).iter().map(|heading| csv_text(heading).into_owned()))?;
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::Number(number) => number.to_string(),
        other => csv_text(&unquoted(other)).into_owned(),
    };
    for record in records(comparisons, results) {
        table.write_record(record.values().map(cell))?;
    }
    table.flush()
}
