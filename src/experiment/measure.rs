//! The readings of a run's progress and cost. A measure is declared here alone: every output follows this file.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::error::Result;
use crate::linalg::profile::Profile;

/// A reading of a run: a rate in nats, or a time per frame.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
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
    pub(crate) const RATES: [Self; 4] = [Self::Average, Self::Last, Self::Transmitted, Self::Mean];
    /// CSV files have the columns of so many measures in their middle. Those of the others come last, for programs that
    /// read by position.
    pub(crate) const IN_THE_MIDDLE: usize = 3;

    /// The names of [`Self::RATES`], for a message.
    pub(crate) fn rate_names() -> String {
        Self::RATES.map(Self::name).join(", ")
    }

    pub(crate) fn is_time(self) -> bool {
        !Self::RATES.contains(&self)
    }

    pub(crate) fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// As an axis or a legend names it.
    pub(crate) fn phrase(self) -> &'static str {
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

/// How far a run has come at a checkpoint: all that its measures are read from.
pub(crate) struct Standing<'a> {
    pub frame: u64,
    pub optimum: f64,
    pub iterate: &'a Profile,
    pub ergodic_average: &'a Profile,
    /// Sums of R* less the rate realised, over all frames and over the last [`window`]. Summing losses, not rates,
    /// keeps their differences precise.
    pub loss: f64,
    pub recent_loss: f64,
}

/// The frames over which `transmitted` is a mean.
pub(crate) fn window(frame: u64) -> u64 {
    frame.div_ceil(10)
}

impl Standing<'_> {
    pub fn rates(&self, mut rate_at: impl FnMut(&Profile) -> Result<f64>) -> Result<ByMeasure> {
        let mut rates = ByMeasure::default();
        for (rate, measure) in rates.0.iter_mut().zip(Measure::RATES) {
            *rate = match measure {
                Measure::Average => Some(rate_at(self.ergodic_average)?),
                Measure::Last => Some(rate_at(self.iterate)?),
                Measure::Transmitted => Some(self.optimum - self.recent_loss / window(self.frame) as f64),
                Measure::Mean => Some(self.optimum - self.loss / self.frame as f64),
                Measure::Total | Measure::Learner => None,
            };
        }
        Ok(rates)
    }
}

/// A number for each measure of the rate. Any may be absent, as in results stored before that measure existed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct ByMeasure([Option<f64>; Measure::RATES.len()]);

impl ByMeasure {
    pub fn from_fn(value: impl Fn(Measure) -> Option<f64>) -> Self {
        Self(Measure::RATES.map(value))
    }

    pub fn get(&self, measure: Measure) -> Option<f64> {
        self.0[Measure::RATES.iter().position(|&rate| rate == measure)?]
    }

    pub fn has_the_measures_of(&self, other: &Self) -> bool {
        self.0.map(|value| value.is_some()) == other.0.map(|value| value.is_some())
    }
}

impl From<[Option<f64>; Measure::RATES.len()]> for ByMeasure {
    fn from(values: [Option<f64>; Measure::RATES.len()]) -> Self {
        Self(values)
    }
}

impl Serialize for ByMeasure {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_map(Measure::RATES.iter().zip(&self.0))
    }
}

impl<'de> Deserialize<'de> for ByMeasure {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        let named = BTreeMap::<String, Option<f64>>::deserialize(deserializer)?;
        Ok(Self::from_fn(|measure| *named.get(&measure.name())?))
    }
}
