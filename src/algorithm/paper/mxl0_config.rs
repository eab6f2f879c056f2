//! The keys of the paper's four scalar learners. They share one rule, which is in [`super::mxl0`].

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};

use super::mxl0::{Mxl0, Offset, Rule};
use crate::algorithm::activation::{ActivationConfig, as_config};
use crate::algorithm::schedule::required;
use crate::algorithm::{
    About, Activation, Built, Context, Explorer, MethodConfig, Observation, Schedule, ScheduleConfig, Stroke, Tuning,
};
use crate::error::{Result, bad, require};
use crate::linalg::Blocks;

const ABOUT_A_LOSS: &str =
    "γ/δ (step over radius) is too large, or probing at the radius δ costs more than the run has gained";

pub const ABOUT_MXL0: About = About {
    full_name: "matrix exponential learning from one number a frame (MXL0). Each user perturbs its covariance at \
                random, and estimates the gradient from the rate",
    colour: 0xcc79a7,
    dash: Stroke::Dashed,
    hint: ABOUT_A_LOSS,
};

pub const ABOUT_MXL0_PLUS: About = About {
    full_name: "matrix exponential learning from one number a frame, less the previous rate (MXL0+). Each user \
                perturbs its covariance at random, and estimates the gradient from the change in the rate",
    colour: 0x0072b2,
    dash: Stroke::Solid,
    hint: ABOUT_A_LOSS,
};

pub const ABOUT_AMXL0_PLUS: About = About {
    full_name: "asynchronous matrix exponential learning from one number a frame (AMXL0+). In each frame a random \
                set of users learns from the change in the rate",
    colour: 0x882255,
    dash: Stroke::Dotted,
    hint: ABOUT_A_LOSS,
};

pub const ABOUT_UCD: About = About {
    full_name: "matrix exponential learning by uniform coordinate descent (UCD-MXL0+). In each frame one random \
                user learns from the change in the rate",
    colour: 0xd55e00,
    dash: Stroke::DashDot,
    hint: ABOUT_A_LOSS,
};

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct Mxl0Config {
    /// The step γ_t.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<ScheduleConfig>,
    /// The query radius δ_t, below 1/√(M(M − 1)).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<ScheduleConfig>,
    /// Chooses step and radius: by a search (best), or from the paper's Table II or III (printed, corrected).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tuning: Option<Tuning>,
    #[serde(flatten)]
    pub observation: Observation,
    #[serde(default, with = "as_config", skip_serializing_if = "as_config::is_implied")]
    #[schemars(skip)]
    pub activation: Activation,
    #[serde(skip)]
    pub offset: Offset,
}

#[derive(JsonSchema)]
#[allow(unused, reason = "it is the schema of amxl0+, the only one of the four with this key")]
pub struct WithActivation {
    #[serde(flatten)]
    config: Mxl0Config,
    /// One probability, one per user, or a list of {users, probability}.
    activation: ActivationConfig,
}

impl Mxl0Config {
    pub fn new(step: Schedule, radius: Schedule, offset: Offset) -> Self {
        Self { step: Some(step.into()), radius: Some(radius.into()), offset, ..Self::default() }
    }

    pub fn without_offset<'de, D: Deserializer<'de>>(keys: D) -> std::result::Result<Self, D::Error> {
        Ok(Self { offset: Offset::Zero, ..Self::deserialize(keys)? })
    }

    pub fn for_one_user<'de, D: Deserializer<'de>>(keys: D) -> std::result::Result<Self, D::Error> {
        Ok(Self { activation: Activation::One, ..Self::deserialize(keys)? })
    }

    /// There is no rule while a `tuning` is still to be worked out.
    pub fn rule(&self, frames: u64) -> Option<Rule> {
        let step = self.step?.for_horizon(frames);
        Some(Rule { step, radius: self.radius?.for_horizon(frames), offset: self.offset })
    }
}

impl MethodConfig for Mxl0Config {
    fn runs_side_by_side(&self) -> bool {
        true
    }

    fn check(&self, antennas: &[usize], blocks: Blocks, frames: u64) -> Result<()> {
        for (key, schedule) in [("step", self.step), ("radius", self.radius)] {
            if self.tuning.is_none() {
                required(key, schedule)?;
            }
            require!(schedule.is_none() || self.tuning.is_none(), "{key}: `tuning` sets it; give one or the other");
        }
        self.rule(frames).map_or(Ok(()), |rule| rule.check(antennas, blocks))
    }

    fn tuning(&self) -> Option<&Tuning> {
        self.tuning.as_ref()
    }

    fn activation(&self) -> Activation {
        self.activation.clone()
    }

    fn observation(&self) -> Option<Observation> {
        Some(self.observation)
    }

    fn schedule_keys(&self) -> &'static [&'static str] {
        &["step", "radius"]
    }

    fn changes_variables(&self) -> bool {
        true
    }

    fn needs_tiny_steps(&self) -> bool {
        self.offset == Offset::Zero
    }

    fn build(&self, context: &Context) -> Result<Built> {
        let rule =
            self.rule(context.frames).ok_or_else(|| bad!("tuning: it cannot be used here; give step and radius"))?;
        Ok(Built::Learner(Box::new(Mxl0::new(rule, Explorer::new(context, &self.activation), context.delay))))
    }
}
