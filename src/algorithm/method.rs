//! What the frame loop asks of a method, and what the feedback asks of a scalar learner.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use dyn_clone::DynClone;

use super::state::State;
use crate::error::Result;
use crate::linalg::{Layout, PerUser, Profile};
use crate::problem::{Evaluation, Problem};

/// What happened in one frame.
#[derive(Clone, Copy, Debug)]
pub struct FrameOutcome {
    /// What the transmission achieved, without any noise of the observation.
    pub realised: Evaluation,
    /// The weight of Q_t in the averaged iterate: γ_t, or 1 for a method without a step.
    pub weight: f64,
    /// How many real numbers were fed back.
    pub scalars: u64,
}

/// A method at work. Frame t is `transmit`, then `update`, both on that frame's problem; the method keeps no channel.
pub trait Method {
    fn transmit(&mut self, problem: &mut dyn Problem) -> Result<FrameOutcome>;
    /// Moves from Q_t to Q_(t+1).
    fn update(&mut self, problem: &mut dyn Problem) -> Result<()>;
    /// Q_t, once frame t is transmitted.
    fn iterate(&self) -> &Profile;
    /// What the latest frame sent, until the update.
    fn transmission(&self) -> &Profile {
        self.iterate()
    }
    /// Time spent on simulating what a real receiver would measure, if the method keeps count.
    fn simulation_seconds(&self) -> Option<f64> {
        None
    }
}

/// A learner that sees one number a frame and never the channel, over the packed profiles of the frame loop.
///
/// Its weight is one number, unless it stands for [several runs](super::four_runs).
pub trait FrameLearner<Weight = f64> {
    /// Whether the next observation must be the rate of the unperturbed Q_1, before any frame.
    fn needs_offset(&self) -> bool {
        false
    }
    /// Starts a frame, and returns the weight of its iterate.
    fn ask(&mut self) -> Result<Weight>;
    /// Takes each user's observation.
    fn tell(&mut self, observed: &PerUser) -> Result<()>;
    fn covariances(&self) -> &Covariances;
}

/// A learner that the public [`Learner`](crate::Learner) can hold, copy and save.
pub trait BuiltInLearner: FrameLearner + DynClone + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Names every variable that cannot be worked out from the antenna counts of the users who run here.
    fn exchange_state(&mut self, state: &mut State);

    /// Whether its observations have kept fitting no channel, if it can tell.
    fn fits_no_channel(&self) -> bool {
        false
    }
}

dyn_clone::clone_trait_object!(BuiltInLearner);

/// Where a scalar learner is.
#[derive(Clone)]
pub struct Covariances {
    /// Its best guess, Q_t.
    pub iterate: Profile,
    /// What it transmits in this frame, Q̂_t.
    pub query: Profile,
}

impl Covariances {
    pub fn uniform(layout: &Arc<Layout>) -> Self {
        Self { iterate: Profile::uniform(layout), query: Profile::uniform(layout) }
    }

    pub fn exchange_state(&mut self, state: &mut State) {
        state.matrices("iterate", &mut self.iterate);
        state.matrices("query", &mut self.query);
    }
}
