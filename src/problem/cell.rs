//! The rates of one cell's users, against the noise and the other cells.
//!
//! Their sum is log det W_c − log det J_c, where W_c is all that the base station receives, and J_c is the part of that from
//! the noise and the other cells. With weights, the other cells' users count as the heaviest, who are never cancelled.

use std::sync::Arc;

use super::interface::{Evaluation, Problem};
use super::objective::Objective;
use crate::error::Result;
use crate::linalg::{Complex64, Matrix, PerUser, Profile};
use crate::network::{Association, NetworkSet, Receiver, Shape, Transmission};

/// For so few users, a factorisation for each costs less than adding the users of all cells one by one.
const MOST_USERS_ONE_BY_ONE: usize = 12;

pub struct Cell {
    index: usize,
    association: Arc<Association>,
    /// The rates of all users at this base station.
    heard: Box<dyn Problem>,
    /// The same without the cell's own users.
    interference: Box<dyn Problem>,
    largest_weight: f64,
    is_weighted: bool,
    entries: Vec<Complex64>,
}

impl Cell {
    pub fn new(index: usize, objective: &Objective, networks: &NetworkSet, association: &Arc<Association>) -> Self {
        let weights = objective.weights(networks.shape.users());
        let largest_weight = association.members[index].iter().map(|&user| weights[user]).fold(0.0, f64::max);
        let at_station = |(own, &cell): (f64, &usize)| if cell == index { own } else { largest_weight };
        let weights: Vec<f64> = weights.into_iter().zip(&association.serving).map(at_station).collect();
        let (of_heard, of_interference, largest_weight) = match objective {
            Objective::WeightedRate(_) => (&Objective::weighted(&weights), &Objective::SumRate, largest_weight),
            other => (other, other, 1.0),
        };
        Self {
            index,
            association: association.clone(),
            heard: of_heard.rates_on(&networks.parts[index]),
            interference: of_interference.rates_on(&networks.parts[association.cells() + index]),
            largest_weight,
            is_weighted: matches!(objective, Objective::WeightedRate(_)),
            entries: Vec::new(),
        }
    }

    fn own(&self, heard: Evaluation, interference: Evaluation) -> Evaluation {
        Evaluation {
            value: heard.value - self.largest_weight * interference.rate,
            rate: heard.rate - interference.rate,
        }
    }

    fn with_answer<T>(&mut self, covariances: &Profile, (heard, answer): (Evaluation, T)) -> Result<(Evaluation, T)> {
        let interference = self.interference.evaluate(covariances)?;
        Ok((self.own(heard, interference), answer))
    }
}

/// Its answers for the users of other cells have no meaning.
impl Problem for Cell {
    fn shape(&self) -> &Shape {
        self.heard.shape()
    }

    fn move_to(&mut self, stacked: &[Complex64]) -> Result<()> {
        let stations = [self.index, self.association.cells() + self.index];
        for (station, problem) in stations.into_iter().zip([&mut self.heard, &mut self.interference]) {
            let Shape { rx_antennas, layout, .. } = problem.shape();
            self.association.entries_at(station, *rx_antennas, layout, stacked, &mut self.entries);
            problem.move_to(&self.entries)?;
        }
        Ok(())
    }

    fn receivers(&mut self) -> Vec<&mut Receiver> {
        self.heard.receivers()
    }

    fn forget_updates(&mut self) {
        self.heard.forget_updates();
        self.interference.forget_updates();
    }

    fn evaluate(&mut self, covariances: &Profile) -> Result<Evaluation> {
        let heard = self.heard.evaluate(covariances)?;
        Ok(self.with_answer(covariances, (heard, ()))?.0)
    }

    fn evaluate_in_turn(&mut self, covariances: &Profile, user: usize) -> Result<Evaluation> {
        let heard = self.heard.evaluate_in_turn(covariances, user)?;
        let interference = self.interference.evaluate_in_turn(covariances, user)?;
        Ok(self.own(heard, interference))
    }

    fn observe(&mut self, sent: &Transmission, observed: &mut PerUser) -> Result<Evaluation> {
        let heard = self.heard.observe(sent, observed)?;
        let interference = self.interference.observe(sent, observed)?;
        let own = self.own(heard, interference);
        observed.fill(own.value);
        Ok(own)
    }

    fn contributions(&mut self, covariances: &Profile, users: &[usize]) -> Result<(Evaluation, Vec<f64>)> {
        let heard = self.heard.contributions(covariances, users)?;
        self.with_answer(covariances, heard)
    }

    fn gradients(&mut self, covariances: &Profile) -> Result<(Evaluation, Vec<Matrix>)> {
        let heard = self.heard.gradients(covariances)?;
        self.with_answer(covariances, heard)
    }

    fn user_gradient(&mut self, covariances: &Profile, user: usize) -> Result<(Evaluation, Matrix)> {
        let (heard, gradient) = self.heard.user_gradient(covariances, user)?;
        let interference = self.interference.evaluate_in_turn(covariances, user)?;
        Ok((self.own(heard, interference), gradient))
    }

    fn effective_channels(&mut self, covariances: &Profile, user: usize) -> Result<Vec<(f64, Matrix)>> {
        self.heard.effective_channels(covariances, user)
    }

    fn individual_rates(&mut self, covariances: &Profile, users: &[usize]) -> Result<Vec<f64>> {
        self.heard.individual_rates(covariances, users)
    }

    /// The base station decodes its own users, while those of the other cells stay as noise.
    fn user_rates(&mut self, covariances: &Profile, strongest_first: &[usize]) -> Result<Vec<f64>> {
        let mut order = strongest_first.to_vec();
        order.sort_by_key(|&user| self.association.serving[user] != self.index);
        let members = self.association.members[self.index].len();
        if members > MOST_USERS_ONE_BY_ONE || self.is_weighted {
            return self.heard.user_rates(covariances, &order);
        }
        let mut rates = vec![0.0; order.len()];
        let mut undecoded = covariances.clone();
        for &user in &order[..members] {
            rates[user] = self.heard.individual_rates(&undecoded, &[user])?[0];
            undecoded.silence(user);
        }
        Ok(rates)
    }
}
