//! The built-in learners outside the frame loop, for someone else's simulator or radio.

pub(crate) mod builder;
mod from_keys;
pub(crate) mod learner;
mod migration;
mod saved;
mod seeding;
pub(crate) mod unit;
