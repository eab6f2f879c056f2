//! Runs of the paper's scalar learners whose estimates a check can read.

use std::any::Any;

use super::impostor::Contender;
use super::lab::Lab;
use crate::algorithm::faults::WithFault;
use crate::algorithm::{Algorithm, Method, MethodKeys, Mxl0, Mxl0Config, Offset};
use crate::error::{Error, Result, bad, require};
use crate::experiment::{Checkpoint, Instance, Observer};
use crate::seed::Seed;

/// An [`Observer`] that sees into the learner.
pub trait Watcher {
    fn starting(&mut self, _learner: &mut Mxl0) {}

    fn transmitted(&mut self, _learner: &Mxl0, _rate: f64) -> Result<()> {
        Ok(())
    }

    /// The frame's query and estimate are still there.
    fn updated(&mut self, learner: &Mxl0) -> Result<()>;
}

impl<F: FnMut(&Mxl0) -> Result<()>> Watcher for F {
    fn updated(&mut self, learner: &Mxl0) -> Result<()> {
        self(learner)
    }
}

const ONLY_THE_PAPERS: &str = "only the paper's scalar learners are watched";

fn mxl0(method: &dyn Any) -> &Mxl0 {
    let learner = method.downcast_ref::<WithFault>().map_or(method, |faulty| &*faulty.learner);
    learner.downcast_ref().expect(ONLY_THE_PAPERS)
}

struct Watching<'a, W>(&'a mut W);

impl<W: Watcher> Observer for Watching<'_, W> {
    fn starting(&mut self, method: &mut dyn Method) {
        let mut learner: &mut dyn Any = method;
        if learner.is::<WithFault>() {
            learner = &mut *learner.downcast_mut::<WithFault>().expect("it is one").learner;
        }
        self.0.starting(learner.downcast_mut().expect(ONLY_THE_PAPERS));
    }

    fn transmitted(&mut self, method: &dyn Method, rate: f64) -> Result<()> {
        self.0.transmitted(mxl0(method), rate)
    }

    fn updated(&mut self, method: &dyn Method) -> Result<()> {
        self.0.updated(mxl0(method))
    }
}

impl Lab<'_> {
    /// Runs one of the paper's scalar learners as `mxl run` does, and returns the last checkpoint.
    pub fn watch(
        &self,
        contender: &Contender,
        instance: &Instance,
        frames: u64,
        seed: Seed,
        watcher: &mut impl Watcher,
    ) -> Result<Checkpoint> {
        contender.algorithm.mxl0().ok_or_else(|| not_scalar(&contender.algorithm))?;
        require!(contender.algorithm.link.is_ideal(), "link: this check is about estimates from an ideal link");
        Ok(self.watched_trace(contender, instance, &[frames], seed, &mut Watching(watcher))?[0])
    }
}

/// MXL0 or MXL0+, with a constant step and radius.
pub fn constant(step: f64, radius: f64, offset: Offset) -> Contender {
    let kind = if offset == Offset::Zero { MethodKeys::Mxl0 } else { MethodKeys::Mxl0Plus };
    Contender { algorithm: kind(Mxl0Config::new(step.into(), radius.into(), offset)).into(), fault: None }
}

pub fn not_scalar(algorithm: &Algorithm) -> Error {
    bad!("this check is for mxl0, mxl0+, amxl0+ and ucd-mxl0+, not {}", algorithm.kind())
}
