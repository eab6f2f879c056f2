//! The ceiling: in each frame, the optimum of that very frame. The runner computes it outside the link, as it does a reference.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::given::Given;
use crate::algorithm::{About, Built, Context, MethodConfig, Stroke};
use crate::error::Result;
use crate::network::Shape;
use crate::problem::{Extension, ProblemConfig};

pub const ABOUT: About = About {
    full_name: "perfect channel state information (CSI). The users know each frame's channel before they transmit, and \
                take its optimum. No method can get more, and no feedback is counted",
    colour: 0x44aa99,
    dash: Stroke::Dotted,
    hint: "rounding, at an extreme SNR",
};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct PerfectCsiConfig {}

impl MethodConfig for PerfectCsiConfig {
    fn check_problem(&self, shape: &Shape, problem: &ProblemConfig) -> Result<()> {
        problem.refuse(
            shape,
            &[Extension::Cells],
            "`perfect-csi`",
            "cells that compete have no optimum, so compare with iwf or iwmmse",
        )
    }

    fn keeps_any_power_limit(&self) -> bool {
        true
    }

    fn is_given_the_optimum(&self) -> bool {
        true
    }

    fn build(&self, context: &Context) -> Result<Built> {
        Ok(Given::uniform(context))
    }
}
