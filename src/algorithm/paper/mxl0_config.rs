//! The keys of the paper's scalar learners.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::mxl0::{Mxl0, Offset, Rule};
use crate::algorithm::Activation;
use crate::algorithm::activation::ActivationConfig;
use crate::algorithm::config::{Context, ScalarRecipe};
use crate::algorithm::observation::Observation;
use crate::algorithm::schedule::{ScheduleConfig, required};
use crate::algorithm::tuning::{Tuning, refuse_search};
use crate::error::{Result, bad, require};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Zeroth {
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
}

impl Zeroth {
    fn check(&self) -> Result<()> {
        refuse_search(self.tuning.as_ref())?;
        for (key, schedule) in [("step", self.step), ("radius", self.radius)] {
            if self.tuning.is_none() {
                required(key, schedule)?;
            }
            require!(schedule.is_none() || self.tuning.is_none(), "{key}: `tuning` sets it; give one or the other");
        }
        Ok(())
    }
}

/// The keys that all four share, with what sets one apart.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ZerothKeys<L> {
    #[serde(flatten)]
    pub zeroth: Zeroth,
    #[serde(flatten)]
    listing: L,
}

pub trait Listing: Sync {
    const OFFSET: Offset;
    fn activation(&self) -> Activation;
}

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct OneShot {}

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct Together {}

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct InTurn {}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct AtRandom {
    /// One probability, one per user, or a list of {users, probability}.
    activation: ActivationConfig,
}

impl Listing for OneShot {
    const OFFSET: Offset = Offset::Zero;

    fn activation(&self) -> Activation {
        Activation::All
    }
}

impl Listing for Together {
    const OFFSET: Offset = Offset::Previous;

    fn activation(&self) -> Activation {
        Activation::All
    }
}

impl Listing for InTurn {
    const OFFSET: Offset = Offset::Previous;

    fn activation(&self) -> Activation {
        Activation::One
    }
}

impl Listing for AtRandom {
    const OFFSET: Offset = Offset::Previous;

    fn activation(&self) -> Activation {
        self.activation.law()
    }
}

impl<L: Default> From<Zeroth> for ZerothKeys<L> {
    fn from(zeroth: Zeroth) -> Self {
        Self { zeroth, listing: L::default() }
    }
}

impl<L: Listing> ZerothKeys<L> {
    /// None while a `tuning` is still to be worked out.
    pub fn rule(&self, frames: u64) -> Option<Rule> {
        let step = self.zeroth.step?.for_horizon(frames);
        let radius = self.zeroth.radius?.for_horizon(frames);
        Some(Rule { step, radius, offset: L::OFFSET })
    }
}

impl<L: Listing> ScalarRecipe for ZerothKeys<L> {
    type Learner = Mxl0;

    fn check(&self, antennas: &[usize], frames: u64) -> Result<()> {
        self.zeroth.check()?;
        self.rule(frames).map_or(Ok(()), |rule| rule.check(antennas))
    }

    fn activation(&self) -> Activation {
        self.listing.activation()
    }

    fn observation(&self) -> Observation {
        self.zeroth.observation
    }

    fn learner(&self, context: &Context) -> Result<Mxl0> {
        let rule =
            self.rule(context.frames).ok_or_else(|| bad!("tuning: it cannot be used here; give step and radius"))?;
        Ok(Mxl0::new(rule, &context.team(self.listing.activation())))
    }
}
