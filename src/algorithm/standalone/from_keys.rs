//! A built-in learner from the keys that a manifest would give it.

use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

use super::learner::{Learner, no_learner};
use super::seeding::seeded;
use super::unit::Unit;
use crate::algorithm::{Context, MethodKeys};
use crate::error::{Result, require};
use crate::input::{OneOrMany, schema};
use crate::limits;
use crate::linalg::{Blocks, PowerLimit};
use crate::seed::Seed;

static SCHEMA: LazyLock<Value> = LazyLock::new(schema::of::<LearnerConfig>);

#[derive(Deserialize, JsonSchema)]
struct LearnerConfig {
    #[serde(flatten)]
    algorithm: MethodKeys,
    antennas: Vec<usize>,
    seed: Option<u64>,
    #[schemars(range(min = 1, max = limits::FRAMES))]
    frames: Option<u64>,
    #[serde(default)]
    delay: usize,
    only_user: Option<usize>,
    unit: Option<UnitConfig>,
    subbands: Option<usize>,
    #[serde(default)]
    saves_power: bool,
    circuit_power: Option<OneOrMany<f64>>,
    #[serde(default)]
    power_limit: PowerLimit,
}

/// A name, or the number that one nat is in the caller's unit.
#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
enum UnitConfig {
    PerNat(#[schemars(extend("exclusiveMinimum" = 0))] f64),
    Named(UnitName),
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum UnitName {
    Nats,
    Bits,
}

impl From<UnitConfig> for Unit {
    fn from(key: UnitConfig) -> Self {
        match key {
            UnitConfig::PerNat(number) => Self::PerNat(number),
            UnitConfig::Named(UnitName::Nats) => Self::Nats,
            UnitConfig::Named(UnitName::Bits) => Self::Bits,
        }
    }
}

impl Learner {
    /// Takes an algorithm's keys, with the others of [`LearnerConfig`].
    pub(crate) fn from_keys(keys: Value) -> Result<Self> {
        let LearnerConfig {
            algorithm,
            antennas,
            seed,
            frames,
            delay,
            only_user,
            unit,
            subbands,
            saves_power,
            circuit_power,
            power_limit,
        } = schema::read(&SCHEMA, keys)?;
        let observation = algorithm.config().observation().filter(|_| algorithm.custom_name().is_none());
        require!(
            observation.ok_or_else(|| no_learner(algorithm.kind()))?.is_exact(),
            "`noise` and `resolution` belong to a manifest's simulated link; here, disturb the rate that you tell"
        );
        require!(
            algorithm.config().tuning().is_none(),
            "tuning: it needs the channel, and so a manifest; give step and radius, such as a record's `tuned`"
        );
        let written = serde_json::json!(algorithm);
        let needs_horizon = |key: &&str| written[key]["horizon_decay"].as_f64().is_some_and(|decay| decay != 0.0);
        require!(
            frames.is_some() || !algorithm.config().schedule_keys().iter().any(needs_horizon),
            "frames: this key is missing; `horizon_decay` needs it"
        );
        let blocks = Blocks { subbands: subbands.unwrap_or(1), saves_power };
        let mut context = Context {
            only_user,
            blocks,
            delay,
            power_limit,
            ..Context::new(antennas, frames.unwrap_or(1), Seed::default())
        };
        if let Some(circuit_power) = circuit_power {
            context = context.with_circuit_power(circuit_power.as_slice())?;
        }
        Self::new(&algorithm, &seeded(context, seed, &algorithm)?, unit.map_or(Unit::Nats, Unit::from))
    }
}
