//! Checks of what a learner transmits, and of what it estimates from the rates.

pub(crate) mod bias;
pub(crate) mod decaying_norm;
pub(crate) mod effective_channel;
pub(crate) mod feasibility;
pub(crate) mod norm;
