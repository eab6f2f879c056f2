//! The runs of a plan, and the one frame loop that makes them.

pub(crate) mod batches;
pub(crate) mod execute;
pub(crate) mod frames;
pub(crate) mod instance;
mod lasting_gain;
pub(crate) mod memory;
pub(crate) mod outcome;
pub(crate) mod recorder;
pub(crate) mod runner;
