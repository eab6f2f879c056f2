//! Effective channels by the textbook's formula, E_k = G_k† W_k⁻¹ G_k, to show what that costs.

use std::ops::Range;

use faer::Side;
use faer::linalg::solvers::DenseSolveCore;

use crate::error::{Error, Result};
use crate::linalg::blocks::{side_by_side, split};
use crate::linalg::{Matrix, Profile, as_faer, from_faer, product, symmetrized};
use crate::network::Shape;
use crate::network::cholesky::solve_identity_plus;

/// W is formed afresh once a round. In between, only the terms of the users who have changed are replaced.
#[derive(Default)]
pub struct Textbook {
    covariances: Vec<Matrix>,
    /// W at those covariances, by subcarrier and by cell.
    received: Vec<Matrix>,
}

/// G Q on a subcarrier that has a covariance of its own.
fn weighted(gain: &Matrix, covariance: &Matrix, subcarrier: usize) -> Matrix {
    product(gain, &split(covariance).nth(subcarrier).expect("each subcarrier has a covariance"))
}

impl Textbook {
    /// The [raised channels](crate::network::waterfill::raised_channel) of these users. The `gains` are by subcarrier, by
    /// cell and by user.
    pub fn raised_channels(
        &mut self,
        shape: &Shape,
        gains: &[Matrix],
        sent: &Profile,
        users: Range<usize>,
    ) -> Result<Vec<Matrix>> {
        if users.start == 0 || shape.moves || self.received.is_empty() {
            self.form(shape, gains, sent.matrices());
        } else {
            self.update(shape, gains, sent.matrices());
        }
        let cell_of = |user: usize| shape.association.as_ref().map_or(0, |association| association.serving[user]);
        let mut subbands = vec![Vec::new(); users.len()];
        for (index, (gains, all)) in gains.chunks_exact(shape.users()).zip(&self.received).enumerate() {
            for user in users.clone().filter(|&user| cell_of(user) == index % shape.cells()) {
                let gain = &gains[user];
                let own = weighted(gain, &self.covariances[user], index / shape.cells());
                let others = all - product(&own, &gain.adjoint());
                let factor =
                    as_faer(&others).llt(Side::Lower).map_err(|_| Error::numerical("W_k is not positive definite"))?;
                let inverse = from_faer(factor.inverse().as_ref());
                let effective = symmetrized(product(&gain.adjoint(), &product(&inverse, gain)));
                subbands[user - users.start].push(solve_identity_plus(effective.clone(), &effective)?);
            }
        }
        Ok(subbands.into_iter().map(side_by_side).collect())
    }

    /// One product of all users side by side is far quicker than a sum of products.
    fn form(&mut self, shape: &Shape, gains: &[Matrix], covariances: Vec<Matrix>) {
        let received = |(index, gains): (usize, &[Matrix])| {
            let terms = gains.iter().zip(&covariances).map(|(gain, own)| weighted(gain, own, index / shape.cells()));
            let identity = Matrix::identity(shape.rx_antennas, shape.rx_antennas);
            product(&side_by_side(terms), &side_by_side(gains.iter().cloned()).adjoint()) + identity
        };
        self.received = gains.chunks_exact(shape.users()).enumerate().map(received).collect();
        self.covariances = covariances;
    }

    fn update(&mut self, shape: &Shape, gains: &[Matrix], covariances: Vec<Matrix>) {
        for user in (0..shape.users()).filter(|&user| covariances[user] != self.covariances[user]) {
            let change = &covariances[user] - &self.covariances[user];
            for (index, (gains, all)) in gains.chunks_exact(shape.users()).zip(&mut self.received).enumerate() {
                *all += product(&weighted(&gains[user], &change, index / shape.cells()), &gains[user].adjoint());
            }
        }
        self.covariances = covariances;
    }
}
