//! The state of any built-in scalar learner, which can be saved and restored.

use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::algorithm::adaptive::auto::Auto;
use crate::algorithm::adaptive::iwf0::Iwf0;
use crate::algorithm::adaptive::robust::Robust;
use crate::algorithm::paper::mxl0::Mxl0;
use crate::algorithm::{FrameLearner, Unit};
use crate::error::{Result, bad, require};

#[derive(Clone, Serialize, Deserialize)]
pub enum BuiltIn {
    Spsa(Box<Mxl0>),
    Auto(Box<Auto>),
    Iwf0(Box<Iwf0>),
    Robust(Box<Robust>),
}

/// A learner, whether it awaits a rate, and the unit of its rates, which earlier releases did not save.
#[derive(Serialize, Deserialize)]
pub struct Saved(pub BuiltIn, pub bool, #[serde(default)] pub Unit);

impl Saved {
    /// CBOR with the names of the fields, and then its digest, since the kernels trust the lengths in it.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        ciborium::into_writer(self, &mut bytes).expect("memory can be written");
        let digest = Sha256::digest(&bytes);
        bytes.extend_from_slice(&digest);
        bytes
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let (state, digest) = bytes.split_at(bytes.len().saturating_sub(Sha256::output_size()));
        require!(Sha256::digest(state)[..] == *digest, "the saved learner is damaged");
        ciborium::from_reader(state).map_err(|error| bad!("the learner was saved by another release of mxl: {error}"))
    }
}

impl Deref for BuiltIn {
    type Target = dyn FrameLearner;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Spsa(learner) => &**learner,
            Self::Auto(learner) => &**learner,
            Self::Iwf0(learner) => &**learner,
            Self::Robust(learner) => &**learner,
        }
    }
}

impl DerefMut for BuiltIn {
    fn deref_mut(&mut self) -> &mut Self::Target {
        match self {
            Self::Spsa(learner) => &mut **learner,
            Self::Auto(learner) => &mut **learner,
            Self::Iwf0(learner) => &mut **learner,
            Self::Robust(learner) => &mut **learner,
        }
    }
}
