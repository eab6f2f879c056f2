//! One step of each method. The runner owns the loop, the checkpoints and the feedback count.

pub(crate) mod activation;
mod auto;
pub(crate) mod explorer;
#[cfg(test)]
mod independence;
mod iwmmse;
mod learner;
pub(crate) mod link;
#[cfg(test)]
mod listings;
mod mxl;
mod pilots;
pub(crate) mod schedule;
pub(crate) mod spec;
pub(crate) mod spsa;
pub(crate) mod table_tuning;
#[cfg(test)]
mod tests;
mod waterfilling;

pub use activation::Activation;
pub use learner::{Learner, LearnerBuilder};
pub use schedule::Schedule;

use crate::error::Result;
use crate::linalg::per_user::PerUser;
use crate::linalg::profile::Profile;
use crate::network::Network;

/// What happened in one frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sent {
    /// The noise-free sum rate of what was transmitted.
    pub rate: f64,
    /// The weight of Q_t in the ergodic average: γ_t, or 1 for a method without a step.
    pub weight: f64,
    /// Real numbers fed back.
    pub scalars: u64,
}

/// A method at work on a network. Frame t is `transmit`, then `update`.
pub(crate) trait Method {
    fn transmit(&mut self) -> Result<Sent>;
    /// Moves from Q_t to Q_(t+1).
    fn update(&mut self) -> Result<()>;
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

impl Method for Box<dyn Method> {
    fn transmit(&mut self) -> Result<Sent> {
        (**self).transmit()
    }

    fn update(&mut self) -> Result<()> {
        (**self).update()
    }

    fn iterate(&self) -> &Profile {
        (**self).iterate()
    }

    fn transmission(&self) -> &Profile {
        (**self).transmission()
    }
}

/// A learner that sees one number a frame and never the channel.
pub(crate) trait PackedLearner {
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
    /// The users whose query may differ from their iterate, or whose iterate may move, in this frame.
    fn active(&self) -> &[usize];
}

/// Table I's overhead of full feedback to `users`: their M × M matrices, or W itself where that is smaller.
fn matrix_feedback(network: &Network, users: impl Iterator<Item = usize>) -> u64 {
    let own: usize = users.map(|user| network.gains()[user].ncols().pow(2)).sum();
    own.min(network.rx_antennas().pow(2)) as u64
}
