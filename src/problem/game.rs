//! The game between cells. Each cell maximises the objective of its own users, and the value of the game is the sum of those.

use std::sync::Arc;

use super::cell::Cell;
use super::config::ProblemConfig;
use super::interface::{Evaluation, Problem};
use super::maximum;
use crate::error::Result;
use crate::linalg::blocks::split;
use crate::linalg::{Complex64, Matrix, PerUser, Profile};
use crate::network::interference::{against_interference, precoder};
use crate::network::{Association, NetworkSet, Receiver, Shape, Transmission};
use crate::progress::Progress;

pub struct Game {
    config: ProblemConfig,
    networks: NetworkSet,
    pub association: Arc<Association>,
    cells: Vec<Box<dyn Problem>>,
    /// What one cell's users observe.
    observed: PerUser,
}

/// The best that a cell can do while the other cells stay as they are.
#[derive(Default)]
pub struct BestResponse {
    /// What it adds to the cell's objective.
    pub gain: f64,
    /// The covariances of the cell's users.
    pub covariances: Vec<Matrix>,
}

/// A root of a user's covariance in each subband.
pub fn roots(covariance: &Matrix) -> Result<Vec<Matrix>> {
    split(covariance).map(|own| precoder(&own)).collect()
}

impl Game {
    pub fn new(config: ProblemConfig, networks: &NetworkSet, association: &Arc<Association>) -> Self {
        let objective = &config.objective;
        let cell = |(index, members): (usize, &Vec<usize>)| {
            let rates: Box<dyn Problem> = Box::new(Cell::new(index, objective, networks, association));
            if members.is_empty() { rates } else { objective.of_rates(rates, members.clone()) }
        };
        Self {
            networks: networks.clone(),
            association: association.clone(),
            cells: association.members.iter().enumerate().map(cell).collect(),
            observed: PerUser::zeros(&networks.shape.layout),
            config,
        }
    }

    /// Sums the cells' evaluations. The question is given each cell's users too.
    fn ask_each(
        cells: &mut [Box<dyn Problem>],
        association: &Association,
        mut question: impl FnMut(&mut dyn Problem, &[usize]) -> Result<Evaluation>,
    ) -> Result<Evaluation> {
        let mut total = Evaluation::default();
        for (cell, members) in cells.iter_mut().zip(&association.members) {
            let own = question(&mut **cell, members)?;
            total = Evaluation { value: total.value + own.value, rate: total.rate + own.rate };
        }
        Ok(total)
    }

    /// Takes each user's answer from its own cell, which answers for all users.
    fn ask_own_cell<T: Default>(
        &mut self,
        question: impl Fn(&mut dyn Problem) -> Result<(Evaluation, Vec<T>)>,
    ) -> Result<(Evaluation, Vec<T>)> {
        let mut answers: Vec<T> = self.association.serving.iter().map(|_| T::default()).collect();
        let total = Self::ask_each(&mut self.cells, &self.association, |cell, members| {
            let (evaluation, mut own) = question(cell)?;
            members.iter().for_each(|&user| answers[user] = std::mem::take(&mut own[user]));
            Ok(evaluation)
        })?;
        Ok((total, answers))
    }

    /// Against fixed interference, a cell has the problem of one cell on the gains J_c^(−1/2) G_k.
    /// `precoders` are the [`roots`] of the `covariances`.
    pub fn best_response(
        &self,
        cell: usize,
        covariances: &[Matrix],
        precoders: &[Vec<Matrix>],
        progress: Progress,
    ) -> Result<BestResponse> {
        let members = &self.association.members[cell];
        let objective = self.config.objective.of_users(members);
        let own: Vec<Matrix> = members.iter().map(|&user| covariances[user].clone()).collect();
        if objective.weights(members.len()).iter().all(|&weight| weight == 0.0) {
            return Ok(BestResponse { gain: 0.0, covariances: own });
        }
        let whitened = |(subband, networks): (usize, &NetworkSet)| {
            let precoders: Vec<Matrix> = precoders.iter().map(|own| own[subband].clone()).collect();
            let band = networks.gains().into_iter().map(|gains| against_interference(gains, &precoders, members));
            NetworkSet::of_many(&band.collect::<Result<Vec<_>>>()?)
        };
        let networks = NetworkSet::of_subbands(self.networks.parts[cell].subbands().iter().enumerate().map(whitened))?;
        let mut alone = objective.on(&networks);
        let value = alone.evaluate(&Profile::from_matrices(&networks.shape.layout, &own))?.value;
        let best = maximum::optimum(&mut *alone, &ProblemConfig { objective, ..self.config.clone() }, progress)?;
        Ok(BestResponse { gain: (best.value - value).max(0.0), covariances: best.covariances })
    }

    /// Every cell's best response to the uniform covariances of the others.
    pub fn responses_to_uniform(&self, progress: Progress) -> Result<Vec<Matrix>> {
        let uniform = Profile::uniform(&self.networks.shape.layout).matrices();
        let precoders = uniform.iter().map(roots).collect::<Result<Vec<_>>>()?;
        let mut responses = uniform.clone();
        for (cell, members) in self.association.members.iter().enumerate() {
            let response = self.best_response(cell, &uniform, &precoders, progress)?;
            members.iter().zip(response.covariances).for_each(|(&user, own)| responses[user] = own);
        }
        Ok(responses)
    }

    /// The sum of what the cells' best responses gain.
    pub fn nash_gap_of(&self, covariances: &[Matrix], progress: Progress) -> Result<f64> {
        let precoders = covariances.iter().map(roots).collect::<Result<Vec<_>>>()?;
        let gain = |cell: usize| Ok(self.best_response(cell, covariances, &precoders, progress)?.gain);
        (0..self.association.cells()).map(gain).sum()
    }
}

impl Problem for Game {
    fn shape(&self) -> &Shape {
        &self.networks.shape
    }

    fn move_to(&mut self, entries: &[Complex64]) -> Result<()> {
        self.cells.iter_mut().try_for_each(|cell| cell.move_to(entries))
    }

    fn receivers(&mut self) -> Vec<&mut Receiver> {
        self.cells.iter_mut().flat_map(|cell| cell.receivers()).collect()
    }

    fn forget_updates(&mut self) {
        self.cells.iter_mut().for_each(|cell| cell.forget_updates());
    }

    fn evaluate(&mut self, covariances: &Profile) -> Result<Evaluation> {
        Self::ask_each(&mut self.cells, &self.association, |cell, _| cell.evaluate(covariances))
    }

    fn observe(&mut self, sent: &Transmission, observed: &mut PerUser) -> Result<Evaluation> {
        Self::ask_each(&mut self.cells, &self.association, |cell, members| {
            let evaluation = cell.observe(sent, &mut self.observed)?;
            members.iter().for_each(|&user| observed.set(user, evaluation.value));
            Ok(evaluation)
        })
    }

    fn contributions(&mut self, covariances: &Profile, users: &[usize]) -> Result<(Evaluation, Vec<f64>)> {
        let mut all = vec![0.0; self.association.serving.len()];
        let total = Self::ask_each(&mut self.cells, &self.association, |cell, members| {
            let (evaluation, own) = cell.contributions(covariances, members)?;
            members.iter().zip(own).for_each(|(&user, own)| all[user] = own);
            Ok(evaluation)
        })?;
        Ok((total, users.iter().map(|&user| all[user]).collect()))
    }

    fn gradients(&mut self, covariances: &Profile) -> Result<(Evaluation, Vec<Matrix>)> {
        self.ask_own_cell(|cell| cell.gradients(covariances))
    }

    fn user_gradient(&mut self, covariances: &Profile, user: usize) -> Result<(Evaluation, Matrix)> {
        let total =
            Self::ask_each(&mut self.cells, &self.association, |cell, _| cell.evaluate_in_turn(covariances, user))?;
        Ok((total, self.cells[self.association.serving[user]].user_gradient(covariances, user)?.1))
    }

    fn effective_channels(&mut self, covariances: &Profile, user: usize) -> Result<Vec<(f64, Matrix)>> {
        self.cells[self.association.serving[user]].effective_channels(covariances, user)
    }

    fn individual_rates(&mut self, covariances: &Profile, users: &[usize]) -> Result<Vec<f64>> {
        let mut rates = vec![0.0; self.association.serving.len()];
        let cells = self.cells.iter_mut().zip(&self.association.members);
        for (cell, members) in cells.filter(|(_, members)| !members.is_empty()) {
            members
                .iter()
                .zip(cell.individual_rates(covariances, members)?)
                .for_each(|(&user, rate)| rates[user] = rate);
        }
        Ok(users.iter().map(|&user| rates[user]).collect())
    }

    fn user_rates(&mut self, covariances: &Profile, strongest_first: &[usize]) -> Result<Vec<f64>> {
        Ok(self.ask_own_cell(|cell| Ok((Evaluation::default(), cell.user_rates(covariances, strongest_first)?)))?.1)
    }

    fn nash_gap(&mut self, covariances: &Profile, progress: Progress) -> Result<Option<f64>> {
        (!self.networks.shape.moves).then(|| self.nash_gap_of(&covariances.matrices(), progress)).transpose()
    }
}
