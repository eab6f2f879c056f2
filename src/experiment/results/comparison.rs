//! Is one method better? Paired differences of final rates, with an exact test.
//!
//! A method that breaks down in a few runs can look better in the mean for as long as no such run is drawn, and no test of a
//! mean can know that. So the verdict is about most runs, for which the sign test holds whatever the distribution.

use serde::de::DeserializeOwned;

use super::pairing::{Pair, Side, pairs};
use super::statistics::{Better, Sample, heads_at_most};
use super::{Results, Run, failures_in};
use crate::error::{Result, require};
use crate::experiment::manifest::sweep::Assignments;
use crate::input::suggestion;
use crate::measure::Measure;

/// A difference is called real where its adjusted p-value is below this.
pub const SIGNIFICANCE: f64 = 0.05;

/// One algorithm against another, at one point of the sweep: a row of `comparison.csv`.
///
/// Run i of both has the same channel, so the tests are on the differences of their final rates, or with an `objective`,
/// of its final values. A number that cannot be had is None, and [`Comparison::note`] says why.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Comparison {
    /// The label of the algorithm that is compared.
    pub algorithm: String,
    /// How many runs both algorithms completed.
    pub pairs: usize,
    /// In so many runs its rate is higher than the other's, beyond rounding. A failed run counts as the worst.
    pub runs_higher: usize,
    /// In so many runs its rate is lower.
    pub runs_lower: usize,
    /// The median of its rate less the other's, in nats.
    pub median_difference: Option<f64>,
    /// The exact 95% interval of that median. It takes six runs.
    pub median_interval: Option<[f64; 2]>,
    /// Of the two-sided sign test, which is exact.
    pub p_sign: Option<f64>,
    /// The same with Holm's correction for all the comparisons that were made together. It decides the verdict.
    pub p_sign_adjusted: Option<f64>,
    /// The mean of its rate less the other's, in nats.
    pub difference: Option<f64>,
    /// Student's 95% interval of that mean. It misses far more often if a method breaks down in rare runs.
    pub interval: Option<[f64; 2]>,
    /// Of the two-sided paired t-test of that mean, which has the same weakness.
    pub p_value: Option<f64>,
    /// The same with Holm's correction.
    pub p_adjusted: Option<f64>,
    /// Says so if runs failed, if the horizons differ, or if there is nothing to test.
    pub note: Option<String>,
    /// The swept keys that concern either algorithm.
    pub(crate) point: Assignments,
    /// Those that only the other algorithm has.
    pub(crate) others_keys: Vec<String>,
}

impl Comparison {
    /// The value of a swept key, if the row has that key and the value is a `T`.
    pub fn point<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        T::deserialize(self.point.get(key)?).ok()
    }

    /// What the sign test shows of its rate, in words such as "higher in most runs". None if there is no test.
    pub fn verdict(&self) -> Option<&'static str> {
        let mean = self.difference.unwrap_or(0.0);
        Some(match self.runs_higher > self.runs_lower {
            _ if self.p_sign_adjusted? >= SIGNIFICANCE => "not shown to differ",
            true if mean < 0.0 => "higher in most runs, but lower in the mean",
            false if mean > 0.0 => "lower in most runs, but higher in the mean",
            true => "higher in most runs",
            false => "lower in most runs",
        })
    }

    fn of(pair: Pair, groups: &[&[Run]], measure: Measure) -> Self {
        let own = groups[pair.own];
        let tested = match pair.other.map(|other| groups[other]) {
            None => Self::untested("the other algorithm has no runs with these settings".to_owned()),
            Some(other) if own[0].frames != other[0].frames && own.iter().chain(other).any(Run::moves) => {
                let [first, second] = [own, other].map(|group| group[0].frames);
                Self::untested(format!(
                    "no test, as the channel moves and the runs end in other frames, {first} and {second}"
                ))
            }
            Some(other) if own[0].frames != other[0].frames => {
                let tested = Self::tested(own, other, measure);
                let horizons = format!("it had {} frames, and the other {}", own[0].frames, other[0].frames);
                let notes: Vec<String> = tested.note.iter().cloned().chain([horizons]).collect();
                Self { note: Some(notes.join("; ")), ..tested }
            }
            Some(other) => Self::tested(own, other, measure),
        };
        let others_keys = pair.point.keys().filter(|key| !own[0].point.contains_key(*key)).cloned().collect();
        Self { algorithm: own[0].algorithm.clone(), point: pair.point, others_keys, ..tested }
    }

    fn untested(reason: String) -> Self {
        Self { note: Some(reason), ..Self::default() }
    }

    fn tested(own: &[Run], other: &[Run], measure: Measure) -> Self {
        let differences = own.iter().zip(other).map(|(own, other)| difference(own, other, measure));
        let Some(differences) = differences.collect::<Option<Vec<f64>>>() else {
            return Self::untested("these results lack the measure".to_owned());
        };
        // Differences within this are rounding, which a test would take for real.
        let resolution =
            own.iter().flat_map(|run| &run.outcome).map(|outcome| outcome.resolution()).fold(0.0, f64::max);
        let runs_higher = differences.iter().filter(|&&difference| difference > resolution).count();
        let runs_lower = differences.iter().filter(|&&difference| difference < -resolution).count();
        let pairs = own.iter().zip(other).filter(|(own, other)| own.outcome.is_ok() && other.outcome.is_ok()).count();
        let is_whole = pairs == differences.len();
        let sample: Sample = differences.into_iter().collect();
        let obstacle = obstacle(&sample, runs_higher + runs_lower, resolution).filter(|_| is_whole);
        let has_mean_test = is_whole && obstacle.is_none();
        let p_sign = (2.0 * heads_at_most(runs_higher.min(runs_lower), runs_higher + runs_lower)).min(1.0);
        let [own_failures, other_failures] = [own, other].map(failures_in);
        let failures =
            format!("{own_failures} of its runs and {other_failures} of the other's failed, so there is no mean");
        Self {
            pairs,
            runs_higher,
            runs_lower,
            median_difference: sample.median().filter(|_| pairs > 0),
            median_interval: sample.median_interval().filter(|_| pairs > 0 && obstacle.is_none()),
            p_sign: obstacle.is_none().then_some(p_sign),
            difference: sample.mean().filter(|_| is_whole),
            interval: sample.mean_interval().filter(|_| has_mean_test),
            p_value: sample.p_value().filter(|_| has_mean_test),
            note: if is_whole { obstacle.map(str::to_owned) } else { Some(failures) },
            ..Self::default()
        }
    }
}

/// Two runs that both failed are a tie.
fn difference(own: &Run, other: &Run, measure: Measure) -> Option<f64> {
    let value =
        |run: &Run| run.outcome.as_ref().map_or(Some(Better::Higher.worst()), |own| own.end().values().get(measure));
    let (own, other) = value(own).zip(value(other))?;
    Some(if own == other { 0.0 } else { own - other })
}

/// Why these differences cannot be tested.
fn obstacle(differences: &Sample, unequal: usize, resolution: f64) -> Option<&'static str> {
    let (least, most) = differences.quantile(0.0).zip(differences.quantile(1.0))?;
    if differences.len() == 1 {
        Some("a single run allows no test")
    } else if unequal == 0 {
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
        let groups: Vec<&[Run]> = self.groups().collect();
        let sides: Vec<Side> = groups.iter().map(|group| (group[0].algorithm.as_str(), &*group[0].point)).collect();
        let labels: std::collections::BTreeSet<&str> = sides.iter().map(|side| side.0).collect();
        require!(labels.contains(against), "unknown label `{against}`; {}", suggestion(against, labels));
        let compare = |pair: Pair| Comparison::of(pair, &groups, measure);
        let mut comparisons: Vec<Comparison> = pairs(&sides, against).map(compare).collect();
        adjust_by_holm(comparisons.iter_mut().map(|row| (row.p_sign, &mut row.p_sign_adjusted)));
        adjust_by_holm(comparisons.iter_mut().map(|row| (row.p_value, &mut row.p_adjusted)));
        Ok(comparisons)
    }
}

/// The i-th smallest of n p-values is multiplied by n − i + 1, and none may then be below an earlier one.
fn adjust_by_holm<'a>(rows: impl Iterator<Item = (Option<f64>, &'a mut Option<f64>)>) {
    let mut tested: Vec<_> = rows.filter_map(|(p_value, adjusted)| Some((p_value?, adjusted))).collect();
    tested.sort_by(|a, b| a.0.total_cmp(&b.0));
    let count = tested.len();
    let mut largest = 0f64;
    for (rank, (p_value, adjusted)) in tested.into_iter().enumerate() {
        largest = largest.max((count - rank) as f64 * p_value).min(1.0);
        *adjusted = Some(largest);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_adjusted_p_value_is_below_that_of_a_smaller_one() {
        let p_values = [Some(0.04), None, Some(0.01), Some(0.011), Some(0.6), Some(0.7)];
        let mut adjusted = [None; 6];
        adjust_by_holm(p_values.into_iter().zip(&mut adjusted));
        assert_eq!(adjusted, [Some(0.12), None, Some(0.05), Some(0.05), Some(1.0), Some(1.0)]);
    }
}
