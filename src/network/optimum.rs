//! The optimum, with a proof of how close it is.

use std::sync::Arc;

use super::cholesky::CholeskyEvaluator;
use super::low_rank::LowRankEvaluator;
use super::waterfill::best_response;
use super::whitened::Whitened;
use crate::error::Result;
use crate::linalg::blocks::{split, subbands_of};
use crate::linalg::{LARGE, Matrix, Profile, as_faer, eigen, from_faer, inner, product, symmetrized};
use crate::progress::Progress;

/// The optimum is certified to this, so smaller gaps mean nothing.
pub const TOLERANCE: f64 = 1e-9;
/// The certificate is not monotone, so it counts as stalled only after this many looks without progress.
const PATIENCE: u32 = 50;
const MOST_LOOKS: u32 = 5000;
/// A look at the certificate costs as much as a sweep.
const SWEEPS_PER_LOOK: usize = 3;

/// The best covariances of a [`Network`](crate::Network) or of an [`Ensemble`](crate::Ensemble).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Optimum {
    /// The objective at `covariances`. For the sum rate, it equals `rate`.
    pub value: f64,
    /// The sum rate of `covariances`, in nats.
    pub rate: f64,
    /// The true maximum is at most `value + certificate`.
    pub certificate: f64,
    /// One covariance per user. With subbands, a user's covariances stand side by side.
    pub covariances: Vec<Matrix>,
}

/// The most that the tangent plane rises over the feasible set. It bounds the gap of any concave objective.
pub fn certificate(gradients: &[Matrix], covariances: &[Matrix]) -> Result<f64> {
    let slack = |(gradient, covariance): (&Matrix, &Matrix)| {
        // A user may also stay silent, which is worth 0.
        let mut largest: f64 = 0.0;
        for own in split(gradient) {
            largest = largest.max(eigen(&own)?.largest());
        }
        Ok((subbands_of(gradient) as f64 * largest - inner(gradient, covariance)).max(0.0))
    };
    gradients.iter().zip(covariances).map(slack).sum()
}

/// Power outside the span of a gain matrix's rows is not received. So a user with far more antennas than the receiver
/// is solved for within that span.
pub fn solve(network: &Arc<Whitened>, progress: Progress) -> Result<Optimum> {
    let basis = |gain: &Matrix| {
        let is_wide = gain.ncols() >= LARGE && gain.ncols() > gain.nrows() && gain.norm() > 1e-100;
        is_wide.then(|| from_faer(as_faer(&gain.adjoint()).qr().compute_thin_Q().as_ref()))
    };
    let bases: Vec<Option<Matrix>> = network.original.iter().map(basis).collect();
    if bases.iter().all(Option::is_none) {
        return water_fill(network, progress);
    }
    let narrowed = |(gain, basis): (&Matrix, &Option<Matrix>)| {
        basis.as_ref().map_or_else(|| gain.clone(), |basis| product(gain, basis))
    };
    let mut optimum =
        water_fill(&Whitened::new(network.original.iter().zip(&bases).map(narrowed).collect())?.into(), progress)?;
    for (covariance, basis) in optimum.covariances.iter_mut().zip(&bases) {
        if let Some(basis) = basis {
            *covariance = symmetrized(product(&product(basis, covariance), &basis.adjoint()));
        }
    }
    Ok(optimum)
}

pub fn water_fill(network: &Arc<Whitened>, progress: Progress) -> Result<Optimum> {
    let users = network.layout.users();
    let mut profile = Profile::uniform(&network.layout);
    let mut low_rank = LowRankEvaluator::new(network, &profile)?;
    let mut cholesky = CholeskyEvaluator::new(network);
    let mut look = |profile: &Profile| -> Result<Optimum> {
        let factorization = cholesky.at(profile)?;
        let covariances = profile.matrices();
        let gradients: Vec<Matrix> = (0..users).map(|user| factorization.gradient(user)).collect();
        let rate = factorization.rate;
        Ok(Optimum { value: rate, rate, certificate: certificate(&gradients, &covariances)?, covariances })
    };

    let mut best = look(&profile)?;
    let mut stalled = 0;
    for _ in 0..MOST_LOOKS {
        for user in (0..users).cycle().take(SWEEPS_PER_LOOK * users) {
            progress.check_cancelled()?;
            let (_, gradient) = low_rank.gradient(&profile, user)?;
            profile.set(user, &best_response(&gradient, &profile.get(user))?);
        }
        let latest = look(&profile)?;
        if latest.certificate < best.certificate || latest.rate > best.rate * (1.0 + 1e-13) {
            best = latest;
            stalled = 0;
        } else {
            stalled += 1;
        }
        if best.certificate <= TOLERANCE * best.rate.max(1.0) || stalled == PATIENCE {
            break;
        }
    }
    Ok(best)
}
