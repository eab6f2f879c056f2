//! What is summed in every frame of a run, and measured at its checkpoints.

use serde::{Deserialize, Serialize};

use super::instance::Instance;
use crate::algorithm::exchange::Clock;
use crate::error::{Error, Result};
use crate::feedback::Cost;
use crate::linalg::{Matrix, Profile};
use crate::measure::{ByMeasure, Measure, RunningSum, window};
use crate::problem::{Ensemble, Evaluation, Problem};
use crate::progress::Progress;

/// A row of a run's trace.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Checkpoint {
    /// Frames are counted from 1.
    pub frame: u64,
    /// Real numbers fed back up to and including this frame.
    pub feedback: u64,
    /// The same in bits, lost ones too. There is no count if real numbers were sent without the link's `bits`.
    pub feedback_bits: Option<u64>,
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

/// What is recorded of a run.
#[derive(Clone, Copy)]
pub struct Recording<'a> {
    /// They rise, and the last is the horizon.
    pub checkpoints: &'a [u64],
    pub keeps_transmissions: bool,
    /// On a channel that moves, it costs a rate in each of the last frames.
    pub keeps_uniform: bool,
    /// It costs two decodings in each of the last frames.
    pub keeps_user_rates: bool,
    pub is_timed: bool,
    pub progress: Progress<'a>,
}

impl<'a> Recording<'a> {
    pub fn at(checkpoints: &'a [u64], progress: Progress<'a>) -> Self {
        Self {
            checkpoints,
            keeps_transmissions: false,
            keeps_uniform: false,
            keeps_user_rates: false,
            is_timed: false,
            progress,
        }
    }

    pub fn frames(&self) -> u64 {
        self.checkpoints[self.checkpoints.len() - 1]
    }
}

/// All that is recorded of a run.
#[derive(Clone, Default)]
pub struct Trace {
    pub checkpoints: Vec<Checkpoint>,
    /// What was sent at each checkpoint.
    pub transmissions: Vec<Profile>,
    pub last_iterate: Vec<Matrix>,
    /// The mean value of uniform covariances in the frames that `transmitted` ends with.
    pub uniform_transmitted: Option<f64>,
    /// Each user's mean rate in those frames, under successive decoding and with a linear receiver.
    pub user_rates: [Vec<f64>; 2],
    pub clock: Option<Clock>,
}

/// What the best fixed covariances and the uniform ones get in one frame, where that is recorded.
#[derive(Clone, Copy)]
pub struct References {
    best: Option<f64>,
    uniform: Option<f64>,
}

pub struct Recorder<'a> {
    pub instance: &'a Instance,
    pub recording: Recording<'a>,
    sample: Option<Box<dyn Problem>>,
    /// On a channel that moves, each frame is set against the best fixed covariances on that very frame, so that fading cancels.
    best: Option<Profile>,
    /// The value against which this frame is set.
    level: f64,
    /// The frames after which the windows of the later checkpoints start, with the next one last.
    window_starts: Vec<u64>,
    weight: f64,
    /// Losses against the level are summed, and not rates, which keeps small gaps precise.
    losses: RunningSum,
    levels: RunningSum,
    rates: RunningSum,
    /// The order of decoding, if the users' rates are kept.
    strongest_first: Option<Vec<usize>>,
    trace: Trace,
}

impl<'a> Recorder<'a> {
    pub fn new(instance: &'a Instance, recording: Recording<'a>) -> Self {
        let best = instance.optimum().filter(|_| instance.process.is_some());
        Self {
            instance,
            recording,
            sample: instance.sample.as_ref().map(Ensemble::problem),
            best: best.map(|best| Profile::from_matrices(&instance.shape().layout, &best.covariances)),
            level: instance.optimum().map_or(instance.uniform, |optimum| optimum.value),
            window_starts: recording.checkpoints.iter().rev().map(|&frame| frame - window(frame)).collect(),
            weight: 0.0,
            losses: RunningSum::default(),
            levels: RunningSum::default(),
            rates: RunningSum::default(),
            strongest_first: recording.keeps_user_rates.then(|| instance.judged_on().networks.strongest_first()),
            trace: Trace::default(),
        }
    }

    /// They are the same for all runs on a channel that has moved to this frame.
    pub fn references(&self, frame: u64, problem: &mut dyn Problem) -> Result<References> {
        let mut value = |covariances: &Profile| problem.evaluate(covariances).map(|own| own.value);
        let keeps_uniform = self.recording.keeps_uniform && self.is_among_the_last(frame);
        let uniform = keeps_uniform.then(|| Profile::uniform(&self.instance.shape().layout));
        Ok(References {
            best: self.best.as_ref().map(&mut value).transpose()?,
            uniform: uniform.as_ref().map(value).transpose()?,
        })
    }

    /// A channel that moves has reached a frame with these references.
    pub fn moved(&mut self, References { best, uniform }: References) {
        self.level = best.unwrap_or(self.level);
        if let Some(uniform) = uniform {
            *self.trace.uniform_transmitted.get_or_insert(0.0) += uniform / window(self.recording.frames()) as f64;
        }
    }

    #[inline(always)]
    fn is_among_the_last(&self, frame: u64) -> bool {
        frame > self.recording.frames() - window(self.recording.frames())
    }

    #[inline(always)]
    pub fn wants_user_rates(&self, frame: u64) -> bool {
        self.strongest_first.is_some() && self.is_among_the_last(frame)
    }

    /// Adds what each user got in such a frame.
    pub fn add_user_rates(&mut self, problem: &mut dyn Problem, sent: &Profile) -> Result<()> {
        let order = self.strongest_first.as_deref().unwrap_or_default();
        let users = Vec::from_iter(0..order.len());
        let realised = [problem.user_rates(sent, order)?, problem.individual_rates(sent, &users)?];
        let frames = window(self.recording.frames()) as f64;
        for (means, rates) in self.trace.user_rates.iter_mut().zip(realised) {
            means.resize(rates.len(), 0.0);
            // Rounding may take the rate of a silent user below zero.
            means.iter_mut().zip(rates).for_each(|(mean, rate)| *mean += rate.max(0.0) / frames);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn add(&mut self, frame: u64, realised: Evaluation, weight: f64) {
        while self.window_starts.pop_if(|start| *start == frame - 1).is_some() {
            self.losses.start_window();
            self.levels.start_window();
            self.rates.start_window();
        }
        self.weight += weight;
        self.levels.add(self.level);
        self.losses.add(self.level - realised.value);
        self.rates.add(realised.rate);
    }

    pub fn finish(self, clock: Option<Clock>) -> Trace {
        Trace { clock, ..self.trace }
    }

    /// Adds the next checkpoint to the trace. `weighted` is the sum of the iterates so far, each times its weight.
    pub fn measure(
        &mut self,
        problem: &mut dyn Problem,
        [weighted, iterate, sent]: [Profile; 3],
        cost: Cost,
    ) -> Result<()> {
        let Recording { checkpoints, progress, .. } = self.recording;
        let index = self.trace.checkpoints.len();
        let frame = checkpoints[index];
        if !self.rates.mean(Measure::Mean, index, frame).is_some_and(f64::is_finite) {
            return Err(Error::numerical("a rate is not finite"));
        }
        let is_framewise = self.best.is_some();
        let moves = self.instance.process.is_some();
        let mut average = weighted.clone();
        average.set_scaled(1.0 / self.weight, &weighted);
        let mut evaluate = |covariances: &Profile| match &mut self.sample {
            Some(sample) => sample.evaluate(covariances).map(Some),
            None if moves => Ok(None),
            None => problem.evaluate(covariances).map(Some),
        };
        let of_average = evaluate(&average)?;
        let of_last = evaluate(&iterate)?;
        let mean = |sum: &RunningSum, measure: Measure| sum.mean(measure, index, frame);
        let value = ByMeasure::from_fn(|measure| match measure {
            Measure::Average => Some(of_average?.value),
            Measure::Last => Some(of_last?.value),
            _ if is_framewise => Some(mean(&self.levels, measure)? - mean(&self.losses, measure)?),
            _ => Some(self.level - mean(&self.losses, measure)?),
        });
        let rate = ByMeasure::from_fn(|measure| match measure {
            Measure::Average => Some(of_average?.rate),
            Measure::Last => Some(of_last?.rate),
            _ => mean(&self.rates, measure),
        });
        let is_sum_rate = self.instance.first_frame.objective.is_sum_rate();
        let (rate, other_value) = if is_sum_rate { (value, ByMeasure::default()) } else { (rate, value) };
        let framewise_gap = ByMeasure::from_fn(|measure| mean(&self.losses, measure).filter(|_| is_framewise));
        let gap_of_average = problem.nash_gap(&average, progress)?;
        let gap_of_last = problem.nash_gap(&iterate, progress)?;
        let nash_gap = ByMeasure::from_fn(|measure| match measure {
            Measure::Average => gap_of_average,
            Measure::Last => gap_of_last,
            _ => None,
        });
        let Cost { numbers: feedback, bits: feedback_bits } = cost;
        self.trace.checkpoints.push(Checkpoint {
            frame,
            feedback,
            feedback_bits,
            rate,
            other_value,
            framewise_gap,
            nash_gap,
        });
        self.trace.transmissions.extend(self.recording.keeps_transmissions.then_some(sent));
        if frame == self.recording.frames() {
            self.trace.last_iterate = iterate.matrices();
        }
        Ok(())
    }
}
