//! MXL0-robust: a scalar learner for fading, noise and rounding. It is not the paper's, and has no convergence proof.
//!
//! As in MXL0-auto a user keeps a Hermitian root A of its covariance. It holds a direction Z for a block of two or four
//! frames, transmits the squares of A + δZ and A − δZ in turn, and sums the rates with alternating binomial weights, in which
//! smooth fading cancels. Frames without dither show what is left, and that sets the block, the radius and the step.
//! `docs/learner-rules.md` has the rule in full, and `listings/` its plain twin.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::disturbance::Disturbance;
use super::root::Roots;
use super::step::{AdaptiveStep, TINY};
use crate::algorithm::screen::Screen;
use crate::algorithm::{
    About, Activation, Built, BuiltInLearner, Context, Explorer, Method, MethodConfig, Observation, Request, State,
    Stroke,
};
use crate::error::Result;
use crate::feedback::{DelayLine, Message, Need};
use crate::linalg::{Batch, Isa, Lanes, MaskedBatch, PerUser, Profile, vectorized};

pub const ABOUT: About = About {
    full_name: "a tuning-free learner from one number a frame, which is made for fading, noise and rounded rates",
    colour: 0xaa4499,
    dash: Stroke::Long,
    hint: "the disturbance is large beside what there is to gain, or the run is too short to average it out",
};

/// Frames come in groups of four. So many groups at the start are silent, and then one in so many.
const GROUP: u64 = 4;
const FIRST_SILENT_GROUPS: u64 = 2;
const SILENCE_SPACING: u64 = 12;
/// The first step is this over √D.
const FIRST_STEP: f64 = 0.3;
/// Until the dither has changed the rate at all, the step grows by this factor in each block.
const SEARCH: f64 = 1.2;
/// A long block takes twice the frames, so it must halve the error. This share of the signal counts as error too.
const SIGNAL_AS_ERROR: f64 = 0.3;
/// δ is at least this times γ, and at most the next. With a disturbance σ, δ² is at most the third times σM/√(t + D).
const RADIUS_PER_STEP: f64 = 0.5;
const LARGEST_RADIUS: f64 = 0.5;
const NOISY_RADIUS: f64 = 4.0;
/// A block counts as wholly disturbed once the disturbance is this share of its sum's mean square.
const DISTURBED_SHARE: f64 = 1.0 / 6.0;
const SQUARE_WEIGHT: f64 = 0.05;
/// Moves are remembered for longer by this share of the disturbed blocks so far.
const MEMORY_PER_AGE: f64 = 1.0 / 8.0;
/// In that time log γ changes by this much for each unit of agreement. A disturbed step needs some agreement to last.
const ADAPTATION: f64 = 0.25;
const NEEDED_AGREEMENT: f64 = 0.4;
/// A squared distance from uniform is in doubt below this times δ², and never above the next. Doubt asks for more agreement.
const DOUBTFUL_DISTANCE: f64 = 3.0;
const CERTAIN_DISTANCE: f64 = 0.01;
const AGREEMENT_IN_DOUBT: f64 = 0.5;
/// Moves agree so well only when the optimum has gone elsewhere. Before τ is so many times D, only chance could do it.
const AGREEMENT_OF_A_CHANGE: f64 = 8.0;
const AGE_FOR_A_CHANGE: f64 = 8.0;

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct RobustConfig {
    #[serde(flatten)]
    observation: Observation,
}

impl MethodConfig for RobustConfig {
    fn runs_side_by_side(&self) -> bool {
        true
    }

    fn observation(&self) -> Option<Observation> {
        Some(self.observation)
    }

    fn build(&self, context: &Context) -> Result<Built> {
        let layout = context.layout();
        Ok(Built::Learner(Box::new(Robust {
            frame: 0,
            explorer: Explorer::new(context, &Activation::All),
            roots: Roots::uniform(&layout),
            step: AdaptiveStep::new(context, &Activation::All, FIRST_STEP),
            disturbance: Disturbance::new(&layout),
            orders: PerUser::orders(&layout),
            block: Block {
                directions: Profile::zeros(&layout),
                radius: PerUser::zeros(&layout),
                is_long: PerUser::zeros(&layout),
            },
            in_flight: DelayLine::new(context.delay),
            arrivals: 0,
            screen: Screen::new(&layout),
            blocks: PerUser::zeros(&layout),
            age: PerUser::zeros(&layout),
            mean_square: PerUser::zeros(&layout),
            uniform_roots: Profile::uniform_roots(&layout),
        })))
    }
}

/// Each user's current block.
#[derive(Clone)]
struct Block {
    directions: Profile,
    radius: PerUser,
    /// It is 1 where this group is one block of four frames, and 0 where it is two blocks of two.
    is_long: PerUser,
}

impl Block {
    fn exchange_state(&mut self, state: &mut State, prefix: &str) {
        state.matrices(&format!("{prefix}directions"), &mut self.directions);
        state.numbers(&format!("{prefix}radius"), &mut self.radius);
        state.numbers(&format!("{prefix}is_long"), &mut self.is_long);
    }
}

fn is_silent(frame: u64) -> bool {
    let group = frame / GROUP;
    group < FIRST_SILENT_GROUPS || group.is_multiple_of(SILENCE_SPACING)
}

#[derive(Clone)]
struct Robust {
    /// Frames are counted from 0.
    frame: u64,
    explorer: Explorer,
    roots: Roots,
    step: AdaptiveStep,
    disturbance: Disturbance,
    /// M, or with several blocks the rows of all.
    orders: PerUser,
    block: Block,
    in_flight: DelayLine<Block>,
    /// So many rates have arrived in a row. A block or a silent group counts only if all of its rates do.
    arrivals: u64,
    screen: Screen,
    /// The blocks so far, the disturbed ones among them (τ), and the mean square of their sums (s²).
    blocks: PerUser,
    age: PerUser,
    mean_square: PerUser,
    /// The roots A₀ at the start.
    uniform_roots: Profile,
}

impl Robust {
    /// Step 1: four frames if 2(σ₄² + e) < σ₂² + e, where e is 0.3 of what the signal adds to s².
    #[inline(always)]
    fn choose_length(&mut self, batch: Batch) {
        let [short, long] = self.disturbance.variances(batch);
        let error =
            (self.mean_square[batch] - self.block.is_long[batch].select(long, short)).max(0.0) * SIGNAL_AS_ERROR;
        self.block.is_long[batch] = ((long + error) * 2.0).below(short + error);
    }

    /// Step 2: a new Z, and δ = γ√(τ + D) within its limits.
    #[inline(always)]
    fn start_block(&mut self, batch: MaskedBatch) {
        let [short, long] = self.disturbance.variances(batch.whole());
        let per_frame = self.block.is_long[batch].select(long * 4.0, short * 2.0).sqrt();
        let for_noise =
            (per_frame * self.orders[batch] * (NOISY_RADIUS / (self.frame as f64 + self.step.dimension).sqrt())).sqrt();
        let wandering = self.step.size[batch] * (self.age[batch] + self.step.dimension).sqrt();
        self.block
            .radius
            .assign(batch, wandering.min(for_noise).max(self.step.size[batch] * RADIUS_PER_STEP).min(LARGEST_RADIUS));
        self.block.directions.fade_and_add(batch, 0.0, 1.0.into(), self.explorer.directions());
    }

    /// Step 4: u = g/s for the block's sum g, and ν, how disturbed the block is.
    #[inline(always)]
    fn weigh(&mut self, batch: MaskedBatch) -> (Lanes, Lanes) {
        let sum = self.block.is_long[batch]
            .select(self.disturbance.long_sum(batch.whole()), self.disturbance.short_sum(batch.whole()));
        self.blocks.assign(batch, self.blocks[batch] + 1.0);
        let old = self.mean_square[batch];
        self.mean_square.assign(batch, old + self.blocks[batch].recip().max(SQUARE_WEIGHT) * (sum * sum - old));
        let mean_square = self.mean_square[batch] + TINY;
        let disturbed = (self.disturbance.variances(batch.whole())[0] / (mean_square * DISTURBED_SHARE)).min(1.0);
        self.age.assign(batch, self.age[batch] + disturbed);
        (sum / mean_square.sqrt(), disturbed)
    }

    /// Step 5: w = ν(1 − ‖A − A₀‖² / min(3δ², 0.01)), and at least 0.
    #[inline(always)]
    fn doubt(&self, batch: MaskedBatch, disturbed: Lanes) -> Lanes {
        let distance = self.roots.roots.trace(batch) / self.orders[batch].sqrt() * -2.0 + 2.0;
        let certain = (self.block.radius[batch] * self.block.radius[batch] * DOUBTFUL_DISTANCE).min(CERTAIN_DISTANCE);
        disturbed * (distance / certain * -1.0 + 1.0).max(0.0).min(1.0)
    }

    /// Step 8: whether ‖P‖² > 8E while τ > 8D.
    #[inline(always)]
    fn sees_a_change(&self, batch: MaskedBatch) -> Lanes {
        let is_old = Lanes::from(AGE_FOR_A_CHANGE * self.step.dimension).below(self.age[batch]);
        is_old * (self.step.energy[batch] * AGREEMENT_OF_A_CHANGE).below(self.step.path.squared_norm(batch))
    }

    /// After that, or a leap of the rate: τ, P and E are 0 again, and γ is at least its first value.
    #[inline(always)]
    fn start_afresh(&mut self, batch: MaskedBatch) {
        self.age.assign(batch, 0.0.into());
        self.step.energy.assign(batch, 0.0.into());
        self.step.path.fade_and_add(batch, 0.0, 0.0.into(), &self.block.directions);
        self.step.size.assign(batch, self.step.size[batch].max(FIRST_STEP / self.step.dimension.sqrt()));
    }

    fn end_silence(&mut self) {
        self.disturbance.listen(self.explorer.active().batches());
        for whole in self.explorer.active().batches() {
            let has_leapt = self.disturbance.follow_level(whole);
            if let Some(batch) = self.explorer.active().among(whole).and_then(|batch| batch.with(has_leapt)) {
                self.start_afresh(batch);
            }
        }
    }

    /// Takes the rates of a frame, whose block is the current one.
    fn learn(&mut self, frame: u64, told: &PerUser) {
        let phase = frame % GROUP;
        let is_silent = is_silent(frame);
        self.arrivals += 1;
        let corrections = vectorized!(|isa| {
            let corrections = self.screen.take(told);
            self.disturbance.record(&self.screen.rates);
            for whole in self.explorer.active().batches().filter(|_| self.arrivals >= 2) {
                self.disturbance.look_for_rounding(whole, !is_silent && phase % 2 == 1);
            }
            for whole in self.explorer.active().batches() {
                let Some(batch) = self.explorer.active().among(whole).filter(|_| !is_silent) else { continue };
                let ending = match (phase, self.arrivals) {
                    (3, GROUP..) => Some(batch),
                    (1 | 3, 2..) => batch.without(self.block.is_long[batch]),
                    _ => None,
                };
                if let Some(ending) = ending {
                    self.end_block(isa, ending);
                }
            }
            corrections
        });
        if is_silent && phase == GROUP - 1 && self.arrivals >= GROUP {
            self.end_silence();
        }
        corrections.iter().flatten().for_each(|correction| self.disturbance.correct(correction));
    }

    #[inline(always)]
    fn end_block(&mut self, isa: impl Isa, ending: MaskedBatch) {
        let has_heard = self.disturbance.has_heard(ending.whole());
        if let Some(batch) = ending.without(has_heard) {
            self.step.size.assign(batch, (self.step.size[batch] * SEARCH).min(1.0));
        }
        let Some(batch) = ending.with(has_heard) else { return };
        let (signal, disturbed) = self.weigh(batch);
        let fading = (self.age[batch] * MEMORY_PER_AGE + self.step.memory()).recip();
        let doubt = self.doubt(batch, disturbed);
        // Step 6: A += γuZ + fwA₀.
        let terms = [(self.step.size[batch] * signal, &self.block.directions), (fading * doubt, &self.uniform_roots)];
        self.roots.move_by(isa, batch, &terms);
        // Step 7: γ ← γ(1 + 0.25fa), for the agreement a of the moves less what is needed.
        let needed = disturbed * NEEDED_AGREEMENT + doubt * AGREEMENT_IN_DOUBT;
        let agreement = self.step.agreement(batch, signal, &self.block.directions, fading) - needed - 1.0;
        self.step.grow(batch, agreement * fading * ADAPTATION, f64::INFINITY.into());
        if let Some(batch) = batch.with(self.sees_a_change(batch)) {
            self.start_afresh(batch);
        }
    }
}

impl Method for Robust {
    fn ask(&mut self) -> Result<Request> {
        if is_silent(self.frame) {
            self.roots.covariances.query.copy_from(&self.roots.covariances.iterate);
            return Ok(Need::Rates.into());
        }
        let phase = self.frame % GROUP;
        vectorized!(|isa| {
            if phase.is_multiple_of(2) {
                self.explorer.draw_at(Some(&self.roots.roots));
            }
            for whole in self.explorer.active().batches() {
                let Some(batch) = self.explorer.active().among(whole) else { continue };
                if phase == 0 {
                    self.choose_length(whole);
                }
                let starting = match phase {
                    0 => Some(batch),
                    2 => batch.without(self.block.is_long[batch]),
                    _ => None,
                };
                if let Some(starting) = starting {
                    self.start_block(starting);
                }
                // Step 3: the frames of a block go to A + δZ and to A − δZ in turn.
                let sign = if phase.is_multiple_of(2) { 1.0 } else { -1.0 };
                self.roots.perturb(isa, batch, self.block.radius[batch] * sign, &self.block.directions);
            }
        });
        Ok(Need::Rates.into())
    }

    fn tell(&mut self, message: Option<&Message>) -> Result<()> {
        let is_due = self.in_flight.rewind(&mut self.block);
        match message.and_then(Message::settled_rates).filter(|_| is_due) {
            Some(told) => self.learn(self.frame - self.in_flight.delay as u64, told),
            None => self.arrivals = 0,
        }
        self.in_flight.resume(&mut self.block);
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

impl BuiltInLearner for Robust {
    fn exchange_state(&mut self, state: &mut State) {
        state.value("frame", &mut self.frame);
        self.block.exchange_state(state, "");
        state.waiting("waiting", &mut self.in_flight, &self.block, Block::exchange_state);
        state.value("arrivals", &mut self.arrivals);
        self.screen.exchange_state(state);
        state.numbers("blocks", &mut self.blocks);
        state.numbers("age", &mut self.age);
        state.numbers("mean_square", &mut self.mean_square);

        self.explorer.exchange_state(state);
        self.roots.exchange_state(state);
        self.step.exchange_state(state);
        self.disturbance.exchange_state(state);
    }
}
