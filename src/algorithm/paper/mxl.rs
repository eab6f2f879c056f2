//! Matrix exponential learning with gradient feedback: Y_k += γ_t ∇_k R(Q_t), Q = Λ(Y).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::activation::Sampler;
use crate::algorithm::schedule::required;
use crate::algorithm::{
    About, Activation, Built, Context, FrameOutcome, Method, MethodConfig, Schedule, ScheduleConfig, Stroke, Tuning,
};
use crate::error::Result;
use crate::linalg::blocks::{side_by_side, subbands_of};
use crate::linalg::{Blocks, Exponential, Matrix, Profile, gaussian_hermitian};
use crate::problem::Problem;
use crate::seed::Stream;

pub const ABOUT: About = About {
    full_name: "matrix exponential learning (MXL). In every frame each user is told the gradient of the sum rate",
    colour: 0x009e73,
    dash: Stroke::Long,
    hint: "the step is too large",
};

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
    /// A check lets only some users update, so that MXL can stand in for an asynchronous learner.
    #[serde(skip)]
    pub activation: Activation,
}

impl MethodConfig for MxlConfig {
    fn check(&self, _: &[usize], _: Blocks, _: u64) -> Result<()> {
        required("step", self.step).map(drop)
    }

    fn tuning(&self) -> Option<&Tuning> {
        self.tuning.as_ref()
    }

    fn activation(&self) -> Activation {
        self.activation.clone()
    }

    fn build(&self, context: &Context) -> Result<Built> {
        let layout = context.layout();
        Ok(Built::FullFeedback(Box::new(Mxl {
            step: required("step", self.step)?.for_horizon(context.frames),
            noise: self.noise,
            frame: 0,
            noise_streams: context.streams("gradient noise"),
            sampler: Sampler::new(&self.activation, layout.users(), context.seed),
            active: context.own_users().collect(),
            gradients: Vec::new(),
            exponential: Exponential::new(&layout),
            scores: Profile::zeros(&layout),
            iterate: Profile::uniform(&layout),
        })))
    }
}

struct Mxl {
    step: Schedule,
    noise: f64,
    frame: u64,
    noise_streams: Vec<Stream>,
    sampler: Sampler,
    active: Vec<usize>,
    /// The feedback of this frame.
    gradients: Vec<Matrix>,
    exponential: Exponential,
    scores: Profile,
    iterate: Profile,
}

impl Method for Mxl {
    fn transmit(&mut self, problem: &mut dyn Problem) -> Result<FrameOutcome> {
        self.frame += 1;
        let (realised, gradients) = problem.gradients(&self.iterate)?;
        self.gradients = gradients;
        let scalars = problem.shape().matrix_feedback(0..self.gradients.len());
        Ok(FrameOutcome { realised, weight: self.step.at(self.frame), scalars })
    }

    fn update(&mut self, _: &mut dyn Problem) -> Result<()> {
        let step = self.step.at(self.frame);
        self.sampler.draw(&mut self.active);
        for &user in &self.active {
            let gradient = &mut self.gradients[user];
            if self.noise > 0.0 {
                let draw = |_| gaussian_hermitian(gradient.nrows(), &mut self.noise_streams[user]);
                // The noise is on the gradient of one subband's own rate, which counts 1/n in the mean.
                let subbands = subbands_of(gradient);
                *gradient += side_by_side((0..subbands).map(draw)).scale(self.noise / subbands as f64);
            }
            self.scores.add_gradient(user, step, gradient);
        }
        self.exponential.apply(&self.scores, &mut self.iterate);
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.iterate
    }
}
