//! Plain operations on one small Hermitian matrix.

use super::{Complex64, LARGE, Matrix, as_faer, product};
use crate::error::{Error, Result};
use crate::seed::{Stream, complex_normal};

/// Eigenvalues in descending order, with their vectors as columns.
#[derive(Clone, Debug)]
pub struct Eigen {
    pub values: Vec<f64>,
    pub vectors: Matrix,
}

impl Eigen {
    /// The matrix with these vectors and other values.
    pub fn rebuild(&self, values: impl IntoIterator<Item = f64>) -> Matrix {
        let mut scaled = self.vectors.clone();
        for (mut column, value) in scaled.column_iter_mut().zip(values) {
            column.scale_mut(value);
        }
        symmetrized(product(&scaled, &self.vectors.adjoint()))
    }

    pub fn map(&self, function: impl Fn(f64) -> f64) -> Matrix {
        self.rebuild(self.values.iter().map(|&value| function(value)))
    }

    pub fn largest(&self) -> f64 {
        self.values[0]
    }

    pub fn smallest(&self) -> f64 {
        self.values[self.values.len() - 1]
    }

    fn sorted(values: &[f64], vector: impl Fn(usize, usize) -> Complex64) -> Self {
        let mut order: Vec<usize> = (0..values.len()).collect();
        order.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
        Self {
            values: order.iter().map(|&index| values[index]).collect(),
            vectors: Matrix::from_fn(order.len(), order.len(), |row, column| vector(row, order[column])),
        }
    }

    fn explains(&self, matrix: &Matrix) -> bool {
        let mut residual = matrix * &self.vectors;
        for (index, &value) in self.values.iter().enumerate() {
            residual.column_mut(index).axpy((-value).into(), &self.vectors.column(index), Complex64::ONE);
        }
        residual.norm() <= 4e-15 * matrix.nrows() as f64 * matrix.norm()
    }
}

/// A checked eigen-decomposition. nalgebra is quickest at small sizes, but it has no iteration limit of its own and
/// can return NaN or inexact vectors, so its answer is tested and faer's is taken when that fails.
pub fn eigen(matrix: &Matrix) -> Result<Eigen> {
    let failure = || Error::numerical("an eigen-decomposition failed");
    if !matrix.iter().all(|entry| entry.is_finite()) {
        return Err(failure());
    }
    let size = matrix.nrows();
    let scale = matrix.iter().map(|entry| entry.l1_norm()).fold(0.0, f64::max);
    if scale < f64::MIN_POSITIVE {
        return Ok(Eigen { values: vec![0.0; size], vectors: Matrix::identity(size, size) });
    }
    let scaled = symmetrized(matrix.unscale(scale));
    let quick = (size < LARGE)
        .then(|| scaled.clone().try_symmetric_eigen(f64::EPSILON, 60 * size))
        .flatten()
        .map(|found| Eigen::sorted(found.eigenvalues.as_slice(), |row, column| found.eigenvectors[(row, column)]))
        .filter(|found| found.explains(&scaled));
    let mut found = match quick {
        Some(found) => found,
        None => {
            let found = as_faer(&scaled).self_adjoint_eigen(faer::Side::Lower).map_err(|_| failure())?;
            let values: Vec<f64> = found.S().column_vector().iter().map(|value| value.re).collect();
            Eigen::sorted(&values, |row, column| found.U()[(row, column)])
        }
    };
    found.values.iter_mut().for_each(|value| *value *= scale);
    Ok(found)
}

/// A large matrix does without its eigenvectors, which are most of the work.
pub fn largest_eigenvalue(matrix: &Matrix) -> Result<f64> {
    let scale = matrix.norm();
    if matrix.nrows() >= LARGE
        && scale.is_normal()
        && let Ok(values) = as_faer(&matrix.unscale(scale)).self_adjoint_eigenvalues(faer::Side::Lower)
    {
        return Ok(scale * values[values.len() - 1]);
    }
    eigen(matrix).map(|found| found.largest())
}

/// (A + A†)/2, which removes the rounding that makes a product not quite Hermitian.
pub fn symmetrized(mut matrix: Matrix) -> Matrix {
    for column in 0..matrix.ncols() {
        for row in column..matrix.nrows() {
            let mean = (matrix[(row, column)] + matrix[(column, row)].conj()) * 0.5;
            matrix[(column, row)] = mean.conj();
            matrix[(row, column)] = mean;
        }
    }
    matrix
}

/// The Frobenius distance of a square matrix from its Hermitian part; NaN if an entry is not finite.
pub fn asymmetry(matrix: &Matrix) -> f64 {
    let mut squares = 0.0;
    for column in 0..matrix.ncols() {
        for row in 0..matrix.nrows() {
            squares += (matrix[(row, column)] - matrix[(column, row)].conj()).norm_sqr();
        }
    }
    squares.sqrt() / 2.0
}

/// I/M, the uniform covariance.
pub fn centre(size: usize) -> Matrix {
    Matrix::from_diagonal_element(size, size, (1.0 / size as f64).into())
}

/// The projection on the traceless matrices, which are tangent to the feasible set.
pub fn traceless(matrix: &Matrix) -> Matrix {
    matrix - centre(matrix.nrows()).scale(matrix.trace().re)
}

/// tr(AB) of two Hermitian matrices.
pub fn inner(a: &Matrix, b: &Matrix) -> f64 {
    a.dotc(b).re
}

/// The largest |eigenvalue|: the paper's dual norm ‖·‖_*.
pub fn spectral_norm(matrix: &Matrix) -> Result<f64> {
    eigen(matrix).map(|found| found.largest().max(-found.smallest()))
}

/// The sum of |eigenvalues|: the paper's norm ‖·‖.
pub fn nuclear_norm(matrix: &Matrix) -> Result<f64> {
    eigen(matrix).map(|found| found.values.iter().map(|value| value.abs()).sum())
}

/// Independent circular normal entries with E|z|² = 1.
pub fn gaussian(rows: usize, columns: usize, stream: &mut Stream) -> Matrix {
    Matrix::from_fn(rows, columns, |_, _| complex_normal(stream))
}

/// A Hermitian matrix whose every entry has mean 0 and E|z|² = 1.
pub fn gaussian_hermitian(size: usize, stream: &mut Stream) -> Matrix {
    symmetrized(gaussian(size, size, stream)).scale(std::f64::consts::SQRT_2)
}

/// Λ(Y) = exp Y / tr exp Y by eigenvectors: the plain twin of [`super::exponential`].
#[cfg(test)]
pub fn normalized_exp(scores: &Matrix) -> Matrix {
    let found = eigen(scores).unwrap();
    let unnormalized = found.map(|value| (value - found.largest()).exp());
    unnormalized.unscale(unnormalized.trace().re)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{assert_close, assert_same, cases, stream};

    #[test]
    fn the_largest_eigenvalue_is_the_same_without_eigenvectors() {
        for scale in [0.0, 1e-200, 1e-20, 1.0, 1e20] {
            let matrix = gaussian_hermitian(LARGE + 3, &mut stream(0)).scale(scale);
            assert_close(largest_eigenvalue(&matrix).unwrap(), eigen(&matrix).unwrap().largest(), 1e-13 * scale);
        }
    }

    proptest! {
        #![proptest_config(cases(400))]
        #[test]
        fn eigen_reconstructs_wide_spectra_and_zero_rows(
            seed: u64,
            exponents in prop::collection::vec(prop::option::weighted(0.8, -12..4i32), 1..30),
            scale in -150..150i32,
        ) {
            let size = exponents.len();
            let weight = |index: usize| exponents[index].map_or(0.0, |exponent| 10f64.powi(exponent));
            let raw = gaussian_hermitian(size, &mut stream(seed));
            let matrix = Matrix::from_fn(size, size, |i, j| raw[(i, j)] * weight(i) * weight(j));
            let factor = 10f64.powi(scale);
            let found = eigen(&matrix.scale(factor)).unwrap();
            prop_assert!(found.values.is_sorted_by(|a, b| a >= b));
            assert_same(&found.map(|value| value / factor), &matrix, 1e-13 * matrix.norm());
            assert_same(&found.map(|_| 1.0), &Matrix::identity(size, size), 1e-13);
        }
    }

    #[test]
    fn eigen_refuses_nan() {
        assert!(eigen(&Matrix::from_element(3, 3, f64::NAN.into())).is_err());
    }
}
