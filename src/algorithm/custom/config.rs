//! The keys of `kind: custom`.

use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::guarded::{Guarded, caught};
use super::interface::Setup;
use super::registry::Registry;
use crate::algorithm::{About, Built, Context, MethodConfig, Observation, Stroke, Tuning};
use crate::error::{Result, bad};

pub const ABOUT: About = About {
    full_name: "a learner from one number a frame that the author of this experiment has written",
    colour: 0x332288,
    dash: Stroke::DashDot,
    hint: "the learner's options do not suit this channel",
};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct CustomConfig {
    /// The name under which the calling program registered the learner.
    pub name: String,
    /// Handed to the learner. They can be swept, as options.KEY.
    #[serde(default, skip_serializing_if = "Map::is_empty")]
    options: Map<String, Value>,
    /// Chooses options by a `search`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tuning: Option<Tuning>,
    #[serde(flatten)]
    observation: Observation,
}

impl CustomConfig {
    /// The options that the learner reads, and that are left to its defaults.
    pub fn options_left_out(&self, registry: &Registry, antennas: &[usize]) -> Result<Vec<String>> {
        let setup = Setup::new(antennas, 1, 0, &self.options);
        let registered = registry.get(&self.name)?;
        // Whether it can start is found out when it is run.
        caught(|| registered.start(&setup).map(drop)).ok();
        Ok(setup.left_out())
    }
}

impl MethodConfig for CustomConfig {
    fn tuning(&self) -> Option<&Tuning> {
        self.tuning.as_ref()
    }

    fn observation(&self) -> Option<Observation> {
        Some(self.observation)
    }

    fn build(&self, context: &Context) -> Result<Built> {
        let registered = context.registry.get(&self.name)?;
        let seed = context.seed.stream("custom learner", 0).random();
        let mut setup = Setup::new(&context.antennas, context.frames, seed, &self.options);
        setup.subbands = context.blocks.subbands;
        setup.serving = context.association.as_ref().map(|association| &association.serving[..]);
        let learner = caught(|| registered.start(&setup))
            .map_err(|problem| bad!("learner `{}` cannot start: {problem}", self.name))?;
        let tells_each = self.observation.is_individual() || context.association.is_some();
        let guarded = Guarded::new(&self.name, learner, tells_each, context.delay, &context.layout());
        Ok(Built::Method(Box::new(guarded)))
    }
}
