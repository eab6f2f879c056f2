//! How a user's covariances are turned within its power limit, and how they become real coordinates.
//!
//! A turn takes Q to (I + Ω) Q (I + Ω) for a Hermitian Ω. The result is always a covariance, and near a low rank it stays
//! near that rank, where a probe costs little rate. With subbands, each has its own Ω.

use serde::{Deserialize, Serialize};

use crate::linalg::blocks::{mean_trace, shifted, side_by_side, split, subbands_of};
use crate::linalg::power_limit::{antenna_powers, antenna_slopes, with_diagonal};
use crate::linalg::{Blocks, Complex64, Matrix, PowerLimit, gaussian, product};
use crate::seed::Stream;

/// Re A + Im A, column by column. The dot product of two such lists is tr A B.
pub fn coordinates(hermitian: &Matrix) -> impl Iterator<Item = f64> {
    hermitian.iter().map(|entry| entry.re + entry.im)
}

/// The inverse of [`coordinates`].
pub fn hermitian(coordinates: &[f64], antennas: usize) -> Matrix {
    Matrix::from_fn(antennas, coordinates.len() / antennas, |row, column| {
        let own = coordinates[column * antennas + row];
        let mirrored = coordinates[(column - column % antennas + row) * antennas + column % antennas];
        Complex64::new(own + mirrored, own - mirrored) * 0.5
    })
}

/// A B in each subband.
fn times(first: &Matrix, second: &Matrix) -> Matrix {
    if first.is_square() {
        return product(first, second);
    }
    side_by_side(split(first).zip(split(second)).map(|(first, second)| product(&first, &second)))
}

/// Ω Q + Q Ω, which is how a small turn changes the covariances.
pub fn effect(turn: &Matrix, covariances: &Matrix) -> Matrix {
    side_by_side(split(&times(turn, covariances)).map(|half| half.adjoint() + &*half))
}

/// The length of a turn is the share by which it changes a root of the covariances.
pub fn length(turn: &Matrix, covariances: &Matrix) -> f64 {
    let squared = turn.dotc(&times(turn, covariances)).re / subbands_of(turn) as f64;
    (squared.max(0.0) / mean_trace(covariances)).sqrt()
}

pub fn turned(covariances: &Matrix, turn: Matrix) -> Matrix {
    let factor = shifted(turn, 1.0);
    times(&times(&factor, covariances), &factor)
}

/// A random beam of unit power in each subband, which mostly avoids the directions that have power.
pub fn unused_beams(covariances: &Matrix, stream: &mut Stream) -> Matrix {
    let size = covariances.norm().max(f64::MIN_POSITIVE);
    side_by_side(split(covariances).map(|own| {
        let random = gaussian(own.nrows(), 1, stream);
        // Without the factor, a user of one antenna would be left with no beam.
        let beam = (&random - (&*own * &random).scale(0.99 / size)).normalize();
        &beam * beam.adjoint()
    }))
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Limit {
    pub blocks: Blocks,
    pub power_limit: PowerLimit,
}

impl Limit {
    /// The number of a user's coordinates.
    pub fn entries(self, antennas: usize) -> usize {
        self.blocks.subbands * antennas * antennas
    }

    /// Equal power on all antennas, at full power.
    pub fn uniform(self, antennas: usize) -> Matrix {
        shifted(Matrix::zeros(antennas, self.blocks.subbands * antennas), 1.0 / antennas as f64)
    }

    /// Whether a user has anything to choose.
    pub fn leaves_a_choice(self, antennas: usize) -> bool {
        self.blocks.unknowns(antennas) > 0
    }

    /// Scales covariances onto the limit. A user who may save power is only ever scaled down.
    pub fn fit(self, mut covariances: Matrix) -> Matrix {
        let antennas = covariances.nrows();
        let loads = match self.power_limit {
            PowerLimit::Total => vec![mean_trace(&covariances); antennas],
            PowerLimit::PerAntenna => antenna_powers(&covariances).iter().map(|own| own * antennas as f64).collect(),
        };
        let least = if self.blocks.saves_power { 1.0 } else { 0.0 };
        let factors: Vec<f64> = loads.into_iter().map(|load| load.max(least).sqrt().recip()).collect();
        for (column, mut entries) in covariances.column_iter_mut().enumerate() {
            entries.iter_mut().zip(&factors).for_each(|(entry, own)| *entry *= own * factors[column % antennas]);
        }
        covariances
    }

    /// A turn without the part that [`Self::fit`] would undo.
    pub fn along(self, turn: Matrix, covariances: &Matrix) -> Matrix {
        if self.blocks.saves_power {
            return turn;
        }
        let slopes = antenna_slopes(&turn, covariances);
        let subbands = self.blocks.subbands as f64;
        if self.power_limit.is_total() {
            return shifted(turn, -slopes.iter().sum::<f64>() / subbands);
        }
        let antennas = slopes.len() as f64;
        with_diagonal(turn, |antenna| -slopes[antenna] * antennas / subbands)
    }
}
