//! What the base station measures for a method, and the link that carries it to the users.
//!
//! A kind of feedback is a [`Need`], and an arm of [`BaseStation::measure`] that fills the [`Message`].

mod config;
mod delay_line;
mod link;
mod message;
mod mmse;
pub(crate) mod nr_precoders;
pub(crate) mod observation;
pub(crate) mod pilots;
mod precoding;
mod quantiser;
mod station;
mod textbook;

pub(crate) use config::LinkConfig;
pub(crate) use delay_line::DelayLine;
pub(crate) use link::{Cost, Link, MatrixNoise};
pub(crate) use message::{Carrier, Decoding, Kernel, Message, Need};
pub(crate) use observation::Observation;
pub(crate) use station::BaseStation;
