//! The readings of a run's progress and cost. A measure is declared here alone: every output follows this file.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::error::{Result, require};

/// A reading of a run: a rate in nats, or a time per frame.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Measure {
    /// The rate at the averaged iterate, which is the average of Q_1 … Q_t, weighted by any steps.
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

    /// The measures that are means of the rates realised in the frames.
    pub(crate) const REALISED: [Self; 2] = [Self::Transmitted, Self::Mean];

    /// The names of [`Self::RATES`], for a message.
    pub(crate) fn rate_names() -> String {
        Self::RATES.map(Self::name).join(", ")
    }

    /// What users got. Figures, tables, tests, the tuner and claims judge by it, unless they are told otherwise.
    pub(crate) fn by_default() -> Self {
        Self::Transmitted
    }

    /// Only an iterate has a Nash gap, so in a game the gap of `last` stands in for that of a realised rate.
    pub(crate) fn for_gaps(self, is_game: bool) -> Self {
        if is_game && self.is_realised() { Self::Last } else { self }
    }

    pub(crate) fn is_realised(self) -> bool {
        Self::REALISED.contains(&self)
    }

    /// Refuses a measure that has no gap in a game.
    pub(crate) fn check_gap(self, is_game: bool) -> Result<()> {
        require!(
            !(is_game && self.is_realised()),
            "`{}` has no gap with several `cells`; only `last` and `average` have a Nash gap",
            self.name()
        );
        Ok(())
    }

    pub(crate) fn is_time(self) -> bool {
        !Self::RATES.contains(&self)
    }

    pub(crate) fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// The frames over which `transmitted` is a mean.
pub(crate) fn window(frame: u64) -> u64 {
    frame.div_ceil(10)
}

/// The sum of one value for each frame, from which the means of `transmitted` and `mean` are read at each checkpoint.
#[derive(Default)]
pub(crate) struct RunningSum {
    sum: f64,
    /// The sum as it stood when the [`window`] of each checkpoint began.
    at_window_starts: Vec<f64>,
}

impl RunningSum {
    #[inline]
    pub fn add(&mut self, value: f64) {
        self.sum += value;
    }

    pub fn start_window(&mut self) {
        self.at_window_starts.push(self.sum);
    }

    /// The mean at the checkpoint with this index and frame. None for a measure that is no mean over frames.
    pub fn mean(&self, measure: Measure, checkpoint: usize, frame: u64) -> Option<f64> {
        match measure {
            Measure::Transmitted => Some((self.sum - self.at_window_starts[checkpoint]) / window(frame) as f64),
            Measure::Mean => Some(self.sum / frame as f64),
            _ => None,
        }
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

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Option::is_none)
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
