//! Iterative and simultaneous water-filling, from exact feedback or from noisy pilots.

use std::ops::Range;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::config::FOR_ANY_PROBLEM;
use crate::algorithm::{About, Built, Context, FrameOutcome, Method, MethodConfig, Stroke};
use crate::error::{Result, require};
use crate::feedback::pilots::{Estimator, Pilots, Sounder};
use crate::linalg::{Blocks, Matrix, Profile, eigen};
use crate::network::Shape;
use crate::network::waterfill::{best_response, effective_modes, fill};
use crate::problem::{Extension, Problem, ProblemConfig};

const ABOUT_A_LOSS: &str =
    "too few or too noisy pilots, users overshooting together, or a channel that outruns its feedback";

pub const ABOUT_IWF: About = About {
    full_name: "iterative water-filling (IWF). One user a frame is told its effective channel, and takes its best \
                covariance",
    colour: 0xe69f00,
    dash: Stroke::Solid,
    hint: ABOUT_A_LOSS,
};

pub const ABOUT_SWF: About = About {
    full_name: "simultaneous water-filling (SWF). In every frame all users are told their effective channels, and \
                take their best covariances at once",
    colour: 0x56b4e9,
    dash: Stroke::Dashed,
    hint: ABOUT_A_LOSS,
};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct WaterFillingConfig<const IN_TURNS: bool> {
    /// Estimate the effective channel from this many random pilots a frame (at most M_k). Default: exact feedback.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1))]
    pilots: Option<usize>,
    /// Standard deviation of each entry of a received pilot. Default 1, the whitened noise and interference.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    noise: Option<f64>,
    /// How the pilots become an estimate. Default: averaged. A channel that moves needs it written.
    #[serde(skip_serializing_if = "Option::is_none")]
    estimate: Option<Estimator>,
}

pub type IwfConfig = WaterFillingConfig<true>;
pub type SwfConfig = WaterFillingConfig<false>;

impl<const IN_TURNS: bool> MethodConfig for WaterFillingConfig<IN_TURNS> {
    fn check(&self, _: &[usize], blocks: Blocks, _: u64) -> Result<()> {
        require!(
            self.pilots.is_none() || blocks.subbands == 1,
            "`pilots` do not work with `subbands`; leave them out for exact feedback"
        );
        require!(
            self.pilots.is_some() || self.noise.is_none_or(|noise| noise == 0.0),
            "noise applies to pilots; set `pilots`, or leave `noise` out for exact feedback"
        );
        require!(
            self.pilots.is_some() || self.estimate.is_none(),
            "estimate applies to pilots; set `pilots`, or leave `estimate` out for exact feedback"
        );
        Ok(())
    }

    fn check_problem(&self, shape: &Shape, problem: &ProblemConfig) -> Result<()> {
        problem.refuse(shape, &Extension::OBJECTIVES, if IN_TURNS { "`iwf`" } else { "`swf`" }, FOR_ANY_PROBLEM)?;
        require!(
            shape.subcarriers == problem.subbands,
            "the channel has {0} subcarriers; water-filling answers one matrix, and no covariance for several subcarriers \
             follows from it; use mxl or iwmmse, or give each subcarrier its own covariance with `subbands: {0}`",
            shape.subcarriers
        );
        require!(
            !shape.moves || self.pilots.is_none() || self.estimate.is_some(),
            "estimate: this key is missing; on a channel that moves, pilots need `debiased` or `one-shot` to follow the \
fading, or `averaged` to learn what lasts"
        );
        Ok(())
    }

    fn build(&self, context: &Context) -> Result<Built> {
        let mut sounders = Vec::new();
        if let Some(count) = self.pilots {
            let pilots =
                Pilots { count, noise: self.noise.unwrap_or(1.0), estimator: self.estimate.unwrap_or_default() };
            for (user, &antennas) in context.antennas.iter().enumerate() {
                sounders.push(Sounder::new(pilots, antennas, context.seed.stream("pilots", user)));
            }
        }
        let iterate = Profile::uniform(&context.layout());
        let method = WaterFilling { turn: IN_TURNS.then_some(0), sounders, gradients: Vec::new(), iterate };
        Ok(Built::FullFeedback(Box::new(method)))
    }
}

/// In frame t of IWF, user (t − 1) mod K water-fills. In SWF all users do at once, against the old covariances.
struct WaterFilling {
    /// Whose turn it is. It is None if all users update together.
    turn: Option<usize>,
    /// Each user has a sounder, unless the feedback is exact.
    sounders: Vec<Sounder>,
    /// The feedback of this frame, for the users who update.
    gradients: Vec<Matrix>,
    iterate: Profile,
}

impl WaterFilling {
    fn updating_users(&self) -> Range<usize> {
        self.turn.map_or(0..self.iterate.layout.users(), |user| user..user + 1)
    }
}

impl Method for WaterFilling {
    fn transmit(&mut self, problem: &mut dyn Problem) -> Result<FrameOutcome> {
        let realised;
        if let Some(user) = self.turn {
            let gradient;
            (realised, gradient) = problem.user_gradient(&self.iterate, user)?;
            self.gradients.push(gradient);
        } else {
            (realised, self.gradients) = problem.gradients(&self.iterate)?;
        }
        let shape = problem.shape();
        let scalars = match self.sounders.get(self.updating_users()) {
            Some(sounders) => sounders.iter().map(|sounder| sounder.scalars(shape.rx_antennas)).sum(),
            None => shape.matrix_feedback(self.updating_users()),
        };
        Ok(FrameOutcome { realised, weight: 1.0, scalars })
    }

    fn update(&mut self, problem: &mut dyn Problem) -> Result<()> {
        let rx_antennas = problem.shape().rx_antennas;
        for (user, gradient) in self.updating_users().zip(self.gradients.drain(..)) {
            let covariance = self.iterate.get(user);
            let response = match self.sounders.get_mut(user) {
                Some(sounder) => {
                    fill(&eigen(&sounder.estimate(&effective_modes(&gradient, &covariance)?, rx_antennas))?)
                }
                None => best_response(&gradient, &covariance)?,
            };
            self.iterate.set(user, &response);
        }
        self.turn = self.turn.map(|user| (user + 1) % self.iterate.layout.users());
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.iterate
    }
}
