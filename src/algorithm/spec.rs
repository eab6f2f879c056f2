//! The algorithms as a manifest names them, and the method that each name stands for.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::auto::Auto;
use super::explorer::Team;
use super::iwmmse::{Decoding, Iwmmse};
use super::link::{Feedback, Link};
use super::mxl::Mxl;
use super::pilots::{Estimator, Pilots};
use super::spsa::{Offset, Rule, Spsa};
use super::table_tuning::TableTuning;
use super::waterfilling::{Iterative, Responder, Simultaneous};
use super::{Activation, Method, PackedLearner, Schedule};
use crate::error::{Result, require};
use crate::network::Network;
use crate::seed::Seed;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Algorithm {
    /// Iterative water-filling: one user a frame.
    Iwf(Waterfilling),
    /// Simultaneous water-filling: all users in every frame.
    Swf(Waterfilling),
    /// Iterative weighted MMSE.
    Iwmmse {
        /// The receiver: joint (default), or sic with the strongest user first.
        #[serde(default, skip_serializing_if = "Decoding::is_joint")]
        decoding: Decoding,
    },
    /// Matrix exponential learning from gradients.
    Mxl {
        /// The step γ_t.
        step: ScheduleSpec,
        /// Standard deviation of each entry of the Hermitian noise on a gradient.
        #[serde(default)]
        #[schemars(range(min = 0))]
        noise: f64,
    },
    /// The paper's Algorithm 1: one-shot gradient estimates.
    Mxl0(Zeroth),
    /// Algorithm 2: the previous observation is the offset.
    #[serde(rename = "mxl0+")]
    Mxl0Plus(Zeroth),
    /// Algorithm 3: a random set of users updates.
    #[serde(rename = "amxl0+")]
    Amxl0Plus {
        #[serde(flatten)]
        zeroth: Zeroth,
        /// One probability, one per user, or a list of {users, probability}.
        activation: ActivationSpec,
    },
    /// Algorithm 3 with exactly one user a frame.
    #[serde(rename = "ucd-mxl0+")]
    UcdMxl0Plus(Zeroth),
    /// Our own scalar learner, with nothing to tune.
    #[serde(rename = "mxl0-auto")]
    Mxl0Auto {
        #[serde(flatten)]
        observation: Observation,
        /// As for amxl0+. Default: every user in every frame.
        #[serde(skip_serializing_if = "Option::is_none")]
        activation: Option<ActivationSpec>,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Waterfilling {
    /// Estimate the effective channel from this many random pilots a frame (at most M_k). Default: exact feedback.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1))]
    pilots: Option<usize>,
    /// Standard deviation of each entry of a received pilot. Default 1, the whitened noise and interference.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    noise: Option<f64>,
    /// How the pilots become an estimate. Default: one-shot.
    #[serde(skip_serializing_if = "Option::is_none")]
    estimate: Option<Estimator>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Zeroth {
    /// The step γ_t.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<ScheduleSpec>,
    /// The query radius δ_t, below 1/√(M(M − 1)).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<ScheduleSpec>,
    /// In place of step and radius: those of the paper's Table II (mxl0+) or III (ucd-mxl0+), printed or corrected.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tuning: Option<TableTuning>,
    #[serde(flatten)]
    pub observation: Observation,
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
}

/// A constant, or scale · t^−decay · T^−horizon_decay in frame t of T.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum ScheduleSpec {
    Constant(#[schemars(extend("exclusiveMinimum" = 0))] f64),
    Power(PowerSchedule),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct PowerSchedule {
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub scale: f64,
    #[serde(default)]
    #[schemars(range(min = 0, max = 2))]
    pub decay: f64,
    #[serde(default)]
    #[schemars(range(min = 0, max = 2))]
    pub horizon_decay: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum ActivationSpec {
    Probability(f64),
    PerUser(Vec<f64>),
    Sets(Vec<ActiveSet>),
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ActiveSet {
    /// Users, numbered from 0.
    users: Vec<usize>,
    #[schemars(range(min = 0, max = 1))]
    probability: f64,
}

impl Observation {
    pub fn is_individual(&self) -> bool {
        self.feedback == Feedback::Individual
    }

    /// Whether it is what the theorems assume: the sum rate, without noise.
    pub fn is_the_papers(&self) -> bool {
        !self.is_individual() && self.noise == 0.0
    }
}

impl Zeroth {
    fn check(&self) -> Result<()> {
        for (key, schedule) in [("step", self.step), ("radius", self.radius)] {
            require!(
                schedule.is_some() || self.tuning.is_some(),
                "{key}: this key is missing; expected a number above 0, or a mapping with keys among scale, decay, \
                 horizon_decay"
            );
            require!(schedule.is_none() || self.tuning.is_none(), "{key}: `tuning` sets it; give one or the other");
        }
        Ok(())
    }
}

impl ScheduleSpec {
    pub fn power(self) -> PowerSchedule {
        match self {
            Self::Constant(scale) => PowerSchedule { scale, decay: 0.0, horizon_decay: 0.0 },
            Self::Power(power) => power,
        }
    }

    pub fn for_horizon(self, frames: u64) -> Schedule {
        let PowerSchedule { scale, decay, horizon_decay } = self.power();
        Schedule::decaying(scale * (frames as f64).powf(-horizon_decay), decay)
    }
}

impl ActivationSpec {
    fn law(&self) -> Activation {
        match self {
            Self::Probability(probability) => Activation::Probability(*probability),
            Self::PerUser(probabilities) => Activation::PerUser(probabilities.clone()),
            Self::Sets(sets) => Activation::Sets(sets.iter().map(|set| (set.users.clone(), set.probability)).collect()),
        }
    }
}

/// Where and for how long an algorithm is to run.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub network: &'a Network,
    pub frames: u64,
    pub seed: Seed,
    pub timed: bool,
}

/// Work that can be done with any method. It is generic so that a 100 ns frame is compiled into its loop.
pub trait WithMethod {
    type Output;
    fn call(self, method: impl Method + 'static) -> Result<Self::Output>;
}

impl Algorithm {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Iwf(_) => "iwf",
            Self::Swf(_) => "swf",
            Self::Iwmmse { .. } => "iwmmse",
            Self::Mxl { .. } => "mxl",
            Self::Mxl0(_) => "mxl0",
            Self::Mxl0Plus(_) => "mxl0+",
            Self::Amxl0Plus { .. } => "amxl0+",
            Self::UcdMxl0Plus(_) => "ucd-mxl0+",
            Self::Mxl0Auto { .. } => "mxl0-auto",
        }
    }

    /// The settings of one of the paper's scalar learners.
    pub fn zeroth(&self) -> Option<&Zeroth> {
        match self {
            Self::Mxl0(zeroth)
            | Self::Mxl0Plus(zeroth)
            | Self::UcdMxl0Plus(zeroth)
            | Self::Amxl0Plus { zeroth, .. } => Some(zeroth),
            _ => None,
        }
    }

    pub fn zeroth_mut(&mut self) -> Option<&mut Zeroth> {
        match self {
            Self::Mxl0(zeroth)
            | Self::Mxl0Plus(zeroth)
            | Self::UcdMxl0Plus(zeroth)
            | Self::Amxl0Plus { zeroth, .. } => Some(zeroth),
            _ => None,
        }
    }

    /// None for other methods, and while a `tuning` is still to be worked out.
    pub fn rule(&self, frames: u64) -> Option<Rule> {
        let zeroth = self.zeroth()?;
        Some(Rule {
            step: zeroth.step?.for_horizon(frames),
            radius: zeroth.radius?.for_horizon(frames),
            offset: if matches!(self, Self::Mxl0(_)) { Offset::Zero } else { Offset::Previous },
        })
    }

    /// Whether every run on one network is the same, as with exact gradients.
    pub fn is_exact_mxl(&self) -> bool {
        matches!(self, Self::Mxl { noise: 0.0, .. })
    }

    pub fn activation(&self) -> Activation {
        match self {
            Self::Amxl0Plus { activation, .. } | Self::Mxl0Auto { activation: Some(activation), .. } => {
                activation.law()
            }
            Self::UcdMxl0Plus(_) => Activation::One,
            _ => Activation::All,
        }
    }

    /// What the manifest's schema cannot know: whether the settings suit these users.
    pub fn check(&self, antennas: &[usize], frames: u64) -> Result<()> {
        if let Self::Iwf(settings) | Self::Swf(settings) = self {
            require!(
                settings.pilots.is_some() || settings.noise.is_none_or(|noise| noise == 0.0),
                "noise applies to pilots; set `pilots`, or leave `noise` out for exact feedback"
            );
            require!(
                settings.pilots.is_some() || settings.estimate.is_none(),
                "estimate applies to pilots; set `pilots`, or leave `estimate` out for exact feedback"
            );
        }
        self.zeroth().map_or(Ok(()), Zeroth::check)?;
        self.rule(frames).map_or(Ok(()), |rule| rule.check(antennas))?;
        self.activation().check(antennas.len())
    }

    /// The scalar learner of the paper that this names, connected to the network.
    pub fn spsa_link(&self, setting: Context) -> Option<Result<Link<Spsa>>> {
        let rule = self.rule(setting.frames)?;
        let observation = self.zeroth()?.observation;
        Some(self.link(setting, observation, |team| Spsa::new(rule, team)))
    }

    fn link<L: PackedLearner>(
        &self,
        setting: Context,
        observation: Observation,
        learner: impl Fn(&Team) -> L,
    ) -> Result<Link<L>> {
        let team = Team::new(setting.network.tx_antennas(), self.activation(), setting.seed);
        Ok(Link::new(learner(&team), &team, setting.network, observation.feedback, observation.noise)?
            .timed(setting.timed))
    }

    /// Builds the method and hands it to `work`.
    pub fn with_method<W: WithMethod>(&self, setting: Context, work: W) -> Result<W::Output> {
        let Context { network, frames, seed, .. } = setting;
        let responder = |settings: &Waterfilling| {
            let noise = settings.noise.unwrap_or(1.0);
            let estimator = settings.estimate.unwrap_or_default();
            Responder::new(network, settings.pilots.map(|count| Pilots { count, noise, estimator }), seed)
        };
        match self {
            Self::Iwf(settings) => work.call(Iterative::new(network, responder(settings))?),
            Self::Swf(settings) => work.call(Simultaneous::new(network, responder(settings))),
            Self::Iwmmse { decoding } => work.call(Iwmmse::new(network, *decoding)),
            Self::Mxl { step, noise } => work.call(Mxl::new(network, step.for_horizon(frames), *noise, seed)),
            Self::Mxl0(_) | Self::Mxl0Plus(_) | Self::Amxl0Plus { .. } | Self::UcdMxl0Plus(_) => {
                work.call(self.spsa_link(setting).expect("these kinds have a rule once `tuning` is worked out")?)
            }
            Self::Mxl0Auto { observation, .. } => work.call(self.link(setting, *observation, Auto::new)?),
        }
    }
}
