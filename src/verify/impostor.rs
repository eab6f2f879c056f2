//! Learners that take a method's place, to show what a test can tell apart.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::evidence::Verdict;
use super::exact_in_turns::ExactInTurns;
use crate::algorithm::config::Context;
use crate::algorithm::kinds::Algorithm;
use crate::algorithm::paper::mxl::MxlConfig;
use crate::algorithm::paper::mxl0::Mxl0;
use crate::algorithm::{Activation, FrameOutcome, Method};
use crate::error::{Result, bad};
use crate::linalg::profile::Profile;
use crate::problem::interface::Problem;

/// The verdict that the same test must give with each impostor in the method's place.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct Impostors {
    /// MXL without noise, on the same step and with the same users active.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_gradients: Option<Verdict>,
    /// MXL0+ for MXL0, and MXL0 for the learners with a callback, on the same schedules.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub other_estimator: Option<Verdict>,
    /// The method itself, which transmits and never updates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ignores_feedback: Option<Verdict>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Impostor {
    ExactGradients,
    OtherEstimator,
    IgnoresFeedback,
}

/// What a check runs: an algorithm, or an impostor that no manifest can name.
#[derive(Clone, Debug)]
pub struct Contender {
    pub algorithm: Algorithm,
    pub listens: bool,
    /// For a stand-in, who updates in the method whose place it takes; None if all do.
    pub turns: Option<Activation>,
}

impl From<&Algorithm> for Contender {
    fn from(algorithm: &Algorithm) -> Self {
        Self { algorithm: algorithm.clone(), listens: true, turns: None }
    }
}

impl Contender {
    /// Whether every run on one network is the same.
    pub fn is_deterministic(&self) -> bool {
        self.algorithm.is_exact_mxl() && self.turns.is_none()
    }

    /// `ready` is the algorithm with any `tuning` worked out.
    pub fn build(&self, ready: &Algorithm, context: &Context) -> Result<Box<dyn Method>> {
        let method: Box<dyn Method> = match (&self.turns, ready, ready.rule(context.frames).zip(ready.zeroth())) {
            (Some(turns), Algorithm::Mxl(MxlConfig { step: Some(step), .. }), _) => {
                Box::new(ExactInTurns::new(context, step.for_horizon(context.frames), turns))
            }
            (Some(turns), _, Some((rule, zeroth))) => {
                Box::new(context.link(Mxl0::new(rule, &context.team(turns.clone())), turns, zeroth.observation))
            }
            _ => ready.recipe().build(context)?,
        };
        Ok(if self.listens { method } else { Box::new(Deaf(method)) })
    }
}

impl Impostors {
    /// Every impostor that can take this algorithm's place must be rejected, unless another verdict is given.
    pub fn or_rejected(self, algorithm: &Algorithm) -> Self {
        let refuted = |impostor: Impostor| impostor.in_place_of(algorithm).is_ok().then_some(Verdict::Refuted);
        let exact_gradients = refuted(Impostor::ExactGradients).filter(|_| !algorithm.is_exact_mxl());
        Self {
            exact_gradients: self.exact_gradients.or(exact_gradients),
            other_estimator: self.other_estimator.or(refuted(Impostor::OtherEstimator)),
            ignores_feedback: self.ignores_feedback.or(refuted(Impostor::IgnoresFeedback)),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.listed().next().is_none()
    }

    pub fn listed(&self) -> impl Iterator<Item = (Impostor, Verdict)> {
        let all = [
            (Impostor::ExactGradients, self.exact_gradients),
            (Impostor::OtherEstimator, self.other_estimator),
            (Impostor::IgnoresFeedback, self.ignores_feedback),
        ];
        all.into_iter().filter_map(|(impostor, verdict)| Some((impostor, verdict?)))
    }
}

impl Impostor {
    pub fn name(self) -> &'static str {
        match self {
            Self::ExactGradients => "exact gradients",
            Self::OtherEstimator => "the other estimator",
            Self::IgnoresFeedback => "feedback ignored",
        }
    }

    pub fn in_place_of(self, algorithm: &Algorithm) -> Result<Contender> {
        let exact = |step| Algorithm::Mxl(MxlConfig { step: Some(step), tuning: None, noise: 0.0 });
        let stand_in = match (self, algorithm) {
            (Self::IgnoresFeedback, _) => Some(algorithm.clone()),
            (Self::ExactGradients, Algorithm::Mxl(keys)) => keys.step.map(exact),
            (Self::ExactGradients, _) => algorithm.zeroth().and_then(|zeroth| zeroth.step).map(exact),
            (Self::OtherEstimator, Algorithm::Mxl0(keys)) => Some(Algorithm::Mxl0Plus(keys.zeroth.clone().into())),
            (Self::OtherEstimator, _) => algorithm.zeroth().map(|zeroth| Algorithm::Mxl0(zeroth.clone().into())),
        };
        let missing =
            || bad!("impostors: {} cannot take the place of `{}`; ignores_feedback can", self.name(), algorithm.name());
        let listens = self != Self::IgnoresFeedback;
        let turns = Some(algorithm.activation()).filter(|turns| listens && *turns != Activation::All);
        Ok(Contender { algorithm: stand_in.ok_or_else(missing)?, listens, turns })
    }
}

/// A method that is never updated.
struct Deaf(Box<dyn Method>);

impl Method for Deaf {
    fn transmit(&mut self, problem: &mut dyn Problem) -> Result<FrameOutcome> {
        self.0.transmit(problem)
    }

    fn update(&mut self, _: &mut dyn Problem) -> Result<()> {
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        self.0.iterate()
    }

    fn transmission(&self) -> &Profile {
        self.0.transmission()
    }
}
