//! What 5G does today: the base station sounds the channel, and tells each user one precoder of the NR codebook.
//!
//! The base station [chooses](crate::feedback) in frames 1, 1 + period, and so on. Once a user has the index of its precoder
//! W, it transmits Q = W W† over the whole band.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::config::FOR_ANY_PROBLEM;
use crate::algorithm::{About, Built, Context, Method, MethodConfig, Request, Stroke};
use crate::error::{Result, require};
use crate::feedback::nr_precoders::{Coherence, precoders};
use crate::feedback::{Message, Need};
use crate::limits;
use crate::linalg::{Blocks, Matrix, Profile};
use crate::network::Shape;
use crate::problem::{Extension, ProblemConfig};

pub const ABOUT: About = About {
    full_name: "the 5G NR uplink codebook. The base station sounds the channel, and tells each user one precoder \
                of a fixed list. The sounding is free and exact here, which favours the codebook",
    colour: 0xcc3311,
    dash: Stroke::Dashed,
    hint: "the channel moves too far between soundings, or `coherence` leaves antennas off",
};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct CodebookConfig {
    /// The frames from one sounding of the channel to the next.
    #[schemars(range(min = 1, max = limits::FRAMES))]
    period: u64,
    coherence: Coherence,
}

impl Default for CodebookConfig {
    fn default() -> Self {
        Self { period: 1, coherence: Coherence::Full }
    }
}

impl MethodConfig for CodebookConfig {
    fn check(&self, antennas: &[usize], _: Blocks, _: u64) -> Result<()> {
        for (user, &count) in antennas.iter().enumerate() {
            require!(
                [1, 2, 4].contains(&count),
                "user {user} has {count} transmit antennas; `codebook` has precoders for 2 and 4, and leaves a user \
                 with 1 as it is"
            );
            require!(
                count != 2 || self.coherence != Coherence::Partial,
                "coherence: the standard has `partial` only for 4 antennas, and user {user} has 2; use `full` or `none`"
            );
        }
        Ok(())
    }

    fn check_problem(&self, shape: &Shape, problem: &ProblemConfig) -> Result<()> {
        problem.refuse(shape, &[Extension::EnergyEfficiency, Extension::Subbands], "`codebook`", FOR_ANY_PROBLEM)
    }

    fn build(&self, context: &Context) -> Result<Built> {
        let covariances = |ports: usize| {
            precoders(ports, self.coherence).iter().map(|precoder| precoder * precoder.adjoint()).collect()
        };
        Ok(Built::Method(Box::new(Codebook {
            config: self.clone(),
            frame: 0,
            two_ports: covariances(2),
            four_ports: covariances(4),
            iterate: Profile::uniform(&context.layout()),
        })))
    }
}

struct Codebook {
    config: CodebookConfig,
    /// Frames are counted from 0.
    frame: u64,
    two_ports: Vec<Matrix>,
    four_ports: Vec<Matrix>,
    iterate: Profile,
}

impl Method for Codebook {
    fn ask(&mut self) -> Result<Request> {
        let is_sounding = self.frame.is_multiple_of(self.config.period);
        self.frame += 1;
        Ok(if is_sounding { Need::Precoders(self.config.coherence) } else { Need::Nothing }.into())
    }

    fn tell(&mut self, message: Option<&Message>) -> Result<()> {
        for (user, &(index, _)) in message.into_iter().flat_map(|message| &message.precoders).enumerate() {
            match self.iterate.layout.slots[user].antennas {
                2 => self.iterate.set(user, &self.two_ports[index]),
                4 => self.iterate.set(user, &self.four_ports[index]),
                _ => {}
            }
        }
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.iterate
    }
}
