//! The classical tracker from one bit (B. C. Banister and J. R. Zeidler, IEEE Trans. Signal Processing 51, 2003).
//!
//! A user keeps a Hermitian root A of its covariance. It transmits the squares of A + δZ and of A − δZ, and then moves by
//! γZ towards the one that did better. The original moves one beam, and a root extends it to any rank.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::root::Roots;
use crate::algorithm::schedule::required;
use crate::algorithm::{
    About, Activation, Built, BuiltInLearner, Context, Explorer, Method, MethodConfig, Observation, Request, Schedule,
    ScheduleConfig, State, Stroke, Tuning,
};
use crate::error::{Result, require};
use crate::feedback::{DelayLine, Message, Need};
use crate::linalg::{Blocks, Lanes, PerUser, Profile, vectorized};

pub const ABOUT: About = About {
    full_name: "the classical tracker from one bit. Each user tries two opposite perturbations, and moves by a fixed step \
                towards the one that gave more rate",
    colour: 0xcc6677,
    dash: Stroke::DashDot,
    hint: "the step or the radius is too large for this channel",
};

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct SignGradientConfig {
    /// The length γ_t of a move of the root, which has the norm 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<ScheduleConfig>,
    /// The length δ_t of a perturbation of the root.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<ScheduleConfig>,
    /// Chooses step and radius by a search.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tuning: Option<Tuning>,
    #[serde(flatten)]
    pub observation: Observation,
}

impl SignGradientConfig {
    fn schedules(&self, frames: u64) -> Result<[Schedule; 2]> {
        let schedule = |key: &str, config: Option<ScheduleConfig>| {
            let schedule = required(key, config)?.for_horizon(frames);
            schedule.check(key).map(|()| schedule)
        };
        Ok([schedule("step", self.step)?, schedule("radius", self.radius)?])
    }
}

impl MethodConfig for SignGradientConfig {
    fn check(&self, _: &[usize], _: Blocks, frames: u64) -> Result<()> {
        let [_, radius] = self.schedules(frames)?;
        require!(radius.scale < 1.0, "radius is {:?}; it must be below 1, the norm of a root", radius.scale);
        Ok(())
    }

    fn tuning(&self) -> Option<&Tuning> {
        self.tuning.as_ref()
    }

    fn observation(&self) -> Option<Observation> {
        Some(self.observation)
    }

    fn schedule_keys(&self) -> &'static [&'static str] {
        &["step", "radius"]
    }

    fn build(&self, context: &Context) -> Result<Built> {
        let layout = context.layout();
        let [step, radius] = self.schedules(context.frames)?;
        Ok(Built::Learner(Box::new(SignGradient {
            step,
            radius,
            frame: 0,
            explorer: Explorer::new(context, &Activation::All),
            roots: Roots::uniform(&layout),
            pair_roots: Profile::zeros(&layout),
            directions: Profile::zeros(&layout),
            in_flight: DelayLine::new(context.delay),
            first_rates: PerUser::zeros(&layout),
            has_first_rates: false,
        })))
    }
}

#[derive(Clone)]
struct SignGradient {
    step: Schedule,
    radius: Schedule,
    /// Frames are counted from 0, and each pair starts with an even one.
    frame: u64,
    explorer: Explorer,
    roots: Roots,
    /// The roots at the start of this pair, and its directions.
    pair_roots: Profile,
    directions: Profile,
    in_flight: DelayLine<Profile>,
    /// The rates of the first frame of the pair whose rates are arriving.
    first_rates: PerUser,
    has_first_rates: bool,
}

impl SignGradient {
    fn end_pair(&mut self, frame: u64, second_rates: &PerUser) {
        let step = self.step.at(frame + 1);
        vectorized!(|isa| {
            for whole in self.explorer.active().batches() {
                let Some(batch) = self.explorer.active().among(whole) else { continue };
                let (first, second) = (self.first_rates[whole], second_rates[whole]);
                let sign = second.below(first) - first.below(second);
                self.roots.move_by(isa, batch, &[(sign * step, &self.directions)]);
            }
        });
    }
}

impl Method for SignGradient {
    fn ask(&mut self) -> Result<Request> {
        let is_first = self.frame.is_multiple_of(2);
        let radius = self.radius.at(self.frame - self.frame % 2 + 1);
        let offset = Lanes::from(if is_first { radius } else { -radius });
        vectorized!(|isa| {
            if is_first {
                self.explorer.draw_at(Some(&self.roots.roots));
                self.directions.copy_from(self.explorer.directions());
                self.pair_roots.copy_from(&self.roots.roots);
            }
            // Both frames of a pair start from one root, although a late rate may move it between them.
            std::mem::swap(&mut self.roots.roots, &mut self.pair_roots);
            for whole in self.explorer.active().batches() {
                if let Some(batch) = self.explorer.active().among(whole) {
                    self.roots.perturb(isa, batch, offset, &self.directions);
                }
            }
            std::mem::swap(&mut self.roots.roots, &mut self.pair_roots);
        });
        Ok(Need::Rates.into())
    }

    fn tell(&mut self, message: Option<&Message>) -> Result<()> {
        let is_due = self.in_flight.rewind(&mut self.directions);
        let had_first_rates = std::mem::take(&mut self.has_first_rates);
        if let Some(told) = message.and_then(Message::settled_rates).filter(|_| is_due) {
            let frame = self.frame - self.in_flight.delay as u64;
            if frame.is_multiple_of(2) {
                self.first_rates.clone_from(told);
                self.has_first_rates = true;
            } else if had_first_rates {
                self.end_pair(frame, told);
            }
        }
        self.in_flight.resume(&mut self.directions);
        self.frame += 1;
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.roots.covariances.iterate
    }

    fn transmission(&self) -> &Profile {
        &self.roots.covariances.query
    }
}

impl BuiltInLearner for SignGradient {
    fn exchange_state(&mut self, state: &mut State) {
        state.value("step", &mut self.step);
        state.value("radius", &mut self.radius);
        state.value("frame", &mut self.frame);
        state.matrices("directions", &mut self.directions);
        state.matrices("pair_roots", &mut self.pair_roots);
        let list = |directions: &mut Profile, state: &mut State, name: &str| state.matrices(name, directions);
        state.waiting("waiting", &mut self.in_flight, &self.directions, list);
        state.numbers("first_rates", &mut self.first_rates);
        state.value("has_first_rates", &mut self.has_first_rates);
        self.explorer.exchange_state(state);
        self.roots.exchange_state(state);
    }
}
