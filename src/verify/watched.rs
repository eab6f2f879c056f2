//! The paper's scalar learners at work, open to being read.

use super::faults::{Hearsay, Misinformed};
use super::lab::checked;
use crate::algorithm::FrameLearner;
use crate::algorithm::explorer::Team;
use crate::algorithm::feedback::ScalarFeedback;
use crate::algorithm::kinds::Algorithm;
use crate::algorithm::observation::Observation;
use crate::algorithm::paper::mxl0::{Mxl0, Offset, Rule};
use crate::error::{Error, Result, bad};
use crate::experiment::runs::frames::Observer;
use crate::experiment::runs::instance::Instance;
use crate::problem::Network;
use crate::seed::Seed;

pub type Probe = ScalarFeedback<Misinformed<Mxl0>>;

impl Probe {
    pub fn spsa(&self) -> &Mxl0 {
        self.learner().inner()
    }
}

/// One of the paper's scalar learners as `mxl run` makes it, inside a wrapper.
pub fn wrapped<L: FrameLearner>(
    algorithm: &Algorithm,
    instance: &Instance,
    frames: u64,
    seed: Seed,
    wrap: impl FnOnce(Mxl0) -> L,
) -> Result<ScalarFeedback<L>> {
    let ready = checked(algorithm, instance, frames)?;
    let (rule, zeroth) = ready.rule(frames).zip(ready.zeroth()).ok_or_else(|| not_scalar(algorithm))?;
    let team = Team::new(instance.shape().tx_antennas(), algorithm.activation(), seed);
    Ok(ScalarFeedback::new(wrap(Mxl0::new(rule, &team)), instance.shape(), &team.activation, zeroth.observation, seed))
}

pub fn probe(algorithm: &Algorithm, instance: &Instance, frames: u64, seed: Seed, hearsay: Hearsay) -> Result<Probe> {
    wrapped(algorithm, instance, frames, seed, |learner| Misinformed::new(learner, hearsay))
}

pub fn not_scalar(algorithm: &Algorithm) -> Error {
    bad!("this check is for mxl0, mxl0+, amxl0+ and ucd-mxl0+, not {}", algorithm.kind())
}

/// Constant schedules, which need not be allowed ones.
pub fn constant_rule(step: f64, radius: f64, offset: Offset) -> Rule {
    Rule { step: step.into(), radius: radius.into(), offset }
}

/// A probe of the learner that `build` makes, with all users active and the exact sum rate.
pub fn probe_of(network: &Network, seed: Seed, hearsay: Hearsay, build: impl FnOnce(&Team) -> Mxl0) -> Probe {
    let team = Team::new(network.tx_antennas(), Default::default(), seed);
    ScalarFeedback::new(
        Misinformed::new(build(&team), hearsay),
        &network.shape(),
        &team.activation,
        Observation::default(),
        seed,
    )
}

pub fn constant_probe(network: &Network, step: f64, radius: f64, offset: Offset, seed: Seed) -> Probe {
    probe_of(network, seed, Hearsay::Truth, |team| Mxl0::new(constant_rule(step, radius, offset), team))
}

/// An observer that looks after each update, when the frame's query and estimate are still there.
pub struct AfterUpdate<F>(pub F);

impl<F: FnMut(&Mxl0) -> Result<()>> Observer<Probe> for AfterUpdate<F> {
    fn updated(&mut self, probe: &Probe) -> Result<()> {
        self.0(probe.spsa())
    }
}
