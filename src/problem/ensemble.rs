//! The public front of a problem. It checks the caller's matrices, and can be shared between threads.

use std::sync::{Arc, Mutex, PoisonError};

use super::config::ProblemConfig;
use super::game::Game;
use super::interface::Problem;
use super::maximum;
use super::objective::Objective;
use crate::error::{Result, bad, require};
use crate::input::cycled::check_lists;
use crate::linalg::blocks::{mean_trace, split};
use crate::linalg::covariance::{SLACK, defect};
use crate::linalg::hermitian::asymmetry;
use crate::linalg::{Layout, Matrix, PowerLimit, Profile};
use crate::network::{NetworkSet, Optimum, Shape, common_shape};
use crate::progress::Progress;

/// Networks of one shape that share one covariance per user. Rates and gradients are means over them.
///
/// ```
/// use mxl::{Complex64, Ensemble, Matrix};
///
/// // A user who is heard through its first antenna twice as often as through its second.
/// let through = |antenna: usize| vec![Matrix::from_fn(1, 2, |_, own| Complex64::from(f64::from(own == antenna)))];
/// let best = Ensemble::new(&[through(0), through(0), through(1)])?.optimum()?;
/// assert!((best.rate - 2.0 / 3.0 * 2f64.ln()).abs() < 1e-8);
/// # Ok::<(), mxl::Error>(())
/// ```
#[derive(Clone)]
pub struct Ensemble {
    pub(crate) networks: NetworkSet,
    pub(crate) objective: Objective,
    pub(crate) power_limit: PowerLimit,
    /// There is one workspace for each thread that has called at the same time.
    idle: Arc<Mutex<Vec<Workspace>>>,
}

type Workspace = (Box<dyn Problem>, Profile);

impl std::fmt::Debug for Ensemble {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Ensemble")
            .field("gains", &self.networks.gains())
            .field("objective", &self.objective)
            .finish_non_exhaustive()
    }
}

impl Ensemble {
    /// Takes the gain matrices of each network, as [`Network::new`](super::Network::new) does.
    ///
    /// # Errors
    /// If there is no network, one is not acceptable, or their shapes differ.
    pub fn new(networks: &[Vec<Matrix>]) -> Result<Self> {
        Ok(Self::of(NetworkSet::of_many(networks)?, Objective::default()))
    }

    /// The same with a covariance for each of so many equal runs of neighbouring subcarriers. The gains are by frame, by
    /// subcarrier and by user, as [`Channel::frames`](crate::Channel::frames) gives them.
    ///
    /// A user's matrix then has the covariances of its subbands side by side, and so is M × nM for n subbands. The mean of
    /// their traces is its power. Its gradient has the same shape.
    ///
    /// ```
    /// use mxl::{Ensemble, Matrix};
    ///
    /// // One user with one antenna is heard on the first of two subcarriers, and so spends all its power there.
    /// let band = vec![vec![Matrix::identity(1, 1)], vec![Matrix::zeros(1, 1)]];
    /// let best = Ensemble::in_subbands(&[band], 2)?.optimum()?;
    /// assert!((best.covariances[0][(0, 0)].re - 2.0).abs() < 1e-9);
    /// assert!((best.rate - 3f64.ln() / 2.0).abs() < 1e-9);
    /// # Ok::<(), mxl::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Ensemble::new`], or if `subbands` does not divide the number of subcarriers.
    pub fn in_subbands(frames: &[impl AsRef<[Vec<Matrix>]>], subbands: usize) -> Result<Self> {
        let subcarriers = frames.first().map_or(0, |band| band.as_ref().len());
        require!(
            frames.iter().all(|band| band.as_ref().len() == subcarriers),
            "the frames differ in their subcarriers"
        );
        let networks = || frames.iter().flat_map(|band| band.as_ref());
        let shape = Shape { subcarriers, ..common_shape(networks())? };
        ProblemConfig { subbands, ..ProblemConfig::SUM_RATE }.check(&shape)?;
        let width = subcarriers / subbands;
        let part = |subband: usize| {
            let own = frames.iter().flat_map(|band| &band.as_ref()[subband * width..][..width]);
            NetworkSet::of_many(&own.cloned().collect::<Vec<_>>())
        };
        Ok(Self::of(NetworkSet::of_subbands((0..subbands).map(part))?, Objective::default()))
    }

    pub(crate) fn of(networks: NetworkSet, objective: Objective) -> Self {
        Self { networks, objective, power_limit: PowerLimit::Total, idle: Arc::default() }
    }

    /// As [`Network::with_power_limit`](super::Network::with_power_limit).
    #[must_use]
    pub fn with_power_limit(&self, power_limit: PowerLimit) -> Self {
        Self { power_limit, idle: Arc::default(), ..self.clone() }
    }

    pub(crate) fn config(&self) -> ProblemConfig {
        let subbands = self.networks.shape.layout.blocks.subbands;
        ProblemConfig { objective: self.objective.clone(), subbands, power_limit: self.power_limit }
    }

    /// As [`Network::with_weights`](super::Network::with_weights).
    ///
    /// # Errors
    /// If the weights are not acceptable.
    pub fn with_weights(&self, weights: &[f64]) -> Result<Self> {
        self.with(Objective::weighted(weights))
    }

    /// As [`Network::with_circuit_power`](super::Network::with_circuit_power).
    ///
    /// # Errors
    /// If the powers are not acceptable.
    pub fn with_circuit_power(&self, circuit_power: &[f64]) -> Result<Self> {
        self.with(Objective::energy_efficiency(circuit_power))
    }

    fn with(&self, objective: Objective) -> Result<Self> {
        objective.check(self.networks.shape.users())?;
        check_lists(objective.cycled_list(), self.networks.shape.users())?;
        Ok(Self { objective, idle: Arc::default(), ..self.clone() })
    }

    /// The covariances I/M_k.
    pub fn uniform(&self) -> Vec<Matrix> {
        Profile::uniform(&self.networks.shape.layout).matrices()
    }

    /// The mean of log det W, in nats.
    ///
    /// # Errors
    /// Here and in the methods below: as for [`Network::sum_rate`](super::Network::sum_rate).
    pub fn sum_rate(&self, covariances: &[Matrix]) -> Result<f64> {
        self.ask(covariances, |problem, packed| Ok(problem.evaluate(packed)?.rate))
    }

    /// The mean of the objective.
    pub fn value(&self, covariances: &[Matrix]) -> Result<f64> {
        self.ask(covariances, |problem, packed| Ok(problem.evaluate(packed)?.value))
    }

    /// The means of [`Network::user_rates`](super::Network::user_rates), with one order of decoding for all networks.
    pub fn user_rates(&self, covariances: &[Matrix]) -> Result<Vec<f64>> {
        self.ask(covariances, |problem, packed| problem.user_rates(packed, &self.networks.strongest_first()))
    }

    /// The means of [`Network::individual_rates`](super::Network::individual_rates).
    pub fn individual_rates(&self, covariances: &[Matrix]) -> Result<Vec<f64>> {
        let users = Vec::from_iter(0..covariances.len());
        self.ask(covariances, |problem, packed| problem.individual_rates(packed, &users))
    }

    /// The mean gradients of the objective. For the sum rate they are the means of G_k† W⁻¹ G_k.
    pub fn gradients(&self, covariances: &[Matrix]) -> Result<Vec<Matrix>> {
        self.ask(covariances, |problem, packed| Ok(problem.gradients(packed)?.1))
    }

    /// An upper bound on what any other fixed covariances gain. It is [that of a network](super::Network::certificate),
    /// with the mean gradients.
    ///
    /// # Errors
    /// Also if a covariance is not positive semidefinite, or is beyond the power limit.
    pub fn certificate(&self, covariances: &[Matrix]) -> Result<f64> {
        self.ask(covariances, |problem, packed| {
            require_feasible(covariances, self.power_limit)?;
            let (_, gradients) = problem.gradients(packed)?;
            problem.certificate(self.power_limit, &gradients, covariances)
        })
    }

    /// The best fixed covariances, once the certificate is below 1e-9·max(1, R) or stops falling.
    ///
    /// # Errors
    /// If the gains are too extreme for double precision.
    pub fn optimum(&self) -> Result<Optimum> {
        self.optimum_with(Progress::IGNORED)
    }

    pub(crate) fn optimum_with(&self, progress: Progress) -> Result<Optimum> {
        maximum::optimum(&mut *self.problem(), &self.config(), progress)
    }

    pub(crate) fn problem(&self) -> Box<dyn Problem> {
        match &self.networks.shape.association {
            Some(association) => Box::new(Game::new(self.config(), &self.networks, association)),
            None => self.objective.on(&self.networks),
        }
    }

    pub(super) fn ask<T>(
        &self,
        covariances: &[Matrix],
        question: impl FnOnce(&mut dyn Problem, &Profile) -> Result<T>,
    ) -> Result<T> {
        let layout = &self.networks.shape.layout;
        check_covariances(layout, covariances)?;
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = idle().pop();
        let (mut problem, mut packed) = kept.unwrap_or_else(|| (self.problem(), Profile::zeros(layout)));
        for (user, covariance) in covariances.iter().enumerate() {
            packed.set(user, covariance);
        }
        let answer = question(&mut *problem, &packed);
        idle().push((problem, packed));
        answer
    }
}

/// A bound on what feasible covariances gain says nothing at a point that is not among them.
pub(super) fn require_feasible(covariances: &[Matrix], limit: PowerLimit) -> Result<()> {
    for (user, own) in covariances.iter().enumerate() {
        require!(
            defect(own, &mut Vec::new()).is_none(),
            "the covariance of user {user} must be positive semidefinite, with a trace of at most 1; its trace is {}",
            mean_trace(own)
        );
        require!(
            limit.excess(own) <= SLACK,
            "the covariance of user {user} gives an antenna more than 1/{} of the power, which its limit does not allow",
            own.nrows()
        );
    }
    Ok(())
}

fn check_covariances(layout: &Layout, covariances: &[Matrix]) -> Result<()> {
    let users = layout.users();
    require!(covariances.len() == users, "{} covariances were given for {users} users", covariances.len());
    for (user, (covariance, slot)) in covariances.iter().zip(&layout.slots).enumerate() {
        layout
            .blocks
            .check_shape(covariance, slot.antennas)
            .map_err(|fault| bad!("the covariance of user {user} {fault}"))?;
        let is_hermitian = |own: &Matrix| asymmetry(own) <= 1e-9 * own.norm();
        require!(
            if covariance.is_square() {
                is_hermitian(covariance)
            } else {
                split(covariance).all(|own| is_hermitian(&own))
            },
            "the covariance of user {user} is not finite and Hermitian"
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::linalg::gaussian;
    use crate::network::formulas;
    use crate::network::mean_matrix;
    use crate::problem::tests::receivers;
    use crate::testing::{assert_close, assert_same, cases, covariance, stream};

    /// Each is a common part and its own, so that they range from alike to unrelated. Users differ by up to 40 dB.
    fn networks() -> impl Strategy<Value = Vec<Vec<Matrix>>> {
        let users = prop::collection::vec((1..5usize, -1.0..1.0f64), 1..9);
        (any::<u64>(), 1..7usize, users, 1..12usize, 0.0..1.5f64).prop_map(|(seed, rows, users, count, spread)| {
            let mut stream = stream(seed);
            let common: Vec<Matrix> = users.iter().map(|&(size, _)| gaussian(rows, size, &mut stream)).collect();
            let mut gain = |(common, &(size, level)): (&Matrix, &(usize, f64))| {
                (common + gaussian(rows, size, &mut stream).scale(spread * spread)).scale(10f64.powf(level))
            };
            (0..count).map(|_| common.iter().zip(&users).map(&mut gain).collect()).collect()
        })
    }

    proptest! {
        #![proptest_config(cases(150))]
        #[test]
        fn means_agree_with_the_plain_formulas(networks in networks(), seed: u64) {
            let profile: Vec<Matrix> =
                networks[0].iter().map(|gain| covariance(gain.ncols(), 2, &mut stream(seed))).collect();
            let rate =
                networks.iter().map(|gains| formulas::rate(gains, &profile)).sum::<f64>() / networks.len() as f64;
            for mut receiver in receivers(&networks) {
                let packed = Profile::from_matrices(&receiver.shape().layout, &profile);
                assert_close(receiver.sum_rate(&packed).unwrap(), rate, 1e-10);
                let (found_rate, gradients) = receiver.gradients(&packed).unwrap();
                assert_close(found_rate, rate, 1e-10);
                for (user, found) in gradients.iter().enumerate() {
                    let expected = mean_matrix(networks.iter().map(|gains| formulas::gradient(gains, &profile, user)));
                    assert_same(found, &expected, 1e-9 * expected.norm());
                }
            }
        }

        #[test]
        fn the_best_fixed_profile_is_certified_and_feasible(networks in networks()) {
            let best = Ensemble::new(&networks).unwrap().optimum().unwrap();
            let mean = |user: usize| {
                mean_matrix(networks.iter().map(|gains| formulas::gradient(gains, &best.covariances, user)))
            };
            let gradients: Vec<Matrix> = (0..networks[0].len()).map(mean).collect();
            prop_assert!(
                crate::network::optimum::certificate(&gradients, &best.covariances).unwrap()
                    <= 2e-9 * best.rate.max(1.0),
                "{}",
                best.certificate
            );
            for covariance in &best.covariances {
                prop_assert!(defect(covariance, &mut Vec::new()).is_none());
            }
            if let [only] = &networks[..] {
                let twice = Ensemble::new(&vec![only.clone(); 2]).unwrap();
                assert_close(best.rate, twice.optimum().unwrap().rate, 1e-7);
            }
        }
    }
}
