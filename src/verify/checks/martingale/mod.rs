//! Checks of the martingale of Lemma C.1, on which the theorems' tails rest.

pub(crate) mod azuma;
pub(crate) mod azuma_exponent;
pub(crate) mod freedman;
pub(crate) mod increment_scale;
pub(crate) mod increments;
pub(crate) mod tails;
pub(crate) mod tally;
