//! Sources of networks: random models, matrices in the manifest, and files.

mod clarke;
pub(crate) mod config;
pub(crate) mod cost2100;
mod fading;
pub(crate) mod file;
pub(crate) mod hexagonal;
pub(crate) mod inline;
mod model;
mod moving_fading;
mod opening;
pub(crate) mod power;
mod realisation;
mod serving;
pub(crate) mod source;
pub(crate) mod summary;
pub(crate) mod supplied;
mod taps;

pub(crate) use config::ChannelConfig;
pub(crate) use source::Source;
pub(crate) use supplied::Reader;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::input::OneOrMany;
use crate::limits;

/// The size of a randomly drawn network.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Dimensions {
    /// C, each with one base station. User k belongs to cell ⌊kC/K⌋, or in `hexagonal` to its strongest. Default: 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = limits::RX_ANTENNAS))]
    pub cells: Option<usize>,
    /// K, in all cells together.
    #[schemars(range(min = 1, max = limits::USERS))]
    pub users: usize,
    /// N, at each base station.
    #[schemars(range(min = 1, max = limits::RX_ANTENNAS))]
    pub rx_antennas: usize,
    /// M_k: one count, or a list that is cycled over the users.
    pub tx_antennas: OneOrMany<usize>,
}

fn yes() -> bool {
    true
}
