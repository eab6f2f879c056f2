//! Matrix exponential learning with zeroth-order feedback for the multi-user MIMO uplink.
//!
//! This crate implements O. Bilenne, P. Mertikopoulos and E. V. Belmega, "Fast Optimization with Zeroth-Order Feedback
//! in Distributed, Multi-User MIMO Systems", *IEEE Transactions on Signal Processing* 68 (2020). Experiments, figures
//! and checks of the theorems are the work of the `mxl` program. The library offers the two parts that fit into other
//! people's code:
//!
//! - [`Learner`] learns transmit covariances from one observed rate a frame, and never sees the channel.
//! - [`Network`] gives rates, gradients and the certified optimum of a set of gain matrices.
//!
//! Rates are in nats throughout.

// From the top layer down; a module imports only from the groups below its own.
mod cli;

mod verify;

mod report;

mod experiment;

mod algorithm;
mod channel;
mod theory;

mod input;
mod network;

mod digest;
mod error;
mod limits;
mod linalg;
mod seed;

mod benchmarks;
#[cfg(test)]
mod testing;

pub use algorithm::{Activation, CustomLearner, Failure, Learner, LearnerBuilder, ScalarLearner, Schedule, Setup};
pub use error::{Error, Result};
pub use linalg::{Complex64, Matrix};
pub use network::{Network, Optimum};

/// For this package's own program and benchmarks. It is no part of the public interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::benchmarks::workloads;
    pub use crate::cli::main;
}
