//! The baseline that learns nothing: each user spreads its full power evenly over its antennas, Q_k = I/M_k.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::{About, Built, Context, Method, MethodConfig, Request, Stroke};
use crate::error::Result;
use crate::feedback::{Message, Need};
use crate::linalg::{Blocks, Layout, Profile};

pub const ABOUT: About = About {
    full_name: "uniform power. Each user spreads its power evenly over its antennas, and needs no feedback",
    colour: 0x777777,
    dash: Stroke::Dotted,
    hint: "rounding, at an extreme SNR",
};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct UniformConfig {}

impl MethodConfig for UniformConfig {
    fn build(&self, context: &Context) -> Result<Built> {
        let layout = Layout::with_blocks(&context.antennas, Blocks::at_full_power(context.blocks.subbands));
        Ok(Built::Method(Box::new(Uniform(Profile::uniform(&layout)))))
    }
}

struct Uniform(Profile);

impl Method for Uniform {
    fn ask(&mut self) -> Result<Request> {
        Ok(Need::Nothing.into())
    }

    fn tell(&mut self, _: Option<&Message>) -> Result<()> {
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.0
    }
}
