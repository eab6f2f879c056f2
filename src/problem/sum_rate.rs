//! The paper's problem: the sum rate R(Q) = log det(I + Σ G_k Q_k G_k†).

use super::ascent::Ascent;
use super::interface::{Evaluation, Problem};
use crate::error::Result;
use crate::linalg::{Complex64, Matrix, PerUser, Profile};
use crate::network::{Optimum, Receiver, Shape, Transmission, optimum};
use crate::progress::Progress;

pub struct SumRate(pub Receiver);

impl Problem for SumRate {
    fn shape(&self) -> &Shape {
        self.0.shape()
    }

    fn move_to(&mut self, entries: &[Complex64]) -> Result<()> {
        self.0.move_to(entries)
    }

    fn receivers(&mut self) -> Vec<&mut Receiver> {
        vec![&mut self.0]
    }

    fn evaluate_in_turn(&mut self, covariances: &Profile, user: usize) -> Result<Evaluation> {
        self.0.sum_rate_in_turn(covariances, user).map(Evaluation::of_sum_rate)
    }

    fn forget_updates(&mut self) {
        self.0.forget_updates();
    }

    fn evaluate(&mut self, covariances: &Profile) -> Result<Evaluation> {
        self.0.sum_rate(covariances).map(Evaluation::of_sum_rate)
    }

    fn observe(&mut self, sent: &Transmission, observed: &mut PerUser) -> Result<Evaluation> {
        let rate = self.0.sum_rate_of(sent)?;
        observed.fill(rate);
        Ok(Evaluation::of_sum_rate(rate))
    }

    fn contributions(&mut self, covariances: &Profile, users: &[usize]) -> Result<(Evaluation, Vec<f64>)> {
        let (rate, individual_rates) = self.0.individual_rates(covariances, users.iter().copied())?;
        Ok((Evaluation::of_sum_rate(rate), individual_rates))
    }

    fn gradients(&mut self, covariances: &Profile) -> Result<(Evaluation, Vec<Matrix>)> {
        let (rate, gradients) = self.0.gradients(covariances)?;
        Ok((Evaluation::of_sum_rate(rate), gradients))
    }

    fn user_gradient(&mut self, covariances: &Profile, user: usize) -> Result<(Evaluation, Matrix)> {
        let (rate, gradient) = self.0.user_gradient(covariances, user)?;
        Ok((Evaluation::of_sum_rate(rate), gradient))
    }

    fn effective_channels(&mut self, covariances: &Profile, user: usize) -> Result<Vec<(f64, Matrix)>> {
        let channels = self.0.effective_channels(covariances, user, 0)?;
        Ok(channels.into_iter().map(|channel| (1.0, channel)).collect())
    }

    fn individual_rates(&mut self, covariances: &Profile, users: &[usize]) -> Result<Vec<f64>> {
        Ok(self.0.individual_rates(covariances, users.iter().copied())?.1)
    }

    fn user_rates(&mut self, covariances: &Profile, strongest_first: &[usize]) -> Result<Vec<f64>> {
        self.0.successive_rates(covariances, strongest_first)
    }

    /// Water-filling is exact only on one network.
    fn optimum(&mut self, progress: Progress) -> Result<Option<Optimum>> {
        Ok(Some(match self.0.networks()?.only() {
            Some(network) => optimum::solve(network, progress)?,
            None => Ascent::at_full_power(1.0).solve(self, None, progress)?,
        }))
    }
}
