//! The certificate and the water-filling under a power limit for each antenna.

use super::antenna_roots::{AntennaRoots, Hill};
use super::cholesky::{logdet_of_identity_plus, solve_identity_plus};
use super::optimum;
use crate::error::Result;
use crate::linalg::blocks::{side_by_side, split, subbands_of};
use crate::linalg::hermitian::{Eigen, largest_eigenvalue};
use crate::linalg::power_limit::{antenna_powers, antenna_slopes, with_diagonal};
use crate::linalg::{Blocks, Matrix, PowerLimit, inner};

/// The share of a user's own rate to which its water-filling is certified. The rate's error is about the square of that.
const RESPONSE_TOLERANCE: f64 = 1e-6;
/// A stronger mode wants the same power, and would round I + E Q to a singular matrix. Rounded feedback can give one.
const LARGEST_GAIN: f64 = 1e8;

/// The most that the tangent plane rises within either limit.
///
/// For each antenna, any diagonal Λ ⪰ 0 with Λ ⪰ V bounds that rise by tr Λ/M − tr V Q. At the optimum, (Λ − V) Q = 0
/// gives Λ. Elsewhere that Λ is raised until it is above V.
pub fn certificate(limit: PowerLimit, gradients: &[Matrix], covariances: &[Matrix]) -> Result<f64> {
    if limit.is_total() {
        return optimum::certificate(gradients, covariances);
    }
    let slack = |(gradient, covariance): (&Matrix, &Matrix)| {
        let subbands = subbands_of(gradient) as f64;
        let price = |(slope, power): (f64, f64)| if power > 0.0 { (slope / (subbands * power)).max(0.0) } else { 0.0 };
        let prices: Vec<f64> =
            antenna_slopes(gradient, covariance).into_iter().zip(antenna_powers(covariance)).map(price).collect();
        let mut raise: f64 = 0.0;
        for own in split(&with_diagonal(gradient.clone(), |antenna| -prices[antenna])) {
            raise = raise.max(largest_eigenvalue(&own)?);
        }
        let mean_price = prices.iter().sum::<f64>() / prices.len() as f64 + raise;
        Ok((subbands * mean_price - inner(gradient, covariance)).max(0.0))
    };
    gradients.iter().zip(covariances).map(slack).sum()
}

/// One user's rate, from its effective channel in each subband.
struct OwnRate(Vec<Matrix>);

impl Hill for OwnRate {
    fn at(&mut self, covariances: &[Matrix]) -> Result<(f64, Vec<Matrix>)> {
        let mut rate = 0.0;
        let mut gradients = Vec::new();
        for (effective, own) in self.0.iter().zip(split(&covariances[0])) {
            let received = effective * &*own;
            gradients.push(solve_identity_plus(received.clone(), effective)?);
            rate += logdet_of_identity_plus(received)?;
        }
        Ok((rate, vec![side_by_side(gradients)]))
    }

    fn doubt(&self, _: f64, gradients: &[Matrix], covariances: &[Matrix]) -> Result<f64> {
        let scale = inner(&gradients[0], &covariances[0]).max(f64::MIN_POSITIVE);
        Ok(certificate(PowerLimit::PerAntenna, gradients, covariances)? / scale / RESPONSE_TOLERANCE)
    }
}

/// A user's best covariances, given the modes of its effective channel in each subband. Its `present` ones stay if they
/// are certified as well as new ones would be.
pub fn fill(subbands: &[Eigen], present: Matrix) -> Result<Matrix> {
    let mut rate = OwnRate(subbands.iter().map(|modes| modes.map(|gain| gain.clamp(0.0, LARGEST_GAIN))).collect());
    let mut present = vec![present];
    let (value, gradients) = rate.at(&present)?;
    if rate.doubt(value, &gradients, &present)? <= 1.0 {
        return Ok(present.swap_remove(0));
    }
    let mut roots = AntennaRoots::uniform(&[subbands[0].values.len()], Blocks::at_full_power(subbands.len()));
    Ok(roots.climb(&mut rate)?.swap_remove(0))
}
