//! Water-filling: one user's best covariance against fixed interference.

use std::borrow::Cow;

use super::cholesky::solve_identity_plus;
use crate::error::Result;
use crate::linalg::blocks::{side_by_side, split, subbands_of};
use crate::linalg::hermitian::Eigen;
use crate::linalg::{Matrix, eigen, product};

const LARGE_GRADIENT: f64 = 1e8;
/// A mode with a smaller share of a gradient than this is rounding.
const ROUNDING: f64 = 1e-14;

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

/// Gives the subbands' modes the powers that `share` makes of all their values, which it gets in descending order.
fn rebuild_together(subbands: &[Eigen], share: impl FnOnce(&[f64]) -> Vec<f64>) -> Matrix {
    if let [only] = subbands {
        return only.rebuild(share(&only.values));
    }
    let mut values: Vec<f64> = subbands.iter().flat_map(|modes| modes.values.iter().copied()).collect();
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    let powers = share(&order.iter().map(|&mode| values[mode]).collect::<Vec<_>>());
    order.iter().zip(powers).for_each(|(&mode, power)| values[mode] = power);
    let powers = values.chunks_exact(subbands[0].values.len());
    side_by_side(subbands.iter().zip(powers).map(|(modes, powers)| modes.rebuild(powers.iter().copied())))
}

/// The feasible covariances that are nearest to Hermitian matrices: water-filling on their eigenvalues.
pub fn nearest_covariance(matrix: &Matrix, saves_power: bool) -> Result<Matrix> {
    let subbands = split(matrix).map(|own| eigen(&own)).collect::<Result<Vec<_>>>()?;
    let budget = subbands.len() as f64;
    Ok(rebuild_together(&subbands, |values| {
        let depths: Vec<f64> = values.iter().map(|value| values[0] - value).collect();
        let mut level = budget;
        for (filled, &depth) in depths.iter().enumerate().skip(1) {
            if depth < level {
                level = (level * filled as f64 + depth) / (filled + 1) as f64;
            }
        }
        let level = if saves_power { level.min(values[0]) } else { level };
        depths.iter().map(|depth| (level - depth).max(0.0)).collect()
    }))
}

/// The effective channel E = G† W_k⁻¹ G with every floor raised by one: (E⁻¹ + I)⁻¹ = (∇⁻¹ − Q + I)⁻¹, for each subband.
/// Raising all floors alike changes no power, and unlike E itself this is well conditioned at any SNR.
pub fn raised_channel(gradient: &Matrix, covariance: &Matrix) -> Result<Matrix> {
    if !gradient.is_square() {
        // The rate is a mean over the subbands.
        let subbands = subbands_of(gradient) as f64;
        let raised = |(gradient, own): (Cow<Matrix>, Cow<Matrix>)| raised_channel(&gradient.scale(subbands), &own);
        return Ok(side_by_side(split(gradient).zip(split(covariance)).map(raised).collect::<Result<Vec<_>>>()?));
    }
    let size = gradient.trace().re;
    if size > LARGE_GRADIENT {
        // A silent user's gradient can be so large that I + ∇ rounds to a singular matrix, and (∇⁻¹ + I)⁻¹ cannot.
        let bounded = eigen(gradient)?.map(|gain| if gain > ROUNDING * size { gain / (1.0 + gain) } else { 0.0 });
        return solve_identity_plus(-product(&bounded, covariance), &bounded);
    }
    solve_identity_plus(gradient - product(gradient, covariance), gradient)
}

/// The covariances that maximise the rate when the other users stay as they are.
pub fn best_response(gradient: &Matrix, covariance: &Matrix) -> Result<Matrix> {
    fill_raised(&raised_channel(gradient, covariance)?, 0.0)
}

/// Water-filling on a [`raised_channel`], for the rate less `price` times the power. All subbands have one water level,
/// which is at most 1/price.
pub fn fill_raised(raised: &Matrix, price: f64) -> Result<Matrix> {
    if raised.is_square() && price == 0.0 {
        return Ok(fill(&eigen(raised)?));
    }
    // The power is a mean over the subbands.
    let budget = subbands_of(raised) as f64;
    let subbands = split(raised).map(|own| eigen(&own)).collect::<Result<Vec<_>>>()?;
    Ok(rebuild_together(&subbands, |gains| {
        let shares = powers(&gains.iter().map(|gain| gain * budget).collect::<Vec<_>>());
        let worth_its_price = |gain: f64| match price {
            0.0 => f64::INFINITY,
            _ => (price.recip() + 1.0 - gain.max(0.0).recip()).max(0.0),
        };
        gains.iter().zip(shares).map(|(&gain, share)| (share * budget).min(worth_its_price(gain))).collect()
    }))
}

/// The modes of G† W_k⁻¹ G, where W_k is W without this user.
pub fn effective_modes(raised: &Matrix) -> Result<Eigen> {
    let mut modes = eigen(raised)?;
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
