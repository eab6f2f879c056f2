//! A covariance as a sum of matrices of rank one, and a factorisation that takes such matrices one at a time.

use std::ops::Range;

use super::covariance::SLACK;
use super::hermitian::{Eigen, eigen};
use super::lanes::{ComplexLanes, Isa, Lanes, Portable, unrolled};
use super::{Complex64, Matrix};
use crate::error::{Error, Result};

/// The matrix p ww†, for the power p and the antenna weights w. Antennas are numbered through all users.
pub struct Beam<'a> {
    pub power: f64,
    /// This antenna has the weight 1.
    pub pivot: usize,
    /// The other antennas whose weight is not zero, each with its weight.
    pub others: &'a [(usize, Complex64)],
}

impl Beam<'_> {
    /// What one receive antenna with these gains gets of the weights, in four networks.
    #[inline(always)]
    pub fn received(&self, isa: impl Isa, gains: &[ComplexLanes]) -> ComplexLanes {
        let mut sum = gains[self.pivot];
        for &(antenna, weight) in self.others {
            sum = sum.plus_product(isa, gains[antenna], ComplexLanes::splat(weight.re, weight.im));
        }
        sum
    }
}

/// The beams of some users. Once it has grown, it can be cleared and filled without allocating.
#[derive(Default)]
pub struct Beams {
    /// Each beam's power, its pivot, and the place of its other weights.
    beams: Vec<(f64, usize, Range<usize>)>,
    weights: Vec<(usize, Complex64)>,
    /// What is left of a covariance, column by column.
    rest: Vec<Complex64>,
}

impl Beams {
    pub fn clear(&mut self) {
        self.beams.clear();
        self.weights.clear();
    }

    #[inline(always)]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Beam<'_>> {
        self.beams.iter().map(|(power, pivot, others)| Beam {
            power: *power,
            pivot: *pivot,
            others: &self.weights[others.clone()],
        })
    }

    /// Adds beams that add up to a Hermitian matrix, by Cholesky's method with pivoting.
    ///
    /// What is only rounding is left out, so a covariance that was meant to have rank one gives one beam. Powers are
    /// negative only if the matrix is clearly indefinite.
    pub fn add_user(&mut self, first_antenna: usize, covariance: &Matrix) -> Result<()> {
        let size = covariance.nrows();
        self.rest.clear();
        self.rest.extend_from_slice(covariance.as_slice());
        unrolled!(size in [2, 3, 4] => self.add_positive_beams(size, first_antenna, covariance.as_slice()));
        let squared_norm = |entries: &[Complex64]| entries.iter().map(Complex64::norm_sqr).sum::<f64>();
        let slack = (SLACK * size as f64).powi(2) * squared_norm(covariance.as_slice());
        // Such a covariance has no beams, and must not pass for a silent user.
        if !slack.is_finite() {
            return Err(Error::numerical("a user's covariance is not finite"));
        }
        if squared_norm(&self.rest) > slack {
            self.add_modes(first_antenna, &eigen(&Matrix::from_column_slice(size, size, &self.rest))?);
        }
        Ok(())
    }

    #[inline(always)]
    fn add_positive_beams(&mut self, size: usize, first_antenna: usize, covariance: &[Complex64]) {
        let rest = &mut self.rest[..size * size];
        for _ in 0..size {
            let mut pivot = 0;
            let mut power = 0.0;
            for antenna in 0..size {
                let own = rest[antenna * size + antenna].re;
                let rounding = 8.0 * size as f64 * f64::EPSILON * covariance[antenna * size + antenna].re.abs();
                if own > rounding && own >= power {
                    pivot = antenna;
                    power = own;
                }
            }
            // In a semidefinite matrix, no entry is above the largest on the diagonal.
            if power == 0.0 || rest[pivot * size..][..size].iter().any(|entry| entry.norm_sqr() > 4.0 * power * power) {
                return;
            }
            let start = self.weights.len();
            for antenna in 0..size {
                let entry = std::mem::take(&mut rest[pivot * size + antenna]);
                rest[antenna * size + pivot] = Complex64::ZERO;
                if antenna != pivot && entry != Complex64::ZERO {
                    self.weights.push((first_antenna + antenna, entry / power));
                }
            }
            self.beams.push((power, first_antenna + pivot, start..self.weights.len()));
            for &(j, right) in &self.weights[start..] {
                for &(i, left) in &self.weights[start..] {
                    rest[(j - first_antenna) * size + i - first_antenna] -= left * right.conj() * power;
                }
            }
        }
    }

    /// Each eigenvector is a beam, whose pivot is its largest entry.
    #[cold]
    fn add_modes(&mut self, first_antenna: usize, modes: &Eigen) {
        for (&value, vector) in modes.values.iter().zip(modes.vectors.column_iter()) {
            let pivot = vector.icamax();
            let start = self.weights.len();
            let others = (0..vector.len()).filter(|&antenna| antenna != pivot);
            self.weights.extend(others.map(|antenna| (first_antenna + antenna, vector[antenna] / vector[pivot])));
            self.beams.push((value * vector[pivot].norm_sqr(), first_antenna + pivot, start..self.weights.len()));
        }
    }
}

/// Adds p xx† to the matrix L D L†, for four matrices at once, and uses up x. These are Gentleman's rotations without
/// square roots. It returns the factor by which the determinant has grown.
///
/// `factor` is stored row by row, with D on its diagonal and L D below it. The sum itself is never formed, so a small
/// eigenvalue is not lost in the rounding of a large one.
#[inline(always)]
pub fn add_rank_one(factor: &mut [ComplexLanes], first_power: f64, vector: &mut [ComplexLanes]) -> Lanes {
    let size = vector.len();
    let mut growth = Lanes::splat(1.0);
    let mut power = Lanes::splat(first_power);
    for column in 0..size {
        let head = vector[column];
        let pivot = factor[column * size + column].re;
        let weighted_head = head.scale(power);
        let multiplier = head.scale(-pivot.recip());
        for row in column + 1..size {
            let entry = factor[row * size + column];
            factor[row * size + column] = entry.plus_conjugate_product(Portable, weighted_head, vector[row]);
            vector[row] = vector[row].plus_product(Portable, multiplier, entry);
        }
        let raised_pivot = pivot + power * (head.re * head.re + head.im * head.im);
        factor[column * size + column].re = raised_pivot;
        power = power * (pivot / raised_pivot);
        growth = growth * (raised_pivot / pivot);
    }
    growth
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::linalg::hermitian::gaussian_hermitian;
    use crate::testing::{assert_same, cases, covariance, stream};

    fn beams(matrix: &Matrix) -> Result<Beams> {
        let mut beams = Beams::default();
        beams.add_user(0, matrix).map(|()| beams)
    }

    fn sum_of(beams: &Beams, size: usize) -> Matrix {
        let mut sum = Matrix::zeros(size, size);
        for beam in beams.iter() {
            let mut weights = Matrix::zeros(size, 1);
            weights[beam.pivot] = Complex64::ONE;
            beam.others.iter().for_each(|&(antenna, weight)| weights[antenna] = weight);
            sum += (&weights * weights.adjoint()).scale(beam.power);
        }
        sum
    }

    #[test]
    fn a_covariance_that_is_not_finite_is_an_error_and_no_silence() {
        for entry in [f64::NAN, f64::INFINITY] {
            assert!(beams(&Matrix::from_element(3, 3, entry.into())).is_err());
        }
    }

    proptest! {
        #![proptest_config(cases(300))]
        #[test]
        fn there_is_one_beam_for_each_unit_of_rank(seed: u64, size in 1..9usize, rank in 1..4usize) {
            let covariance = covariance(size, rank, &mut stream(seed));
            let beams = beams(&covariance).unwrap();
            prop_assert_eq!(beams.iter().len(), rank.min(size));
            assert_same(&sum_of(&beams, size), &covariance, 1e-14);
        }

        #[test]
        fn beams_add_up_to_an_indefinite_matrix_too(seed: u64, size in 1..9usize) {
            let matrix = gaussian_hermitian(size, &mut stream(seed));
            assert_same(&sum_of(&beams(&matrix).unwrap(), size), &matrix, 1e-12);
        }
    }
}
