//! The baseline that learns nothing: each user spreads its power evenly over its antennas, Q_k = I/M_k.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::config::{Context, Recipe};
use crate::algorithm::{FrameOutcome, Method};
use crate::error::Result;
use crate::linalg::profile::Profile;
use crate::problem::interface::Problem;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct UniformConfig {}

impl Recipe for UniformConfig {
    fn check(&self, _: &[usize], _: u64) -> Result<()> {
        Ok(())
    }

    fn build(&self, context: &Context) -> Result<Box<dyn Method>> {
        Ok(Box::new(Uniform(Profile::uniform(&context.shape.layout))))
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
