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
use crate::linalg::beams::{Beams, add_rank_one};
use crate::linalg::lanes::{Portable, WIDTH};
use crate::linalg::{Complex64, ComplexLanes, Lanes, Matrix, vectorized};

/// Below this sum of |entry|² for each receive antenna, which is 70 dB, forming W costs about 1e-9 nats at most.
const STRONG_POWER: f64 = 1e7;
/// The pivots of a whitened W are 1 at the uniform covariances. One below this may be spoilt by rounding.
pub const LEAST_PIVOT: f64 = 1e-4;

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
    // Several sums do not wait for one another.
    let (eights, rest) = entries.as_chunks::<{ 2 * WIDTH }>();
    let mut sums = [Lanes::ZERO; WIDTH];
    for eight in eights {
        for (sum, [first, second]) in sums.iter_mut().zip(eight.as_chunks().0) {
            let parts = Lanes([first.re, first.im, second.re, second.im]);
            *sum += parts * parts;
        }
    }
    sums.iter().map(|sum| sum.sum()).sum::<f64>() + rest.iter().map(Complex64::norm_sqr).sum::<f64>()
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

/// W = L D L† of four networks, to which users are added beam by beam.
pub struct BeamFactor<'a> {
    /// It is stored row by row, with D on its diagonal and L D below it.
    pub factor: Vec<ComplexLanes>,
    /// The gains [G_1 … G_K], row by row.
    gains: &'a [ComplexLanes],
    received: Vec<ComplexLanes>,
}

impl<'a> BeamFactor<'a> {
    /// W starts as the noise, which has this diagonal.
    pub fn new(noise: &[Lanes], gains: &'a [ComplexLanes]) -> Self {
        let rows = noise.len();
        let mut factor = vec![ComplexLanes::default(); rows * rows];
        for (row, &noise) in noise.iter().enumerate() {
            factor[row * rows + row].re = noise;
        }
        Self { factor, gains, received: vec![ComplexLanes::default(); rows] }
    }

    /// Adds the user whose gains start at this column. It returns what that adds to each network's log det W.
    pub fn add_user(&mut self, first_column: usize, covariance: &Matrix) -> Result<Lanes> {
        let columns = self.gains.len() / self.received.len();
        let mut rates = Lanes::ZERO;
        let mut beams = Beams::default();
        beams.add_user(first_column, covariance)?;
        for beam in beams.iter() {
            for (sum, row) in self.received.iter_mut().zip(self.gains.chunks_exact(columns)) {
                *sum = beam.received(Portable, row);
            }
            let growth = vectorized!(|_isa| add_rank_one(&mut self.factor, beam.power, &mut self.received));
            rates += Lanes(growth.0.map(f64::ln));
        }
        Ok(rates)
    }
}

/// The factor of W with all users added.
#[cold]
pub fn factorize_by_beams(
    noise: &[Lanes],
    gains: &[ComplexLanes],
    covariances: &[Matrix],
) -> Result<Vec<ComplexLanes>> {
    let mut sum = BeamFactor::new(noise, gains);
    let mut first_column = 0;
    for covariance in covariances {
        sum.add_user(first_column, covariance)?;
        first_column += covariance.nrows();
    }
    Ok(sum.factor)
}
