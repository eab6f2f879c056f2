//! Iterative and simultaneous water-filling, from exact feedback or from noisy pilots.

use super::{Frame, Method, matrix_feedback};
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::hermitian::{eigen, gaussian};
use crate::linalg::profile::Profile;
use crate::network::Network;
use crate::network::factored::Factored;
use crate::network::tracker::Tracker;
use crate::network::waterfill::{best_response, effective_modes, fill};
use crate::seed::{Seed, Stream};

#[derive(Clone, Copy, Debug)]
pub struct Pilots {
    /// Directions a frame; a user with fewer antennas sends as many as it has.
    pub count: usize,
    /// The standard deviation of each received entry, after whitening.
    pub noise: f64,
}

/// What users learn of their effective channels, and how they answer.
pub struct Responder {
    pilots: Option<Pilots>,
    rx_antennas: usize,
    streams: Vec<Stream>,
    /// Fed back to each user who updates alone, and to all together.
    scalars_each: Vec<u64>,
    scalars_all: u64,
}

impl Responder {
    pub fn new(network: &Network, pilots: Option<Pilots>, seed: Seed) -> Self {
        let (users, rx_antennas) = (network.gains().len(), network.rx_antennas());
        let each = |user: usize| match pilots {
            Some(pilots) => (2 * rx_antennas * pilots.count.min(network.gains()[user].ncols())) as u64,
            None => matrix_feedback(network, [user].into_iter()),
        };
        let scalars_each: Vec<u64> = (0..users).map(each).collect();
        let scalars_all = pilots.map_or(matrix_feedback(network, 0..users), |_| scalars_each.iter().sum());
        let streams = (0..users).map(|user| seed.stream("pilots", user)).collect();
        Self { pilots, rx_antennas, streams, scalars_each, scalars_all }
    }

    fn respond(&mut self, user: usize, gradient: &Matrix, covariance: &Matrix) -> Result<Matrix> {
        let Some(pilots) = self.pilots else { return best_response(gradient, covariance) };
        let (size, stream) = (covariance.nrows(), &mut self.streams[user]);
        let count = pilots.count.min(size);
        // The noise is isotropic, so any H with H†H = G† W_k⁻¹ G stands in for W_k^(−1/2) G.
        let modes = effective_modes(gradient, covariance)?;
        let entry = |i: usize, j: usize| {
            if i < size { modes.vectors[(j, i)].conj() * modes.values[i].sqrt() } else { 0.0.into() }
        };
        let channel = Matrix::from_fn(self.rx_antennas, size, entry);
        let directions = gaussian(size, count, stream).qr().q();
        let seen = channel * &directions + gaussian(self.rx_antennas, count, stream).scale(pilots.noise);
        let estimate = (seen * directions.adjoint()).scale(size as f64 / count as f64);
        Ok(fill(&eigen(&estimate.ad_mul(&estimate))?))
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
    fn transmit(&mut self) -> Result<Frame> {
        Ok(Frame { rate: self.tracker.rate(), weight: 1.0, scalars: self.responder.scalars_each[self.user] })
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
    fn transmit(&mut self) -> Result<Frame> {
        Ok(Frame { rate: self.factored.evaluate(&self.iterate)?, weight: 1.0, scalars: self.responder.scalars_all })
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
