//! The one feasible set. A user's strategy is a list of Hermitian blocks whose traces sum to 1.
//!
//! The paper has one block. With n subbands there are n, each of them 1/n of that subband's covariance. Power that a
//! user may leave unspent is a further block of 1 × 1. Outside a [`Profile`](super::Profile), a user's matrix is its
//! covariances side by side, M × nM, and the mean of their traces is its power.

use std::borrow::Cow;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Matrix;

/// r = 1/√(M(M − 1)), the radius of the largest ball about I/M that holds only covariances.
pub fn safe_radius(antennas: usize) -> f64 {
    1.0 / ((antennas * (antennas - 1)) as f64).sqrt()
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Blocks {
    pub subbands: usize,
    /// Whether there is a block for unspent power.
    pub saves_power: bool,
}

impl Default for Blocks {
    fn default() -> Self {
        Self::ONE
    }
}

impl Blocks {
    pub const ONE: Self = Self::at_full_power(1);

    pub const fn at_full_power(subbands: usize) -> Self {
        Self { subbands, saves_power: false }
    }

    /// The number of rows of all blocks together. It takes the place of M in the paper's formulas.
    pub fn order(self, antennas: usize) -> usize {
        self.subbands * antennas + usize::from(self.saves_power)
    }

    /// The number of real parameters of all blocks together.
    pub fn entries(self, antennas: usize) -> usize {
        self.subbands * antennas * antennas + usize::from(self.saves_power)
    }

    /// The dimension d of the feasible set, whose trace is fixed.
    pub fn unknowns(self, antennas: usize) -> usize {
        self.entries(antennas) - 1
    }

    /// The radius of the largest ball about the centre that holds only feasible strategies.
    pub fn safe_radius(self, antennas: usize) -> f64 {
        safe_radius(self.order(antennas))
    }

    /// Says what is wrong with the shape of a user's matrix, if anything is.
    pub fn check_shape(self, matrix: &Matrix, antennas: usize) -> Result<(), String> {
        let (rows, columns) = matrix.shape();
        let subbands = self.subbands;
        match subbands {
            _ if (rows, columns) == (antennas, subbands * antennas) => Ok(()),
            1 => Err(format!("is {rows} × {columns}; it must be {antennas} × {antennas}")),
            _ => Err(format!(
                "is {rows} × {columns}; it must be one of {antennas} × {antennas} for each of the {subbands} subbands"
            )),
        }
    }

    /// The size of each block, and where its parameters are among all.
    pub fn places(self, antennas: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
        let area = antennas * antennas;
        let end = self.subbands * area;
        let subbands = (0..self.subbands).map(move |subband| (antennas, subband * area..(subband + 1) * area));
        subbands.chain(self.saves_power.then_some((1, end..end + 1)))
    }

    /// Where the diagonal entries are among all parameters.
    pub fn diagonal(self, antennas: usize) -> impl Iterator<Item = usize> {
        self.places(antennas).flat_map(|(size, entries)| entries.step_by(size + 1))
    }
}

pub fn subbands_of(matrix: &Matrix) -> usize {
    matrix.ncols() / matrix.nrows()
}

/// The square matrices that stand side by side in a user's matrix. A single one is not copied.
pub fn split(matrix: &Matrix) -> impl ExactSizeIterator<Item = Cow<'_, Matrix>> {
    let size = matrix.nrows();
    (0..subbands_of(matrix)).map(move |subband| match matrix.is_square() {
        true => Cow::Borrowed(matrix),
        false => Cow::Owned(matrix.columns(subband * size, size).into_owned()),
    })
}

pub fn side_by_side(squares: impl IntoIterator<Item = Matrix>) -> Matrix {
    let mut squares = squares.into_iter();
    let first = squares.next().expect("there is at least one subband");
    let size = first.nrows();
    let mut entries = Vec::from(first.data);
    for square in squares {
        entries.extend_from_slice(square.as_slice());
    }
    Matrix::from_vec(size, entries.len() / size, entries)
}

/// The mean of the traces. Of a user's covariances, that is the share of its power that it spends.
pub fn mean_trace(matrix: &Matrix) -> f64 {
    let diagonal = (0..matrix.ncols()).map(|column| matrix[(column % matrix.nrows(), column)].re);
    diagonal.sum::<f64>() / subbands_of(matrix) as f64
}

/// Adds this multiple of the identity to each square.
pub fn shifted(mut matrix: Matrix, shift: f64) -> Matrix {
    let size = matrix.nrows();
    for column in 0..matrix.ncols() {
        matrix[(column % size, column)].re += shift;
    }
    matrix
}
