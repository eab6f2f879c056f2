//! The simulated feedback from the base station to a scalar learner. Only numbers cross it, and never the channel.

use std::time::{Duration, Instant};

use super::config::{Context, MethodConfig};
use super::method::{Covariances, FrameLearner, FrameOutcome, Method};
use crate::error::Result;
use crate::feedback::observation::Observation;
use crate::linalg::{PerUser, Profile};
use crate::network::{Shape, Transmission};
use crate::problem::{Evaluation, Problem};
use crate::seed::Stream;

/// Makes a [`Method`] of a learner.
pub struct ScalarFeedback<L: ?Sized> {
    pub learner: Box<L>,
    observation: Observation,
    /// What each user observed in this frame.
    observed: PerUser,
    awaits_offset: bool,
    active_antennas: f64,
    /// There is one stream for each number that is fed back in a frame.
    noise_streams: Vec<Stream>,
    simulation_time: Option<Duration>,
}

impl<L: FrameLearner + ?Sized> ScalarFeedback<L> {
    pub fn new(learner: Box<L>, config: &dyn MethodConfig, context: &Context) -> Self {
        let observation = config.observation().unwrap_or_default();
        let users = context.antennas.len();
        let marginals = config.activation().marginals(users);
        let cells = context.association.as_ref().map_or(1, |association| association.cells());
        let scalars = if observation.is_individual() { users } else { cells };
        Self {
            awaits_offset: learner.needs_offset(),
            learner,
            observation,
            observed: PerUser::zeros(&context.layout()),
            active_antennas: marginals.iter().zip(&context.antennas).map(|(chance, &size)| chance * size as f64).sum(),
            noise_streams: (0..scalars).map(|user| context.seed.stream("observation", user)).collect(),
            // Reading the clock twice a frame would slow small networks, so it is done only on request.
            simulation_time: context.timed.then_some(Duration::ZERO),
        }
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
        let Covariances { iterate, query } = self.learner.covariances();
        let sent = Transmission { query, iterate, active_antennas: self.active_antennas };
        let realised = problem.observe(&sent, &mut self.observed)?;
        if !self.observation.is_exact() {
            self.disturb(problem.shape());
        }
        Ok(realised)
    }

    /// All users of a cell hear the same number.
    #[inline]
    fn disturb(&mut self, shape: &Shape) {
        let Some(association) = &shape.association else {
            return self.observed.fill(self.observation.disturb(self.observed.get(0), &mut self.noise_streams[0]));
        };
        for (members, stream) in association.members.iter().zip(&mut self.noise_streams) {
            let Some(&first) = members.first() else { continue };
            let heard = self.observation.disturb(self.observed.get(first), stream);
            members.iter().for_each(|&user| self.observed.set(user, heard));
        }
    }

    fn send_to_each(&mut self, problem: &mut dyn Problem) -> Result<Evaluation> {
        let (realised, contributions) = problem.contributions(self.transmission())?;
        for (user, (own, stream)) in contributions.into_iter().zip(&mut self.noise_streams).enumerate() {
            self.observed.set(user, self.observation.disturb(own, stream));
        }
        Ok(realised)
    }

    #[cold]
    fn take_first_offset(&mut self, problem: &mut dyn Problem) -> Result<()> {
        self.awaits_offset = false;
        self.send(problem)?;
        self.learner.tell(&self.observed)
    }
}

impl<L: FrameLearner + ?Sized> Method for ScalarFeedback<L> {
    #[inline]
    fn transmit(&mut self, problem: &mut dyn Problem) -> Result<FrameOutcome> {
        let mut scalars = self.noise_streams.len() as u64;
        if self.awaits_offset {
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
        &self.learner.covariances().iterate
    }

    fn transmission(&self) -> &Profile {
        &self.learner.covariances().query
    }

    fn simulation_seconds(&self) -> Option<f64> {
        self.simulation_time.map(|time| time.as_secs_f64())
    }
}
