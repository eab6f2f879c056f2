//! The keys of `kind: custom`.

use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::feedback::Feedback;
use super::guarded::{Guarded, caught};
use super::interface::Setup;
use super::registry::Registry;
use crate::algorithm::{About, Built, Context, MethodConfig, Observation, Stroke, Tuning};
use crate::error::{Result, bad, require};
use crate::feedback::MatrixNoise;
use crate::feedback::observation::ObservedRate;
use crate::linalg::Blocks;

pub const ABOUT: About = About {
    full_name: "a learner that the author of this experiment has written",
    colour: 0x332288,
    dash: Stroke::DashDot,
    hint: "the learner's options do not suit this channel",
};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct CustomConfig {
    /// The name that --learner, --learner-command or the calling program gives the learner.
    pub name: String,
    /// Handed to the learner. They can be swept, as options.KEY.
    #[serde(default, skip_serializing_if = "Map::is_empty")]
    options: Map<String, Value>,
    /// Chooses options by a `search`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tuning: Option<Tuning>,
    /// What the learner is told in each frame.
    #[serde(default)]
    feedback: Feedback,
    /// Standard deviation of the noise on a rate, in nats, or on each entry of a gradient or of the gains.
    #[serde(default)]
    #[schemars(range(min = 0))]
    noise: f64,
    /// A rate is rounded to a multiple of this many nats, after the noise. Default: not at all.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    resolution: Option<f64>,
}

impl CustomConfig {
    /// The options that the learner reads, and that are left to its defaults.
    pub fn options_left_out(&self, registry: &Registry, antennas: &[usize]) -> Result<Vec<String>> {
        let mut setup = Setup::new(antennas, 1, 0, &self.options);
        setup.feedback = self.feedback;
        let registered = registry.get(&self.name)?;
        // Whether it can start is found out when it is run.
        caught(|| registered.start(&setup).map(drop)).ok();
        Ok(setup.left_out())
    }
}

impl MethodConfig for CustomConfig {
    fn check(&self, _: &[usize], _: Blocks, _: u64) -> Result<()> {
        require!(
            self.observation().is_some() || self.resolution.is_none_or(|resolution| resolution == 0.0),
            "resolution: it rounds a rate, and this learner is told matrices; round those with `link: {{bits: …}}`"
        );
        Ok(())
    }

    fn tuning(&self) -> Option<&Tuning> {
        self.tuning.as_ref()
    }

    fn observation(&self) -> Option<Observation> {
        let feedback = match self.feedback {
            Feedback::Sum => ObservedRate::Sum,
            Feedback::Individual => ObservedRate::Individual,
            Feedback::Gradient | Feedback::Channel => return None,
        };
        Some(Observation { feedback, noise: self.noise, resolution: self.resolution })
    }

    fn matrix_noise(&self) -> Option<MatrixNoise> {
        (self.observation().is_none() && self.noise > 0.0).then_some(MatrixNoise::Gaussian(self.noise))
    }

    fn needs_gains(&self) -> bool {
        self.feedback == Feedback::Channel
    }

    fn build(&self, context: &Context) -> Result<Built> {
        let registered = context.registry.get(&self.name)?;
        let seed = context.seed.stream("custom learner", 0).random();
        let mut setup = Setup::new(&context.antennas, context.frames, seed, &self.options);
        setup.subbands = context.blocks.subbands;
        setup.saves_power = context.blocks.saves_power;
        setup.feedback = self.feedback;
        setup.power_limit = context.power_limit;
        setup.delay = context.delay;
        setup.serving = context.association.as_ref().map(|association| &association.serving[..]);
        let start = || Ok(Guarded::new(&self.name, registered.start(&setup)?, self.feedback, context));
        let guarded = caught(start).map_err(|problem| bad!("learner `{}` cannot start: {problem}", self.name))?;
        Ok(Built::Method(Box::new(guarded)))
    }
}
