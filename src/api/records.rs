//! Results as a calling program reads them. The names are those of `summary.json` and `traces.csv`.

use serde::de::DeserializeOwned;

use crate::experiment::{Checkpoint, Outcome, Results, Run};
use crate::linalg::Matrix;
use crate::measure::Measure;

impl Results {
    /// In the manifest's order: by point of the sweep, algorithm, and repeat.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }
}

impl Run {
    /// The label of its algorithm.
    pub fn algorithm(&self) -> &str {
        &self.algorithm
    }

    /// The manifest's `kind`.
    pub fn kind(&self) -> &str {
        self.kind.name()
    }

    /// Which repeat it is, from 0.
    pub fn run(&self) -> usize {
        self.run
    }

    /// The value of a swept key, if the run has that key and the value is a `T`.
    pub fn point<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        T::deserialize(self.point.get(key)?).ok()
    }

    /// The value that `tuning` chose for a dotted key, such as `step` or `options.spread`, if that value is a `T`.
    pub fn tuned<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        let mut parts = key.split('.');
        let whole = self.tuned.as_ref()?.keys.get(parts.next()?)?;
        T::deserialize(parts.try_fold(whole, |value, part| value.get(part))?).ok()
    }

    /// The horizon.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// Why the run failed. It then has no numbers.
    pub fn error(&self) -> Option<&str> {
        self.outcome.as_ref().err().map(String::as_str)
    }

    /// The objective at the uniform covariances, in nats. Without an `objective` in the manifest, it is the sum rate.
    pub fn uniform(&self) -> Option<f64> {
        Some(self.completed()?.uniform)
    }

    /// The largest value of the objective, in nats. A run with several cells has none.
    pub fn optimum(&self) -> Option<f64> {
        self.completed()?.optimum
    }

    /// The true maximum is at most this much above [`Run::optimum`].
    pub fn certificate(&self) -> Option<f64> {
        self.completed()?.certificate
    }

    /// The sum rate at the last frame, in nats.
    pub fn rate(&self, measure: Measure) -> Option<f64> {
        self.trace().last()?.rate(measure)
    }

    /// All bits that were fed back, lost ones too. There is no count if real numbers were sent without the link's `bits`.
    pub fn feedback_bits(&self) -> Option<u64> {
        self.trace().last()?.feedback_bits
    }

    /// The objective at the last frame.
    pub fn value(&self, measure: Measure) -> Option<f64> {
        self.trace().last()?.value(measure)
    }

    /// Each user's rate at the last iterate, under successive decoding. It is empty unless the manifest has
    /// `save: [rates]`.
    pub fn user_rates(&self) -> &[f64] {
        self.completed().map_or(&[], |outcome| &outcome.user_rates)
    }

    /// Each user's mean rate in the last tenth of the frames, under successive decoding. It too needs `save: [rates]`.
    pub fn user_rates_transmitted(&self) -> &[f64] {
        self.completed().map_or(&[], |outcome| &outcome.user_rates_transmitted)
    }

    /// The same if a linear receiver decodes each user against all others.
    pub fn individual_rates_transmitted(&self) -> &[f64] {
        self.completed().map_or(&[], |outcome| &outcome.individual_rates_transmitted)
    }

    /// With several cells, the Nash gap at the last frame, in nats. Only [`Measure::Last`] and [`Measure::Average`] have one.
    pub fn nash_gap(&self, measure: Measure) -> Option<f64> {
        self.trace().last()?.nash_gap(measure)
    }

    /// Each cell's rate at the last iterate. It is empty for a single cell.
    pub fn cell_rates(&self) -> &[f64] {
        self.completed().map_or(&[], |outcome| &outcome.cell_rates)
    }

    /// R* − R at the last frame in nats, or with several cells the Nash gap.
    pub fn gap(&self, measure: Measure) -> Option<f64> {
        self.completed()?.gap_at(self.trace().last()?, measure)
    }

    /// (R* − R) / (R* − R(uniform)) at the last frame, or with several cells the Nash gap over that of uniform. None also
    /// where the gap of uniform cannot be told from zero.
    pub fn relative_gap(&self, measure: Measure) -> Option<f64> {
        self.relative_gap_at(self.trace().last()?, measure)
    }

    /// The same at one of the run's checkpoints.
    pub fn relative_gap_at(&self, checkpoint: &Checkpoint, measure: Measure) -> Option<f64> {
        self.completed()?.relative_gap_at(checkpoint, measure)
    }

    /// The checkpoints, from the first frame to the last.
    pub fn trace(&self) -> &[Checkpoint] {
        self.completed().map_or(&[], |outcome| &outcome.trace)
    }

    /// The last iterate. It is empty unless the manifest has `save: [covariances]`, and after [`Results::open`].
    /// With subbands, a user's covariances stand side by side.
    pub fn covariances(&self) -> Vec<Matrix> {
        self.completed().map_or(Vec::new(), Outcome::covariance_matrices)
    }

    fn completed(&self) -> Option<&Outcome> {
        self.outcome.as_ref().ok()
    }
}

impl Checkpoint {
    /// The sum rate in nats. It is None for a measure that is no rate, or that stored results lack.
    pub fn rate(&self, measure: Measure) -> Option<f64> {
        self.rate.get(measure)
    }

    /// The same for the objective.
    pub fn value(&self, measure: Measure) -> Option<f64> {
        self.values().get(measure)
    }

    /// The same for the Nash gap, which only a run with several cells has.
    pub fn nash_gap(&self, measure: Measure) -> Option<f64> {
        self.nash_gap.get(measure)
    }
}
