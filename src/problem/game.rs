//! The game between cells. Each cell maximises its own sum rate R_c = log det W_c − log det J_c, where W_c is all that its
//! base station receives, and J_c is the part of that from the noise and the other cells.

use std::sync::Arc;

use super::interface::{Evaluation, Problem};
use super::sum_rate::SumRate;
use crate::error::{Result, bad};
use crate::linalg::{Complex64, Matrix, PerUser, Profile};
use crate::network::interference::{against_interference, precoder};
use crate::network::{Association, NetworkSet, Optimum, Receiver, Shape, Transmission};
use crate::progress::Progress;

pub struct Game {
    networks: NetworkSet,
    pub association: Arc<Association>,
    /// They measure log det W_c.
    stations: Vec<Receiver>,
    /// They measure log det J_c, since they do not hear the cell's own users.
    deaf_stations: Vec<Receiver>,
}

/// The best that a cell can do while the other cells stay as they are.
#[derive(Default)]
pub struct BestResponse {
    /// What it adds to the cell's rate.
    pub gain: f64,
    /// The covariances of the cell's users.
    pub covariances: Vec<Matrix>,
}

impl Game {
    pub fn new(networks: &NetworkSet, association: &Arc<Association>) -> Self {
        let (stations, deaf_stations) = networks.parts.split_at(association.cells());
        Self {
            networks: networks.clone(),
            association: association.clone(),
            stations: stations.iter().map(Receiver::new).collect(),
            deaf_stations: deaf_stations.iter().map(Receiver::new).collect(),
        }
    }

    /// Each cell's rate, from a way to measure log det.
    fn cell_rates(&mut self, mut measure: impl FnMut(&mut Receiver) -> Result<f64>) -> Result<Vec<f64>> {
        let stations = self.stations.iter_mut().zip(&mut self.deaf_stations);
        stations.map(|(station, deaf)| Ok(measure(station)? - measure(deaf)?)).collect()
    }

    /// Takes each user's answer from its own base station, which answers for all users along with its log det W_c.
    fn ask_own_station<T: Clone>(
        &mut self,
        covariances: &Profile,
        question: impl Fn(&mut Receiver, &Profile) -> Result<(f64, Vec<T>)>,
    ) -> Result<(Evaluation, Vec<T>)> {
        let mut rate = 0.0;
        let mut answers = vec![None; covariances.layout.users()];
        for (cell, members) in self.association.members.iter().enumerate() {
            let (of_all, own) = question(&mut self.stations[cell], covariances)?;
            rate += of_all - self.deaf_stations[cell].sum_rate(covariances)?;
            members.iter().for_each(|&user| answers[user] = Some(own[user].clone()));
        }
        Ok((Evaluation::of_sum_rate(rate), answers.into_iter().flatten().collect()))
    }

    /// Against fixed interference, a cell has the paper's problem on the gains J_c^(−1/2) G_k.
    /// `precoders` are roots of the `covariances`.
    pub fn best_response(
        &self,
        cell: usize,
        covariances: &[Matrix],
        precoders: &[Matrix],
        progress: Progress,
    ) -> Result<BestResponse> {
        let members = &self.association.members[cell];
        if members.is_empty() {
            return Ok(BestResponse::default());
        }
        let band = self.networks.parts[cell].gains();
        let band =
            band.iter().map(|gains| against_interference(gains, precoders, members)).collect::<Result<Vec<_>>>()?;
        let mut alone = SumRate(Receiver::new(&NetworkSet::of_many(&band)?));
        let own: Vec<Matrix> = members.iter().map(|&user| covariances[user].clone()).collect();
        let rate = alone.evaluate(&Profile::from_matrices(&alone.shape().layout, &own))?.rate;
        let best = alone.solve(progress)?;
        Ok(BestResponse { gain: (best.rate - rate).max(0.0), covariances: best.covariances })
    }

    /// The sum of what the cells' best responses gain.
    pub fn nash_gap_of(&self, covariances: &[Matrix], progress: Progress) -> Result<f64> {
        let precoders = covariances.iter().map(precoder).collect::<Result<Vec<_>>>()?;
        let gain = |cell: usize| Ok(self.best_response(cell, covariances, &precoders, progress)?.gain);
        (0..self.association.cells()).map(gain).sum()
    }
}

impl Problem for Game {
    fn shape(&self) -> &Shape {
        &self.networks.shape
    }

    fn move_to(&mut self, _: &[Complex64]) -> Result<()> {
        Err(bad!("cells need a channel that stands still"))
    }

    fn receivers(&mut self) -> &mut [Receiver] {
        &mut self.stations
    }

    fn evaluate(&mut self, covariances: &Profile) -> Result<Evaluation> {
        let rates = self.cell_rates(|station| station.sum_rate(covariances))?;
        Ok(Evaluation::of_sum_rate(rates.iter().sum()))
    }

    fn observe(&mut self, sent: &Transmission, observed: &mut PerUser) -> Result<Evaluation> {
        let rates = self.cell_rates(|station| station.sum_rate_of(sent))?;
        for (user, &cell) in self.association.serving.iter().enumerate() {
            observed.set(user, rates[cell]);
        }
        Ok(Evaluation::of_sum_rate(rates.iter().sum()))
    }

    fn contributions(&mut self, covariances: &Profile) -> Result<(Evaluation, Vec<f64>)> {
        self.ask_own_station(covariances, Receiver::individual_rates)
    }

    fn gradients(&mut self, covariances: &Profile) -> Result<(Evaluation, Vec<Matrix>)> {
        self.ask_own_station(covariances, Receiver::gradients)
    }

    fn user_gradient(&mut self, covariances: &Profile, user: usize) -> Result<(Evaluation, Matrix)> {
        let rates = self.cell_rates(|station| station.sum_rate_in_turn(covariances, user))?;
        let (_, gradient) = self.stations[self.association.serving[user]].user_gradient(covariances, user)?;
        Ok((Evaluation::of_sum_rate(rates.iter().sum()), gradient))
    }

    fn effective_channels(&mut self, covariances: &Profile, user: usize) -> Result<Vec<(f64, Matrix)>> {
        let channels = self.stations[self.association.serving[user]].effective_channels(covariances, user, 0)?;
        Ok(channels.into_iter().map(|channel| (1.0, channel)).collect())
    }

    /// A base station decodes its own users, while those of the other cells stay as noise.
    fn user_rates(&mut self, covariances: &Profile, strongest_first: &[usize]) -> Result<Vec<f64>> {
        let mut rates = vec![0.0; strongest_first.len()];
        for (cell, members) in self.association.members.iter().enumerate() {
            let mut order = strongest_first.to_vec();
            order.sort_by_key(|&user| self.association.serving[user] != cell);
            let decoded = self.stations[cell].successive_rates(covariances, &order)?;
            members.iter().for_each(|&user| rates[user] = decoded[user]);
        }
        Ok(rates)
    }

    fn optimum(&mut self, _: Progress) -> Result<Option<Optimum>> {
        Ok(None)
    }

    fn nash_gap(&mut self, covariances: &Profile, progress: Progress) -> Result<Option<f64>> {
        self.nash_gap_of(&covariances.matrices(), progress).map(Some)
    }
}
