//! What curves, rows and measures are called.

use std::collections::HashSet;

use serde_json::Value;

use crate::experiment::manifest::sweep::{SCENARIO, is_of_problem, unquoted};
use crate::experiment::{Assignments, DisplayUnit, Results};
use crate::measure::Measure;
use crate::problem::objective::ObjectiveKind;

/// The labels of the algorithms, in the manifest's order.
pub struct Labels<'a>(Vec<&'a str>);

impl<'a> Labels<'a> {
    pub fn new(results: &'a Results) -> Self {
        let mut seen = HashSet::new();
        Self(results.groups().map(|group| group[0].algorithm.as_str()).filter(|label| seen.insert(*label)).collect())
    }

    /// Whether a swept key can make a difference to an algorithm. Another algorithm's own setting cannot.
    pub fn concerns(&self, key: &str, algorithm: &str) -> bool {
        key.strip_prefix("algorithms.").and_then(|rest| self.owner(rest)).is_none_or(|owner| owner == algorithm)
    }

    /// The keys of a point that concern any of these algorithms.
    pub fn narrowed(&self, point: &Assignments, algorithms: &[&str]) -> Assignments {
        let concerns_any = |key: &str| algorithms.iter().any(|algorithm| self.concerns(key, algorithm));
        point.iter().filter(|(key, _)| concerns_any(key)).map(|(key, value)| (key.clone(), value.clone())).collect()
    }

    /// The algorithm that a key starts with, by its label or else by its index. A label may hold dots.
    fn owner(&self, key: &str) -> Option<&'a str> {
        let is_start =
            |label: &&&str| key.strip_prefix(**label).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
        let by_index = || self.0.get(key.split('.').next()?.parse::<usize>().ok()?);
        self.0.iter().filter(is_start).max_by_key(|label| label.len()).or_else(by_index).copied()
    }
}

/// Whether a swept key changes the problem or the runs, and so the uniform rate and the optimum too.
pub fn is_of_channel(key: &str) -> bool {
    is_of_problem(key) || ["runs", "frames", SCENARIO].contains(&key)
}

/// Such as `snr_db = 10`, for a legend.
pub fn short_setting(key: &str, value: &Value, algorithm: &str) -> String {
    if key == SCENARIO {
        return unquoted(value);
    }
    if let ("objective", Some(keys)) = (key, value.as_object()) {
        let name =
            |(key, value): (&String, &Value)| if key == "kind" { unquoted(value) } else { format!("{key} = {value}") };
        return keys.iter().map(name).collect::<Vec<_>>().join(", ");
    }
    let own = format!("algorithms.{algorithm}.");
    let prefixes = [own.as_str(), "algorithms.*.", "network.", "channel.", "objective."];
    format!("{} = {}", prefixes.iter().find_map(|prefix| key.strip_prefix(prefix)).unwrap_or(key), unquoted(value))
}

impl Measure {
    /// What it is, for a reader of the report who knows none of our pages.
    pub(crate) fn meaning(self) -> &'static str {
        match self {
            Self::Average => {
                "the sum rate at the averaged iterate, which is the average of all the covariances that a method has \
                 held so far"
            }
            Self::Last => {
                "the sum rate at a method's latest covariances, without the perturbation by which it explores"
            }
            Self::Transmitted => "the sum rate that the users really got, as a mean over the last tenth of the frames",
            Self::Mean => "the sum rate that the users really got, as a mean over all frames from the first",
            Self::Total => "the time of a whole frame",
            Self::Learner => "the time of a frame without the simulated receiver",
        }
    }

    /// Its name on an axis or in a legend.
    pub(crate) fn phrase(self) -> &'static str {
        match self {
            Self::Average => "averaged iterate",
            Self::Last => "last iterate",
            Self::Transmitted => "transmitted",
            Self::Mean => "mean over all frames",
            Self::Total => "whole frame",
            Self::Learner => "learner only",
        }
    }
}

impl Results {
    /// What the objective is called where the sum rate would be called "rate".
    pub(crate) fn value_name(&self) -> &'static str {
        let all_are = |kind: ObjectiveKind| self.runs.iter().all(|run| run.objective == kind);
        let names = [
            (ObjectiveKind::SumRate, "rate"),
            (ObjectiveKind::WeightedRate, "weighted rate"),
            (ObjectiveKind::EnergyEfficiency, "efficiency"),
        ];
        names.into_iter().find(|(kind, _)| all_are(*kind)).map_or("objective", |(_, name)| name)
    }

    /// The same in full, to start a sentence or to name an axis.
    pub(crate) fn value_title(&self) -> &'static str {
        match self.value_name() {
            "rate" => "Sum rate",
            "weighted rate" => "Weighted sum rate",
            "efficiency" => "Energy efficiency",
            _ => "Objective",
        }
    }

    /// The unit in which the objective is shown.
    pub(crate) fn value_unit(&self) -> &'static str {
        let mut units = self.runs.iter().map(|run| self.unit.of_objective(run.objective));
        let first = units.next().unwrap_or(self.unit.name());
        match self.unit {
            _ if units.all(|unit| unit == first) => first,
            DisplayUnit::Nats => "nats or nats/W",
            DisplayUnit::Bits => "bit/s/Hz or bit/s/Hz/W",
        }
    }
}
