//! What the users want to maximise. Each objective is one file, and [`objective`] lists them.

mod ascent;
mod ensemble;
pub(crate) mod interface;
mod network;
pub(crate) mod objective;
#[cfg(test)]
mod precision_tests;
mod sum_rate;
#[cfg(test)]
mod tests;
mod weighted_rate;

pub use ensemble::Ensemble;
pub(crate) use interface::{Evaluation, Problem};
pub use network::Network;
pub(crate) use objective::Objective;
