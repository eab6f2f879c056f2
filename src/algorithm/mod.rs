//! One step of each method. The runner owns the loop, the channel, the checkpoints and the feedback count.
//!
//! A method is a file here with its keys and their [`recipe`], and one entry in [`kinds`].

pub(crate) mod activation;
mod auto;
mod built_in;
mod codebook;
pub(crate) mod custom;
mod disturbance;
pub(crate) mod explorer;
mod guarded;
#[cfg(test)]
mod independence;
pub(crate) mod iwf0;
mod iwmmse;
pub(crate) mod kinds;
mod learner;
pub(crate) mod link;
#[cfg(test)]
mod listings;
pub(crate) mod method;
mod misfit;
pub(crate) mod mxl;
pub(crate) mod nr_precoders;
mod pilots;
pub(crate) mod recipe;
mod robust;
mod rounding;
pub(crate) mod schedule;
pub(crate) mod spsa;
#[cfg(test)]
mod tests;
pub(crate) mod tuning;
mod uniform;
mod unit;
mod waterfilling;
pub(crate) mod zeroth;

pub use activation::Activation;
pub use custom::{CustomLearner, Failure, ScalarLearner, Setup};
pub use learner::{Learner, LearnerBuilder};
pub(crate) use method::{Method, PackedLearner, Sent};
pub use schedule::Schedule;
pub use unit::Unit;
