//! The uplink: rates, gradients, water-filling and the certified optimum.

pub(crate) mod cancellation;
pub(crate) mod cholesky;
pub(crate) mod ensemble;
#[cfg(test)]
pub(crate) mod formulas;
pub(crate) mod low_rank;
mod mean_optimum;
mod mean_rate;
pub(crate) mod optimum;
mod precision;
#[cfg(test)]
mod precision_tests;
pub(crate) mod process;
pub(crate) mod rate;
pub(crate) mod receiver;
pub(crate) mod shape;
#[cfg(test)]
mod tests;
pub(crate) mod waterfill;
pub(crate) mod whitened;

use std::sync::{Arc, Mutex, PoisonError};

pub use ensemble::Ensemble;
pub use optimum::Optimum;

use crate::error::{Result, require};
use crate::limits;
use crate::linalg::profile::{Layout, Profile};
use crate::linalg::{Complex64, Matrix, hermitian};
use crate::progress::Progress;
use cholesky::CholeskyEvaluator;
use rate::RateEvaluator;
use shape::Shape;
use whitened::Whitened;

/// A multiple-access channel: K users and one receiver with N antennas.
///
/// User k has the N × M_k gain matrix G_k = √P_k H_k / σ and transmits with a covariance Q_k that is Hermitian,
/// positive semidefinite and of unit trace. With W = I + Σ G_k Q_k G_k†, the sum rate is log det W, in nats.
#[derive(Clone)]
pub struct Network {
    gains: Arc<[Matrix]>,
    whitened: Arc<Whitened>,
    /// The workspaces of [`Network::sum_rate`]: one for each thread that has been in it at once.
    idle: Arc<Mutex<Vec<(RateEvaluator, Profile)>>>,
}

impl std::fmt::Debug for Network {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Network").field("gains", &self.gains).finish_non_exhaustive()
    }
}

impl Network {
    /// Builds a network from one gain matrix per user.
    ///
    /// # Errors
    /// If there is no user, the row counts differ, an entry is not finite, or a size or gain is past its limit.
    pub fn new(gains: Vec<Matrix>) -> Result<Self> {
        check_gains(&gains)?;
        Self::unchecked(gains)
    }

    fn unchecked(gains: Vec<Matrix>) -> Result<Self> {
        let whitened = Arc::new(Whitened::new(&gains)?);
        Ok(Self { gains: gains.into(), whitened, idle: Arc::default() })
    }

    /// For one frame of a channel that moves and is not strong, where whitening would cost more than the frame.
    fn passing(shape: &Shape, entries: &[Complex64]) -> Self {
        Self {
            gains: shape.matrices(entries).into(),
            whitened: Arc::new(Whitened::as_it_is(shape, entries)),
            idle: Arc::default(),
        }
    }

    /// The gain matrices G_k.
    pub fn gains(&self) -> &[Matrix] {
        &self.gains
    }

    /// The antenna count M_k of each user.
    pub fn tx_antennas(&self) -> Vec<usize> {
        self.gains.iter().map(Matrix::ncols).collect()
    }

    /// The receiver's antenna count N.
    pub fn rx_antennas(&self) -> usize {
        self.gains[0].nrows()
    }

    /// The covariances I/M_k, from which every method starts.
    pub fn uniform(&self) -> Vec<Matrix> {
        Profile::uniform(self.layout()).matrices()
    }

    /// The sum rate R(Q) = log det W.
    ///
    /// # Errors
    /// Here and in the methods below: unless there is one finite Hermitian M_k × M_k matrix per user, and W is
    /// positive definite. The trace is not checked, so a user may be silent.
    pub fn sum_rate(&self, covariances: &[Matrix]) -> Result<f64> {
        check_covariances(self.layout(), covariances)?;
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = idle().pop();
        let mut workspace = kept.unwrap_or_else(|| (RateEvaluator::new(self), Profile::zeros(self.layout())));
        let (meter, profile) = &mut workspace;
        for (user, covariance) in covariances.iter().enumerate() {
            profile.set(user, covariance);
        }
        let rate = meter.rate(profile);
        idle().push(workspace);
        rate
    }

    /// The rates under single-user decoding, R_k(Q) = R(Q) − R(Q with Q_k = 0).
    pub fn individual_rates(&self, covariances: &[Matrix]) -> Result<Vec<f64>> {
        let factored = self.factored(covariances)?;
        let profile = Profile::from_matrices(self.layout(), covariances);
        (0..covariances.len()).map(|user| factored.individual_rate(user, &profile)).collect()
    }

    /// The gradients ∇_k R = G_k† W⁻¹ G_k.
    pub fn gradients(&self, covariances: &[Matrix]) -> Result<Vec<Matrix>> {
        let factored = self.factored(covariances)?;
        Ok((0..self.gains.len()).map(|user| factored.gradient(user)).collect())
    }

    /// An upper bound on R* − R(Q), from concavity: Σ_k λ_max(∇_k R) − tr(∇_k R Q_k).
    pub fn certificate(&self, covariances: &[Matrix]) -> Result<f64> {
        optimum::certificate(&self.gradients(covariances)?, covariances)
    }

    /// The largest sum rate, by iterative water-filling until the certificate is below 1e-9·max(1, R) or stops
    /// falling.
    ///
    /// # Errors
    /// If the gains are too extreme for double precision.
    pub fn optimum(&self) -> Result<Optimum> {
        optimum::solve(self, Progress::IGNORED)
    }

    pub(crate) fn layout(&self) -> &Arc<Layout> {
        &self.whitened.layout
    }

    pub(crate) fn shape(&self) -> Shape {
        Shape::new(self.rx_antennas(), self.layout().clone())
    }

    fn factored(&self, covariances: &[Matrix]) -> Result<CholeskyEvaluator> {
        let mut factored = CholeskyEvaluator::new(self);
        factored.evaluate(&self.profile(covariances)?)?;
        Ok(factored)
    }

    fn profile(&self, covariances: &[Matrix]) -> Result<Profile> {
        check_covariances(self.layout(), covariances)?;
        Ok(Profile::from_matrices(self.layout(), covariances))
    }
}

/// What [`Network::new`] asks of its input.
pub(crate) fn check_gains(gains: &[Matrix]) -> Result<()> {
    let rx_antennas = gains.first().map_or(1, Matrix::nrows);
    limits::check_network(rx_antennas, &gains.iter().map(Matrix::ncols).collect::<Vec<_>>())?;
    for (user, gain) in gains.iter().enumerate() {
        require!(
            gain.nrows() == rx_antennas,
            "user {user} has {} receive antennas (rows) and user 0 has {rx_antennas}; all must have the same",
            gain.nrows()
        );
        for (index, entry) in gain.iter().enumerate() {
            require!(
                entry.norm_sqr() <= 10f64.powf(limits::GAIN_DB / 10.0),
                "user {user}, row {}, column {}: the gain is {entry:e}; it must be finite and at most {} dB",
                index % rx_antennas,
                index / rx_antennas,
                limits::GAIN_DB
            );
        }
    }
    Ok(())
}

fn check_covariances(layout: &Layout, covariances: &[Matrix]) -> Result<()> {
    let users = layout.users();
    require!(covariances.len() == users, "{} covariances were given for {users} users", covariances.len());
    for (user, (covariance, slot)) in covariances.iter().zip(&layout.slots).enumerate() {
        let (rows, columns) = covariance.shape();
        let size = slot.antennas;
        require!(
            (rows, columns) == (size, size),
            "the covariance of user {user} is {rows} × {columns}; it must be {size} × {size}"
        );
        require!(
            hermitian::asymmetry(covariance) <= 1e-9 * covariance.norm(),
            "the covariance of user {user} is not finite and Hermitian"
        );
    }
    Ok(())
}
