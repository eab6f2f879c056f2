//! The key `link`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::limits;

/// The feedback link. A key that is left out is the manifest's or the claim's, and else that of an ideal link.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct LinkConfig {
    /// Feedback about frame t can first affect frame t + 1 + delay. Default: 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(max = limits::DELAY))]
    pub delay: Option<usize>,
    /// Each frame's message is lost with this probability, and both ends know it. Default: 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 1))]
    pub loss: Option<f64>,
    /// The bits for each real number. Default: none, which sends numbers exactly.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bits: Option<Bits>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Bits {
    Count(#[schemars(range(min = 1, max = limits::BITS))] u32),
    Named(Exact),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Exact {
    None,
}

impl LinkConfig {
    /// Takes the keys that it leaves out from a shared link.
    pub fn or(self, shared: Self) -> Self {
        Self { delay: self.delay.or(shared.delay), loss: self.loss.or(shared.loss), bits: self.bits.or(shared.bits) }
    }

    pub fn delay(&self) -> usize {
        self.delay.unwrap_or(0)
    }

    pub fn loss(&self) -> f64 {
        self.loss.unwrap_or(0.0)
    }

    pub fn bits(&self) -> Option<u32> {
        if let Some(Bits::Count(bits)) = self.bits { Some(bits) } else { None }
    }

    pub fn is_ideal(&self) -> bool {
        self.delay() == 0 && self.loss() == 0.0 && self.bits().is_none()
    }

    pub fn is_left_out(&self) -> bool {
        *self == Self::default()
    }
}
