//! The baseline that learns nothing: each user spreads its full power evenly over its antennas, Q_k = I/M_k.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::given::Given;
use crate::algorithm::{About, Built, Context, MethodConfig, Stroke};
use crate::error::Result;

pub const ABOUT: About = About {
    full_name: "uniform power. Each user spreads its power evenly over its antennas, and needs no feedback",
    colour: 0x777777,
    dash: Stroke::Dotted,
    hint: "rounding, at an extreme SNR",
};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct UniformConfig {}

impl MethodConfig for UniformConfig {
    fn keeps_any_power_limit(&self) -> bool {
        true
    }

    fn build(&self, context: &Context) -> Result<Built> {
        Ok(Given::uniform(context))
    }
}
