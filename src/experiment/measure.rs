//! The readings of a run's progress and cost.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Measure {
    /// The rate at the ergodic average of Q_1 … Q_t.
    Average,
    /// The rate at Q_t.
    Last,
    /// The mean rate realised over the last tenth of the frames so far.
    Transmitted,
    /// The mean rate realised over all frames so far. Its gap times t is the regret.
    Mean,
    /// The time of a whole frame.
    Total,
    /// The time of a scalar learner's frame without the simulated measurement.
    Learner,
}

impl Measure {
    /// The measures that are rates, in the order of the outputs.
    pub const RATES: [Self; 4] = [Self::Average, Self::Last, Self::Transmitted, Self::Mean];
    /// The same, for a message.
    pub const RATE_NAMES: &str = "average, last, transmitted or mean";

    pub fn is_time(self) -> bool {
        !Self::RATES.contains(&self)
    }

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// As an axis or a legend names it.
    pub fn phrase(self) -> &'static str {
        match self {
            Self::Average => "ergodic average",
            Self::Last => "last iterate",
            Self::Transmitted => "transmitted",
            Self::Mean => "mean over all frames",
            Self::Total => "whole frame",
            Self::Learner => "learner only",
        }
    }
}

/// The rates at one checkpoint, in nats.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rates {
    pub average: f64,
    pub last: f64,
    pub transmitted: f64,
    /// Stored results may lack it.
    #[serde(default)]
    pub mean: Option<f64>,
}

impl Rates {
    pub fn get(&self, measure: Measure) -> Option<f64> {
        match measure {
            Measure::Average => Some(self.average),
            Measure::Last => Some(self.last),
            Measure::Transmitted => Some(self.transmitted),
            Measure::Mean => self.mean,
            Measure::Total | Measure::Learner => None,
        }
    }
}

/// A number for each measure of the rate, as a record of the summary holds them. Any may be absent.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ByMeasure {
    average: Option<f64>,
    last: Option<f64>,
    transmitted: Option<f64>,
    mean: Option<f64>,
}

impl ByMeasure {
    pub fn from_fn(value: impl Fn(Measure) -> Option<f64>) -> Self {
        let [average, last, transmitted, mean] = Measure::RATES.map(value);
        Self { average, last, transmitted, mean }
    }
}
