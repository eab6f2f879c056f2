//! Some users' gains, as they are once the interference of all other users has been whitened.

use crate::error::{Error, Result};
use crate::linalg::{Matrix, eigen};

/// A matrix V with V V† = Q.
pub fn precoder(covariance: &Matrix) -> Result<Matrix> {
    Ok(eigen(covariance)?.map(|power| power.max(0.0).sqrt()))
}

/// J^(−1/2) G_k for each of the `wanted` users, where J = I + Σ G_j V_j V_j† G_j† over the others.
///
/// J = R†R comes from a QR factorisation, and is never formed. That would round the noise away beside strong interference.
pub fn against_interference(gains: &[Matrix], precoders: &[Matrix], wanted: &[usize]) -> Result<Vec<Matrix>> {
    let antennas = gains[0].nrows();
    let others = || (0..gains.len()).filter(|user| !wanted.contains(user));
    let mut stacked = Matrix::zeros(others().map(|user| gains[user].ncols()).sum::<usize>() + antennas, antennas);
    let mut row = 0;
    for user in others() {
        let received = &gains[user] * &precoders[user];
        stacked.rows_mut(row, received.ncols()).copy_from(&received.adjoint());
        row += received.ncols();
    }
    stacked.rows_mut(row, antennas).fill_with_identity();
    let root = stacked.qr().r();
    let whiten = |&user: &usize| root.ad_solve_upper_triangular(&gains[user]);
    let whitened: Option<Vec<Matrix>> = wanted.iter().map(whiten).collect();
    whitened.ok_or_else(|| Error::numerical("the interference cannot be whitened"))
}
