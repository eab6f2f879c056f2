//! One step of each method. The runner owns the loop, the channel, the checkpoints and the feedback count.
//!
//! A method is a file here with its keys and their [`recipe`], and one entry in [`kinds`].

pub(crate) mod activation;
pub(crate) mod adaptive;
pub(crate) mod baseline;
pub(crate) mod config;
pub(crate) mod custom;
pub(crate) mod explorer;
pub(crate) mod feedback;
#[cfg(test)]
mod independence;
pub(crate) mod kinds;
#[cfg(test)]
mod listings;
pub(crate) mod method;
pub(crate) mod observation;
pub(crate) mod paper;
pub(crate) mod schedule;
pub(crate) mod standalone;
#[cfg(test)]
mod tests;
pub(crate) mod tuning;

pub use activation::Activation;
pub use custom::registry::{CustomLearner, Failure, ScalarLearner, Setup};
pub(crate) use method::{FrameLearner, FrameOutcome, Method};
pub use schedule::Schedule;
pub use standalone::learner::{Learner, LearnerBuilder};
pub use standalone::unit::Unit;
