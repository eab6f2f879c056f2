//! Iterative and simultaneous water-filling, from exact feedback or from noisy pilots.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::config::FOR_ANY_PROBLEM;
use crate::algorithm::{About, Built, Context, Method, MethodConfig, Request, Stroke};
use crate::error::{Result, require};
use crate::feedback::pilots::{ChannelEstimate, Estimator, Pilots};
use crate::feedback::{Kernel, MatrixNoise, Message, Need};
use crate::linalg::blocks::split;
use crate::linalg::{Blocks, PowerLimit, Profile, eigen};
use crate::network::waterfill::{effective_modes, fill, fill_raised};
use crate::network::{Shape, per_antenna};
use crate::problem::{Extension, ProblemConfig};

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
    /// How the effective channel is computed, which changes only the time. Default: fast.
    #[serde(skip_serializing_if = "Option::is_none")]
    kernel: Option<Kernel>,
}

pub type IwfConfig = WaterFillingConfig<true>;
pub type SwfConfig = WaterFillingConfig<false>;

impl<const IN_TURNS: bool> WaterFillingConfig<IN_TURNS> {
    fn pilots(&self) -> Option<Pilots> {
        Some(Pilots {
            count: self.pilots?,
            noise: self.noise.unwrap_or(1.0),
            estimator: self.estimate.unwrap_or_default(),
        })
    }
}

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

    fn matrix_noise(&self) -> Option<MatrixNoise> {
        self.pilots().map(MatrixNoise::Pilots)
    }

    fn needs_gains(&self) -> bool {
        self.kernel == Some(Kernel::Textbook)
    }

    fn keeps_any_power_limit(&self) -> bool {
        true
    }

    fn build(&self, context: &Context) -> Result<Built> {
        Ok(Built::Method(Box::new(WaterFilling {
            turn: IN_TURNS.then_some(0),
            kernel: self.kernel.unwrap_or_default(),
            power_limit: context.power_limit,
            pilots: self.pilots(),
            estimates: vec![ChannelEstimate::default(); context.antennas.len()],
            iterate: Profile::uniform(&context.layout()),
        })))
    }
}

/// In frame t of IWF, user (t − 1) mod K is sent its effective channel. In SWF all users are. A user water-fills when that
/// arrives.
struct WaterFilling {
    /// Whose turn it is. It is None if all users update together.
    turn: Option<usize>,
    kernel: Kernel,
    power_limit: PowerLimit,
    pilots: Option<Pilots>,
    estimates: Vec<ChannelEstimate>,
    iterate: Profile,
}

impl Method for WaterFilling {
    fn ask(&mut self) -> Result<Request> {
        let need = Need::EffectiveChannels(self.turn, self.kernel);
        self.turn = self.turn.map(|user| (user + 1) % self.iterate.layout.users());
        Ok(need.into())
    }

    fn tell(&mut self, message: Option<&Message>) -> Result<()> {
        let Some(Message { users, matrices, known, .. }) = message else { return Ok(()) };
        for (index, user) in users.clone().enumerate() {
            let estimate = |pilots| eigen(&self.estimates[user].update(pilots, &matrices[index], &known[index]));
            let response = match (self.pilots.map(estimate).transpose()?, self.power_limit.is_total()) {
                (Some(modes), true) => fill(&modes),
                (Some(modes), false) => per_antenna::fill(&[modes], self.iterate.get(user))?,
                (None, true) => fill_raised(&matrices[index], 0.0)?,
                (None, false) => {
                    let subbands = split(&matrices[index]).map(|own| effective_modes(&own));
                    per_antenna::fill(&subbands.collect::<Result<Vec<_>>>()?, self.iterate.get(user))?
                }
            };
            self.iterate.set(user, &response);
        }
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.iterate
    }
}
