//! The numbers that the keys of checks take, each with the range that the schema allows.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::limits;

/// A number of independent runs. An exact interval for a median needs at least 16, and any other interval two.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Runs(#[schemars(range(min = 2, max = 1_000_000))] pub usize);

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Frames(#[schemars(range(min = 1, max = limits::FRAMES))] pub u64);

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Positive(#[schemars(extend("exclusiveMinimum" = 0))] pub f64);

impl Positive {
    pub fn tenth() -> Self {
        Self(0.1)
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Antennas(#[schemars(range(min = 2, max = 64))] pub usize);

/// How far a control is from the truth, as a share. The smaller, the sharper the test that rejects it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Fraction(#[schemars(range(max = 1), extend("exclusiveMinimum" = 0))] pub f64);

impl Fraction {
    /// Names a control: as `wholly` if it misses by everything, and else by the share that `part` lacks.
    pub fn name(self, wholly: &str, part: &str) -> String {
        if self.0 == 1.0 { wholly.to_owned() } else { format!("{part} short by {}", self.0) }
    }
}

impl Default for Fraction {
    fn default() -> Self {
        Self(1.0)
    }
}
