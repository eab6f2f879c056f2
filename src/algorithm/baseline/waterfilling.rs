//! Iterative and simultaneous water-filling, from exact feedback or from noisy pilots.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::pilots::{Estimator, Pilots, Sounder};
use crate::algorithm::config::{Context, Recipe};
use crate::algorithm::{FrameOutcome, Method};
use crate::error::{Result, require};
use crate::linalg::Matrix;
use crate::linalg::hermitian::eigen;
use crate::linalg::profile::Profile;
use crate::network::receiver::Uplink;
use crate::network::waterfill::{best_response, effective_modes, fill};

const ONE_CHANNEL: &str =
    "water-filling answers one matrix, and no covariance for a whole band follows from it; use mxl or iwmmse";

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct PilotConfig {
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
pub struct IwfConfig(PilotConfig);

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct SwfConfig(PilotConfig);

impl PilotConfig {
    fn check(&self) -> Result<()> {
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
}

impl Recipe for IwfConfig {
    fn check(&self, _: &[usize], _: u64) -> Result<()> {
        self.0.check()
    }

    fn objection_to_bands(&self) -> Option<&'static str> {
        Some(ONE_CHANNEL)
    }

    fn build(&self, context: &Context) -> Result<Box<dyn Method>> {
        let iterate = Profile::uniform(&context.shape.layout);
        Ok(Box::new(Iterative { responder: Responder::new(&self.0, context), user: 0, iterate }))
    }
}

impl Recipe for SwfConfig {
    fn check(&self, _: &[usize], _: u64) -> Result<()> {
        self.0.check()
    }

    fn objection_to_bands(&self) -> Option<&'static str> {
        Some(ONE_CHANNEL)
    }

    fn build(&self, context: &Context) -> Result<Box<dyn Method>> {
        let iterate = Profile::uniform(&context.shape.layout);
        Ok(Box::new(Simultaneous { responder: Responder::new(&self.0, context), iterate }))
    }
}

/// What users learn of their effective channels, and how they answer.
struct Responder {
    /// One for each user; None under exact feedback.
    sounders: Option<Vec<Sounder>>,
    /// Fed back to each user who updates alone, and to all together.
    scalars_each: Vec<u64>,
    scalars_all: u64,
}

impl Responder {
    fn new(keys: &PilotConfig, context: &Context) -> Self {
        let shape = &context.shape;
        let users = 0..shape.users();
        let Some(count) = keys.pilots else {
            let scalars_each = users.clone().map(|user| shape.matrix_feedback(user..user + 1)).collect();
            return Self { sounders: None, scalars_each, scalars_all: shape.matrix_feedback(users) };
        };
        let pilots = Pilots { count, noise: keys.noise.unwrap_or(1.0), estimator: keys.estimate.unwrap_or_default() };
        let sounder = |user: usize| {
            Sounder::new(
                pilots,
                shape.rx_antennas,
                shape.layout.slots[user].antennas,
                context.seed.stream("pilots", user),
            )
        };
        let sounders: Vec<Sounder> = users.map(sounder).collect();
        let scalars_each: Vec<u64> = sounders.iter().map(Sounder::scalars).collect();
        Self { sounders: Some(sounders), scalars_all: scalars_each.iter().sum(), scalars_each }
    }

    fn respond(&mut self, user: usize, gradient: &Matrix, covariance: &Matrix) -> Result<Matrix> {
        let Some(sounders) = &mut self.sounders else { return best_response(gradient, covariance) };
        let estimate = sounders[user].estimate(&effective_modes(gradient, covariance)?);
        Ok(fill(&eigen(&estimate)?))
    }
}

/// In frame t, user (t − 1) mod K water-fills.
struct Iterative {
    responder: Responder,
    user: usize,
    iterate: Profile,
}

impl Method for Iterative {
    fn transmit(&mut self, uplink: &mut Uplink) -> Result<FrameOutcome> {
        Ok(FrameOutcome {
            rate: uplink.tracker(&self.iterate)?.rate(),
            weight: 1.0,
            scalars: self.responder.scalars_each[self.user],
        })
    }

    fn update(&mut self, uplink: &mut Uplink) -> Result<()> {
        let user = self.user;
        let tracker = uplink.tracker(&self.iterate)?;
        let response = self.responder.respond(user, tracker.focus(&[user]), &self.iterate.get(user))?;
        self.iterate.set(user, &response);
        self.user = (user + 1) % self.iterate.layout.users();
        tracker.commit(&self.iterate)
    }

    fn iterate(&self) -> &Profile {
        &self.iterate
    }
}

/// All users water-fill at once, against the old profile.
struct Simultaneous {
    responder: Responder,
    iterate: Profile,
}

impl Method for Simultaneous {
    fn transmit(&mut self, uplink: &mut Uplink) -> Result<FrameOutcome> {
        Ok(FrameOutcome {
            rate: uplink.factored().evaluate(&self.iterate)?,
            weight: 1.0,
            scalars: self.responder.scalars_all,
        })
    }

    fn update(&mut self, uplink: &mut Uplink) -> Result<()> {
        for user in 0..self.iterate.layout.users() {
            let response = self.responder.respond(user, &uplink.factored().gradient(user), &self.iterate.get(user))?;
            self.iterate.set(user, &response);
        }
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.iterate
    }
}
