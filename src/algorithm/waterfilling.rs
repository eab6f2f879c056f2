//! Iterative and simultaneous water-filling, from exact feedback or from noisy pilots.

use super::pilots::{Pilots, Sounder};
use super::{Method, Sent, matrix_feedback};
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::hermitian::eigen;
use crate::linalg::profile::Profile;
use crate::network::Network;
use crate::network::factored::Factored;
use crate::network::tracker::Tracker;
use crate::network::waterfill::{best_response, effective_modes, fill};
use crate::seed::Seed;

/// What users learn of their effective channels, and how they answer.
pub struct Responder {
    /// One for each user; None under exact feedback.
    sounders: Option<Vec<Sounder>>,
    /// Fed back to each user who updates alone, and to all together.
    scalars_each: Vec<u64>,
    scalars_all: u64,
}

impl Responder {
    pub fn new(network: &Network, pilots: Option<Pilots>, seed: Seed) -> Self {
        let users = 0..network.gains().len();
        let Some(pilots) = pilots else {
            let scalars_each = users.clone().map(|user| matrix_feedback(network, user..user + 1)).collect();
            return Self { sounders: None, scalars_each, scalars_all: matrix_feedback(network, users) };
        };
        let sounder = |user: usize| {
            Sounder::new(pilots, network.rx_antennas(), network.gains()[user].ncols(), seed.stream("pilots", user))
        };
        let sounders: Vec<Sounder> = users.map(sounder).collect();
        let scalars_each: Vec<u64> = sounders.iter().map(Sounder::scalars).collect();
        Self { sounders: Some(sounders), scalars_all: scalars_each.iter().sum(), scalars_each }
    }

    fn respond(&mut self, user: usize, gradient: &Matrix, covariance: &Matrix) -> Result<Matrix> {
        let Some(sounders) = &mut self.sounders else { return best_response(gradient, covariance) };
        let estimate = sounders[user].estimate(&effective_modes(gradient, covariance)?);
        Ok(fill(&eigen(&estimate)?))
    }
}

/// In frame t, user (t − 1) mod K water-fills.
pub struct Iterative {
    responder: Responder,
    tracker: Tracker,
    user: usize,
    iterate: Profile,
}

impl Iterative {
    pub fn new(network: &Network, responder: Responder) -> Result<Self> {
        Ok(Self { responder, tracker: Tracker::new(network)?, user: 0, iterate: Profile::uniform(network.layout()) })
    }
}

impl Method for Iterative {
    fn transmit(&mut self) -> Result<Sent> {
        Ok(Sent { rate: self.tracker.rate(), weight: 1.0, scalars: self.responder.scalars_each[self.user] })
    }

    fn update(&mut self) -> Result<()> {
        let user = self.user;
        let response = self.responder.respond(user, self.tracker.focus(&[user]), &self.iterate.get(user))?;
        self.iterate.set(user, &response);
        self.user = (user + 1) % self.iterate.layout.users();
        self.tracker.commit(&self.iterate)
    }

    fn iterate(&self) -> &Profile {
        &self.iterate
    }
}

/// All users water-fill at once, against the old profile.
pub struct Simultaneous {
    responder: Responder,
    factored: Factored,
    iterate: Profile,
}

impl Simultaneous {
    pub fn new(network: &Network, responder: Responder) -> Self {
        Self { responder, factored: Factored::new(network), iterate: Profile::uniform(network.layout()) }
    }
}

impl Method for Simultaneous {
    fn transmit(&mut self) -> Result<Sent> {
        Ok(Sent { rate: self.factored.evaluate(&self.iterate)?, weight: 1.0, scalars: self.responder.scalars_all })
    }

    fn update(&mut self) -> Result<()> {
        for user in 0..self.iterate.layout.users() {
            let response = self.responder.respond(user, &self.factored.gradient(user), &self.iterate.get(user))?;
            self.iterate.set(user, &response);
        }
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.iterate
    }
}
