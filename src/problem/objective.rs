//! Every objective, as a manifest names it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::interface::Problem;
use super::sum_rate::SumRate;
use super::weighted_rate::{WeightedRate, WeightedRateConfig};
use crate::error::{Result, require};
use crate::network::{NetworkSet, Receiver};

/// What the users want to maximise.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Objective {
    /// The sum of the users' rates.
    #[default]
    SumRate,
    /// The weighted sum of the users' rates under successive decoding, with the heaviest user decoded last.
    WeightedRate(WeightedRateConfig),
}

/// An objective without its keys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ObjectiveKind {
    #[default]
    SumRate,
    WeightedRate,
}

impl ObjectiveKind {
    pub fn is_sum_rate(&self) -> bool {
        *self == Self::SumRate
    }
}

impl Objective {
    pub fn weighted(weights: &[f64]) -> Self {
        Self::WeightedRate(WeightedRateConfig { weights: weights.to_vec() })
    }

    pub fn kind(&self) -> ObjectiveKind {
        match self {
            Self::SumRate => ObjectiveKind::SumRate,
            Self::WeightedRate(_) => ObjectiveKind::WeightedRate,
        }
    }

    pub fn is_sum_rate(&self) -> bool {
        self.kind().is_sum_rate()
    }

    pub fn on(&self, networks: &NetworkSet) -> Box<dyn Problem> {
        let receiver = Receiver::new(networks);
        match self {
            Self::SumRate => Box::new(SumRate(receiver)),
            Self::WeightedRate(config) => Box::new(WeightedRate::new(config, receiver)),
        }
    }

    /// Refuses keys that do not suit so many users.
    pub fn check(&self, users: usize) -> Result<()> {
        match self {
            Self::SumRate => Ok(()),
            Self::WeightedRate(config) => config.check(users),
        }
    }

    /// `what` names a method or a check, and `advice` says what to do in its place.
    pub fn require_sum_rate(&self, what: &str, advice: &str) -> Result<()> {
        let kind = serde_json::json!(self.kind());
        let name = kind.as_str().unwrap_or_default();
        require!(self.is_sum_rate(), "{what} is only for the objective `sum-rate`, and this is `{name}`; {advice}");
        Ok(())
    }

    /// About how many times larger its gradients are than those of the sum rate.
    pub fn scale(&self, users: usize) -> f64 {
        match self {
            Self::SumRate => 1.0,
            Self::WeightedRate(config) => config.of_users(users).into_iter().fold(0.0, f64::max),
        }
    }

    /// A text that is equal for two runs only if their problems are. `channel` is the same for their channels.
    pub fn identity(&self, channel: String) -> String {
        if self.is_sum_rate() { channel } else { format!("{channel} {}", serde_json::json!(self)) }
    }
}
