//! The tuning-free learners, and the classical tracker that is their rival. They are not from the paper.

pub(crate) mod auto;
mod disturbance;
pub(crate) mod iwf0;
pub(crate) mod misfit;
pub(crate) mod robust;
mod root;
mod rounding;
pub(crate) mod sign_gradient;
mod step;
pub(crate) mod track;
