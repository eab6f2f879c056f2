//! One run's increments of Lemma C.1, summed up.

use super::increments::Increments;
use crate::algorithm::{Algorithm, Mxl0};
use crate::error::Result;

use crate::measure::Measure;
use crate::seed::Seed;
use crate::verify::{Contender, Fault, Lab, StaticInstance, Watcher, worst};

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

struct Counter<'a> {
    increments: Increments<'a>,
    tally: Tally,
}

impl Watcher for Counter<'_> {
    fn transmitted(&mut self, learner: &Mxl0, _: f64) -> Result<()> {
        self.increments.before_update(learner)
    }

    fn updated(&mut self, learner: &Mxl0) -> Result<()> {
        let x = self.increments.after_update(learner);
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
        let mut watcher = Counter { increments, tally: Self::default() };
        let end =
            lab.watch(&Contender { algorithm: algorithm.clone(), fault }, instance, frames, seed, &mut watcher)?;
        Ok(Self { gap: instance.gap(&end, Measure::Average), ..watcher.tally })
    }
}
