//! The tuning-free learners. They are not from the paper.

pub(crate) mod auto;
mod disturbance;
pub(crate) mod iwf0;
pub(crate) mod misfit;
pub(crate) mod robust;
mod root;
mod rounding;
mod step;
