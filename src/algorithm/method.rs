//! What the frame loop asks of a method, and what the link asks of a scalar learner.

use crate::error::Result;
use crate::linalg::per_user::PerUser;
use crate::linalg::profile::Profile;
use crate::problem::interface::{Evaluation, Problem};

/// What happened in one frame.
#[derive(Clone, Copy, Debug)]
pub struct FrameOutcome {
    /// What the transmission achieved, without any noise of the observation.
    pub realised: Evaluation,
    /// The weight of Q_t in the ergodic average: γ_t, or 1 for a method without a step.
    pub weight: f64,
    /// Real numbers fed back.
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
pub trait FrameLearner {
    /// Whether the next observation must be the rate of the unperturbed Q_1, before any frame.
    fn needs_offset(&self) -> bool {
        false
    }
    /// Starts a frame, and returns the weight of its iterate.
    fn ask(&mut self) -> Result<f64>;
    /// Takes each user's observation.
    fn tell(&mut self, observed: &PerUser) -> Result<()>;
    /// What to transmit.
    fn query(&self) -> &Profile;
    fn iterate(&self) -> &Profile;
    /// The users whose query may differ from their iterate in this frame.
    fn active(&self) -> &[usize];
}

impl FrameLearner for Box<dyn FrameLearner> {
    fn needs_offset(&self) -> bool {
        (**self).needs_offset()
    }

    fn ask(&mut self) -> Result<f64> {
        (**self).ask()
    }

    fn tell(&mut self, observed: &PerUser) -> Result<()> {
        (**self).tell(observed)
    }

    fn query(&self) -> &Profile {
        (**self).query()
    }

    fn iterate(&self) -> &Profile {
        (**self).iterate()
    }

    fn active(&self) -> &[usize] {
        (**self).active()
    }
}
