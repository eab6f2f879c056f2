//! Learners that the calling program brings.

pub(crate) mod guarded;
pub(crate) mod registry;
