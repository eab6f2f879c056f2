//! The paper's problem: the sum rate R(Q) = log det(I + Σ G_k Q_k G_k†).

use super::ascent;
use super::interface::{Evaluation, Problem};
use crate::error::Result;
use crate::linalg::{Matrix, PerUser, Profile};
use crate::network::{Optimum, Receiver, Transmission, optimum};
use crate::progress::Progress;

pub struct SumRate(pub Receiver);

fn of_rate(rate: f64) -> Evaluation {
    Evaluation { value: rate, rate }
}

impl Problem for SumRate {
    fn receiver(&mut self) -> &mut Receiver {
        &mut self.0
    }

    fn evaluate(&mut self, covariances: &Profile) -> Result<Evaluation> {
        self.0.sum_rate(covariances).map(of_rate)
    }

    fn observe(&mut self, sent: &Transmission, observed: &mut PerUser) -> Result<Evaluation> {
        let rate = self.0.sum_rate_of(sent)?;
        observed.fill(rate);
        Ok(of_rate(rate))
    }

    fn contributions(&mut self, covariances: &Profile) -> Result<(Evaluation, Vec<f64>)> {
        let (rate, individual_rates) = self.0.individual_rates(covariances)?;
        Ok((of_rate(rate), individual_rates))
    }

    fn gradients(&mut self, covariances: &Profile) -> Result<(Evaluation, Vec<Matrix>)> {
        let (rate, gradients) = self.0.gradients(covariances)?;
        Ok((of_rate(rate), gradients))
    }

    fn user_gradient(&mut self, covariances: &Profile, user: usize) -> Result<(Evaluation, Matrix)> {
        let (rate, gradient) = self.0.user_gradient(covariances, user)?;
        Ok((of_rate(rate), gradient))
    }

    fn effective_channels(&mut self, covariances: &Profile, user: usize) -> Result<Vec<(f64, Matrix)>> {
        let channels = self.0.effective_channels(covariances, user)?;
        Ok(channels.into_iter().map(|channel| (1.0, channel)).collect())
    }

    /// Water-filling is exact only on one network.
    fn optimum(&mut self, progress: Progress) -> Result<Option<Optimum>> {
        match self.0.networks()?.only() {
            Some(network) => optimum::solve(network, progress).map(Some),
            None => {
                let weights = vec![1.0; self.0.shape().users()];
                ascent::solve(self, &weights, progress).map(Some)
            }
        }
    }
}
