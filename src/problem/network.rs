//! The public front of one static, narrowband network. It is an [`Ensemble`] of one.

use std::sync::Arc;

use super::Ensemble;
use super::interface::Problem;
use super::objective::Objective;
use crate::error::Result;
use crate::linalg::Matrix;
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

    /// The covariances I/M_k, from which every method starts.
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

    /// The rates under single-user decoding, R_k(Q) = R(Q) − R(Q with Q_k = 0).
    pub fn individual_rates(&self, covariances: &[Matrix]) -> Result<Vec<f64>> {
        self.0.individual_rates(covariances)
    }

    /// The gradients ∇_k R = G_k† W⁻¹ G_k.
    pub fn gradients(&self, covariances: &[Matrix]) -> Result<Vec<Matrix>> {
        self.0.gradients(covariances)
    }

    /// An upper bound on R* − R(Q), from concavity: Σ_k λ_max(∇_k R) − tr(∇_k R Q_k).
    pub fn certificate(&self, covariances: &[Matrix]) -> Result<f64> {
        self.0.certificate(covariances)
    }

    /// The largest sum rate, by iterative water-filling until the certificate is below 1e-9·max(1, R) or stops
    /// falling.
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
