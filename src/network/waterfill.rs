//! Water-filling: one user's best covariance against fixed interference.

use super::cholesky::solve_identity_plus;
use crate::error::Result;
use crate::linalg::hermitian::Eigen;
use crate::linalg::{Matrix, eigen, product};

/// Shares unit power among modes with descending gains. With no gain at all, any share is best; it is then even.
pub fn powers(gains: &[f64]) -> Vec<f64> {
    if gains[0] <= 0.0 {
        return vec![1.0 / gains.len() as f64; gains.len()];
    }
    // Floors are measured from the lowest one: 1 + 1/gain would round the 1 away for a gain of 1e-20.
    let floor = |gain: f64| if gain > 0.0 { (1.0 - gain / gains[0]) / gain } else { f64::INFINITY };
    let mut level = 1.0;
    for (filled, &gain) in gains.iter().enumerate().skip(1) {
        if floor(gain) >= level {
            break;
        }
        level = (level * filled as f64 + floor(gain)) / (filled + 1) as f64;
    }
    gains.iter().map(|&gain| (level - floor(gain)).max(0.0)).collect()
}

/// The best covariance for a channel H, given the modes of H†H.
pub fn fill(modes: &Eigen) -> Matrix {
    modes.rebuild(powers(&modes.values))
}

/// The covariance of unit trace that is nearest to a Hermitian matrix: water-filling on its eigenvalues.
pub fn nearest_covariance(matrix: &Matrix) -> Result<Matrix> {
    let modes = eigen(matrix)?;
    let depths: Vec<f64> = modes.values.iter().map(|value| modes.largest() - value).collect();
    let mut level = 1.0;
    for (filled, &depth) in depths.iter().enumerate().skip(1) {
        if depth < level {
            level = (level * filled as f64 + depth) / (filled + 1) as f64;
        }
    }
    Ok(modes.rebuild(depths.iter().map(|depth| (level - depth).max(0.0))))
}

/// The modes of the effective channel E = G† W_k⁻¹ G with every floor raised by one: (E⁻¹ + I)⁻¹ = (∇⁻¹ − Q + I)⁻¹.
/// Raising all floors alike changes no power, and unlike E itself this is well conditioned at any SNR.
fn raised_modes(gradient: &Matrix, covariance: &Matrix) -> Result<Eigen> {
    eigen(&solve_identity_plus(gradient - product(gradient, covariance), gradient)?)
}

/// The covariance that maximises the rate when the other users stay as they are.
pub fn best_response(gradient: &Matrix, covariance: &Matrix) -> Result<Matrix> {
    raised_modes(gradient, covariance).map(|modes| fill(&modes))
}

/// The modes of G† W_k⁻¹ G, where W_k is W without this user.
pub fn effective_modes(gradient: &Matrix, covariance: &Matrix) -> Result<Eigen> {
    let mut modes = raised_modes(gradient, covariance)?;
    modes.values.iter_mut().for_each(|raised| *raised = raised.max(0.0) / (1.0 - *raised).max(f64::EPSILON));
    Ok(modes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hard_cases_of_the_water_level() {
        assert_eq!(powers(&[1.0, 0.5]), [1.0, 0.0], "the level meets the second floor exactly");
        assert_eq!(powers(&[2.0, 1.0]), [0.75, 0.25]);
        assert_eq!(powers(&[3.0, 0.0, -1e-17]), [1.0, 0.0, 0.0]);
        assert_eq!(powers(&[0.0, 0.0]), [0.5, 0.5]);
        assert_eq!(powers(&[2e-20, 1e-20]), [1.0, 0.0]);
        assert_eq!(powers(&[1e-20, 1e-20]), [0.5, 0.5]);
        assert_eq!(powers(&[1e-310, 1e-320]), [1.0, 0.0]);
    }
}
