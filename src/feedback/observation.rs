//! The manifest keys that say what a scalar learner is told, and how exactly.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::seed::{Stream, normal};

/// Which rate a user observes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum ObservedRate {
    /// The objective, such as the sum rate R, broadcast to all. With cells, each user observes its own cell's rate.
    #[default]
    Sum,
    /// What the user adds to the objective. For the sum rate, that is its own rate under single-user decoding.
    Individual,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct Observation {
    /// Which rate a user observes.
    #[serde(default)]
    pub feedback: ObservedRate,
    /// Standard deviation of the observation, in nats.
    #[serde(default)]
    #[schemars(range(min = 0))]
    pub noise: f64,
    /// The observation is rounded to a multiple of this many nats, after the noise. Default: not at all.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    pub resolution: Option<f64>,
}

impl Observation {
    pub fn is_individual(&self) -> bool {
        self.feedback == ObservedRate::Individual
    }

    /// Whether it is what the theorems assume: the sum rate, exactly.
    pub fn is_the_papers(&self) -> bool {
        !self.is_individual() && self.is_exact()
    }

    pub fn is_exact(&self) -> bool {
        self.noise == 0.0 && self.resolution.is_none_or(|resolution| resolution == 0.0)
    }

    /// The number that a user gets in place of the true one.
    #[inline]
    pub fn disturb(&self, truth: f64, noise_stream: &mut Stream) -> f64 {
        let noisy = if self.noise > 0.0 { truth + self.noise * normal(noise_stream) } else { truth };
        let resolution = self.resolution.unwrap_or(0.0);
        let multiples = (noisy / resolution).round();
        if multiples.is_finite() { multiples * resolution } else { noisy }
    }
}
