//! One run's increments of Lemma C.1, summed up.

use super::increments::Increments;
use crate::algorithm::Algorithm;
use crate::error::Result;
use crate::experiment::Observer;
use crate::measure::Measure;
use crate::seed::Seed;
use crate::verify::{Fault, Lab, StaticInstance, WatchedRun, worst};

/// Sums over one run of x = X_t/γ.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub sum: f64,
    /// Of x times the sign of the x before: the past must not predict it.
    pub signed_sum: f64,
    pub squares: f64,
    pub largest: f64,
    previous: f64,
    pub gap: f64,
}

struct Watcher<'a> {
    increments: Increments<'a>,
    tally: Tally,
}

impl Observer<WatchedRun> for Watcher<'_> {
    fn transmitted(&mut self, watched: &WatchedRun) -> Result<()> {
        self.increments.before_update(watched.mxl0())
    }

    fn updated(&mut self, watched: &WatchedRun) -> Result<()> {
        let x = self.increments.after_update(watched.mxl0());
        let tally = &mut self.tally;
        tally.sum += x;
        tally.signed_sum += x * tally.previous.signum();
        tally.squares += x * x;
        tally.largest = worst([tally.largest, x.abs()]);
        tally.previous = x;
        Ok(())
    }
}

impl Tally {
    pub fn of_run(
        lab: &Lab,
        algorithm: &Algorithm,
        instance: &StaticInstance,
        frames: u64,
        fault: Option<Fault>,
        seed: Seed,
    ) -> Result<Self> {
        let increments = Increments::new(instance, seed);
        let mut watcher = Watcher { increments, tally: Self::default() };
        let end =
            WatchedRun::of(algorithm, instance, frames, seed, fault)?.watch(lab, instance, frames, &mut watcher)?;
        Ok(Self { gap: instance.gap(&end, Measure::Average), ..watcher.tally })
    }
}
