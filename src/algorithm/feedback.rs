//! The simulated uplink between a scalar learner and a network. Only rates cross it.

use std::time::{Duration, Instant};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Activation, FrameLearner, FrameOutcome, Method};
use crate::error::Result;
use crate::linalg::per_user::PerUser;
use crate::linalg::profile::Profile;
use crate::network::low_rank::LowRankEvaluator;
use crate::network::receiver::Uplink;
use crate::network::shape::Shape;
use crate::seed::{Seed, Stream, normal};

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

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct Observation {
    /// Which rate a user observes.
    #[serde(default)]
    pub feedback: Feedback,
    /// Standard deviation of the observation, in nats.
    #[serde(default)]
    #[schemars(range(min = 0))]
    pub noise: f64,
    /// The observation is rounded to a multiple of this many nats, after the noise. Default: not at all.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    pub resolution: Option<f64>,
}

impl Observation {
    pub fn is_individual(&self) -> bool {
        self.feedback == Feedback::Individual
    }

    /// Whether it is what the theorems assume: the sum rate, exactly.
    pub fn is_the_papers(&self) -> bool {
        !self.is_individual() && self.noise == 0.0 && self.rounding() == 0.0
    }

    fn rounding(&self) -> f64 {
        self.resolution.unwrap_or(0.0)
    }
}

/// How the rate is worked out.
#[derive(PartialEq)]
enum Receiver {
    Fresh,
    /// Passive users transmit their iterates, so only the active ones differ from the tracked profile.
    LowRank,
    Individual,
}

pub struct ScalarFeedback<L> {
    learner: L,
    /// What each user observed in this frame.
    observed: PerUser,
    receiver: Receiver,
    noise: f64,
    rounding: f64,
    /// One stream for each number fed back in a frame.
    noise_streams: Vec<Stream>,
    simulation_time: Option<Duration>,
}

impl<L: FrameLearner> ScalarFeedback<L> {
    pub fn new(learner: L, shape: &Shape, activation: &Activation, observation: Observation, seed: Seed) -> Self {
        let marginals = activation.marginals(shape.users());
        let changing: f64 = marginals.iter().zip(shape.tx_antennas()).map(|(chance, size)| chance * size as f64).sum();
        let (receiver, scalars) = match observation.feedback {
            Feedback::Individual => (Receiver::Individual, shape.users()),
            Feedback::Sum if shape.is_static_narrowband() && LowRankEvaluator::pays_off(shape, changing) => {
                (Receiver::LowRank, 1)
            }
            Feedback::Sum => (Receiver::Fresh, 1),
        };
        Self {
            learner,
            observed: PerUser::zeros(&shape.layout),
            receiver,
            noise: observation.noise,
            rounding: observation.rounding(),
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

    /// Sends the learner's query, fills `observed`, and returns the noise-free sum rate.
    #[inline]
    fn send(&mut self, uplink: &mut Uplink) -> Result<f64> {
        let query = self.learner.query();
        let mut observe = |rate: f64, user: usize| {
            let noisy = if self.noise > 0.0 { rate + self.noise * normal(&mut self.noise_streams[user]) } else { rate };
            if self.rounding > 0.0 { rounded(noisy, self.rounding) } else { noisy }
        };
        let rate = match self.receiver {
            Receiver::Fresh => uplink.rate(query)?,
            Receiver::LowRank => {
                let tracker = uplink.tracker(self.learner.iterate())?;
                tracker.focus(if self.learner.needs_offset() { &[] } else { self.learner.active() });
                tracker.rate_with(query)?
            }
            Receiver::Individual => {
                let factored = uplink.factored();
                let rate = factored.evaluate(query)?;
                for user in 0..query.layout.users() {
                    self.observed.set(user, observe(factored.individual_rate(user, query)?, user));
                }
                return Ok(rate);
            }
        };
        self.observed.fill(observe(rate, 0));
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
    fn take_first_offset(&mut self, uplink: &mut Uplink) -> Result<()> {
        self.simulate(|link| link.send(uplink))?;
        self.learner.tell(&self.observed)
    }
}

fn rounded(rate: f64, resolution: f64) -> f64 {
    let multiples = (rate / resolution).round();
    if multiples.is_finite() { multiples * resolution } else { rate }
}

impl<L: FrameLearner> Method for ScalarFeedback<L> {
    #[inline]
    fn transmit(&mut self, uplink: &mut Uplink) -> Result<FrameOutcome> {
        let mut scalars = self.noise_streams.len() as u64;
        if self.learner.needs_offset() {
            self.take_first_offset(uplink)?;
            scalars *= 2;
        }
        let weight = self.learner.ask()?;
        Ok(FrameOutcome { rate: self.simulate(|link| link.send(uplink))?, weight, scalars })
    }

    #[inline]
    fn update(&mut self, uplink: &mut Uplink) -> Result<()> {
        self.learner.tell(&self.observed)?;
        if self.receiver != Receiver::LowRank {
            return Ok(());
        }
        self.simulate(|link| uplink.tracker(link.learner.iterate())?.commit(link.learner.iterate()))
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
