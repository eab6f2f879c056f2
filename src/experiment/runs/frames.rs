//! The one frame loop, for experiments and verification alike. It owns the channel, and its memory does not grow with the frames.

use std::time::{Duration, Instant};

use super::instance::Instance;
use super::recorder::{Checkpoint, Recorder};
use crate::algorithm::Method;
use crate::error::Result;
use crate::linalg::Profile;
use crate::problem::Problem;
use crate::progress::Progress;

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
    let best = instance.optimum().map_or(&[][..], |optimum| &optimum.covariances);
    let best = Profile::from_matrices(&instance.shape().layout, best);
    let mut weighted = Profile::zeros(&method.iterate().layout);
    let mut recorder = Recorder::new(instance, checkpoints);
    let mut pace = Pace::new();

    for frame in 1..=checkpoints.last().copied().unwrap_or(0) {
        // Against the best fixed covariances on this very frame, fading cancels.
        let mut reference = None;
        if let Some(cursor) = &mut cursor {
            problem.move_to(cursor.frame(frame - 1)?)?;
            reference = Some(problem.evaluate(&best)?.value);
            observer.moved(frame, problem)?;
        }
        observer.starting();
        let sent = method.transmit(problem)?;
        observer.transmitted(method)?;
        weighted.add_scaled(sent.weight, method.iterate());
        recorder.add(frame, &sent, reference);
        if recorder.is_checkpoint(frame) {
            let checkpoint = recorder.measure(problem, &weighted, method.iterate(), progress)?;
            observer.checkpoint(method, &checkpoint);
        }
        observer.starting();
        method.update(problem)?;
        observer.updated(method)?;
        if let Some(frames) = pace.count() {
            progress.advance(frames)?;
        }
    }
    progress.advance(pace.frames)?;
    Ok(recorder.trace)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithm::FrameOutcome;
    use crate::linalg::Matrix;
    use crate::measure::Measure;
    use crate::problem::{Ensemble, Evaluation};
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
