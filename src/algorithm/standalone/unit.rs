//! The unit of the rates that a caller tells a learner.

use serde::{Deserialize, Serialize};

/// The unit of the rates that [`Learner::tell`](crate::Learner::tell) is given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Unit {
    /// The natural logarithm of det W, as everywhere else in this crate.
    #[default]
    Nats,
    /// Its logarithm to base 2, which is bit/s/Hz.
    Bits,
    /// Any other unit, by the number that one nat is in it. For bit/s over B hertz, that is B / ln 2.
    PerNat(f64),
}

impl Unit {
    /// The number that one nat is in this unit.
    pub(crate) fn one_nat(self) -> f64 {
        match self {
            Self::Nats => 1.0,
            Self::Bits => std::f64::consts::LOG2_E,
            Self::PerNat(number) => number,
        }
    }
}

impl From<f64> for Unit {
    fn from(one_nat: f64) -> Self {
        Self::PerNat(one_nat)
    }
}
