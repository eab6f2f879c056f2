//! A covariance as a sum of matrices of rank one, and a factorisation that takes such matrices one at a time.

use super::covariance::SLACK;
use super::hermitian::eigen;
use super::lanes::{ComplexLanes, Lanes, Portable};
use super::{Complex64, Matrix};
use crate::error::Result;

/// The matrix p ww†, for the power p and the antenna weights w.
pub struct Beam {
    pub power: f64,
    pub weights: Vec<Complex64>,
}

/// Beams that add up to a Hermitian matrix, by Cholesky's method with pivoting.
///
/// What is only rounding is left out, so a covariance that was meant to have rank one gives one beam. Powers are
/// negative only if the matrix is clearly indefinite.
pub fn beams(covariance: &Matrix) -> Result<Vec<Beam>> {
    let size = covariance.nrows();
    let rounding = |antenna: usize| 8.0 * size as f64 * f64::EPSILON * covariance[(antenna, antenna)].re.abs();
    let mut rest = covariance.clone();
    let mut beams = Vec::new();
    for _ in 0..size {
        let power_of = |antenna: usize| rest[(antenna, antenna)].re;
        let candidates = (0..size).filter(|&antenna| power_of(antenna) > rounding(antenna));
        let Some(pivot) = candidates.max_by(|&a, &b| power_of(a).total_cmp(&power_of(b))) else { break };
        let power = power_of(pivot);
        let weights = rest.column(pivot).unscale(power);
        // In a semidefinite matrix, no entry is above the largest on the diagonal.
        if weights.iter().any(|weight| weight.norm_sqr() > 4.0) {
            break;
        }
        rest -= (&weights * weights.adjoint()).scale(power);
        beams.push(Beam { power, weights: weights.as_slice().to_vec() });
    }
    if rest.norm() > SLACK * size as f64 * covariance.norm() {
        let modes = eigen(&rest)?;
        for (&power, vector) in modes.values.iter().zip(modes.vectors.column_iter()) {
            beams.push(Beam { power, weights: vector.iter().copied().collect() });
        }
    }
    Ok(beams)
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

    fn sum_of(beams: &[Beam], size: usize) -> Matrix {
        let entry =
            |i: usize, j: usize| beams.iter().map(|beam| beam.weights[i] * beam.weights[j].conj() * beam.power).sum();
        Matrix::from_fn(size, size, entry)
    }

    proptest! {
        #![proptest_config(cases(300))]
        #[test]
        fn there_is_one_beam_for_each_unit_of_rank(seed: u64, size in 1..9usize, rank in 1..4usize) {
            let covariance = covariance(size, rank, &mut stream(seed));
            let beams = beams(&covariance).unwrap();
            prop_assert_eq!(beams.len(), rank.min(size));
            assert_same(&sum_of(&beams, size), &covariance, 1e-14);
        }

        #[test]
        fn beams_add_up_to_an_indefinite_matrix_too(seed: u64, size in 1..9usize) {
            let matrix = gaussian_hermitian(size, &mut stream(seed));
            assert_same(&sum_of(&beams(&matrix).unwrap(), size), &matrix, 1e-12);
        }
    }
}
