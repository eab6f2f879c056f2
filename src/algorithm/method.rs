//! What the frame loop asks of a method, and tells it. A method never sees the problem.

use std::any::Any;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use dyn_clone::DynClone;

use super::state::State;
use crate::error::Result;
use crate::feedback::{Message, Need};
use crate::linalg::{Layout, PerRun, Profile};

/// What a method says of a frame.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub need: Need,
    /// The weight of Q_t in the averaged iterate: γ_t, or 1 for a method without a step.
    pub weight: PerRun,
}

impl From<Need> for Request {
    fn from(need: Need) -> Self {
        Self { need, weight: 1.0.into() }
    }
}

/// A method at work. Every frame is one `ask`, and then one `tell`.
pub trait Method: Any {
    /// Whether it lacks the rate of the unperturbed Q_1. If it starts so, it gets a frame 0 that is not recorded.
    fn needs_offset(&self) -> bool {
        false
    }
    fn ask(&mut self) -> Result<Request>;
    /// Takes the message about the frame that lies [`delay`](super::Context::delay) frames before this one, and moves from
    /// Q_t to Q_(t+1). There is none if it was lost, if that frame needed nothing, or in the first `delay` frames.
    fn tell(&mut self, message: Option<&Message>) -> Result<()>;
    /// Drops what it remembers of earlier rates, for a control. Only `mxl0-track` remembers any.
    fn forget(&mut self) {}
    /// After the last frame.
    fn finish(&mut self) -> Result<()> {
        Ok(())
    }
    /// Q_t, between `ask` and `tell`.
    fn iterate(&self) -> &Profile;
    /// What the latest frame sent, until `tell`.
    fn transmission(&self) -> &Profile {
        self.iterate()
    }
}

/// A learner that the public [`Learner`](crate::Learner) can hold, copy and save.
pub trait BuiltInLearner: Method + DynClone + Send + Sync + UnwindSafe + RefUnwindSafe {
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
