//! What the Python class `Learner` needs.

use serde_json::Value;

use crate::algorithm::Learner;
use crate::error::Result;

/// Takes an algorithm's keys, with those that say who learns.
pub fn learner(keys: Value) -> Result<Learner> {
    Learner::from_keys(keys)
}

/// The whole state, for [`restore_learner`].
pub fn save_learner(learner: &Learner) -> Vec<u8> {
    learner.save()
}

/// A learner that goes on with the same numbers as the one that was saved.
pub fn restore_learner(bytes: &[u8]) -> Result<Learner> {
    Learner::restore(bytes)
}

/// Fails for a learner that has overflowed.
pub fn check_learner(learner: &Learner) -> Result<()> {
    learner.check_overflow()
}
