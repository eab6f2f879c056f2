//! Runs of the paper's scalar learners whose estimates a check can read.

use super::lab::Lab;
use super::trials::checked;
use crate::algorithm::exchange::ScalarFeedback;
use crate::algorithm::faults::{Fault, WithFault};
use crate::algorithm::{Algorithm, Context, Mxl0, Mxl0Config, Offset};
use crate::error::{Error, Result, bad};
use crate::experiment::{Checkpoint, Instance, Observer, drive};
use crate::problem::Network;
use crate::seed::Seed;

pub type WatchedRun = ScalarFeedback<WithFault<Mxl0>>;

impl WatchedRun {
    /// One of the paper's scalar learners, as `mxl run` makes it.
    pub fn of(
        algorithm: &Algorithm,
        instance: &Instance,
        frames: u64,
        seed: Seed,
        fault: Option<Fault>,
    ) -> Result<Self> {
        let ready = checked(algorithm, instance, frames)?;
        let config = ready.mxl0().ok_or_else(|| not_scalar(algorithm))?;
        Self::unchecked(config, &Context::new(instance.shape().tx_antennas(), frames, seed), fault)
    }

    /// The same with a constant step and radius, which need not be allowed ones.
    pub fn constant(network: &Network, step: f64, radius: f64, offset: Offset, seed: Seed) -> Result<Self> {
        let config = Mxl0Config::new(step.into(), radius.into(), offset);
        Self::unchecked(&config, &Context::new(network.tx_antennas(), 1, seed), None)
    }

    pub fn unchecked(config: &Mxl0Config, context: &Context, fault: Option<Fault>) -> Result<Self> {
        Ok(Self::new(WithFault::new(config.learner(context)?.into(), fault).into(), config, context))
    }

    /// Runs it for so many frames, and returns the last checkpoint.
    pub fn watch(
        &mut self,
        lab: &Lab,
        instance: &Instance,
        frames: u64,
        observer: &mut impl Observer<Self>,
    ) -> Result<Checkpoint> {
        Ok(drive(self, instance, &[frames], observer, lab.progress)?[0])
    }

    pub fn mxl0(&self) -> &Mxl0 {
        &self.learner.learner
    }
}

pub fn not_scalar(algorithm: &Algorithm) -> Error {
    bad!("this check is for mxl0, mxl0+, amxl0+ and ucd-mxl0+, not {}", algorithm.kind())
}

/// An observer that looks after each update, when the frame's query and estimate are still there.
pub struct AfterUpdate<F>(pub F);

impl<F: FnMut(&Mxl0) -> Result<()>> Observer<WatchedRun> for AfterUpdate<F> {
    fn updated(&mut self, run: &WatchedRun) -> Result<()> {
        self.0(run.mxl0())
    }
}
