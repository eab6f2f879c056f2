//! What 5G does today: the base station sounds the channel, and tells each user one precoder of the NR codebook.
//!
//! The base station [chooses](crate::feedback) in frames 1, 1 + period, and so on. Once a user has the index of its precoder
//! W, it transmits Q = W W† over the whole band.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::algorithm::config::FOR_ANY_PROBLEM;
use crate::algorithm::{About, Built, Context, Method, MethodConfig, Request, Stroke, Tuning};
use crate::error::{Result, require};
use crate::feedback::nr_precoders::{Coherence, PowerScaling, Selection};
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

/// From the last sounding alone to all of them alike. Between, a memory lasts about three times as long as the one before.
const MEMORIES: [f64; 9] = [0.0, 0.2, 0.4, 0.7, 0.9, 0.97, 0.99, 0.997, 1.0];

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct CodebookConfig {
    /// The frames from one sounding of the channel to the next.
    #[schemars(range(min = 1, max = limits::FRAMES))]
    period: u64,
    coherence: Coherence,
    /// It chooses for all soundings so far, each weighted by this to the power of its age in soundings. Default: 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 1))]
    memory: Option<f64>,
    /// What becomes of the power of antennas that a precoder leaves off. Default: full under the total power limit, and
    /// release-15 under a limit for each antenna.
    #[serde(skip_serializing_if = "Option::is_none")]
    power_scaling: Option<PowerScaling>,
    /// Chooses the memory by a search.
    #[serde(skip_serializing_if = "Option::is_none")]
    tuning: Option<Tuning>,
}

impl Default for CodebookConfig {
    fn default() -> Self {
        Self { period: 1, coherence: Coherence::Full, memory: None, power_scaling: None, tuning: None }
    }
}

impl MethodConfig for CodebookConfig {
    fn check(&self, antennas: &[usize], _: Blocks, _: u64) -> Result<()> {
        require!(
            self.memory.is_none_or(|memory| (0.0..=1.0).contains(&memory)),
            "memory: expected a number from 0 to 1"
        );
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
        if self.power_scaling == Some(PowerScaling::Full) {
            problem.refuse(
                shape,
                &[Extension::PerAntennaLimit],
                "`power_scaling: full`",
                "leave `power_scaling` out",
            )?;
        }
        problem.refuse(shape, &[Extension::EnergyEfficiency, Extension::Subbands], "`codebook`", FOR_ANY_PROBLEM)
    }

    fn tuning(&self) -> Option<&Tuning> {
        self.tuning.as_ref()
    }

    fn default_search(&self) -> Option<Map<String, Value>> {
        self.memory.is_none().then(|| Map::from_iter([("memory".to_owned(), MEMORIES.into())]))
    }

    fn keeps_any_power_limit(&self) -> bool {
        true
    }

    fn build(&self, context: &Context) -> Result<Built> {
        let within_limit = if context.power_limit.is_total() { PowerScaling::Full } else { PowerScaling::Release15 };
        let scaling = self.power_scaling.unwrap_or(within_limit);
        let selection = Selection { coherence: self.coherence, scaling, memory: self.memory.unwrap_or(0.0) };
        let covariances =
            |ports: usize| selection.precoders(ports).iter().map(|precoder| precoder * precoder.adjoint()).collect();
        Ok(Built::Method(Box::new(Codebook {
            period: self.period,
            selection,
            frame: 0,
            two_ports: covariances(2),
            four_ports: covariances(4),
            iterate: Profile::uniform(&context.layout()),
        })))
    }
}

struct Codebook {
    period: u64,
    selection: Selection,
    /// Frames are counted from 0.
    frame: u64,
    two_ports: Vec<Matrix>,
    four_ports: Vec<Matrix>,
    iterate: Profile,
}

impl Method for Codebook {
    fn ask(&mut self) -> Result<Request> {
        let is_sounding = self.frame.is_multiple_of(self.period);
        self.frame += 1;
        Ok(if is_sounding { Need::Precoders(self.selection) } else { Need::Nothing }.into())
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
