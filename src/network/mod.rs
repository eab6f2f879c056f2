//! The log-determinant kernels and water-filling. Other layers reach them through [`receiver::Receiver`].

pub(crate) mod antenna_roots;
mod association;
pub(crate) mod cancellation;
pub(crate) mod cholesky;
#[cfg(test)]
pub(crate) mod formulas;
pub(crate) mod interference;
pub(crate) mod linear;
pub(crate) mod low_rank;
mod mean_rate;
pub(crate) mod optimum;
mod panels;
pub(crate) mod per_antenna;
mod precision;
pub(crate) mod process;
pub(crate) mod rate;
pub(crate) mod receiver;
pub(crate) mod set;
pub(crate) mod shape;
mod small;
pub(crate) mod waterfill;
pub(crate) mod whitened;

pub(crate) use association::Association;
pub use optimum::Optimum;
pub(crate) use optimum::TOLERANCE;
pub(crate) use process::{ChannelProcess, FrameCursor};
pub(crate) use receiver::{Receiver, Transmission, mean_matrix};
pub(crate) use set::{NetworkSet, check_gains, common_shape};
pub(crate) use shape::Shape;
