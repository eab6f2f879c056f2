//! One run's increments of Lemma C.1, summed up.

use super::increments::Increments;
use crate::algorithm::kinds::Algorithm;
use crate::error::Result;
use crate::experiment::runs::frames::{Observer, drive};
use crate::measure::Measure;
use crate::progress::Progress;
use crate::seed::Seed;
use crate::verify::faults::Hearsay;
use crate::verify::lab::StaticInstance;
use crate::verify::stats::worst;
use crate::verify::watched::{Probe, probe};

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

impl Observer<Probe> for Watcher<'_> {
    fn transmitted(&mut self, probe: &Probe) -> Result<()> {
        self.increments.before_update(probe.spsa())
    }

    fn updated(&mut self, probe: &Probe) -> Result<()> {
        let x = self.increments.after_update(probe.spsa());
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
        algorithm: &Algorithm,
        instance: &StaticInstance,
        frames: u64,
        hearsay: Hearsay,
        seed: Seed,
    ) -> Result<Self> {
        let increments = Increments::new(instance, seed);
        let mut watcher = Watcher { increments, tally: Self::default() };
        let trace = drive(
            &mut probe(algorithm, &instance, frames, seed, hearsay)?,
            instance,
            &[frames],
            &mut watcher,
            Progress::IGNORED,
        )?;
        Ok(Self { gap: instance.gap(&trace[0], Measure::Average), ..watcher.tally })
    }
}
