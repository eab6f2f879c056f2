//! Checks that the learners converge, and how fast.

pub(crate) mod draws;
pub(crate) mod expected_gap;
pub(crate) mod game;
pub(crate) mod last_iterate;
pub(crate) mod mirror;
pub(crate) mod regret;
pub(crate) mod slopes;
