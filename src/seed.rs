//! Named random streams.
//!
//! A stream depends on its name alone, never on how many others were drawn before it, so adding
//! algorithms, runs, users or threads changes no other numbers.

use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, StandardNormal};
use sha2::{Digest, Sha256};

pub(crate) type Stream = rand_pcg::Pcg64Mcg;

/// The randomness of one run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Seed {
    seed: u64,
    run: u64,
}

impl Seed {
    pub fn new(seed: u64, run: u64) -> Self {
        Self { seed, run }
    }

    pub fn run(self) -> u64 {
        self.run
    }

    pub fn with_run(self, run: u64) -> Self {
        Self { run, ..self }
    }

    pub fn stream(self, purpose: &str, user: usize) -> Stream {
        let mut hasher = Sha256::new();
        for number in [self.seed, self.run, user as u64] {
            hasher.update(number.to_le_bytes());
        }
        hasher.update(purpose);
        let digest = hasher.finalize();
        Stream::from_seed(std::array::from_fn(|byte| digest[byte]))
    }

    /// An unrelated seed for a named part of a larger job.
    pub fn child(self, purpose: &str) -> Self {
        Self::new(self.derived_number(purpose), 0)
    }

    /// The number of such a seed.
    pub fn derived_number(self, purpose: &str) -> u64 {
        self.stream(purpose, 0).random()
    }
}

#[inline(always)]
pub(crate) fn normal(stream: &mut Stream) -> f64 {
    StandardNormal.sample(stream)
}

/// Uniform on (0, 1), so that its logarithm is finite.
#[inline]
pub(crate) fn uniform(stream: &mut Stream) -> f64 {
    stream.sample(rand_distr::Open01)
}

/// Circular complex normal with E|z|² = 1.
#[inline(always)]
pub(crate) fn complex_normal(stream: &mut Stream) -> num_complex::Complex64 {
    num_complex::Complex64::new(normal(stream), normal(stream)) * std::f64::consts::FRAC_1_SQRT_2
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn streams_are_pinned() {
        // SHA-256 and the PCG output function, worked out separately in Python.
        assert_eq!(Seed::new(7, 3).stream("channel", 2).random::<u64>(), 2_227_170_600_464_470_014);
    }

    #[test]
    fn every_part_of_the_name_matters() {
        let first = |seed, run, purpose, user| Seed::new(seed, run).stream(purpose, user).random::<u64>();
        let draws =
            [first(0, 0, "a", 0), first(1, 0, "a", 0), first(0, 1, "a", 0), first(0, 0, "b", 0), first(0, 0, "a", 1)];
        assert_eq!(draws.iter().collect::<std::collections::HashSet<_>>().len(), draws.len());
    }
}
