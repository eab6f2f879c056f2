//! What is summed in every frame of a run, and measured at its checkpoints.

use serde::{Deserialize, Serialize};

use super::instance::Instance;
use crate::algorithm::FrameOutcome;
use crate::error::Result;
use crate::linalg::Profile;
use crate::measure::{ByMeasure, Measure, RunningSum, window};
use crate::problem::{Ensemble, Problem};
use crate::progress::Progress;

/// A row of a run's trace.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Checkpoint {
    /// Frames are counted from 1.
    pub frame: u64,
    /// Real numbers fed back up to and including this frame.
    pub feedback: u64,
    pub(crate) rate: ByMeasure,
    /// The objective, unless that is the sum rate.
    #[serde(default, skip_serializing_if = "ByMeasure::is_empty")]
    pub(crate) other_value: ByMeasure,
    /// On a channel that moves, the gaps of the realised rates in nats. Each frame is set against the best fixed
    /// covariances on that same frame, so that fading cancels.
    #[serde(default, skip_serializing_if = "ByMeasure::is_empty")]
    pub(crate) framewise_gap: ByMeasure,
    /// Only a game has it.
    #[serde(default, skip_serializing_if = "ByMeasure::is_empty")]
    pub(crate) nash_gap: ByMeasure,
}

impl Checkpoint {
    /// The objective by each measure.
    pub(crate) fn values(&self) -> &ByMeasure {
        if self.other_value.is_empty() { &self.rate } else { &self.other_value }
    }

    /// The gap in nats, on a channel with this optimum. Without an optimum it is the Nash gap.
    pub(crate) fn gap(&self, measure: Measure, optimum: Option<f64>) -> Option<f64> {
        let Some(optimum) = optimum else { return self.nash_gap.get(measure) };
        self.framewise_gap.get(measure).or_else(|| Some(optimum - self.values().get(measure)?))
    }
}

impl Instance {
    /// R* − R or the Nash gap, in nats. It is NaN for a measure that has none.
    pub fn gap(&self, checkpoint: &Checkpoint, measure: Measure) -> f64 {
        checkpoint.gap(measure, self.optimum().map(|optimum| optimum.value)).unwrap_or(f64::NAN)
    }
}

pub struct Recorder<'a> {
    instance: &'a Instance,
    checkpoints: &'a [u64],
    sample: Option<Box<dyn Problem>>,
    /// The value of the reference, on a channel that stands still.
    level: f64,
    /// The frames after which the windows of the later checkpoints start, with the next one last.
    window_starts: Vec<u64>,
    weight: f64,
    feedback: u64,
    /// Losses against the reference are summed, and not rates, which keeps small gaps precise.
    losses: RunningSum,
    references: RunningSum,
    rates: RunningSum,
    pub trace: Vec<Checkpoint>,
}

impl<'a> Recorder<'a> {
    /// The `checkpoints` must rise.
    pub fn new(instance: &'a Instance, checkpoints: &'a [u64]) -> Self {
        Self {
            instance,
            checkpoints,
            sample: instance.sample.as_ref().map(Ensemble::problem),
            level: instance.optimum().map_or(instance.uniform, |optimum| optimum.value),
            window_starts: checkpoints.iter().rev().map(|&frame| frame - window(frame)).collect(),
            weight: 0.0,
            feedback: 0,
            losses: RunningSum::default(),
            references: RunningSum::default(),
            rates: RunningSum::default(),
            trace: Vec::with_capacity(checkpoints.len()),
        }
    }

    /// Counts a frame. On a channel that moves, `reference` is the value of the best fixed covariances in that frame.
    #[inline(always)]
    pub fn add(&mut self, frame: u64, sent: &FrameOutcome, reference: Option<f64>) {
        while self.window_starts.pop_if(|start| *start == frame - 1).is_some() {
            self.losses.start_window();
            self.references.start_window();
            self.rates.start_window();
        }
        if let Some(reference) = reference {
            self.references.add(reference);
        }
        self.weight += sent.weight;
        self.feedback += sent.scalars;
        self.losses.add(reference.unwrap_or(self.level) - sent.realised.value);
        self.rates.add(sent.realised.rate);
    }

    #[inline(always)]
    pub fn is_checkpoint(&self, frame: u64) -> bool {
        frame == self.checkpoints[self.trace.len()]
    }

    /// Adds the next checkpoint to the trace. `weighted` is the sum of the iterates so far, each times its weight.
    pub fn measure(
        &mut self,
        problem: &mut dyn Problem,
        weighted: &Profile,
        iterate: &Profile,
        progress: Progress,
    ) -> Result<Checkpoint> {
        let index = self.trace.len();
        let frame = self.checkpoints[index];
        let moves = self.instance.process.is_some();
        let mut average = weighted.clone();
        average.set_scaled(1.0 / self.weight, weighted);
        let mut evaluate = |covariances: &Profile| match &mut self.sample {
            Some(sample) => sample.evaluate(covariances).map(Some),
            None if moves => Ok(None),
            None => problem.evaluate(covariances).map(Some),
        };
        let of_average = evaluate(&average)?;
        let of_last = evaluate(iterate)?;
        let mean = |sum: &RunningSum, measure: Measure| sum.mean(measure, index, frame);
        let value = ByMeasure::from_fn(|measure| match measure {
            Measure::Average => Some(of_average?.value),
            Measure::Last => Some(of_last?.value),
            _ if moves => Some(mean(&self.references, measure)? - mean(&self.losses, measure)?),
            _ => Some(self.level - mean(&self.losses, measure)?),
        });
        let rate = ByMeasure::from_fn(|measure| match measure {
            Measure::Average => Some(of_average?.rate),
            Measure::Last => Some(of_last?.rate),
            _ => mean(&self.rates, measure),
        });
        let is_sum_rate = self.instance.first_frame.objective.is_sum_rate();
        let (rate, other_value) = if is_sum_rate { (value, ByMeasure::default()) } else { (rate, value) };
        let framewise_gap = ByMeasure::from_fn(|measure| mean(&self.losses, measure).filter(|_| moves));
        let gap_of_average = problem.nash_gap(&average, progress)?;
        let gap_of_last = problem.nash_gap(iterate, progress)?;
        let nash_gap = ByMeasure::from_fn(|measure| match measure {
            Measure::Average => gap_of_average,
            Measure::Last => gap_of_last,
            _ => None,
        });
        let checkpoint = Checkpoint { frame, feedback: self.feedback, rate, other_value, framewise_gap, nash_gap };
        self.trace.push(checkpoint);
        Ok(checkpoint)
    }
}
