//! Effective channels by the textbook's formula, E_k = G_k† W_k⁻¹ G_k, to show what that costs.

use std::ops::Range;

use faer::Side;
use faer::linalg::solvers::DenseSolveCore;

use crate::error::{Error, Result};
use crate::linalg::blocks::{side_by_side, split};
use crate::linalg::{Matrix, Profile, as_faer, from_faer, product, symmetrized};
use crate::network::Shape;
use crate::network::cholesky::solve_identity_plus;

/// The [raised channels](crate::network::waterfill::raised_channel) of these users, where each subcarrier has a covariance
/// of its own. The `gains` are by subcarrier, by cell and by user.
pub fn raised_channels(shape: &Shape, gains: &[Matrix], sent: &Profile, users: Range<usize>) -> Result<Vec<Matrix>> {
    let covariances = sent.matrices();
    let cell_of = |user: usize| shape.association.as_ref().map_or(0, |association| association.serving[user]);
    let mut subbands = vec![Vec::new(); users.len()];
    for (index, gains) in gains.chunks_exact(shape.users()).enumerate() {
        let weighted = |(gain, own): (&Matrix, &Matrix)| {
            product(gain, &split(own).nth(index / shape.cells()).expect("each subcarrier has a covariance"))
        };
        let weighted: Vec<Matrix> = gains.iter().zip(&covariances).map(weighted).collect();
        // One product of all users side by side is far quicker than a sum of products.
        let identity = Matrix::identity(shape.rx_antennas, shape.rx_antennas);
        let all =
            product(&side_by_side(weighted.iter().cloned()), &side_by_side(gains.iter().cloned()).adjoint()) + identity;
        for user in users.clone().filter(|&user| cell_of(user) == index % shape.cells()) {
            let others = &all - product(&weighted[user], &gains[user].adjoint());
            let factor =
                as_faer(&others).llt(Side::Lower).map_err(|_| Error::numerical("W_k is not positive definite"))?;
            let inverse = from_faer(factor.inverse().as_ref());
            let effective = symmetrized(product(&gains[user].adjoint(), &product(&inverse, &gains[user])));
            subbands[user - users.start].push(solve_identity_plus(effective.clone(), &effective)?);
        }
    }
    Ok(subbands.into_iter().map(side_by_side).collect())
}
