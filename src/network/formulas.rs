//! The model's formulas as they are written, with nalgebra: the twins that the fast paths are held to.

use crate::linalg::{Matrix, eigen};

pub fn received(gains: &[Matrix], covariances: &[Matrix]) -> Matrix {
    let rows = gains[0].nrows();
    gains.iter().zip(covariances).fold(Matrix::identity(rows, rows), |sum, (g, q)| sum + g * q * g.adjoint())
}

pub fn rate(gains: &[Matrix], covariances: &[Matrix]) -> f64 {
    eigen(&received(gains, covariances)).unwrap().values.iter().map(|value| value.ln()).sum()
}

pub fn gradient(gains: &[Matrix], covariances: &[Matrix], user: usize) -> Matrix {
    gains[user].adjoint() * received(gains, covariances).try_inverse().unwrap() * &gains[user]
}

/// The profile with one user silent.
pub fn without(covariances: &[Matrix], user: usize) -> Vec<Matrix> {
    let mut others = covariances.to_vec();
    others[user].scale_mut(0.0);
    others
}
