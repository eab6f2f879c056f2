//! What the users want to maximise. Each objective is one file, and [`objective`] lists them. [`subbands`] splits the
//! band for any objective, and [`game`] has the cells that compete.

mod ascent;
mod cell;
mod cells;
mod config;
pub(crate) mod energy_efficiency;
mod ensemble;
mod equilibrium;
#[cfg(test)]
mod extension_tests;
mod game;
pub(crate) mod interface;
mod interior_point;
pub(crate) mod maximum;
mod network;
pub(crate) mod objective;
#[cfg(test)]
mod precision_tests;
mod subbands;
mod sum_rate;
#[cfg(test)]
mod tests;
mod weighted_rate;

pub use cells::Cells;
pub(crate) use config::{Extension, ProblemConfig};
pub use ensemble::Ensemble;
pub use equilibrium::Equilibrium;
pub(crate) use interface::{Evaluation, Problem};
pub use network::Network;
pub(crate) use objective::Objective;
