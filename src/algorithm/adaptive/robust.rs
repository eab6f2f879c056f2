//! MXL0-robust: a scalar learner for fading, noise and rounding. It is ours, not the paper's, and has no convergence proof.
//!
//! As in MXL0-auto a user keeps a Hermitian root A of its covariance. It holds a direction Z for a block of two or four
//! frames, transmits the squares of A + δZ and A − δZ in turn, and sums the rates with alternating binomial weights, in which
//! smooth fading cancels. Frames without dither show what is left, and that sets the block, the radius and the step.
//! `docs/learners.md` has the rule in full, and `listings/` its plain twin.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::disturbance::Disturbance;
use crate::algorithm::config::{Context, ScalarRecipe};
use crate::algorithm::explorer::{Explorer, Team};
use crate::algorithm::observation::Observation;
use crate::algorithm::{Activation, FrameLearner};
use crate::error::Result;
use crate::linalg::active::Squarer;
use crate::linalg::lanes::{Isa, Lanes, vectorized};
use crate::linalg::per_user::{Batch, MaskedBatch, PerUser};
use crate::linalg::profile::Profile;

/// Frames come in groups of four. So many groups at the start are silent, and then one in so many.
const GROUP: u64 = 4;
const FIRST_SILENT_GROUPS: u64 = 2;
const SILENCE_SPACING: u64 = 12;
/// The first and the largest step, times √D; and the least, from which it can still grow again.
const FIRST_STEP: f64 = 0.3;
const LARGEST_STEP: f64 = 1.0;
const LEAST_STEP: f64 = 1e-8;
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
/// Moves are compared over this share of D blocks, and this share of the disturbed blocks so far.
const MEMORY: f64 = 1.0 / 3.0;
const MEMORY_PER_AGE: f64 = 1.0 / 8.0;
/// The change of log γ over that time, per unit of agreement; and the agreement that a disturbed step needs to last.
const ADAPTATION: f64 = 0.25;
const MOST_AGREEMENT: f64 = 4.0;
const NEEDED_AGREEMENT: f64 = 0.4;
/// A squared distance from uniform is in doubt below this times δ², and never above the next. Doubt asks for more agreement.
const DOUBTFUL_DISTANCE: f64 = 3.0;
const CERTAIN_DISTANCE: f64 = 0.01;
const AGREEMENT_IN_DOUBT: f64 = 0.5;
/// Moves agree so well only when the optimum has gone elsewhere. Before τ is so many times D, only chance could do it.
const AGREEMENT_OF_A_CHANGE: f64 = 8.0;
const AGE_FOR_A_CHANGE: f64 = 8.0;

/// Keeps 0/0 out of a quotient.
const TINY: f64 = 1e-200;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct RobustConfig {
    #[serde(flatten)]
    observation: Observation,
}

impl ScalarRecipe for RobustConfig {
    type Learner = Robust;

    fn check(&self, _: &[usize], _: u64) -> Result<()> {
        Ok(())
    }

    fn activation(&self) -> Activation {
        Activation::All
    }

    fn observation(&self) -> Observation {
        self.observation
    }

    fn learner(&self, context: &Context) -> Result<Robust> {
        Ok(Robust::new(&context.team(Activation::All)))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Robust {
    /// D, and t from 0.
    dimension: f64,
    frame: u64,
    explorer: Explorer,
    disturbance: Disturbance,
    antennas: PerUser,
    /// γ and δ.
    step: PerUser,
    radius: PerUser,
    /// 1 where this group is one block of four frames, and 0 where it is two of two.
    is_long: PerUser,
    /// The blocks so far, the disturbed ones among them (τ), and the mean square of their sums (s²).
    blocks: PerUser,
    age: PerUser,
    mean_square: PerUser,
    /// P, the fading sum of the moves u Z; and E, what ‖P‖² would be if the moves were independent.
    path: Profile,
    energy: PerUser,
    /// A, its value at the start, Z, and A ± δZ.
    roots: Profile,
    uniform_roots: Profile,
    directions: Profile,
    perturbed: Profile,
    squarer: Squarer,
    iterate: Profile,
    query: Profile,
}

impl Robust {
    pub fn new(team: &Team) -> Self {
        let explorer = Explorer::new(team);
        let layout = explorer.directions().layout.clone();
        let dimension = team.antennas.iter().map(|size| (size * size - 1) as f64).sum::<f64>().max(3.0);
        Self {
            dimension,
            frame: 0,
            explorer,
            disturbance: Disturbance::new(&layout),
            antennas: PerUser::antennas(&layout),
            step: PerUser::from_fn(&layout, |_| FIRST_STEP / dimension.sqrt()),
            radius: PerUser::zeros(&layout),
            is_long: PerUser::zeros(&layout),
            blocks: PerUser::zeros(&layout),
            age: PerUser::zeros(&layout),
            mean_square: PerUser::zeros(&layout),
            path: Profile::zeros(&layout),
            energy: PerUser::zeros(&layout),
            roots: Profile::uniform_roots(&layout),
            uniform_roots: Profile::uniform_roots(&layout),
            directions: Profile::zeros(&layout),
            perturbed: Profile::zeros(&layout),
            squarer: Squarer::new(&layout),
            iterate: Profile::uniform(&layout),
            query: Profile::uniform(&layout),
        }
    }

    fn is_silent(&self) -> bool {
        let group = self.frame / GROUP;
        group < FIRST_SILENT_GROUPS || group.is_multiple_of(SILENCE_SPACING)
    }

    /// Step 1: four frames if 2(σ₄² + e) < σ₂² + e, where e is 0.3 of what the signal adds to s².
    #[inline(always)]
    fn choose_length(&mut self, k: Batch) {
        let [short, long] = self.disturbance.variances(k);
        let error = (self.mean_square[k] - self.is_long[k].select(long, short)).max(0.0) * SIGNAL_AS_ERROR;
        self.is_long[k] = ((long + error) * 2.0).below(short + error);
    }

    /// Step 2: a new Z, and δ = γ√(τ + D) within its limits.
    #[inline(always)]
    fn start_block(&mut self, each: Batch, k: MaskedBatch) {
        let [short, long] = self.disturbance.variances(each);
        let per_frame = self.is_long[k].select(long * 4.0, short * 2.0).sqrt();
        let for_noise =
            (per_frame * self.antennas[k] * (NOISY_RADIUS / (self.frame as f64 + self.dimension).sqrt())).sqrt();
        let wandering = self.step[k] * (self.age[k] + self.dimension).sqrt();
        self.radius.assign(k, wandering.min(for_noise).max(self.step[k] * RADIUS_PER_STEP).min(LARGEST_RADIUS));
        self.directions.fade_and_add(k, 0.0, 1.0.into(), self.explorer.directions());
    }

    /// Step 3: Q̂ = (A ± δZ)² / ‖A ± δZ‖².
    #[inline(always)]
    fn perturb(&mut self, isa: impl Isa, each: Batch, k: MaskedBatch) {
        let sign = if self.frame.is_multiple_of(2) { 1.0 } else { -1.0 };
        self.perturbed.copy(each, &self.roots);
        self.perturbed.add(k, self.radius[k] * sign, &self.directions);
        self.squarer.apply(isa, k, &self.perturbed, &mut self.query);
    }

    /// Step 4: u = g/s for the block's sum g, and ν, how disturbed the block is.
    #[inline(always)]
    fn weigh(&mut self, each: Batch, k: MaskedBatch) -> (Lanes, Lanes) {
        let sum = self.is_long[k].select(self.disturbance.long_sum(each), self.disturbance.short_sum(each));
        self.blocks.assign(k, self.blocks[k] + 1.0);
        let old = self.mean_square[k];
        self.mean_square.assign(k, old + self.blocks[k].recip().max(SQUARE_WEIGHT) * (sum * sum - old));
        let mean_square = self.mean_square[k] + TINY;
        let disturbed = (self.disturbance.variances(each)[0] / (mean_square * DISTURBED_SHARE)).min(1.0);
        self.age.assign(k, self.age[k] + disturbed);
        (sum / mean_square.sqrt(), disturbed)
    }

    /// Step 5: w = ν(1 − ‖A − A₀‖² / min(3δ², 0.01)), and at least 0.
    #[inline(always)]
    fn doubt(&self, k: MaskedBatch, disturbed: Lanes) -> Lanes {
        let distance = self.roots.trace(k) / self.antennas[k].sqrt() * -2.0 + 2.0;
        let certain = (self.radius[k] * self.radius[k] * DOUBTFUL_DISTANCE).min(CERTAIN_DISTANCE);
        disturbed * (distance / certain * -1.0 + 1.0).max(0.0).min(1.0)
    }

    /// Step 6: A += γuZ + fwA₀, at unit norm.
    #[inline(always)]
    fn move_roots(&mut self, isa: impl Isa, k: MaskedBatch, signal: Lanes, pull: Lanes) {
        self.roots.add(k, self.step[k] * signal, &self.directions);
        self.roots.add(k, pull, &self.uniform_roots);
        self.roots.normalize(k);
        self.squarer.apply(isa, k, &self.roots, &mut self.iterate);
    }

    /// Step 7: P ← (1 − f)P + uZ and E ← (1 − f)²E + u²; then γ ← γ(1 + 0.25fa) within its limits, for the agreement
    /// a = min(‖P‖²/E, 4) − 1 less what is needed.
    #[inline(always)]
    fn adapt_step(&mut self, k: MaskedBatch, signal: Lanes, fading: Lanes, needed: Lanes) {
        let keep = fading * -1.0 + 1.0;
        self.path.fade_and_add(k, keep, signal, &self.directions);
        self.energy.assign(k, self.energy[k] * keep * keep + signal * signal);
        let agreement = (self.path.squared_norm(k) / (self.energy[k] + TINY)).min(MOST_AGREEMENT) - needed - 1.0;
        let adapted = self.step[k] * (agreement * fading * ADAPTATION + 1.0);
        self.step.assign(k, adapted.min(LARGEST_STEP / self.dimension.sqrt()).max(LEAST_STEP));
    }

    /// Step 8: whether ‖P‖² > 8E while τ > 8D.
    #[inline(always)]
    fn sees_a_change(&self, k: MaskedBatch) -> Lanes {
        let is_old = Lanes::from(AGE_FOR_A_CHANGE * self.dimension).below(self.age[k]);
        is_old * (self.energy[k] * AGREEMENT_OF_A_CHANGE).below(self.path.squared_norm(k))
    }

    /// After that, or a leap of the rate: τ, P and E are 0 again, and γ is at least its first value.
    #[inline(always)]
    fn start_afresh(&mut self, k: MaskedBatch) {
        self.age.assign(k, 0.0.into());
        self.energy.assign(k, 0.0.into());
        self.path.fade_and_add(k, 0.0, 0.0.into(), &self.directions);
        self.step.assign(k, self.step[k].max(FIRST_STEP / self.dimension.sqrt()));
    }

    fn end_silence(&mut self) {
        self.disturbance.listen(self.explorer.active().everyone());
        for each in self.explorer.active().everyone() {
            let has_leapt = self.disturbance.follow_level(each);
            if let Some(k) = self.explorer.active().among(each).and_then(|k| k.with(has_leapt)) {
                self.start_afresh(k);
            }
        }
    }

    #[inline(always)]
    fn end_block(&mut self, isa: impl Isa, each: Batch, ending: MaskedBatch) {
        let has_heard = self.disturbance.has_heard(each);
        if let Some(k) = ending.without(has_heard) {
            self.step.assign(k, (self.step[k] * SEARCH).min(1.0));
        }
        let Some(k) = ending.with(has_heard) else { return };
        let (signal, disturbed) = self.weigh(each, k);
        let fading = (self.age[k] * MEMORY_PER_AGE + (1.0 + MEMORY * self.dimension)).recip();
        let doubt = self.doubt(k, disturbed);
        self.move_roots(isa, k, signal, fading * doubt);
        self.adapt_step(k, signal, fading, disturbed * NEEDED_AGREEMENT + doubt * AGREEMENT_IN_DOUBT);
        if let Some(k) = k.with(self.sees_a_change(k)) {
            self.start_afresh(k);
        }
    }
}

impl FrameLearner for Robust {
    #[inline]
    fn ask(&mut self) -> Result<f64> {
        if self.is_silent() {
            self.query.copy_from(&self.iterate);
            return Ok(1.0);
        }
        let phase = self.frame % GROUP;
        vectorized!(|isa| {
            if phase.is_multiple_of(2) {
                self.explorer.draw();
            }
            for each in self.explorer.active().everyone() {
                let Some(k) = self.explorer.active().among(each) else { continue };
                if phase == 0 {
                    self.choose_length(each);
                }
                let starting = match phase {
                    0 => Some(k),
                    2 => k.without(self.is_long[k]),
                    _ => None,
                };
                if let Some(starting) = starting {
                    self.start_block(each, starting);
                }
                self.perturb(isa, each, k);
            }
        });
        Ok(1.0)
    }

    #[inline]
    fn tell(&mut self, observed: &PerUser) -> Result<()> {
        let phase = self.frame % GROUP;
        let is_silent = self.is_silent();
        vectorized!(|isa| {
            self.disturbance.record(observed);
            for each in self.explorer.active().everyone() {
                if self.frame > 0 {
                    self.disturbance.look_for_rounding(each, !is_silent && phase % 2 == 1);
                }
                let Some(k) = self.explorer.active().among(each).filter(|_| !is_silent) else { continue };
                let ending = match phase {
                    1 => k.without(self.is_long[k]),
                    3 => Some(k),
                    _ => None,
                };
                if let Some(ending) = ending {
                    self.end_block(isa, each, ending);
                }
            }
        });
        if is_silent && phase == GROUP - 1 {
            self.end_silence();
        }
        self.frame += 1;
        Ok(())
    }

    fn query(&self) -> &Profile {
        &self.query
    }

    fn iterate(&self) -> &Profile {
        &self.iterate
    }

    fn active(&self) -> &[usize] {
        self.explorer.active().users()
    }
}
