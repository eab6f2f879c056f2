//! One Cholesky factorisation of W, from which every user's gradient and individual rate follow.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::solvers::Solve;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Accum, Mat, MatRef, Par};

use super::Network;
use super::precision::is_safe;
use super::whitened::Whitened;
use crate::error::{Error, Result};
use crate::linalg::hermitian::symmetrized;
use crate::linalg::logdet::LogProduct;
use crate::linalg::profile::Profile;
use crate::linalg::{Complex64, LARGE, Matrix, as_faer, as_faer_mut, from_faer, product};

/// The determinant lemma may magnify the rounding of an individual rate so much, which leaves it right to 1e-8 nats.
const LARGEST_MAGNIFICATION: f64 = 1e8;

pub struct CholeskyEvaluator {
    network: Arc<Whitened>,
    /// L with L L† = W, in the lower triangle.
    factor: Mat<Complex64>,
    /// G Q while W is formed, then L⁻¹ G.
    work: Mat<Complex64>,
    stack: MemBuffer,
    /// R(Q) of the latest factorisation, and whether that had to go beam by beam.
    rate: f64,
    is_nearly_singular: bool,
}

impl CholeskyEvaluator {
    pub fn new(network: &Network) -> Self {
        let network = network.whitened.clone();
        let (rows, columns) = network.gains.shape();
        let stack = MemBuffer::new(cholesky_in_place_scratch::<Complex64>(rows, Par::Seq, Default::default()));
        let factor = Mat::zeros(rows, rows);
        Self { network, factor, work: Mat::zeros(rows, columns), stack, rate: 0.0, is_nearly_singular: false }
    }

    /// Returns R(Q), and readies the gradients at Q.
    pub fn evaluate(&mut self, profile: &Profile) -> Result<f64> {
        let rate = self.factorize(profile)?;
        self.ready_gradients();
        Ok(rate)
    }

    /// Readies the gradients after [`Self::factorize`].
    pub fn ready_gradients(&mut self) {
        self.work.copy_from(&self.network.gains);
        solve_lower_triangular_in_place(self.factor.as_ref(), self.work.as_mut(), Par::Seq);
    }

    /// Returns R(Q), and readies only [`Self::factor`].
    pub fn factorize(&mut self, profile: &Profile) -> Result<f64> {
        let logdet = self.form_and_factorize(profile);
        let has_safe_pivots = || self.factor.diagonal().column_vector().iter().map(Complex64::norm_sqr).all(is_safe);
        self.is_nearly_singular = self.network.is_strong && !(logdet.is_finite() && has_safe_pivots());
        if self.is_nearly_singular {
            (self.rate, self.factor) = self.network.factorize_by_beams(profile)?;
        } else {
            self.rate = self.network.rate(logdet)?;
        }
        Ok(self.rate)
    }

    /// Returns the whitened log det W, which is NaN unless W is positive definite.
    fn form_and_factorize(&mut self, profile: &Profile) -> f64 {
        let network = &self.network;
        for (user, columns) in network.columns.iter().enumerate() {
            let target = self.work.get_mut(.., columns.clone());
            let covariance = profile.get(user);
            matmul(target, Accum::Replace, network.gain(user), as_faer(&covariance), Complex64::ONE, Par::Seq);
        }
        triangular::matmul(
            &mut self.factor,
            BlockStructure::TriangularLower,
            Accum::Replace,
            &self.work,
            BlockStructure::Rectangular,
            network.gains.adjoint(),
            BlockStructure::Rectangular,
            Complex64::ONE,
            Par::Seq,
        );
        for (row, noise) in network.noise.iter().enumerate() {
            self.factor[(row, row)] = (self.factor[(row, row)].re + noise).into();
        }
        let stack = MemStack::new(&mut self.stack);
        if cholesky_in_place(self.factor.as_mut(), Default::default(), Par::Seq, stack, Default::default()).is_err() {
            return f64::NAN;
        }
        let mut determinant = LogProduct::EMPTY;
        (0..network.rows()).for_each(|row| determinant.push(self.factor[(row, row)].re));
        2.0 * determinant.total()
    }

    pub fn is_nearly_singular(&self) -> bool {
        self.is_nearly_singular
    }

    pub fn factor(&self) -> MatRef<'_, Complex64> {
        self.factor.as_ref()
    }

    /// G† W⁻¹ G of these users' joined gains.
    pub fn joint_gradient(&self, users: &[usize]) -> Matrix {
        let columns: Vec<usize> = users.iter().flat_map(|&user| self.network.columns[user].clone()).collect();
        let solved = Matrix::from_fn(self.work.nrows(), columns.len(), |row, index| self.work[(row, columns[index])]);
        symmetrized(solved.ad_mul(&solved))
    }

    pub fn gradient(&self, user: usize) -> Matrix {
        let solved = self.work.get(.., self.network.columns[user].clone());
        let mut gradient = Matrix::zeros(solved.ncols(), solved.ncols());
        matmul(as_faer_mut(&mut gradient), Accum::Replace, solved.adjoint(), solved, Complex64::ONE, Par::Seq);
        symmetrized(gradient)
    }

    /// R_k at the profile that was evaluated: −log det(I − ∇_k R Q_k) by the determinant lemma, or where that cancels
    /// too many digits, the difference of two sum rates.
    pub fn individual_rate(&self, user: usize, profile: &Profile) -> Result<f64> {
        let covariance = profile.get(user);
        let gradient = self.gradient(user);
        if let Ok(logdet) = logdet_of_identity_plus(-product(&gradient, &covariance)) {
            // The least eigenvalue of I − ∇Q is 1/(1 + SINR), for the SINR of the user's best stream.
            let sinr_bound = (-logdet).exp().min(self.network.total_power);
            if gradient.norm() * sinr_bound.max(1.0) < LARGEST_MAGNIFICATION {
                return Ok(-logdet);
            }
        }
        let mut others = profile.clone();
        others.set(user, &covariance.scale(0.0));
        let (rate_of_others, _) = self.network.factorize_by_beams(&others)?;
        Ok(self.rate - rate_of_others)
    }
}

/// log det(I + A), for an A that is not Hermitian but whose determinant is known to be real and positive.
pub fn logdet_of_identity_plus(matrix: Matrix) -> Result<f64> {
    let log_size = |pivot: &Complex64| 0.5 * pivot.norm_sqr().ln();
    let sum = plus_identity(matrix);
    let logdet: f64 = if sum.nrows() < LARGE {
        sum.lu().lu_internal().diagonal().iter().map(log_size).sum()
    } else {
        as_faer(&sum).partial_piv_lu().U().diagonal().column_vector().iter().map(log_size).sum()
    };
    if logdet.is_finite() { Ok(logdet) } else { Err(Error::numerical("a user's gain is beyond double precision")) }
}

/// (I + A)⁻¹ B, which must be Hermitian in exact arithmetic.
pub fn solve_identity_plus(matrix: Matrix, right: &Matrix) -> Result<Matrix> {
    let sum = plus_identity(matrix);
    let solution = if sum.nrows() < LARGE {
        sum.lu().solve(right)
    } else {
        Some(from_faer(as_faer(&sum).partial_piv_lu().solve(as_faer(right)).as_ref()))
            .filter(|found| found.iter().all(|entry| entry.is_finite()))
    };
    solution.map(symmetrized).ok_or_else(|| Error::numerical("a user's gain is beyond double precision"))
}

fn plus_identity(mut matrix: Matrix) -> Matrix {
    (0..matrix.nrows()).for_each(|index| matrix[(index, index)] += 1.0);
    matrix
}
