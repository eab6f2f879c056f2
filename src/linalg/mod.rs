//! Hermitian kernels. Property tests beside each fast one hold it to dense products or to [`hermitian`].

pub(crate) mod active;
pub(crate) mod beams;
pub(crate) mod blocks;
mod closed_form;
pub(crate) mod covariance;
pub(crate) mod exponential;
pub(crate) mod hermitian;
pub(crate) mod lanes;
pub(crate) mod logdet;
pub(crate) mod octet;
pub(crate) mod per_user;
pub(crate) mod power_limit;
pub(crate) mod precise_product;
pub(crate) mod profile;
pub(crate) mod sphere;
pub(crate) mod square;
pub(crate) mod triangle;

pub(crate) use blocks::{Blocks, safe_radius};
pub(crate) use exponential::Exponential;
use faer::linalg::matmul::matmul;
use faer::{Accum, Par};
pub(crate) use hermitian::{eigen, gaussian, gaussian_hermitian, inner, spectral_norm, symmetrized, traceless};
pub(crate) use lanes::{ComplexLanes, Isa, Lanes, unrolled, vectorized};
pub use num_complex::Complex64;
pub(crate) use per_user::{ActiveUsers, Batch, MaskedBatch, PerRun, PerUser};
pub use power_limit::PowerLimit;
pub(crate) use profile::{Layout, Profile};

/// A dense complex matrix: a gain matrix, a covariance or a gradient.
pub type Matrix = nalgebra::DMatrix<Complex64>;

/// From this size on, faer's blocked routines beat nalgebra's.
pub(crate) const LARGE: usize = 24;

pub(crate) fn product(left: &Matrix, right: &Matrix) -> Matrix {
    if left.nrows().min(left.ncols()) < LARGE {
        return left * right;
    }
    let mut product = Matrix::zeros(left.nrows(), right.ncols());
    let target = as_faer_mut(&mut product);
    matmul(target, Accum::Replace, as_faer(left), as_faer(right), Complex64::ONE, Par::Seq);
    product
}

pub(crate) fn from_faer(matrix: faer::MatRef<'_, Complex64>) -> Matrix {
    Matrix::from_fn(matrix.nrows(), matrix.ncols(), |row, column| matrix[(row, column)])
}

/// The same entries as faer sees them, without a copy.
pub(crate) fn as_faer(matrix: &Matrix) -> faer::MatRef<'_, Complex64> {
    faer::MatRef::from_column_major_slice(matrix.as_slice(), matrix.nrows(), matrix.ncols())
}

pub(crate) fn as_faer_mut(matrix: &mut Matrix) -> faer::MatMut<'_, Complex64> {
    let (rows, columns) = matrix.shape();
    faer::MatMut::from_column_major_slice_mut(matrix.as_mut_slice(), rows, columns)
}
