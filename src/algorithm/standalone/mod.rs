//! The built-in learners outside the frame loop, for someone else's simulator or radio.

pub(crate) mod learner;
pub(crate) mod saved;
pub(crate) mod unit;
