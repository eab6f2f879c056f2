//! The tuning-free learners. They are not from the paper.

pub(crate) mod auto;
mod disturbance;
pub(crate) mod iwf0;
mod misfit;
pub(crate) mod robust;
mod rounding;
