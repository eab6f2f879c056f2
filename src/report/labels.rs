//! What curves, rows and measures are called.

use serde_json::Value;

use crate::experiment::Results;
use crate::experiment::manifest::sweep::{SCENARIO, is_of_problem, unquoted};
use crate::measure::Measure;
use crate::problem::objective::ObjectiveKind;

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
        self.value_unit_in(self.unit)
    }
}
