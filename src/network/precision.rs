//! What keeps rates right up to 200 dB.
//!
//! The quick kernels form W = I + Σ G_k Q_k G_k† and factorise it. That rounds each entry to 16 digits, so at 160 dB
//! nothing is left of the noise or of a weak user. There are two remedies, and an ordinary channel pays for neither:
//!
//! 1. A strong network is [whitened](super::whitened), which makes W the identity at the uniform covariances.
//! 2. Where the covariances leave a strong direction nearly empty, the whitened W is nearly singular. It is then
//!    factorised beam by beam, without being formed.

use super::shape::Shape;
use crate::error::{Error, Result};
use crate::linalg::beams::{add_rank_one, beams};
use crate::linalg::lanes::{Portable, WIDTH};
use crate::linalg::{Complex64, ComplexLanes, Lanes, Matrix, vectorized};

/// Below this sum of |entry|² for each receive antenna, which is 70 dB, forming W costs about 1e-9 nats at most.
const STRONG_POWER: f64 = 1e7;
/// The pivots of a whitened W are 1 at the uniform covariances. One below this may be spoilt by rounding.
const LEAST_PIVOT: f64 = 1e-4;

/// Whether a network with this [`total_power`] must be whitened.
pub fn is_strong(total_power: f64, rx_antennas: usize) -> bool {
    total_power > STRONG_POWER * rx_antennas as f64
}

/// Whether any subcarrier of a frame must be whitened.
pub fn is_strong_frame(shape: &Shape, entries: &[Complex64]) -> bool {
    let mut subcarriers = entries.chunks_exact(entries.len() / shape.subcarriers);
    subcarriers.any(|entries| is_strong(total_power(entries), shape.rx_antennas))
}

/// The sum of |entry|² over the gains of all users.
pub fn total_power(entries: &[Complex64]) -> f64 {
    vectorized!(|_isa| sum_of_squares(entries))
}

#[inline(always)]
fn sum_of_squares(entries: &[Complex64]) -> f64 {
    let (pairs, rest) = entries.as_chunks::<{ WIDTH / 2 }>();
    let mut sums = Lanes::ZERO;
    for [first, second] in pairs {
        let parts = Lanes([first.re, first.im, second.re, second.im]);
        sums += parts * parts;
    }
    sums.sum() + rest.iter().map(Complex64::norm_sqr).sum::<f64>()
}

/// The kernels give NaN for a W that is not positive definite.
#[inline]
pub fn finite_rate(rate: f64) -> Result<f64> {
    if rate.is_finite() {
        Ok(rate)
    } else {
        Err(Error::numerical("the received covariance is not finite and positive definite"))
    }
}

/// Whether a pivot of a whitened W can be trusted. NaN cannot.
#[inline(always)]
pub fn is_safe(pivot: f64) -> bool {
    pivot >= LEAST_PIVOT
}

/// W = L D L† of four networks, from the diagonal of their noise and their gains [G_1 … G_K], row by row.
/// The result is stored row by row too, with D on its diagonal and L D below it.
#[cold]
pub fn factorize_by_beams(
    noise: &[Lanes],
    gains: &[ComplexLanes],
    covariances: &[Matrix],
) -> Result<Vec<ComplexLanes>> {
    let rows = noise.len();
    let mut factor = vec![ComplexLanes::default(); rows * rows];
    for (row, &noise) in noise.iter().enumerate() {
        factor[row * rows + row].re = noise;
    }
    let mut received = vec![ComplexLanes::default(); rows];
    let mut first_column = 0;
    for covariance in covariances {
        for beam in beams(covariance)? {
            for (sum, row) in received.iter_mut().zip(gains.chunks_exact(gains.len() / rows)) {
                *sum = ComplexLanes::default();
                for (&gain, weight) in row[first_column..].iter().zip(&beam.weights) {
                    *sum = sum.plus_product(Portable, gain, ComplexLanes::splat(weight.re, weight.im));
                }
            }
            add_rank_one(&mut factor, beam.power, &mut received);
        }
        first_column += covariance.nrows();
    }
    Ok(factor)
}
