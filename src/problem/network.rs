//! The public front of one static, narrowband network. It is an [`Ensemble`] of one.

use std::sync::Arc;

use super::Ensemble;
use super::interface::Problem;
use super::objective::Objective;
use crate::error::Result;
use crate::linalg::{Matrix, PowerLimit};
use crate::network::whitened::Whitened;
use crate::network::{NetworkSet, Optimum, Shape};

/// A multiple-access channel: K users and one receiver with N antennas.
///
/// User k has the N × M_k gain matrix G_k = √P_k H_k / σ and transmits with a covariance Q_k that is Hermitian,
/// positive semidefinite and of unit trace. With W = I + Σ G_k Q_k G_k†, the sum rate is log det W, in nats.
#[derive(Clone, Debug)]
pub struct Network(pub(crate) Ensemble);

impl Network {
    /// Builds a network from one gain matrix per user.
    ///
    /// # Errors
    /// If there is no user, the row counts differ, an entry is not finite, or a size or gain is past its limit.
    pub fn new(gains: Vec<Matrix>) -> Result<Self> {
        Ok(Self(Ensemble::of(NetworkSet::of_band(vec![gains])?, Objective::default())))
    }

    /// The same network with the weighted sum rate Σ w_k r_k as its objective, where r_k are the
    /// [`user_rates`](Network::user_rates). The weights are cycled over the users.
    ///
    /// ```
    /// use mxl::{Matrix, Network};
    ///
    /// // Two users of equal strength share one antenna. The heavier one is decoded last, free of interference.
    /// let network = Network::new(vec![Matrix::identity(1, 1); 2])?.with_weights(&[1.0, 3.0])?;
    /// let best = network.optimum()?;
    /// let rates = network.user_rates(&best.covariances)?;
    /// assert!((rates[1] - 2f64.ln()).abs() < 1e-12);
    /// assert!((best.value - (rates[0] + 3.0 * rates[1])).abs() < 1e-12);
    /// # Ok::<(), mxl::Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless each weight is from 0 to 1e6, some user's is at least 1e-6, and at most 256 are distinct. There may
    /// not be more weights than users.
    pub fn with_weights(&self, weights: &[f64]) -> Result<Self> {
        self.0.with_weights(weights).map(Self)
    }

    /// The same network with energy efficiency as its objective: the sum rate over the power Σ (c_k + tr Q_k), where
    /// tr Q_k may be below 1. The circuit powers c_k are shares of a user's full power, and are cycled over the users.
    ///
    /// ```
    /// use mxl::{Matrix, Network};
    ///
    /// // log(1 + 10p) / (0.1 + p) is largest where 1 + 10p = e.
    /// let network = Network::new(vec![Matrix::identity(1, 1).scale(10f64.sqrt())])?.with_circuit_power(&[0.1])?;
    /// assert!((network.optimum()?.value - 10.0 / std::f64::consts::E).abs() < 1e-8);
    /// # Ok::<(), mxl::Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless each power is from 0 to 1e6, and those of all users add up to at least 1e-6.
    pub fn with_circuit_power(&self, circuit_power: &[f64]) -> Result<Self> {
        self.0.with_circuit_power(circuit_power).map(Self)
    }

    /// The same network under another limit, which [`Network::optimum`] and [`Network::certificate`] then keep.
    ///
    /// ```
    /// use mxl::{Complex64, Matrix, Network, PowerLimit};
    ///
    /// // Only the first of two antennas is heard, and it may have half of the power.
    /// let network = Network::new(vec![Matrix::from_row_slice(1, 2, &[2.0, 0.0].map(Complex64::from))])?;
    /// assert!((network.with_power_limit(PowerLimit::PerAntenna).optimum()?.rate - 3f64.ln()).abs() < 1e-9);
    /// # Ok::<(), mxl::Error>(())
    /// ```
    #[must_use]
    pub fn with_power_limit(&self, power_limit: PowerLimit) -> Self {
        Self(self.0.with_power_limit(power_limit))
    }

    /// The gain matrices G_k.
    pub fn gains(&self) -> &[Matrix] {
        &self.whitened().original
    }

    /// The antenna count M_k of each user.
    pub fn tx_antennas(&self) -> Vec<usize> {
        self.shape().tx_antennas()
    }

    /// The receiver's antenna count N.
    pub fn rx_antennas(&self) -> usize {
        self.shape().rx_antennas
    }

    /// The covariances I/M_k, which give all antennas equal power.
    pub fn uniform(&self) -> Vec<Matrix> {
        self.0.uniform()
    }

    /// The sum rate R(Q) = log det W.
    ///
    /// # Errors
    /// Here and in the methods below: unless there is one finite Hermitian M_k × M_k matrix per user, and W is
    /// positive definite. The trace is not checked, so a user may be silent.
    pub fn sum_rate(&self, covariances: &[Matrix]) -> Result<f64> {
        self.0.sum_rate(covariances)
    }

    /// The objective, which is the sum rate unless the network has [weights](Network::with_weights) or a
    /// [circuit power](Network::with_circuit_power).
    pub fn value(&self, covariances: &[Matrix]) -> Result<f64> {
        self.0.value(covariances)
    }

    /// Each user's own rate under successive decoding. These rates add up to the sum rate.
    ///
    /// The base station decodes one user after another, and removes each one's signal before the next. The heaviest
    /// weight is decoded last. Among equal weights the strongest user is first, by ‖G_k‖²/M_k in the Frobenius norm.
    pub fn user_rates(&self, covariances: &[Matrix]) -> Result<Vec<f64>> {
        self.0.user_rates(covariances)
    }

    /// The rates under single-user decoding, R_k(Q) = R(Q) − R(Q with Q_k = 0).
    pub fn individual_rates(&self, covariances: &[Matrix]) -> Result<Vec<f64>> {
        self.0.individual_rates(covariances)
    }

    /// The gradients of the objective. Those of the sum rate are ∇_k R = G_k† W⁻¹ G_k.
    pub fn gradients(&self, covariances: &[Matrix]) -> Result<Vec<Matrix>> {
        self.0.gradients(covariances)
    }

    /// An upper bound on how far the objective is below its maximum, from concavity: Σ_k λ_max(∇_k) − tr(∇_k Q_k).
    /// For energy efficiency, λ_max counts as at least 0, and the sum is multiplied by the power over the circuit power.
    ///
    /// # Errors
    /// Also if a covariance is not positive semidefinite, or is beyond the power limit.
    pub fn certificate(&self, covariances: &[Matrix]) -> Result<f64> {
        self.0.certificate(covariances)
    }

    /// The maximum of the objective. The solver goes on until the certificate stops falling, or is below 1e-9 times
    /// the larger of the value and the largest weight, which is 1 without weights.
    ///
    /// # Errors
    /// If the gains are too extreme for double precision.
    pub fn optimum(&self) -> Result<Optimum> {
        self.0.optimum()
    }

    pub(crate) fn shape(&self) -> &Shape {
        &self.0.networks.shape
    }

    pub(crate) fn problem(&self) -> Box<dyn Problem> {
        self.0.problem()
    }

    pub(crate) fn whitened(&self) -> &Arc<Whitened> {
        self.0.networks.only().expect("a network is a set of one")
    }
}
