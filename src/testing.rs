//! Helpers shared by the unit tests.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::linalg::{Blocks, Matrix, hermitian};
use crate::seed::{Seed, Stream};

/// Seeded and quick.
pub fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// One block as often as several.
pub fn any_blocks() -> impl Strategy<Value = Blocks> {
    let several = (1..4usize, any::<bool>()).prop_map(|(subbands, saves_power)| Blocks { subbands, saves_power });
    prop_oneof![Just(Blocks::ONE), several]
}

pub fn stream(seed: u64) -> Stream {
    Seed::new(seed, 0).stream("test", 0)
}

/// A unit-trace covariance of at most the given rank.
pub fn covariance(size: usize, rank: usize, stream: &mut Stream) -> Matrix {
    let factor = hermitian::gaussian(size, rank, stream);
    (&factor * factor.adjoint()).unscale(factor.norm_squared())
}

#[track_caller]
pub fn assert_close(left: f64, right: f64, tolerance: f64) {
    assert!((left - right).abs() <= tolerance, "{left} and {right} differ by more than {tolerance:e}");
}

#[track_caller]
pub fn assert_same(left: &Matrix, right: &Matrix, tolerance: f64) {
    let distance = (left - right).norm();
    assert!(distance <= tolerance, "{distance:e} apart, above {tolerance:e}: {left} {right}");
}
