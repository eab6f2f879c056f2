//! The simulated uplink between a scalar learner and a network. Only rates cross it.

use std::time::{Duration, Instant};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::explorer::Team;
use super::{Method, PackedLearner, Sent};
use crate::error::Result;
use crate::linalg::per_user::PerUser;
use crate::linalg::profile::Profile;
use crate::network::Network;
use crate::network::factored::Factored;
use crate::network::meter::Meter;
use crate::network::tracker::Tracker;
use crate::seed::{Stream, normal};

/// Which rate a user observes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Feedback {
    /// The sum rate R, broadcast to all.
    #[default]
    Sum,
    /// Its own rate R_k under single-user decoding.
    Individual,
}

enum Receiver {
    Fresh(Box<Meter>),
    /// Passive users transmit their iterates, so only the active ones differ from the tracked profile.
    LowRank(Box<Tracker>),
    Individual(Box<Factored>),
}

pub struct Link<L> {
    learner: L,
    /// What each user observed in this frame.
    observed: PerUser,
    receiver: Receiver,
    noise: f64,
    /// One stream for each number fed back in a frame.
    noise_streams: Vec<Stream>,
    simulation_time: Option<Duration>,
}

impl<L: PackedLearner> Link<L> {
    /// `noise` is the standard deviation of each observation.
    pub fn new(learner: L, team: &Team, network: &Network, feedback: Feedback, noise: f64) -> Result<Self> {
        let users = team.antennas.len();
        let marginals = team.activation.marginals(users);
        let changing: f64 = marginals.iter().zip(&team.antennas).map(|(chance, &size)| chance * size as f64).sum();
        let (receiver, scalars) = match feedback {
            Feedback::Individual => (Receiver::Individual(Box::new(Factored::new(network))), users),
            Feedback::Sum if Tracker::pays_off(network, changing) => {
                (Receiver::LowRank(Box::new(Tracker::new(network)?)), 1)
            }
            Feedback::Sum => (Receiver::Fresh(Box::new(Meter::new(network))), 1),
        };
        Ok(Self {
            learner,
            observed: PerUser::zeros(network.layout()),
            receiver,
            noise,
            noise_streams: (0..scalars).map(|user| team.seed.stream("observation", user)).collect(),
            simulation_time: None,
        })
    }

    pub fn learner(&self) -> &L {
        &self.learner
    }

    /// Reading the clock twice a frame would slow small networks, so it is done only on request.
    pub fn timed(self, timed: bool) -> Self {
        Self { simulation_time: timed.then_some(Duration::ZERO), ..self }
    }

    /// Sends the learner's query, fills `observed`, and returns the noise-free sum rate.
    #[inline]
    fn send(&mut self) -> Result<f64> {
        let query = self.learner.query();
        let mut noisy = |rate: f64, user: usize| {
            if self.noise > 0.0 { rate + self.noise * normal(&mut self.noise_streams[user]) } else { rate }
        };
        let rate = match &mut self.receiver {
            Receiver::Fresh(meter) => meter.rate(query)?,
            Receiver::LowRank(tracker) => {
                tracker.focus(if self.learner.needs_offset() { &[] } else { self.learner.active() });
                tracker.rate_with(query)?
            }
            Receiver::Individual(factored) => {
                let rate = factored.evaluate(query)?;
                for user in 0..query.layout.users() {
                    self.observed.set(user, noisy(factored.individual_rate(user, &query.get(user))?, user));
                }
                return Ok(rate);
            }
        };
        self.observed.fill(noisy(rate, 0));
        Ok(rate)
    }

    #[inline]
    fn simulate<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.simulation_time.map(|_| Instant::now());
        let result = work(self);
        if let (Some(total), Some(start)) = (&mut self.simulation_time, start) {
            *total += start.elapsed();
        }
        result
    }

    #[cold]
    fn take_first_offset(&mut self) -> Result<()> {
        self.simulate(Self::send)?;
        self.learner.tell(&self.observed)
    }
}

impl<L: PackedLearner> Method for Link<L> {
    #[inline]
    fn transmit(&mut self) -> Result<Sent> {
        let mut scalars = self.noise_streams.len() as u64;
        if self.learner.needs_offset() {
            self.take_first_offset()?;
            scalars *= 2;
        }
        let weight = self.learner.ask()?;
        Ok(Sent { rate: self.simulate(Self::send)?, weight, scalars })
    }

    #[inline]
    fn update(&mut self) -> Result<()> {
        self.learner.tell(&self.observed)?;
        self.simulate(|link| match &mut link.receiver {
            Receiver::LowRank(tracker) => tracker.commit(link.learner.iterate()),
            _ => Ok(()),
        })
    }

    fn iterate(&self) -> &Profile {
        self.learner.iterate()
    }

    fn transmission(&self) -> &Profile {
        self.learner.query()
    }

    fn simulation_seconds(&self) -> Option<f64> {
        self.simulation_time.map(|time| time.as_secs_f64())
    }
}
