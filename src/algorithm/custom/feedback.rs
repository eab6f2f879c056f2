//! What a custom learner can be told.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::linalg::Matrix;

/// What a custom learner is told in each frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Feedback {
    /// The objective, such as the sum rate R. With cells, each user observes its own cell's rate.
    #[default]
    Sum,
    /// What each user adds to the objective. For the sum rate, that is its own rate under single-user decoding.
    Individual,
    /// Each user's gradient of the objective, at what was transmitted.
    Gradient,
    /// The gain matrices of that frame.
    Channel,
}

/// The gain matrices G_k of one frame.
#[derive(Clone, Copy, Debug)]
pub struct Gains<'a> {
    /// By subcarrier, by cell and by user.
    pub(super) matrices: &'a [Matrix],
    pub(super) cells: usize,
    pub(super) users: usize,
}

impl<'a> Gains<'a> {
    /// Each user's gains to the base station of this cell. On the paper's problem, they are `at(0, 0)`.
    ///
    /// # Panics
    /// If there is no such subcarrier or cell.
    pub fn at(&self, subcarrier: usize, cell: usize) -> &'a [Matrix] {
        assert!(cell < self.cells, "there is no cell {cell}");
        &self.matrices[(subcarrier * self.cells + cell) * self.users..][..self.users]
    }

    /// The same for each subcarrier, and within that for each cell.
    pub fn networks(&self) -> impl Iterator<Item = &'a [Matrix]> {
        self.matrices.chunks_exact(self.users)
    }

    /// The number of subcarriers.
    pub fn subcarriers(&self) -> usize {
        self.matrices.len() / (self.cells * self.users)
    }

    /// The number of cells.
    pub fn cells(&self) -> usize {
        self.cells
    }

    /// Those of the two numbers above that are not 1. As an array, a user's gains have these axes in front.
    #[doc(hidden)]
    pub fn axes_in_front(&self) -> Vec<usize> {
        [self.subcarriers(), self.cells].into_iter().filter(|&length| length > 1).collect()
    }
}
