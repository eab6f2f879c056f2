//! Matrix exponential learning with gradient feedback: Y_k += γ_t ∇_k R(Q_t), Q = Λ(Y).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::config::{Context, Recipe};
use crate::algorithm::schedule::{ScheduleConfig, required};
use crate::algorithm::tuning::{Tuning, refuse_any};
use crate::algorithm::{FrameOutcome, Method, Schedule};
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::exponential::Exponential;
use crate::linalg::hermitian::{gaussian_hermitian, traceless};
use crate::linalg::profile::Profile;
use crate::problem::interface::Problem;
use crate::seed::Stream;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct MxlConfig {
    /// The step γ_t.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<ScheduleConfig>,
    /// Chooses the step by a search.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tuning: Option<Tuning>,
    /// Standard deviation of each entry of the Hermitian noise on a gradient.
    #[serde(default)]
    #[schemars(range(min = 0))]
    pub noise: f64,
}

impl Recipe for MxlConfig {
    fn check(&self, _: &[usize], _: u64) -> Result<()> {
        refuse_any(self.tuning.as_ref())?;
        required("step", self.step).map(drop)
    }

    fn build(&self, Context { shape, frames, seed, .. }: &Context) -> Result<Box<dyn Method>> {
        Ok(Box::new(Mxl {
            step: required("step", self.step)?.for_horizon(*frames),
            noise: self.noise,
            frame: 0,
            scalars: shape.matrix_feedback(0..shape.users()),
            streams: (0..shape.users()).map(|user| seed.stream("gradient noise", user)).collect(),
            exponential: Exponential::new(&shape.layout),
            scores: Profile::zeros(&shape.layout),
            gradients: Profile::zeros(&shape.layout),
            feedback: Vec::new(),
            iterate: Profile::uniform(&shape.layout),
        }))
    }
}

struct Mxl {
    step: Schedule,
    noise: f64,
    frame: u64,
    scalars: u64,
    streams: Vec<Stream>,
    exponential: Exponential,
    scores: Profile,
    gradients: Profile,
    feedback: Vec<Matrix>,
    iterate: Profile,
}

impl Method for Mxl {
    fn transmit(&mut self, problem: &mut dyn Problem) -> Result<FrameOutcome> {
        self.frame += 1;
        let (realised, gradients) = problem.gradients(&self.iterate)?;
        self.feedback = gradients;
        Ok(FrameOutcome { realised, weight: self.step.at(self.frame), scalars: self.scalars })
    }

    fn update(&mut self, _: &mut dyn Problem) -> Result<()> {
        for (user, (mut gradient, stream)) in self.feedback.drain(..).zip(&mut self.streams).enumerate() {
            if self.noise > 0.0 {
                gradient += gaussian_hermitian(gradient.nrows(), stream).scale(self.noise);
            }
            // Λ ignores multiples of I, which would otherwise pile up and cost precision.
            self.gradients.set(user, &traceless(&gradient));
        }
        self.scores.add_scaled(self.step.at(self.frame), &self.gradients);
        self.exponential.apply(&self.scores, &mut self.iterate);
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.iterate
    }
}
