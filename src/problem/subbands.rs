//! A covariance for each subband. The value is the mean of the subbands' values, and each subband is a problem of its own.

use super::ascent::Ascent;
use super::interface::{Evaluation, Problem};
use super::interior_point::{Goal, approach};
use crate::error::Result;
use crate::linalg::blocks::side_by_side;
use crate::linalg::{Complex64, Layout, Matrix, Profile};
use crate::network::{NetworkSet, Optimum, Shape};
use crate::progress::Progress;

pub struct Subbands {
    /// Those that it was posed on.
    networks: NetworkSet,
    parts: Vec<Box<dyn Problem>>,
    /// The covariances of the subband that is being asked.
    own: Profile,
    /// What each user's rate counts for.
    weights: Vec<f64>,
}

impl Subbands {
    /// `pose` gives the problem of one subband. Networks that are not split are one subband.
    pub fn new(networks: &NetworkSet, weights: Vec<f64>, pose: impl Fn(&NetworkSet) -> Box<dyn Problem>) -> Self {
        let own = Profile::zeros(&Layout::new(&networks.shape.tx_antennas()));
        Self { networks: networks.clone(), parts: networks.subbands().iter().map(pose).collect(), own, weights }
    }

    /// Asks every subband, and returns the mean of their evaluations with all their answers.
    fn ask_each<T>(
        &mut self,
        covariances: &Profile,
        mut question: impl FnMut(&mut dyn Problem, &Profile) -> Result<(Evaluation, T)>,
    ) -> Result<(Evaluation, Vec<T>)> {
        let count = self.parts.len() as f64;
        let mut mean = Evaluation::default();
        let mut answers = Vec::with_capacity(self.parts.len());
        for (subband, part) in self.parts.iter_mut().enumerate() {
            self.own.set_to_subband(covariances, subband);
            let (evaluation, answer) = question(&mut **part, &self.own)?;
            mean.value += evaluation.value / count;
            mean.rate += evaluation.rate / count;
            answers.push(answer);
        }
        Ok((mean, answers))
    }
}

fn mean_of_each_user(subbands: &[Vec<f64>]) -> Vec<f64> {
    let mean = |user: usize| subbands.iter().map(|numbers| numbers[user]).sum::<f64>() / subbands.len() as f64;
    (0..subbands[0].len()).map(mean).collect()
}

/// A subband's covariance counts in one term of the mean.
fn gradient_of_mean(subbands: impl ExactSizeIterator<Item = Matrix>) -> Matrix {
    let count = subbands.len() as f64;
    side_by_side(subbands).unscale(count)
}

impl Problem for Subbands {
    fn shape(&self) -> &Shape {
        &self.networks.shape
    }

    fn move_to(&mut self, entries: &[Complex64]) -> Result<()> {
        let subbands = entries.chunks_exact(entries.len() / self.parts.len());
        self.parts.iter_mut().zip(subbands).try_for_each(|(part, own)| part.move_to(own))
    }

    fn forget_updates(&mut self) {
        self.parts.iter_mut().for_each(|part| part.forget_updates());
    }

    fn evaluate(&mut self, covariances: &Profile) -> Result<Evaluation> {
        Ok(self.ask_each(covariances, |part, own| Ok((part.evaluate(own)?, ())))?.0)
    }

    fn contributions(&mut self, covariances: &Profile, users: &[usize]) -> Result<(Evaluation, Vec<f64>)> {
        let (evaluation, contributions) = self.ask_each(covariances, |part, own| part.contributions(own, users))?;
        Ok((evaluation, mean_of_each_user(&contributions)))
    }

    fn gradients(&mut self, covariances: &Profile) -> Result<(Evaluation, Vec<Matrix>)> {
        let (evaluation, subbands) = self.ask_each(covariances, |part, own| part.gradients(own))?;
        let of_user = |user: usize| gradient_of_mean(subbands.iter().map(|gradients| gradients[user].clone()));
        Ok((evaluation, (0..self.networks.shape.users()).map(of_user).collect()))
    }

    fn user_gradient(&mut self, covariances: &Profile, user: usize) -> Result<(Evaluation, Matrix)> {
        let (evaluation, subbands) = self.ask_each(covariances, |part, own| part.user_gradient(own, user))?;
        Ok((evaluation, gradient_of_mean(subbands.into_iter())))
    }

    fn individual_rates(&mut self, covariances: &Profile, users: &[usize]) -> Result<Vec<f64>> {
        let rates =
            |part: &mut dyn Problem, own: &Profile| Ok((Evaluation::default(), part.individual_rates(own, users)?));
        Ok(mean_of_each_user(&self.ask_each(covariances, rates)?.1))
    }

    fn user_rates(&mut self, covariances: &Profile, strongest_first: &[usize]) -> Result<Vec<f64>> {
        let rates =
            |part: &mut dyn Problem, own: &Profile| Ok((Evaluation::default(), part.user_rates(own, strongest_first)?));
        Ok(mean_of_each_user(&self.ask_each(covariances, rates)?.1))
    }

    fn responses(&self, value: f64, gradients: &[Matrix], covariances: &[Matrix]) -> Result<Vec<Matrix>> {
        self.parts[0].responses(value, gradients, covariances)
    }

    fn start(&self, fixed_power: Option<f64>, progress: Progress) -> Result<Option<Vec<Matrix>>> {
        approach(&self.networks, Goal { weights: &self.weights, fixed_power }, progress)
    }

    fn optimum(&mut self, progress: Progress) -> Result<Option<Optimum>> {
        let start = self.start(None, progress)?;
        let largest_weight = self.weights.iter().copied().fold(0.0, f64::max);
        Ascent::at_full_power(largest_weight).solve(self, start, progress).map(Some)
    }
}
