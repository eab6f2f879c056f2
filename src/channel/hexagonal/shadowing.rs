//! A random field of shadowing, in which users near each other fade alike.
//!
//! It is a sum of plane waves whose wave numbers follow the spectrum of the correlation exp(−distance/d). So a user's
//! shadowing depends on its own spot alone, and never on how many other users there are.

use std::f64::consts::TAU;

use super::environment::ShadowingLaw;
use super::layout::Spot;
use crate::seed::{Stream, uniform};

/// With so many waves, the kurtosis of the sum is within 1% of a normal law's.
const WAVES: usize = 64;

pub struct Shadowing {
    /// Each wave's vector in radians a metre, and its phase.
    waves: Vec<(Spot, f64)>,
    amplitude_db: f64,
}

impl Shadowing {
    pub fn draw(law: &ShadowingLaw, stream: &mut Stream) -> Self {
        let wave = |_| {
            let number = (uniform(stream).powi(-2) - 1.0).sqrt() / law.correlation_distance;
            let (sine, cosine) = (TAU * uniform(stream)).sin_cos();
            (Spot::new(cosine, sine) * number, TAU * uniform(stream))
        };
        Self { waves: (0..WAVES).map(wave).collect(), amplitude_db: law.deviation_db * (2.0 / WAVES as f64).sqrt() }
    }

    pub fn loss_db(&self, spot: Spot) -> f64 {
        self.amplitude_db * self.waves.iter().map(|(vector, phase)| (vector.dot(&spot) + phase).cos()).sum::<f64>()
    }
}
