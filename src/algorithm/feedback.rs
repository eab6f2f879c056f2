//! The simulated feedback from the base station to a scalar learner. Only numbers cross it, and never the channel.

use std::time::{Duration, Instant};

use super::Activation;
use super::method::{FrameLearner, FrameOutcome, Method};
use super::observation::Observation;
use crate::error::Result;
use crate::linalg::per_user::PerUser;
use crate::linalg::profile::Profile;
use crate::network::receiver::Transmission;
use crate::network::shape::Shape;
use crate::problem::interface::{Evaluation, Problem};
use crate::seed::{Seed, Stream};

/// Makes a [`Method`] of a learner.
pub struct ScalarFeedback<L> {
    learner: L,
    observation: Observation,
    /// What each user observed in this frame.
    observed: PerUser,
    active_antennas: f64,
    /// There is one stream for each number that is fed back in a frame.
    noise_streams: Vec<Stream>,
    simulation_time: Option<Duration>,
}

impl<L: FrameLearner> ScalarFeedback<L> {
    pub fn new(learner: L, shape: &Shape, activation: &Activation, observation: Observation, seed: Seed) -> Self {
        let marginals = activation.marginals(shape.users());
        let scalars = if observation.is_individual() { shape.users() } else { 1 };
        Self {
            learner,
            observation,
            observed: PerUser::zeros(&shape.layout),
            active_antennas: marginals.iter().zip(shape.tx_antennas()).map(|(chance, size)| chance * size as f64).sum(),
            noise_streams: (0..scalars).map(|user| seed.stream("observation", user)).collect(),
            simulation_time: None,
        }
    }

    pub fn learner(&self) -> &L {
        &self.learner
    }

    /// Reading the clock twice a frame would slow small networks, so it is done only on request.
    pub fn timed(self, timed: bool) -> Self {
        Self { simulation_time: timed.then_some(Duration::ZERO), ..self }
    }

    /// Sends the learner's query, and fills `observed`.
    #[inline]
    fn send(&mut self, problem: &mut dyn Problem) -> Result<Evaluation> {
        let start = self.simulation_time.map(|_| Instant::now());
        let realised =
            if self.observation.is_individual() { self.send_to_each(problem) } else { self.broadcast(problem) };
        if let (Some(total), Some(start)) = (&mut self.simulation_time, start) {
            *total += start.elapsed();
        }
        realised
    }

    #[inline]
    fn broadcast(&mut self, problem: &mut dyn Problem) -> Result<Evaluation> {
        let query = self.learner.query();
        let sent = Transmission { query, iterate: self.learner.iterate(), active_antennas: self.active_antennas };
        let realised = problem.observe(&sent, &mut self.observed)?;
        if !self.observation.is_exact() {
            self.observed.fill(self.observation.disturb(self.observed.get(0), &mut self.noise_streams[0]));
        }
        Ok(realised)
    }

    fn send_to_each(&mut self, problem: &mut dyn Problem) -> Result<Evaluation> {
        let (realised, contributions) = problem.contributions(self.learner.query())?;
        for (user, (own, stream)) in contributions.into_iter().zip(&mut self.noise_streams).enumerate() {
            self.observed.set(user, self.observation.disturb(own, stream));
        }
        Ok(realised)
    }

    #[cold]
    fn take_first_offset(&mut self, problem: &mut dyn Problem) -> Result<()> {
        self.send(problem)?;
        self.learner.tell(&self.observed)
    }
}

impl<L: FrameLearner> Method for ScalarFeedback<L> {
    #[inline]
    fn transmit(&mut self, problem: &mut dyn Problem) -> Result<FrameOutcome> {
        let mut scalars = self.noise_streams.len() as u64;
        if self.learner.needs_offset() {
            self.take_first_offset(problem)?;
            scalars *= 2;
        }
        let weight = self.learner.ask()?;
        Ok(FrameOutcome { realised: self.send(problem)?, weight, scalars })
    }

    #[inline]
    fn update(&mut self, _: &mut dyn Problem) -> Result<()> {
        self.learner.tell(&self.observed)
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
