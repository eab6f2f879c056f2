//! The manifest's key `channel`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{cost2100, fading, file, hexagonal, inline};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "model", rename_all = "lowercase")]
pub enum ChannelConfig {
    /// Independent circular normal entries.
    Rayleigh(fading::Rayleigh),
    /// Rayleigh fading with exponential correlation at both ends.
    Kronecker(fading::Kronecker),
    /// The geometry-based COST 2100 model.
    Cost2100(Box<cost2100::Settings>),
    /// A cellular network with the layout and the large-scale gains of 3GPP TR 38.901.
    Hexagonal(Box<hexagonal::Settings>),
    /// Matrices written in the manifest.
    Inline(inline::Inline),
    /// Matrices from NumPy, MATLAB or text files.
    File(Box<file::Selection>),
}

impl ChannelConfig {
    /// Whether the seed decides which entries of files are read.
    pub fn draws(&self) -> bool {
        matches!(self, Self::File(selection) if !selection.draw.is_empty())
    }
}
