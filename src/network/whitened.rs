//! The network in receiver coordinates in which W is the identity at the uniform profile.
//!
//! With the thin SVD [G_1/√M_1 … G_K/√M_K] = U Σ V† and D = (I + Σ²)⁻¹, put G̃ = D^½ U† G. Then
//! R(Q) = R(uniform) + log det(D + Σ G̃_k Q_k G̃_k†), and the gradients keep their form. The determinant has only
//! min(N, ΣM_k) rows, and it stays well conditioned when some users are 100 dB above others.
//!
//! The formula holds for any U whose orthonormal columns span the gains, with a D that gives W a diagonal of ones. A huge
//! network takes the cheapest such U, unless it is strong.

use std::ops::Range;
use std::sync::Arc;

use faer::{Mat, MatRef};

use super::precision::{factorize_by_beams, finite_rate, is_strong, total_power};
use super::shape::Shape;
use crate::error::{Error, Result};
use crate::linalg::precise_product::precise_adjoint_product;
use crate::linalg::{Complex64, ComplexLanes, Lanes, Layout, Matrix, Profile, as_faer};

/// Beyond so many rows, an SVD takes seconds.
const MOST_ROWS_OF_SVD: usize = 256;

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
        let mut gains = rotated(joined, &share, is_strong)?;
        let mut noise = Vec::new();
        let mut base_rate = 0.0;
        for row in gains.row_iter_mut() {
            let power: f64 = row.as_ref().iter().zip(&share).map(|(entry, share)| entry.norm_sqr() * share).sum();
            row.iter_mut().for_each(|entry| *entry /= (1.0 + power).sqrt());
            noise.push(1.0 / (1.0 + power));
            base_rate += power.ln_1p();
        }
        Ok(Self { layout, original: users, noise, gains, columns, base_rate, total_power, is_strong })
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

/// U† G. Each column of G has its `share` of its user's power at the uniform covariances.
fn rotated(joined: Mat<Complex64>, share: &[f64], is_strong: bool) -> Result<Mat<Complex64>> {
    let (rows, columns) = joined.shape();
    if rows.min(columns) > MOST_ROWS_OF_SVD && !is_strong {
        return Ok(if rows > columns { joined.qr().thin_R().to_owned() } else { joined });
    }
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
