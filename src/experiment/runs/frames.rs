//! The one frame loop, for experiments and verification alike. It owns the channel, and its memory does not grow with the frames.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::instance::Instance;
use crate::algorithm::Method;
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

/// Spaces the calls of [`Progress::advance`], so that slow frames can be cancelled soon and quick ones pay nothing for it.
struct Pace {
    stride: u64,
    frames: u64,
    since: Instant,
}

impl Pace {
    const LONGEST_STRIDE: u64 = 256;
    const QUICK: Duration = Duration::from_millis(10);

    fn new() -> Self {
        Self { stride: 1, frames: 0, since: Instant::now() }
    }

    /// Counts a frame, and gives the frames since the last report if the next is due.
    #[inline]
    fn count(&mut self) -> Option<u64> {
        self.frames += 1;
        if self.frames < self.stride {
            return None;
        }
        let now = Instant::now();
        let stride = if now - self.since < Self::QUICK { 2 * self.stride } else { self.stride / 2 };
        self.stride = stride.clamp(1, Self::LONGEST_STRIDE);
        self.since = now;
        Some(std::mem::take(&mut self.frames))
    }
}

/// Watches a method at work.
pub trait Observer<M: ?Sized> {
    /// A channel that moves has reached this frame.
    fn moved(&mut self, _frame: u64, _problem: &mut dyn Problem) -> Result<()> {
        Ok(())
    }

    /// Just before the method transmits, and again just before it updates.
    fn starting(&mut self) {}

    /// Between a frame's transmission and its update.
    fn transmitted(&mut self, _method: &M) -> Result<()> {
        Ok(())
    }

    fn updated(&mut self, _method: &M) -> Result<()> {
        Ok(())
    }

    /// The method is still at Q_t.
    fn checkpoint(&mut self, _method: &M, _checkpoint: &Checkpoint) {}
}

impl<M: ?Sized> Observer<M> for () {}

/// Log-spaced frames from 1 to `frames`, both included.
pub fn checkpoints(frames: u64, per_decade: usize) -> Vec<u64> {
    let spaced = (0..).map(|index| 10f64.powf(f64::from(index) / per_decade as f64).round() as u64);
    let mut checkpoints: Vec<u64> = spaced.take_while(|&frame| frame < frames).chain([frames]).collect();
    checkpoints.dedup();
    checkpoints
}

/// Runs up to the last of the rising `checkpoints`, and returns what was measured at each.
pub fn drive<M: Method + ?Sized>(
    method: &mut M,
    instance: &Instance,
    checkpoints: &[u64],
    observer: &mut impl Observer<M>,
    progress: Progress,
) -> Result<Vec<Checkpoint>> {
    let problem = &mut *instance.first_frame.problem();
    let mut cursor = instance.process.as_ref().map(|process| process.start());
    let mut sample = instance.sample.as_ref().map(Ensemble::problem);
    let best = instance.optimum().map_or(&[][..], |optimum| &optimum.covariances);
    let best = Profile::from_matrices(&instance.shape().layout, best);
    let level = instance.optimum().map_or(instance.uniform, |optimum| optimum.value);
    let mut weighted = Profile::zeros(&method.iterate().layout);
    let mut average = weighted.clone();
    let mut weight = 0.0;
    let mut feedback = 0;
    let mut trace = Vec::with_capacity(checkpoints.len());
    let mut window_starts = checkpoints.iter().map(|&frame| frame - window(frame)).peekable();
    let mut pace = Pace::new();
    // Losses against the reference are summed, and not rates, which keeps small gaps precise.
    let mut losses = RunningSum::default();
    let mut references = RunningSum::default();
    let mut rates = RunningSum::default();

    for frame in 1..=checkpoints.last().copied().unwrap_or(0) {
        while window_starts.next_if_eq(&(frame - 1)).is_some() {
            losses.start_window();
            references.start_window();
            rates.start_window();
        }
        // Against the best fixed covariances on this very frame, fading cancels.
        let mut reference = level;
        if let Some(cursor) = &mut cursor {
            problem.move_to(cursor.frame(frame - 1)?)?;
            reference = problem.evaluate(&best)?.value;
            references.add(reference);
            observer.moved(frame, problem)?;
        }
        observer.starting();
        let sent = method.transmit(problem)?;
        observer.transmitted(method)?;
        weighted.add_scaled(sent.weight, method.iterate());
        weight += sent.weight;
        feedback += sent.scalars;
        losses.add(reference - sent.realised.value);
        rates.add(sent.realised.rate);
        if frame == checkpoints[trace.len()] {
            average.set_scaled(1.0 / weight, &weighted);
            let mut evaluate = |covariances: &Profile| match &mut sample {
                Some(sample) => sample.evaluate(covariances).map(Some),
                None if cursor.is_some() => Ok(None),
                None => problem.evaluate(covariances).map(Some),
            };
            let of_average = evaluate(&average)?;
            let of_last = evaluate(method.iterate())?;
            let mean = |sum: &RunningSum, measure: Measure| sum.mean(measure, trace.len(), frame);
            let value = ByMeasure::from_fn(|measure| match measure {
                Measure::Average => Some(of_average?.value),
                Measure::Last => Some(of_last?.value),
                _ if cursor.is_some() => Some(mean(&references, measure)? - mean(&losses, measure)?),
                _ => Some(level - mean(&losses, measure)?),
            });
            let rate = ByMeasure::from_fn(|measure| match measure {
                Measure::Average => Some(of_average?.rate),
                Measure::Last => Some(of_last?.rate),
                _ => mean(&rates, measure),
            });
            let is_sum_rate = instance.first_frame.objective.is_sum_rate();
            let (rate, other_value) = if is_sum_rate { (value, ByMeasure::default()) } else { (rate, value) };
            let framewise_gap = ByMeasure::from_fn(|measure| mean(&losses, measure).filter(|_| cursor.is_some()));
            let gap_of_average = problem.nash_gap(&average, progress)?;
            let gap_of_last = problem.nash_gap(method.iterate(), progress)?;
            let nash_gap = ByMeasure::from_fn(|measure| match measure {
                Measure::Average => gap_of_average,
                Measure::Last => gap_of_last,
                _ => None,
            });
            let checkpoint = Checkpoint { frame, feedback, rate, other_value, framewise_gap, nash_gap };
            observer.checkpoint(method, &checkpoint);
            trace.push(checkpoint);
        }
        observer.starting();
        method.update(problem)?;
        observer.updated(method)?;
        if let Some(frames) = pace.count() {
            progress.advance(frames)?;
        }
    }
    progress.advance(pace.frames)?;
    Ok(trace)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithm::FrameOutcome;
    use crate::linalg::Matrix;
    use crate::problem::Evaluation;
    use crate::testing::assert_close;

    /// One antenna whose power in frame t is t, with weight t.
    struct Ramp(Profile, f64);

    impl Method for Ramp {
        fn transmit(&mut self, _: &mut dyn Problem) -> Result<FrameOutcome> {
            Ok(FrameOutcome { realised: Evaluation { value: self.1, rate: self.1 }, weight: self.1, scalars: 3 })
        }

        fn update(&mut self, _: &mut dyn Problem) -> Result<()> {
            self.1 += 1.0;
            self.0.set(0, &Matrix::from_element(1, 1, self.1.into()));
            Ok(())
        }

        fn iterate(&self) -> &Profile {
            &self.0
        }
    }

    #[test]
    fn the_measures_follow_their_definitions() {
        let network = Ensemble::new(&[vec![Matrix::identity(1, 1)]]).unwrap();
        let instance = Instance::standing_still(network.clone(), &network, Progress::IGNORED).unwrap();
        let mut ramp = Ramp(Profile::uniform(&instance.shape().layout), 1.0);
        let trace = drive(&mut ramp, &instance, &checkpoints(95, 20), &mut (), Progress::IGNORED).unwrap();
        assert_eq!((trace[0].frame, trace[trace.len() - 1].frame), (1, 95));
        for Checkpoint { frame, feedback, rate, .. } in trace {
            let t = frame as f64;
            assert_eq!(feedback, 3 * frame);
            assert_close(rate.get(Measure::Last).unwrap(), t.ln_1p(), 1e-13);
            assert_close(rate.get(Measure::Average).unwrap(), ((2.0 * t + 1.0) / 3.0).ln_1p(), 1e-13);
            assert_close(rate.get(Measure::Transmitted).unwrap(), t - ((t / 10.0).ceil() - 1.0) / 2.0, 1e-11);
            assert_close(rate.get(Measure::Mean).unwrap(), (t + 1.0) / 2.0, 1e-11);
        }
    }
}
