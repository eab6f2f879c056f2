//! The baseline that learns nothing: each user spreads its full power evenly over its antennas, Q_k = I/M_k.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::{About, Built, Context, FrameOutcome, Method, MethodConfig, Stroke};
use crate::error::Result;
use crate::linalg::{Blocks, Layout, Profile};
use crate::problem::Problem;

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
        Ok(Built::FullFeedback(Box::new(Uniform(Profile::uniform(&layout)))))
    }
}

struct Uniform(Profile);

impl Method for Uniform {
    fn transmit(&mut self, problem: &mut dyn Problem) -> Result<FrameOutcome> {
        Ok(FrameOutcome { realised: problem.evaluate(&self.0)?, weight: 1.0, scalars: 0 })
    }

    fn update(&mut self, _: &mut dyn Problem) -> Result<()> {
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.0
    }
}
