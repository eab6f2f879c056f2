//! Checks of how the gap depends on the size of the network.

pub(crate) mod asynchrony;
pub(crate) mod growth;
pub(crate) mod user_updates;
