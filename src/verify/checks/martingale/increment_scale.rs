//! A bound σ on the deviation of Lemma C.1's next increment, from the past and the set of active users alone.
//!
//! A query is P + δZ, where the pivot P is the iterate pulled towards the centre. Below, D_k = Q_k − Q*_k, and the sums
//! are over the active users. The strength s_k bounds ‖∇_k R‖_* within δ of P. So the reach η = δ Σ s_k bounds the change
//! that δZ makes to the received covariance W, relative to W and in the Frobenius norm.
//!
//! - The rate R̂ is within δ Σ ‖tangent gradient at P‖₂ + η²/2 of R(P). That bounds |R̂ − ρ| by a spread.
//! - On the sphere, ⟨Z_k, D_k⟩ has the variance ‖D_k‖₂²/d_k. So Σ ⟨V_k, D_k⟩ has a root mean square of at most
//!   (spread/δ) √(Σ d_k ‖D_k‖₂²).
//! - The term that [`Increments`](super::increments::Increments) subtracts is within η Σ s_k ‖D_k‖₂ of its value at P.
//!
//! σ is the sum of the last two bounds. By Cauchy and Schwarz's inequality, no increment exceeds (1 + √Σd_k) σ.

use crate::algorithm::Mxl0;
use crate::algorithm::faults::shrinkage;
use crate::error::Result;
use crate::linalg::blocks::Blocks;
use crate::linalg::{Matrix, traceless};
use crate::problem::{Network, Problem};
use crate::theory::strengths;
use crate::verify::StaticInstance;

pub struct IncrementScale<'a> {
    instance: &'a StaticInstance,
    problem: Box<dyn Problem>,
    /// ‖G_k‖², which bounds ‖∇_k R‖_* everywhere.
    strengths: Vec<f64>,
}

/// The bound on every increment, in units of its σ.
pub fn largest_scaled_increment(network: &Network) -> f64 {
    let unknowns: usize = network.tx_antennas().iter().map(|antennas| antennas * antennas - 1).sum();
    1.0 + (unknowns as f64).sqrt()
}

impl<'a> IncrementScale<'a> {
    pub fn new(instance: &'a StaticInstance) -> Result<Self> {
        Ok(Self { instance, problem: instance.network.problem(), strengths: strengths(&instance.network)? })
    }

    /// σ for X_t/γ_t, with the offset ρ. To be called between the learner's `ask` and `tell`.
    pub fn deviation_bound(&mut self, learner: &Mxl0, offset: f64) -> Result<f64> {
        let radius = learner.radius;
        let mut pivot = learner.covariances.iterate.clone();
        for &user in learner.explorer.active().users() {
            let own = learner.covariances.iterate.get(user);
            pivot.set(user, &(shrinkage(&own, Blocks::ONE, radius) + own));
        }
        let (at_pivot, gradients) = self.problem.gradients(&pivot)?;
        let gradients: Vec<&Matrix> = learner.explorer.active().users().iter().map(|&user| &gradients[user]).collect();
        // Within δ of P, the received covariance is at least this share of what it is at P.
        let least_share = (1.0 - radius * gradients.iter().map(|gradient| gradient.norm()).sum::<f64>()).max(0.0);

        let mut reach = 0.0;
        let mut steepness = 0.0;
        let mut squared_distances = 0.0;
        let mut weighted_distances = 0.0;
        for (&user, gradient) in learner.explorer.active().users().iter().zip(&gradients) {
            let strength = self.strengths[user].min(gradient.norm() / least_share);
            let distance = learner.covariances.iterate.get(user) - &self.instance.optimum.covariances[user];
            let dimension = (distance.len() - 1) as f64;
            reach += radius * strength;
            steepness += traceless(gradient).norm();
            squared_distances += dimension * distance.norm_squared();
            weighted_distances += strength * distance.norm();
        }
        let spread = (at_pivot.rate - offset).abs() + radius * steepness + reach * reach / 2.0;
        Ok(spread / radius * squared_distances.sqrt() + reach * weighted_distances)
    }
}
