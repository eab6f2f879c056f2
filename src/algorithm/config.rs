//! How a manifest's keys become a method at work.

use super::custom::registry::Registry;
use super::explorer::Team;
use super::feedback::ScalarFeedback;
use super::observation::Observation;
use super::{Activation, FrameLearner, Method};
use crate::error::Result;
use crate::network::shape::Shape;
use crate::seed::Seed;

/// Where and for how long an algorithm is to run. It holds no channel.
#[derive(Clone)]
pub struct Context {
    pub shape: Shape,
    pub frames: u64,
    pub seed: Seed,
    pub timed: bool,
    pub registry: Registry,
}

impl Context {
    /// Without timing, and without custom learners.
    pub fn new(shape: Shape, frames: u64, seed: Seed) -> Self {
        Self { shape, frames, seed, timed: false, registry: Registry::default() }
    }

    pub fn team(&self, activation: Activation) -> Team {
        Team::new(self.shape.tx_antennas(), activation, self.seed)
    }

    pub fn link<L: FrameLearner>(
        &self,
        learner: L,
        activation: &Activation,
        observation: Observation,
    ) -> ScalarFeedback<L> {
        ScalarFeedback::new(learner, &self.shape, activation, observation, self.seed).timed(self.timed)
    }
}

/// The keys of any method.
pub trait Recipe {
    /// What the manifest's schema cannot know: whether the keys suit these users.
    fn check(&self, antennas: &[usize], frames: u64) -> Result<()>;
    /// Why it has no meaning over several subcarriers, if so.
    fn objection_to_bands(&self) -> Option<&'static str> {
        None
    }
    fn build(&self, context: &Context) -> Result<Box<dyn Method>>;
    /// None for a method with full feedback.
    fn scalar(&self) -> Option<&dyn Wrappable> {
        None
    }
}

/// The keys of a scalar learner. They are a [`Recipe`] by way of the link, which is compiled for each learner.
pub trait ScalarRecipe: Sync {
    type Learner: FrameLearner + 'static;

    fn check(&self, antennas: &[usize], frames: u64) -> Result<()>;
    fn activation(&self) -> Activation;
    fn observation(&self) -> Observation;
    fn learner(&self, context: &Context) -> Result<Self::Learner>;
}

/// Any scalar learner apart from its link, so that a control can come between the two.
pub trait Wrappable: Sync {
    fn activation(&self) -> Activation;
    fn observation(&self) -> Observation;
    fn learner(&self, context: &Context) -> Result<Box<dyn FrameLearner>>;
}

impl<R: ScalarRecipe> Recipe for R {
    fn check(&self, antennas: &[usize], frames: u64) -> Result<()> {
        ScalarRecipe::check(self, antennas, frames)?;
        ScalarRecipe::activation(self).check(antennas.len())
    }

    fn build(&self, context: &Context) -> Result<Box<dyn Method>> {
        let learner = ScalarRecipe::learner(self, context)?;
        Ok(Box::new(context.link(learner, &ScalarRecipe::activation(self), ScalarRecipe::observation(self))))
    }

    fn scalar(&self) -> Option<&dyn Wrappable> {
        Some(self)
    }
}

impl<R: ScalarRecipe> Wrappable for R {
    fn activation(&self) -> Activation {
        ScalarRecipe::activation(self)
    }

    fn observation(&self) -> Observation {
        ScalarRecipe::observation(self)
    }

    fn learner(&self, context: &Context) -> Result<Box<dyn FrameLearner>> {
        Ok(Box::new(ScalarRecipe::learner(self, context)?))
    }
}
