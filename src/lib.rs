//! Matrix exponential learning with zeroth-order feedback for the multi-user MIMO uplink.
//!
//! This crate implements O. Bilenne, P. Mertikopoulos and E. V. Belmega, "Fast Optimization with Zeroth-Order Feedback
//! in Distributed, Multi-User MIMO Systems", *IEEE Transactions on Signal Processing* 68 (2020).
//!
//! - [`Experiment`] runs a manifest, and gives its [`Results`].
//! - [`Claim`] checks a claim, such as a rate of convergence, and gives its [`Report`].
//! - [`ScalarLearner`] is for your own method, which [`CustomLearner`] brings into both.
//! - [`Learner`] has the built-in scalar learners, for your own simulator or radio.
//! - [`Network`] gives rates, gradients and the certified optimum, and [`Ensemble`] the same for the mean over
//!   frames or subcarriers. [`Cells`] has the game between cells. [`Channel`] draws or reads them.
//!
//! Rates are in nats throughout, unless a [`Learner`] is given another [`Unit`].

// From the top layer down; a module imports only from the groups below its own.
mod bindings;
mod cli;

mod api;

mod verify;

mod report;

mod experiment;

mod algorithm;
mod channel;
mod theory;

mod feedback;

mod problem;

mod formats;
mod network;

mod input;
mod measure;

mod digest;
mod digits;
mod error;
mod limits;
mod linalg;
mod progress;
mod seed;
mod warning;

mod benchmarks;
#[cfg(test)]
mod testing;

pub use algorithm::{
    Activation, CustomLearner, Failure, Feedback, Gains, Learner, LearnerBuilder, ScalarLearner, Schedule, Setup, Unit,
};
pub use api::{Channel, Claim, Event, Experiment};
pub use error::{Error, Result};
pub use experiment::results::comparison::Comparison;
pub use experiment::{Checkpoint, Results, Run};
pub use linalg::{Complex64, Matrix, PowerLimit};
pub use measure::Measure;
pub use network::Optimum;
pub use problem::{Cells, Ensemble, Equilibrium, Network};
pub use verify::claim::Report;
pub use verify::{Finding, IntervalKind, Verdict};

/// Runs the page's example as a test.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;

/// For this project's own program, Python package and benchmarks. It is no part of the public interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::benchmarks::{frames_on, workloads};
    pub use crate::bindings::*;
    pub use crate::cli::{Host, main, main_with};
}
