//! Learners that the calling program brings.

pub(crate) mod config;
mod guarded;
pub(crate) mod interface;
pub(crate) mod registry;
