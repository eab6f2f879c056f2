//! The optimum, with a proof of how close it is.

use super::Network;
use super::factored::Factored;
use super::tracker::Tracker;
use super::waterfill::best_response;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::hermitian::{eigen, inner};
use crate::linalg::profile::Profile;

/// The optimum is certified to this, so smaller gaps mean nothing.
pub const TOLERANCE: f64 = 1e-9;
/// The certificate is not monotone, so it counts as stalled only after this many looks without progress.
const PATIENCE: u32 = 50;
const MOST_LOOKS: u32 = 5000;
/// A look at the certificate costs as much as a sweep.
const SWEEPS_PER_LOOK: usize = 3;

/// The largest sum rate of a [`Network`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Optimum {
    /// The rate of `covariances`, in nats.
    pub rate: f64,
    /// The true maximum is at most `rate + certificate`.
    pub certificate: f64,
    /// One covariance per user.
    pub covariances: Vec<Matrix>,
}

pub fn certificate(gradients: &[Matrix], covariances: &[Matrix]) -> Result<f64> {
    let slack = |(gradient, covariance)| Ok((eigen(gradient)?.largest() - inner(gradient, covariance)).max(0.0));
    gradients.iter().zip(covariances).map(slack).sum()
}

pub fn solve(network: &Network) -> Result<Optimum> {
    let users = network.gains().len();
    let mut tracker = Tracker::new(network, Profile::uniform(network.layout()))?;
    let mut factored = Factored::new(network);
    let mut profile = Profile::uniform(network.layout());
    let mut look = |profile: &Profile| -> Result<Optimum> {
        let rate = factored.evaluate(profile)?;
        let covariances = profile.matrices();
        let gradients: Vec<Matrix> = (0..users).map(|user| factored.gradient(user)).collect();
        Ok(Optimum { rate, certificate: certificate(&gradients, &covariances)?, covariances })
    };

    let mut best = look(&profile)?;
    let mut stalled = 0;
    for _ in 0..MOST_LOOKS {
        for user in (0..users).cycle().take(SWEEPS_PER_LOOK * users) {
            let response = best_response(tracker.focus(&[user]), &profile.get(user))?;
            profile.set(user, &response);
            tracker.commit(&profile)?;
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
