//! Step sizes and query radii as functions of the frame.

use crate::error::{Result, require};

/// The sequence `scale · t^−decay` for t = 1, 2, …
///
/// A schedule tuned to a horizon T, as in Theorems 2, 4 and 5, is a constant such as `γ / √T`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Schedule {
    pub(crate) scale: f64,
    pub(crate) decay: f64,
}

impl Schedule {
    /// The same value in every frame.
    pub fn constant(value: f64) -> Self {
        Self::decaying(value, 0.0)
    }

    /// `scale · t^−decay`.
    pub fn decaying(scale: f64, decay: f64) -> Self {
        Self { scale, decay }
    }

    #[inline]
    pub(crate) fn at(self, frame: u64) -> f64 {
        match self.decay {
            0.0 => self.scale,
            0.5 => self.scale / (frame as f64).sqrt(),
            decay => self.scale * (frame as f64).powf(-decay),
        }
    }

    pub(crate) fn check(self, name: &str) -> Result<()> {
        let Self { scale, decay } = self;
        require!(scale > 0.0 && scale.is_finite(), "{name} is {scale:?}; it must be finite and above 0");
        require!((0.0..=2.0).contains(&decay), "the decay of {name} is {decay:?}; allowed is 0 to 2");
        Ok(())
    }
}

impl From<f64> for Schedule {
    fn from(value: f64) -> Self {
        Self::constant(value)
    }
}
