//! A built-in learner from the keys that a manifest would give it.

use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

use crate::algorithm::kinds::{Algorithm, Kind};
use crate::algorithm::{Learner, Unit};
use crate::error::{Result, bad, require};
use crate::input::schema;
use crate::limits;

static SCHEMA: LazyLock<Value> = LazyLock::new(schema::of::<Keys>);

#[derive(Deserialize, JsonSchema)]
struct Keys {
    #[serde(flatten)]
    algorithm: Algorithm,
    antennas: Vec<usize>,
    seed: u64,
    #[schemars(range(min = 1, max = limits::FRAMES))]
    frames: Option<u64>,
    only_user: Option<usize>,
    unit: Option<UnitKey>,
}

/// A name, or the number that one nat is in the caller's unit.
#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
enum UnitKey {
    PerNat(#[schemars(extend("exclusiveMinimum" = 0))] f64),
    Named(UnitName),
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum UnitName {
    Nats,
    Bits,
}

impl From<UnitKey> for Unit {
    fn from(key: UnitKey) -> Self {
        match key {
            UnitKey::PerNat(number) => Self::PerNat(number),
            UnitKey::Named(UnitName::Nats) => Self::Nats,
            UnitKey::Named(UnitName::Bits) => Self::Bits,
        }
    }
}

/// Takes an algorithm's keys, with `antennas`, `seed`, and perhaps `frames`, `only_user` and `unit`.
pub fn learner(keys: Value) -> Result<Learner> {
    let Keys { algorithm, antennas, seed, frames, only_user, unit } = schema::read(&SCHEMA, keys)?;
    let kind = algorithm.kind();
    let no_learner = || bad!("kind: `{kind}` is no built-in learner from one number a frame; it runs in a manifest");
    let observation = algorithm.recipe().scalar().ok_or_else(no_learner)?.observation();
    require!(
        observation.noise == 0.0 && observation.resolution.is_none_or(|resolution| resolution == 0.0),
        "`noise` and `resolution` belong to a manifest's simulated link; here, disturb the rate that you tell"
    );
    if let Some(zeroth) = algorithm.zeroth() {
        require!(
            zeroth.tuning.is_none(),
            "tuning: it needs the channel, and so a manifest; give step and radius, such as a record's `tuned`"
        );
        let mut schedules = [zeroth.step, zeroth.radius].into_iter().flatten();
        require!(
            frames.is_some() || schedules.all(|schedule| schedule.power().horizon_decay == 0.0),
            "frames: this key is missing; `horizon_decay` needs it"
        );
    }
    let frames = frames.unwrap_or(1);
    limits::check_users(&antennas)?;
    algorithm.recipe().check(&antennas, frames)?;

    let mut builder = Learner::builder(&antennas).seed(seed).unit(unit.map_or(Unit::Nats, Unit::from));
    if let Some(user) = only_user {
        builder = builder.only_user(user);
    }
    match kind {
        Kind::Mxl0 | Kind::Mxl0Plus | Kind::Amxl0Plus | Kind::UcdMxl0Plus => {
            builder.activation(algorithm.activation()).spsa(algorithm.rule(frames).ok_or_else(no_learner)?)
        }
        Kind::Mxl0Auto => builder.activation(algorithm.activation()).auto(),
        Kind::Iwf0 => builder.iwf0(),
        Kind::Mxl0Robust => builder.robust(),
        Kind::Uniform | Kind::Codebook | Kind::Iwf | Kind::Swf | Kind::Iwmmse | Kind::Mxl | Kind::Custom => {
            Err(no_learner())
        }
    }
}

/// The whole state, for [`restore_learner`].
pub fn save_learner(learner: &Learner) -> Vec<u8> {
    learner.save()
}

/// A learner that goes on with the same numbers as the one that was saved.
pub fn restore_learner(bytes: &[u8]) -> Result<Learner> {
    Learner::restore(bytes)
}
