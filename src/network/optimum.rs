//! The optimum, with a proof of how close it is.

use std::sync::Arc;

use super::cholesky::CholeskyEvaluator;
use super::low_rank::LowRankEvaluator;
use super::waterfill::best_response;
use super::whitened::Whitened;
use crate::error::{Error, Result};
use crate::linalg::blocks::{split, subbands_of};
use crate::linalg::hermitian::largest_eigenvalue;
use crate::linalg::{LARGE, Matrix, Profile, as_faer, from_faer, inner, product, symmetrized};
use crate::progress::Progress;

/// The optimum is certified to this, so smaller gaps mean nothing.
pub const TOLERANCE: f64 = 1e-9;
/// The certificate is not monotone, so it counts as stalled only after this many looks without progress.
const PATIENCE: u32 = 50;
const MOST_LOOKS: u32 = 5000;
/// A look at the certificate costs as much as a sweep.
const SWEEPS_PER_LOOK: usize = 3;
/// After so many looks with one over-relaxation, the certificate falls by a steady factor.
const LOOKS_PER_RELAXATION: u32 = 3;
/// After so many looks without progress, or once W is not positive, the sweeps start afresh from the best covariances.
const RELAXED_PATIENCE: u32 = 2;
/// Young's factor is derived for two users. With more users it grows until the sweeps are slower than plain ones. This
/// limit saved about the most turns on Rayleigh networks of 3 to 40 users.
const MOST_RELAXATION_OF_MANY_USERS: f64 = 1.4;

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
            largest = largest.max(largest_eigenvalue(&own)?);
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

/// Iterative water-filling. With successive over-relaxation, each user goes past its best response by some factor.
struct Sweeper {
    low_rank: LowRankEvaluator,
    relaxation: f64,
    /// Each user's latest best response.
    responses: Profile,
    /// Where the users have gone, which need not be feasible.
    relaxed: Profile,
}

impl Sweeper {
    fn new(network: &Arc<Whitened>, start: Profile) -> Result<Self> {
        let low_rank = LowRankEvaluator::new(network, &start)?;
        Ok(Self { low_rank, relaxation: 1.0, relaxed: start.clone(), responses: start })
    }

    fn sweep(&mut self, progress: Progress) -> Result<()> {
        for user in 0..self.responses.layout.users() {
            progress.check_cancelled()?;
            let (_, gradient) = self.low_rank.gradient(&self.relaxed, user)?;
            let own = self.relaxed.get(user);
            let response = best_response(&gradient, &own)?;
            self.responses.set(user, &response);
            self.relaxed.set(user, &response);
            if self.relaxation > 1.0 {
                self.relaxed.add_to_user(user, self.relaxation - 1.0, &(response - own));
            }
        }
        Ok(())
    }

    /// Takes Young's factor, which is best on a quadratic. It follows from the rate of plain sweeps, and that rate from
    /// the certificate's `contraction` between two looks (Hageman and Young, 1981).
    fn relax(&mut self, contraction: f64) {
        let rate = contraction.min(0.99).powf(1.0 / SWEEPS_PER_LOOK as f64);
        let overshoot = self.relaxation - 1.0;
        if rate > overshoot {
            let plain_rate = (rate + overshoot).powi(2) / (rate * self.relaxation.powi(2));
            self.relaxation = 2.0 / (1.0 + (1.0 - plain_rate).sqrt());
        }
        if self.responses.layout.users() > 2 {
            self.relaxation = self.relaxation.min(MOST_RELAXATION_OF_MANY_USERS);
        }
    }
}

/// A turn of a user with many antennas takes milliseconds, so such networks are over-relaxed to save turns.
pub fn water_fill(network: &Arc<Whitened>, progress: Progress) -> Result<Optimum> {
    let relaxes = network.layout.slots.iter().any(|slot| slot.antennas >= LARGE);
    sweep_to_the_optimum(network, relaxes, progress)
}

fn sweep_to_the_optimum(network: &Arc<Whitened>, relaxes: bool, progress: Progress) -> Result<Optimum> {
    let users = network.layout.users();
    let mut sweeper = Sweeper::new(network, Profile::uniform(&network.layout))?;
    let mut cholesky = CholeskyEvaluator::new(network);
    let mut look = |profile: &Profile| -> Result<Optimum> {
        let factorization = cholesky.at(profile)?;
        let covariances = profile.matrices();
        let gradients: Vec<Matrix> = (0..users).map(|user| factorization.gradient(user)).collect();
        let rate = factorization.rate;
        Ok(Optimum { value: rate, rate, certificate: certificate(&gradients, &covariances)?, covariances })
    };

    let mut best = look(&sweeper.responses)?;
    let mut stalled = 0;
    let mut looks_since_start = 0;
    for _ in 0..MOST_LOOKS {
        let swept = (0..SWEEPS_PER_LOOK).try_for_each(|_| sweeper.sweep(progress));
        let has_broken_down = matches!(swept, Err(Error::Numerical(_)));
        if sweeper.relaxation > 1.0 && (has_broken_down || stalled >= RELAXED_PATIENCE) {
            sweeper = Sweeper::new(network, Profile::from_matrices(&network.layout, &best.covariances))?;
            looks_since_start = 0;
            continue;
        }
        swept?;
        looks_since_start += 1;
        let latest = look(&sweeper.responses)?;
        if relaxes && looks_since_start % LOOKS_PER_RELAXATION == 0 && latest.certificate < best.certificate {
            sweeper.relax(latest.certificate / best.certificate);
        }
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

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU32, Ordering};

    use proptest::prelude::*;

    use super::*;
    use crate::linalg::covariance::defect;
    use crate::linalg::gaussian;
    use crate::testing::{assert_close, cases, stream};

    fn network(seed: u64, users: usize, [rows, columns]: [usize; 2], gain_db: f64) -> Arc<Whitened> {
        let stream = &mut stream(seed);
        let gains = (0..users).map(|_| gaussian(rows, columns, stream).scale(10f64.powf(gain_db / 20.0)));
        Whitened::new(gains.collect()).unwrap().into()
    }

    proptest! {
        #![proptest_config(cases(60))]
        #[test]
        fn over_relaxation_finds_the_optimum_of_plain_water_filling(
            seed: u64, users in 2..6usize, rows in 2..9usize, columns in 2..9usize, gain_db in -20.0..100.0,
        ) {
            let network = network(seed, users, [rows, columns], gain_db);
            let plain = sweep_to_the_optimum(&network, false, Progress::IGNORED).unwrap();
            let relaxed = sweep_to_the_optimum(&network, true, Progress::IGNORED).unwrap();
            let tolerance = plain.certificate.max(TOLERANCE * plain.rate.max(1.0));
            prop_assert!(relaxed.certificate <= tolerance);
            assert_close(relaxed.rate, plain.rate, tolerance);
            prop_assert!(relaxed.covariances.iter().all(|own| defect(own, &mut Vec::new()).is_none()));
            // A covariance that has gone past its best response is indefinite by less than `defect` allows.
            prop_assert!(relaxed.covariances.iter().all(|own| largest_eigenvalue(&-own).unwrap() < 1e-14));
        }
    }

    fn turns(networks: &[Arc<Whitened>], relaxes: bool) -> f64 {
        let count = AtomicU32::new(0);
        let counted = |_: u64| {
            count.fetch_add(1, Ordering::Relaxed);
            Ok(())
        };
        for network in networks {
            sweep_to_the_optimum(network, relaxes, Progress(&counted)).unwrap();
        }
        count.into_inner().into()
    }

    #[test]
    fn over_relaxation_saves_a_tenth_of_the_turns_of_few_users_and_of_many() {
        for (users, antennas, gain_db) in [(2, [48, 48], 20.0), (20, [16, 48], 0.0)] {
            let networks = [0, 1].map(|seed| network(seed, users, antennas, gain_db));
            let plain = turns(&networks, false);
            let relaxed = turns(&networks, true);
            assert!(relaxed < 0.9 * plain, "{users} users: {relaxed} against {plain}");
        }
    }
}
