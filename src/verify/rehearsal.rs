//! The work of a check, which is counted by going through the check with a stand-in for every run.

use std::sync::{Mutex, PoisonError};

use crate::algorithm::Algorithm;
use crate::experiment::{Checkpoint, Instance, Trace};
use crate::linalg::Profile;
use crate::measure::ByMeasure;

/// It is exact, except that a search may end early, and so may a run that breaks down.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    pub frames: u64,
    /// The part of them that custom learners run, which may be far slower.
    pub custom_frames: u64,
}

impl Work {
    pub fn of(algorithm: &Algorithm, frames: u64) -> Self {
        Self { frames, custom_frames: if algorithm.custom_name().is_some() { frames } else { 0 } }
    }

    pub fn and(self, other: Self) -> Self {
        Self {
            frames: self.frames.saturating_add(other.frames),
            custom_frames: self.custom_frames.saturating_add(other.custom_frames),
        }
    }

    pub fn times(self, count: usize) -> Self {
        Self {
            frames: self.frames.saturating_mul(count as u64),
            custom_frames: self.custom_frames.saturating_mul(count as u64),
        }
    }
}

#[derive(Default)]
pub struct Rehearsal(Mutex<Work>);

impl Rehearsal {
    pub fn add(&self, work: Work) {
        let mut total = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *total = total.and(work);
    }

    /// Gives what was counted, and starts again from nothing.
    pub fn take(&self) -> Work {
        std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Rehearses one repeat, which stands for so many.
    pub fn repeated<T>(&self, count: usize, one: impl FnOnce() -> T) -> T {
        let before = self.take();
        let outcome = one();
        self.add(self.take().times(count).and(before));
        outcome
    }

    /// Counts a run, and gives the trace of one that stays at uniform.
    pub fn run(&self, algorithm: &Algorithm, instance: &Instance, marks: &[u64]) -> Trace {
        self.add(Work::of(algorithm, marks[marks.len() - 1]));
        let checkpoint = |&frame: &u64| Checkpoint {
            frame,
            feedback: 0,
            feedback_bits: None,
            rate: ByMeasure::from_fn(|_| Some(instance.uniform)),
            other_value: ByMeasure::default(),
            framewise_gap: ByMeasure::default(),
            nash_gap: ByMeasure::from_fn(|_| Some(instance.initial_gap())),
        };
        let transmissions = vec![Profile::uniform(&instance.shape().layout); marks.len()];
        Trace { checkpoints: marks.iter().map(checkpoint).collect(), transmissions, ..Trace::default() }
    }
}
