//! One step of each method. The frame loop owns the channel, the checkpoints and the feedback count.
//!
//! A method is one file with its keys, which are a [`config::MethodConfig`], and one line in [`kinds`].

pub(crate) mod about;
pub(crate) mod activation;
pub(crate) mod adaptive;
pub(crate) mod baseline;
pub(crate) mod config;
pub(crate) mod custom;
mod dispatch;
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
pub(crate) mod state;
#[cfg(test)]
mod tests;
pub(crate) mod tuning;

pub use activation::Activation;
pub use custom::interface::{Failure, ScalarLearner, Setup};
pub use custom::registry::CustomLearner;
pub(crate) use method::{FrameLearner, FrameOutcome, Method};
pub use schedule::Schedule;
pub use standalone::builder::LearnerBuilder;
pub use standalone::learner::Learner;
pub use standalone::unit::Unit;
