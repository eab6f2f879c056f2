//! The saved form of a learner, which Python's pickles hold.
//!
//! It is CBOR, followed by its SHA-256 digest. The names in it are fixed for a version, whatever the learners call
//! their fields.

use std::collections::BTreeMap;

use ciborium::Value;
use serde::{Deserialize, Serialize};
use serde_json::json;
use sha2::{Digest, Sha256};

use super::learner::Learner;
use super::migration;
use super::unit::Unit;
use crate::algorithm::transform::Transform;
use crate::algorithm::{Context, Kind, State};
use crate::error::{Result, bad, require};
use crate::linalg::Blocks;
use crate::seed::Seed;

const VERSION: u32 = 2;

#[derive(Serialize, Deserialize)]
struct SavedLearner {
    version: u32,
    kind: Kind,
    /// The antenna counts of the users who run in this learner.
    antennas: Vec<usize>,
    #[serde(default)]
    blocks: Blocks,
    #[serde(default)]
    transform: Transform,
    one_nat: f64,
    awaits_rate: bool,
    #[serde(default)]
    delay: usize,
    #[serde(default)]
    frames_until_due: usize,
    state: BTreeMap<String, Value>,
}

impl Learner {
    pub(crate) fn save(&self) -> Vec<u8> {
        let mut method = self.method.clone();
        let saved = SavedLearner {
            version: VERSION,
            kind: self.kind,
            antennas: method.iterate().layout.antennas(),
            blocks: method.iterate().layout.blocks,
            transform: self.transform.clone(),
            one_nat: self.unit.one_nat(),
            awaits_rate: self.pending.is_some(),
            delay: self.delay,
            frames_until_due: self.frames_until_due,
            state: State::save(|state| method.exchange_state(state)),
        };
        let mut bytes = Vec::new();
        ciborium::into_writer(&saved, &mut bytes).expect("memory can be written");
        bytes.extend(Sha256::digest(&bytes));
        bytes
    }

    pub(crate) fn restore(bytes: &[u8]) -> Result<Self> {
        let (body, digest) = bytes.split_at(bytes.len().saturating_sub(Sha256::output_size()));
        require!(Sha256::digest(body)[..] == *digest, "the saved learner is damaged");
        let value: Option<Value> = ciborium::from_reader(body).ok();
        let saved: Option<SavedLearner> = value.and_then(|value| migration::to_version_1(value)?.deserialized().ok());
        let saved = saved.filter(|saved| saved.version <= VERSION);
        let saved = saved.ok_or_else(|| bad!("the learner was saved by a later release of mxl; update mxl"))?;

        // Any allowed schedules will do, since the saved state replaces them.
        let keys = json!({"kind": saved.kind, "step": 1.0, "radius": f64::EPSILON});
        let algorithm = serde_json::from_value(keys).map_err(|error| bad!("the saved learner's keys: {error}"))?;
        let context =
            Context { blocks: saved.blocks, delay: saved.delay, ..Context::new(saved.antennas, 1, Seed::default()) };
        let mut learner = Self::new(&algorithm, &context, Unit::PerNat(saved.one_nat))?;
        let state = match saved.version {
            1 => migration::to_version_2(saved.state, State::save(|state| learner.method.exchange_state(state))),
            _ => saved.state,
        };
        learner.frames_until_due = saved.frames_until_due;
        State::restore(state, |state| learner.method.exchange_state(state))?;
        learner.pending = saved.awaits_rate.then(|| saved.transform.covariances(learner.method.transmission()));
        learner.transform = saved.transform;
        Ok(learner)
    }
}
