//! The network in receiver coordinates in which W is the identity at the uniform profile.
//!
//! With the thin SVD [G_1/√M_1 … G_K/√M_K] = U Σ V† and D = (I + Σ²)⁻¹, put G̃ = D^½ U† G. Then
//! R(Q) = R(uniform) + log det(D + Σ G̃_k Q_k G̃_k†), and the gradients keep their form. The determinant has only
//! min(N, ΣM_k) rows, and it stays well conditioned when some users are 100 dB above others.
//!
//! The formula holds for any U whose orthonormal columns span the gains, with a D that gives W a diagonal of ones. A huge
//! network takes the cheapest such U, unless it is strong and that U would leave W nearly singular.

use std::ops::Range;
use std::sync::Arc;

use faer::{Mat, MatRef, Side};

use super::precision::{LEAST_PIVOT, factorize_by_beams, finite_rate, is_strong, total_power};
use super::shape::Shape;
use crate::error::{Error, Result};
use crate::linalg::precise_product::precise_adjoint_product;
use crate::linalg::{Complex64, ComplexLanes, Lanes, Layout, Matrix, Profile, as_faer};

/// Beyond so many rows, an SVD takes seconds.
const MOST_ROWS_OF_SVD: usize = 256;
/// With such pivots a rate is right to about 1e-9 nats, and other covariances have room for smaller ones.
const LEAST_PIVOT_WITHOUT_SVD: f64 = 1e-6;

#[derive(Debug)]
pub struct Whitened {
    pub layout: Arc<Layout>,
    /// The gains G_k as they were given.
    pub original: Vec<Matrix>,
    /// The diagonal of D.
    pub noise: Vec<f64>,
    /// All G̃_k side by side.
    pub gains: Mat<Complex64>,
    pub columns: Vec<Range<usize>>,
    /// −log det D. After an SVD, that is R(uniform) up to rounding.
    pub base_rate: f64,
    /// Σ ‖G_k‖², which no user's SINR exceeds.
    pub total_power: f64,
    /// Whether the gains are so high that W can be too nearly singular for the quick kernels.
    pub is_strong: bool,
    /// In such a network, a pivot below this cannot be trusted.
    pub least_pivot: f64,
}

impl Whitened {
    pub fn new(users: Vec<Matrix>) -> Result<Self> {
        let antennas: Vec<usize> = users.iter().map(Matrix::ncols).collect();
        let mut joined = Mat::<Complex64>::zeros(users[0].nrows(), antennas.iter().sum());
        let layout = Layout::new(&antennas);
        let columns = column_ranges(&layout);
        for (gain, own) in users.iter().zip(&columns) {
            joined.get_mut(.., own.clone()).copy_from(as_faer(gain));
        }
        let share: Vec<f64> = antennas.iter().flat_map(|&size| vec![1.0 / size as f64; size]).collect();
        let total_power = users.iter().map(|gain| total_power(gain.as_slice())).sum();
        let is_strong = is_strong(total_power, joined.nrows());
        let (rows, all_antennas) = joined.shape();
        let mut least_pivot = LEAST_PIVOT;
        let mut cheap = None;
        if rows.min(all_antennas) > MOST_ROWS_OF_SVD {
            // A strong network needs its gains again if this fails.
            let own = if is_strong { joined.clone() } else { std::mem::replace(&mut joined, Mat::new()) };
            let scaled = Scaled::new(if rows > all_antennas { own.qr().thin_R().to_owned() } else { own }, &share);
            cheap = Some(scaled).filter(|scaled| !is_strong || scaled.is_well_conditioned(&share));
            least_pivot = if cheap.is_some() { LEAST_PIVOT * LEAST_PIVOT } else { LEAST_PIVOT };
        }
        let Scaled { gains, noise, base_rate } = match cheap {
            Some(scaled) => scaled,
            None => Scaled::new(rotated(joined, &share, is_strong)?, &share),
        };
        Ok(Self { layout, original: users, noise, gains, columns, base_rate, total_power, is_strong, least_pivot })
    }

    /// Leaves the network in the receiver's own coordinates, with D = I. That is precise only for a network that is not strong.
    pub fn skipped(shape: &Shape, entries: &[Complex64]) -> Self {
        let gains = MatRef::from_column_major_slice(entries, shape.rx_antennas, shape.columns()).to_owned();
        let noise = vec![1.0; shape.rx_antennas];
        Self {
            layout: shape.layout.clone(),
            original: shape.matrices(entries),
            noise,
            gains,
            columns: column_ranges(&shape.layout),
            base_rate: 0.0,
            total_power: total_power(entries),
            is_strong: false,
            least_pivot: LEAST_PIVOT,
        }
    }

    pub fn rows(&self) -> usize {
        self.noise.len()
    }

    pub fn gain(&self, user: usize) -> MatRef<'_, Complex64> {
        self.gains.get(.., self.columns[user].clone())
    }

    /// The noise, and the gains row by row, with the same numbers in every lane.
    pub fn in_lanes(&self) -> (Vec<Lanes>, Vec<ComplexLanes>) {
        let entries = self.gains.row_iter().flat_map(|row| row.iter());
        let gains = entries.map(|entry| ComplexLanes::splat(entry.re, entry.im)).collect();
        (self.noise.iter().copied().map(Lanes::splat).collect(), gains)
    }

    /// The sum rate, and Cholesky's factor of W. It is slow, and precise even where W is nearly singular.
    pub fn factorize_by_beams(&self, profile: &Profile) -> Result<(f64, Mat<Complex64>)> {
        let rows = self.rows();
        let (noise, gains) = self.in_lanes();
        let factor = factorize_by_beams(&noise, &gains, &profile.matrices())?;
        let entry = |row: usize, column: usize| {
            let lanes = factor[row * rows + column];
            Complex64::new(lanes.re.0[0], lanes.im.0[0])
        };
        let rate = self.rate((0..rows).map(|row| entry(row, row).re.ln()).sum())?;
        Ok((rate, Mat::from_fn(rows, rows, |row, column| entry(row, column) / entry(column, column).re.sqrt())))
    }

    /// The sum rate that belongs to a whitened log-determinant.
    #[inline]
    pub fn rate(&self, logdet: f64) -> Result<f64> {
        finite_rate(self.base_rate + logdet)
    }
}

/// Gains whose rows are scaled so that W has a diagonal of ones at the uniform covariances.
struct Scaled {
    gains: Mat<Complex64>,
    noise: Vec<f64>,
    base_rate: f64,
}

impl Scaled {
    fn new(mut gains: Mat<Complex64>, share: &[f64]) -> Self {
        let mut powers = vec![0.0; gains.nrows()];
        for (column, share) in share.iter().enumerate() {
            powers.iter_mut().zip(gains.col_as_slice(column)).for_each(|(sum, entry)| *sum += entry.norm_sqr() * share);
        }
        let norms: Vec<f64> = powers.iter().map(|power| (1.0 + power).sqrt()).collect();
        for column in 0..gains.ncols() {
            gains.col_as_slice_mut(column).iter_mut().zip(&norms).for_each(|(entry, norm)| *entry /= norm);
        }
        let noise = powers.iter().map(|power| 1.0 / (1.0 + power)).collect();
        Self { gains, noise, base_rate: powers.iter().map(|power| power.ln_1p()).sum() }
    }

    /// Whether W has no small pivot at the uniform covariances.
    fn is_well_conditioned(&self, share: &[f64]) -> bool {
        let (rows, columns) = self.gains.shape();
        let shared = Mat::from_fn(rows, columns, |row, column| self.gains[(row, column)] * share[column]);
        let mut received = shared * self.gains.adjoint();
        self.noise.iter().enumerate().for_each(|(row, noise)| received[(row, row)] += noise);
        let is_large = |root: &Complex64| root.norm_sqr() >= LEAST_PIVOT_WITHOUT_SVD;
        received.llt(Side::Lower).is_ok_and(|factor| factor.L().diagonal().column_vector().iter().all(is_large))
    }
}

/// U† G. Each column of G has its `share` of its user's power at the uniform covariances.
fn rotated(joined: Mat<Complex64>, share: &[f64], is_strong: bool) -> Result<Mat<Complex64>> {
    let (rows, columns) = joined.shape();

    let largest = joined.norm_max().max(1e-150);
    let uniform = Mat::from_fn(rows, columns, |i, j| joined[(i, j)] * (share[j].sqrt() / largest));
    let svd = uniform.thin_svd().map_err(|_| Error::numerical("the channel's SVD did not converge"))?;
    // At 200 dB, the usual rounding of U† G would shift a weak mode of a strong user by 1e-6.
    Ok(if is_strong { precise_adjoint_product(svd.U(), joined.as_ref()) } else { svd.U().adjoint() * &joined })
}

/// Where each user's columns are among those of all users.
pub fn column_ranges(layout: &Layout) -> Vec<Range<usize>> {
    let mut ranges: Vec<Range<usize>> = Vec::with_capacity(layout.users());
    for slot in &layout.slots {
        let start = ranges.last().map_or(0, |range| range.end);
        ranges.push(start..start + slot.antennas);
    }
    ranges
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::gaussian;
    use crate::testing::{assert_close, stream};

    /// Its users have 65 antennas, and all but the first are so many times stronger.
    fn huge(first: f64, others: f64) -> (Whitened, Vec<f64>) {
        let stream = &mut stream(0);
        let users = [first, others, others, others].map(|amplitude| gaussian(257, 65, stream).scale(amplitude));
        let joined = Mat::from_fn(257, 260, |row, column| users[column / 65][(row, column % 65)]);
        (Whitened::new(users.into()).unwrap(), joined.singular_values().unwrap())
    }

    fn pivots_at_uniform(network: &Whitened) -> Vec<f64> {
        let mut received = (&network.gains * network.gains.adjoint()) / 65.0;
        network.noise.iter().enumerate().for_each(|(row, noise)| received[(row, row)] += noise);
        let factor = received.llt(Side::Lower).unwrap();
        factor.L().diagonal().column_vector().iter().map(Complex64::norm_sqr).collect()
    }

    #[test]
    fn a_huge_strong_network_gets_its_svd_only_if_some_modes_are_far_weaker() {
        for (first, has_svd) in [(1e5, false), (1.0, true)] {
            let (network, values) = huge(first, 1e5);
            let pivots = pivots_at_uniform(&network);
            assert_eq!(pivots.iter().all(|pivot| (pivot - 1.0).abs() < 1e-6), has_svd);
            let rate = network.base_rate + pivots.iter().map(|pivot| pivot.ln()).sum::<f64>();
            assert_close(rate, values.iter().map(|value| (value * value / 65.0).ln_1p()).sum(), 1e-7);
        }
    }
}
