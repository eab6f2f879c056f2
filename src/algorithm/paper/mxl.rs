//! Matrix exponential learning with gradient feedback: Y_k += γ_t ∇_k R(Q_t), Q = Λ(Y).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::activation::Sampler;
use crate::algorithm::schedule::required;
use crate::algorithm::{
    About, Activation, Built, Context, Method, MethodConfig, Request, Schedule, ScheduleConfig, Stroke, Tuning,
};
use crate::error::Result;
use crate::feedback::{Carrier, MatrixNoise, Message, Need};
use crate::linalg::{Blocks, Exponential, Profile};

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
    /// How the gradients are counted on an exact link. Default: least.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<Carrier>,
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

    fn matrix_noise(&self) -> Option<MatrixNoise> {
        (self.noise > 0.0).then_some(MatrixNoise::Gaussian(self.noise))
    }

    fn schedule_keys(&self) -> &'static [&'static str] {
        &["step"]
    }

    fn build(&self, context: &Context) -> Result<Built> {
        let layout = context.layout();
        Ok(Built::Method(Box::new(Mxl {
            step: required("step", self.step)?.for_horizon(context.frames),
            carrier: self.count.unwrap_or_default(),
            frame: 0,

            sampler: Sampler::new(&self.activation, layout.users(), context.seed),
            active: context.own_users().collect(),

            exponential: Exponential::new(&layout),
            scores: Profile::zeros(&layout),
            iterate: Profile::uniform(&layout),
        })))
    }
}

struct Mxl {
    step: Schedule,
    carrier: Carrier,
    frame: u64,

    sampler: Sampler,
    active: Vec<usize>,

    exponential: Exponential,
    scores: Profile,
    iterate: Profile,
}

impl Method for Mxl {
    fn ask(&mut self) -> Result<Request> {
        self.frame += 1;
        Ok(Request { need: Need::Gradients(self.carrier), weight: self.step.at(self.frame).into() })
    }

    fn tell(&mut self, message: Option<&Message>) -> Result<()> {
        let Some(message) = message else { return Ok(()) };
        let step = self.step.at(self.frame);
        self.sampler.draw(&mut self.active);
        for &user in &self.active {
            self.scores.add_gradient(user, step, &message.matrices[user]);
        }
        self.exponential.apply(&self.scores, &mut self.iterate);
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.iterate
    }
}
