//! Learners that a user brings: in Rust, in Python, or as a program.

pub(crate) mod config;
pub(crate) mod feedback;
pub(crate) mod fingerprint;
mod guarded;
pub(crate) mod interface;
pub(crate) mod program;
pub(crate) mod registry;
