//! Subcarriers from taps: copies of a fading channel that arrive one after another.
//!
//! The taps have equal powers, and their delays follow an exponential profile.

use std::f64::consts::TAU;

use crate::error::Result;
use crate::linalg::{Complex64, Matrix};
use crate::network::{ChannelProcess, FrameCursor, Shape};

pub const TAPS: usize = 8;

/// A tap that stands still.
pub struct StillTap {
    shape: Shape,
    entries: Vec<Complex64>,
}

impl StillTap {
    pub fn new(gains: &[Matrix]) -> Self {
        Self { shape: Shape::of_gains(gains), entries: gains.iter().flatten().copied().collect() }
    }
}

impl ChannelProcess for StillTap {
    fn shape(&self) -> &Shape {
        &self.shape
    }

    fn start(&self) -> Box<dyn FrameCursor + '_> {
        Box::new(self)
    }
}

impl FrameCursor for &StillTap {
    fn frame(&mut self, _: u64) -> Result<&[Complex64]> {
        Ok(&self.entries)
    }
}

pub struct Band {
    shape: Shape,
    taps: [Box<dyn ChannelProcess>; TAPS],
    /// What each tap is multiplied by on each subcarrier.
    factors: Vec<[Complex64; TAPS]>,
}

impl Band {
    /// The subcarriers lie in the middles of equal parts of the band.
    pub fn new(
        taps: [Box<dyn ChannelProcess>; TAPS],
        subcarriers: usize,
        bandwidth_mhz: f64,
        delay_spread_ns: f64,
    ) -> Self {
        let factors = |subcarrier: usize| {
            let offset_mhz = bandwidth_mhz * ((subcarrier as f64 + 0.5) / subcarriers as f64 - 0.5);
            let turns = |delay: f64| 1e-3 * offset_mhz * delay * delay_spread_ns;
            unit_delays().map(|delay| Complex64::from_polar((TAPS as f64).sqrt().recip(), -TAU * turns(delay)))
        };
        Self {
            shape: Shape { subcarriers, ..taps[0].shape().clone() },
            taps,
            factors: (0..subcarriers).map(factors).collect(),
        }
    }
}

/// Evenly spaced quantiles of the exponential law, scaled to a spread of 1.
fn unit_delays() -> [f64; TAPS] {
    let delays: [f64; TAPS] = std::array::from_fn(|tap| -(1.0 - (tap as f64 + 0.5) / TAPS as f64).ln());
    let spread = statrs::statistics::Statistics::population_std_dev(delays);
    delays.map(|delay| delay / spread)
}

impl ChannelProcess for Band {
    fn shape(&self) -> &Shape {
        &self.shape
    }

    fn start(&self) -> Box<dyn FrameCursor + '_> {
        Box::new(Mixer { band: self, taps: self.taps.iter().map(|tap| tap.start()).collect(), entries: Vec::new() })
    }
}

struct Mixer<'a> {
    band: &'a Band,
    taps: Vec<Box<dyn FrameCursor + 'a>>,
    entries: Vec<Complex64>,
}

impl FrameCursor for Mixer<'_> {
    fn frame(&mut self, frame: u64) -> Result<&[Complex64]> {
        let taps = self.taps.iter_mut().map(|tap| tap.frame(frame)).collect::<Result<Vec<_>>>()?;
        self.entries.clear();
        self.entries.resize(taps[0].len() * self.band.factors.len(), Complex64::ZERO);
        for (sums, factors) in self.entries.chunks_exact_mut(taps[0].len()).zip(&self.band.factors) {
            for (tap, factor) in taps.iter().zip(factors) {
                sums.iter_mut().zip(*tap).for_each(|(sum, entry)| *sum += entry * factor);
            }
        }
        Ok(&self.entries)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::gaussian;
    use crate::testing::{assert_close, stream};

    #[test]
    fn subcarriers_have_unit_power_and_differ_as_the_delay_spread_says() {
        let stream = &mut stream(0);
        let taps = std::array::from_fn(|_| Box::new(StillTap::new(&[gaussian(200, 100, stream)])) as _);
        let band = Band::new(taps, 40, 10.0, 100.0);
        let mut cursor = band.start();
        let subcarriers: Vec<&[Complex64]> = cursor.frame(0).unwrap().chunks(20_000).collect();
        let correlation = |other: usize| {
            subcarriers[0].iter().zip(subcarriers[other]).map(|(a, b)| a * b.conj()).sum::<Complex64>().norm() / 2e4
        };
        // An exponential profile has 1/√(1 + (2π Δf σ)²).
        for apart in [0, 1, 2, 3] {
            assert_close(correlation(apart), (TAU * 0.025 * apart as f64).hypot(1.0).recip(), 0.025);
        }
        assert!(correlation(39) < 0.4);
    }
}
