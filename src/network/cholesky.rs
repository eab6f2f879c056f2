//! One Cholesky factorisation of W, from which every user's gradient and individual rate follow.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::solvers::Solve;
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Accum, Mat, Par};

use super::whitened::Whitened;
use crate::error::{Error, Result};
use crate::linalg::logdet::LogProduct;
use crate::linalg::triangle::Triangle;
use crate::linalg::{Complex64, LARGE, Matrix, Profile, as_faer, as_faer_mut, from_faer, product, symmetrized};

/// The determinant lemma may magnify the rounding of an individual rate so much, which leaves it right to 1e-8 nats.
const LARGEST_MAGNIFICATION: f64 = 1e8;

pub struct CholeskyEvaluator {
    network: Arc<Whitened>,
    /// L with L L† = W, in the lower triangle.
    factor: Mat<Complex64>,
    /// It holds G Q while W is formed, and then L⁻¹ G.
    work: Mat<Complex64>,
    stack: MemBuffer,
}

/// W at some covariances, in the form from which gradients follow.
pub struct Factorization<'a> {
    pub rate: f64,
    network: &'a Whitened,
    covariances: &'a Profile,
    /// L⁻¹ G.
    solved: &'a Mat<Complex64>,
}

impl CholeskyEvaluator {
    pub fn new(network: &Arc<Whitened>) -> Self {
        let (rows, columns) = network.gains.shape();
        let stack = MemBuffer::new(cholesky_in_place_scratch::<Complex64>(rows, Par::Seq, Default::default()));
        Self { network: network.clone(), factor: Mat::zeros(rows, rows), work: Mat::zeros(rows, columns), stack }
    }

    pub fn at<'a>(&'a mut self, covariances: &'a Profile) -> Result<Factorization<'a>> {
        let (rate, _) = self.factorize(covariances)?;
        self.work.copy_from(&self.network.gains);
        solve_lower_triangular_in_place(self.factor.as_ref(), self.work.as_mut(), Par::Seq);
        Ok(Factorization { rate, network: &self.network, covariances, solved: &self.work })
    }

    pub fn rate(&mut self, covariances: &Profile) -> Result<f64> {
        self.factorize(covariances).map(|(rate, _)| rate)
    }

    /// Returns R(Q) and W⁻¹. There is no inverse if W is so nearly singular that it would be of no use.
    pub fn invert(&mut self, covariances: &Profile) -> Result<(f64, Option<Triangle>)> {
        let (rate, is_nearly_singular) = self.factorize(covariances)?;
        if is_nearly_singular {
            return Ok((rate, None));
        }
        let mut inverse = Mat::identity(self.factor.nrows(), self.factor.nrows());
        solve_lower_triangular_in_place(self.factor.as_ref(), inverse.as_mut(), Par::Seq);
        solve_upper_triangular_in_place(self.factor.adjoint(), inverse.as_mut(), Par::Seq);
        Ok((rate, Some(Triangle::new(inverse.as_ref()))))
    }

    /// Returns R(Q), and whether W is nearly singular, so that it had to be factorised beam by beam.
    fn factorize(&mut self, profile: &Profile) -> Result<(f64, bool)> {
        let logdet = self.form_and_factorize(profile);
        let is_safe = |root: &Complex64| root.norm_sqr() >= self.network.least_pivot;
        let has_safe_pivots = || self.factor.diagonal().column_vector().iter().all(is_safe);
        if !self.network.is_strong || (logdet.is_finite() && has_safe_pivots()) {
            return Ok((self.network.rate(logdet)?, false));
        }
        let (rate, factor) = self.network.factorize_by_beams(profile)?;
        self.factor = factor;
        Ok((rate, true))
    }

    /// Returns the whitened log det W, which is NaN unless W is positive definite.
    fn form_and_factorize(&mut self, profile: &Profile) -> f64 {
        let network = &self.network;
        for (user, columns) in network.columns.iter().enumerate() {
            let target = self.work.get_mut(.., columns.clone());
            let covariance = profile.get(user);
            if covariance
                .iter()
                .enumerate()
                .all(|(index, &entry)| index % (columns.len() + 1) == 0 || entry == Complex64::ZERO)
            {
                // Every run starts from diagonal covariances, which only scale the columns.
                for (antenna, (target, gain)) in target.col_iter_mut().zip(network.gain(user).col_iter()).enumerate() {
                    let power = covariance[(antenna, antenna)].re;
                    target.iter_mut().zip(gain.iter()).for_each(|(own, gain)| *own = gain * power);
                }
            } else {
                matmul(target, Accum::Replace, network.gain(user), as_faer(&covariance), Complex64::ONE, Par::Seq);
            }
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
}

impl Factorization<'_> {
    /// ∇_k R = G_k† W⁻¹ G_k.
    pub fn gradient(&self, user: usize) -> Matrix {
        let solved = self.solved.get(.., self.network.columns[user].clone());
        let mut gradient = Matrix::zeros(solved.ncols(), solved.ncols());
        matmul(as_faer_mut(&mut gradient), Accum::Replace, solved.adjoint(), solved, Complex64::ONE, Par::Seq);
        symmetrized(gradient)
    }

    /// Where [`individual_rate`] would cancel too many digits, R_k is the difference of two sum rates.
    pub fn individual_rate(&self, user: usize) -> Result<f64> {
        if let Some(rate) = individual_rate(&self.gradient(user), &self.covariances.get(user), self.network.total_power)
        {
            return Ok(rate);
        }
        let (rate_of_others, _) = self.network.factorize_by_beams(&self.covariances.without(user))?;
        Ok(self.rate - rate_of_others)
    }
}

/// R_k = −log det(I − ∇_k R Q_k) by the determinant lemma, if that is precise. No SINR is above `most_sinr`.
pub fn individual_rate(gradient: &Matrix, covariance: &Matrix, most_sinr: f64) -> Option<f64> {
    let loss = -product(gradient, covariance);
    let logdet = logdet_of_identity_plus(loss.clone()).ok()?;
    let is_precise = |sensitivity: f64| gradient.norm() * sensitivity.max(1.0) < LARGEST_MAGNIFICATION;
    // The least eigenvalue of I − ∇Q is 1/(1 + SINR), for the SINR of the user's best stream. The determinant gives a
    // bound on that at no cost, but a loose one if there are many streams.
    let is_precise = is_precise((-logdet).exp().min(most_sinr))
        || plus_identity(loss).lu().try_inverse().is_some_and(|inverse| is_precise(inverse.norm()));
    is_precise.then_some(-logdet)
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
