//! Learners that take a method's place, to show what a test can tell apart.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::evidence::Verdict;
use crate::algorithm::baseline::uniform::UniformConfig;
use crate::algorithm::faults::Fault;
use crate::algorithm::paper::mxl::MxlConfig;
use crate::algorithm::{Activation, Algorithm, MethodKeys, Mxl0Config, Offset};
use crate::error::{Result, bad};

/// The verdict that the same test must give with each impostor in the method's place.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct Impostors {
    /// MXL without noise, on the same step and with the same users active.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_gradients: Option<Verdict>,
    /// MXL0+ for MXL0, and MXL0 for the learners that subtract the previous rate, on the same schedules.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub other_estimator: Option<Verdict>,
    /// The method itself, which transmits and never updates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ignores_feedback: Option<Verdict>,
    /// For mxl0-track: the method itself, which knows the gradients only from its latest rate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub one_frame_memory: Option<Verdict>,
    /// With cells: each cell gives one best response to the uniform covariances of the others, and stops.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub one_response: Option<Verdict>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Impostor {
    ExactGradients,
    OtherEstimator,
    IgnoresFeedback,
    OneFrameMemory,
    OneResponse,
}

/// What a check runs: an algorithm, perhaps with a fault.
#[derive(Clone, Debug)]
pub struct Contender {
    pub algorithm: Algorithm,
    pub fault: Option<Fault>,
}

impl From<&Algorithm> for Contender {
    fn from(algorithm: &Algorithm) -> Self {
        Self { algorithm: algorithm.clone(), fault: None }
    }
}

impl Contender {
    pub fn with_fault(algorithm: &Algorithm, fault: Fault) -> Self {
        Self { algorithm: algorithm.clone(), fault: Some(fault) }
    }

    /// Whether every run on one network is the same.
    pub fn is_deterministic(&self) -> bool {
        is_exact_mxl(&self.algorithm)
            && self.algorithm.activation() == Activation::All
            && self.algorithm.link.loss() == 0.0
    }
}

fn is_exact_mxl(algorithm: &Algorithm) -> bool {
    matches!(algorithm.keys, MethodKeys::Mxl(MxlConfig { noise: 0.0, .. }))
}

impl Impostors {
    /// Every impostor that can take this algorithm's place must be rejected, unless another verdict is given.
    pub fn or_rejected(self, algorithm: &Algorithm) -> Self {
        let refuted = |impostor: Impostor| impostor.in_place_of(algorithm).is_ok().then_some(Verdict::Refuted);
        let exact_gradients = refuted(Impostor::ExactGradients).filter(|_| !is_exact_mxl(algorithm));
        Self {
            exact_gradients: self.exact_gradients.or(exact_gradients),
            other_estimator: self.other_estimator.or(refuted(Impostor::OtherEstimator)),
            ignores_feedback: self.ignores_feedback.or(refuted(Impostor::IgnoresFeedback)),
            one_frame_memory: self.one_frame_memory.or(refuted(Impostor::OneFrameMemory)),
            ..self
        }
    }

    /// A claim that one best response meets too says nothing about the game.
    pub fn among_cells(self) -> Self {
        Self { one_response: self.one_response.or(Some(Verdict::Refuted)), ..self }
    }

    pub fn is_empty(&self) -> bool {
        self.listed().next().is_none()
    }

    pub fn listed(&self) -> impl Iterator<Item = (Impostor, Verdict)> {
        let all = [
            (Impostor::ExactGradients, self.exact_gradients),
            (Impostor::OtherEstimator, self.other_estimator),
            (Impostor::IgnoresFeedback, self.ignores_feedback),
            (Impostor::OneFrameMemory, self.one_frame_memory),
            (Impostor::OneResponse, self.one_response),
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
            Self::OneFrameMemory => "a memory of one frame",
            Self::OneResponse => "one best response",
        }
    }

    pub fn in_place_of(self, algorithm: &Algorithm) -> Result<Contender> {
        let exact = |step| {
            MethodKeys::Mxl(MxlConfig {
                step: Some(step),
                tuning: None,
                noise: 0.0,
                count: None,
                activation: algorithm.activation(),
            })
        };
        let with_offset = |config: &Mxl0Config, offset: Offset| Mxl0Config { offset, ..config.clone() };
        let stand_in = match (self, &algorithm.keys) {
            (Self::OneResponse, _) => {
                return Ok(Contender::with_fault(&MethodKeys::Uniform(UniformConfig {}).into(), Fault::OneResponse));
            }
            (Self::OneFrameMemory, MethodKeys::Mxl0Track(_)) => {
                return Ok(Contender::with_fault(algorithm, Fault::OneFrameMemory));
            }
            (Self::OneFrameMemory, _) => None,
            (Self::IgnoresFeedback, _)
                if algorithm.config().observation().is_some() || algorithm.custom_name().is_some() =>
            {
                return Ok(Contender::with_fault(algorithm, Fault::IgnoredFeedback));
            }
            // A method that neither explores nor updates stays where it started.
            (Self::IgnoresFeedback, _) => Some(MethodKeys::Uniform(UniformConfig {})),
            (Self::ExactGradients, MethodKeys::Mxl(config)) => config.step.map(exact),
            (Self::ExactGradients, _) => algorithm.mxl0().and_then(|config| config.step).map(exact),
            (Self::OtherEstimator, MethodKeys::Mxl0(config)) => {
                Some(MethodKeys::Mxl0Plus(with_offset(config, Offset::Previous)))
            }
            (Self::OtherEstimator, _) => {
                algorithm.mxl0().map(|config| MethodKeys::Mxl0(with_offset(config, Offset::Zero)))
            }
        };
        let missing =
            || bad!("impostors: {} cannot take the place of `{}`; ignores_feedback can", self.name(), algorithm.name());
        Ok(Contender { algorithm: algorithm.with_keys(stand_in.ok_or_else(missing)?), fault: None })
    }
}
