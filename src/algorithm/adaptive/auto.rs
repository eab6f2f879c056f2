//! MXL0-auto: a scalar learner with nothing to tune. It is ours, not the paper's, and has no convergence proof.
//!
//! A user keeps a Hermitian root A of its covariance, Q = A²/‖A‖². It transmits the square of A + δZ, which is always
//! feasible, and moves A by γ u Z, where u is the observed change of rate over its recent root mean square. The step γ
//! grows while successive moves agree and shrinks while they cancel. `docs/learners.md` has the rule in full, and
//! `listings/` its plain twin.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::activation::ActivationConfig;
use crate::algorithm::config::{Context, ScalarRecipe};
use crate::algorithm::explorer::{Explorer, Team};
use crate::algorithm::observation::Observation;
use crate::algorithm::{Activation, FrameLearner};
use crate::error::Result;
use crate::linalg::active::Squarer;
use crate::linalg::lanes::{Isa, Lanes, vectorized};
use crate::linalg::per_user::{Batch, MaskedBatch, PerUser};
use crate::linalg::profile::Profile;

/// Frames at the uniform profile, which show the noise of the observations.
const LISTENING_FRAMES: u32 = 8;
/// The first and the largest step, times √D; and the least, from which it can still grow again.
const FIRST_STEP: f64 = 0.2;
const LARGEST_STEP: f64 = 1.0;
const LEAST_STEP: f64 = 1e-8;
/// δ/γ without noise. Much below 2, the iterate's own motion drowns the signal.
const RADIUS_PER_STEP: f64 = 2.0;
const LARGEST_RADIUS: f64 = 0.4;
/// With noise σ, δ² is at least this times σM/√t, which balances the cost of exploring and the error of estimating.
const NOISY_RADIUS: f64 = 2.5;
/// And γ is at most this times δ·rms/(σ√t), so that the noise averages out.
const NOISY_STEP: f64 = 5.0;
/// Moves are compared over this share of D frames.
const MEMORY: f64 = 1.0 / 3.0;
/// The change of log γ over that time, per unit of agreement.
const ADAPTATION: f64 = 0.4;
const MOST_AGREEMENT: f64 = 4.0;
/// Weights of the latest observation in the baseline ρ, and in the mean square.
const BASELINE_WEIGHT: f64 = 1.0 / 3.0;
const SQUARE_WEIGHT: f64 = 0.1;

/// Keeps 0/0 out of a quotient.
const TINY: f64 = 1e-200;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct AutoConfig {
    #[serde(flatten)]
    observation: Observation,
    /// As for amxl0+. Default: every user in every frame.
    #[serde(skip_serializing_if = "Option::is_none")]
    activation: Option<ActivationConfig>,
}

impl ScalarRecipe for AutoConfig {
    type Learner = Auto;

    fn check(&self, _: &[usize], _: u64) -> Result<()> {
        Ok(())
    }

    fn activation(&self) -> Activation {
        self.activation.as_ref().map_or(Activation::All, ActivationConfig::law)
    }

    fn observation(&self) -> Observation {
        self.observation
    }

    fn learner(&self, context: &Context) -> Result<Auto> {
        Ok(Auto::new(&context.team(self.activation())))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Auto {
    /// D: the dimensions explored in a frame by all users together, on average.
    dimension: f64,
    listened: u32,
    explorer: Explorer,
    antennas: PerUser,
    /// γ and δ.
    step: PerUser,
    radius: PerUser,
    /// ρ.
    baseline: PerUser,
    /// σ; while listening, the sum of squared deviations.
    noise: PerUser,
    /// s².
    mean_square: PerUser,
    /// n, the frames in which the user was active.
    frames: PerUser,
    /// P, the fading sum of the moves u Z; and E, what ‖P‖² would be if the moves were independent.
    path: Profile,
    energy: PerUser,
    /// A, and A + δZ.
    roots: Profile,
    perturbed: Profile,
    squarer: Squarer,
    iterate: Profile,
    query: Profile,
}

impl Auto {
    pub fn new(team: &Team) -> Self {
        let explorer = Explorer::new(team);
        let layout = explorer.directions().layout.clone();
        let shares = team.activation.marginals(team.antennas.len());
        let explored: f64 =
            team.antennas.iter().zip(shares).map(|(size, share)| (size * size - 1) as f64 * share).sum();
        // Whenever a user is active, at least one user's dimensions are explored.
        let dimension = explored.max(3.0);
        Self {
            dimension,
            listened: 0,
            explorer,
            antennas: PerUser::antennas(&layout),
            step: PerUser::from_fn(&layout, |_| FIRST_STEP / dimension.sqrt()),
            radius: PerUser::zeros(&layout),
            baseline: PerUser::zeros(&layout),
            noise: PerUser::zeros(&layout),
            mean_square: PerUser::zeros(&layout),
            frames: PerUser::zeros(&layout),
            path: Profile::zeros(&layout),
            energy: PerUser::zeros(&layout),
            roots: Profile::uniform_roots(&layout),
            perturbed: Profile::zeros(&layout),
            squarer: Squarer::new(&layout),
            iterate: Profile::uniform(&layout),
            query: Profile::uniform(&layout),
        }
    }

    /// Welford's running mean and deviation.
    #[cold]
    fn listen(&mut self, observed: &PerUser) {
        self.listened += 1;
        for k in self.explorer.active().everyone() {
            let change = observed[k] - self.baseline[k];
            self.baseline[k] += change * (1.0 / f64::from(self.listened));
            self.noise[k] += change * (observed[k] - self.baseline[k]);
        }
        if self.listened == LISTENING_FRAMES {
            self.noise.update(|_, squares| (squares * (1.0 / f64::from(LISTENING_FRAMES - 1))).sqrt());
        }
    }

    /// Step 1: δ = min(0.4, max(2γ, √(2.5 σ M / √(n + D)))).
    #[inline(always)]
    fn choose_radius(&mut self, k: MaskedBatch) {
        let for_noise = self.noise[k] * (self.antennas[k] * NOISY_RADIUS) / (self.frames[k] + self.dimension).sqrt();
        self.radius.assign(k, (self.step[k] * RADIUS_PER_STEP).max(for_noise.sqrt()).min(LARGEST_RADIUS));
    }

    /// Step 2: Q̂ = (A + δZ)² / ‖A + δZ‖².
    #[inline(always)]
    fn perturb(&mut self, isa: impl Isa, each: Batch, k: MaskedBatch) {
        self.perturbed.copy(each, &self.roots);
        self.perturbed.add(k, self.radius[k], self.explorer.directions());
        self.squarer.apply(isa, k, &self.perturbed, &mut self.query);
    }

    /// Step 3: c = R̂ − ρ, and ρ += c/3. Passive users follow the baseline too.
    #[inline(always)]
    fn follow_baseline(&mut self, k: Batch, observed: &PerUser) -> Lanes {
        let change = observed[k] - self.baseline[k];
        self.baseline[k] += change * BASELINE_WEIGHT;
        change
    }

    /// The rest of step 3: s, by which u = c/s.
    #[inline(always)]
    fn typical_change(&mut self, k: MaskedBatch, change: Lanes) -> Lanes {
        let frames = self.frames[k] + 1.0;
        let old = self.mean_square[k];
        let mean_square = old + frames.recip().max(SQUARE_WEIGHT) * (change * change - old);
        self.frames.assign(k, frames);
        self.mean_square.assign(k, mean_square);
        (mean_square + TINY).sqrt()
    }

    /// Step 4: A += γuZ, at unit norm.
    #[inline(always)]
    fn move_roots(&mut self, isa: impl Isa, k: MaskedBatch, signal: Lanes) {
        self.roots.add(k, self.step[k] * signal, self.explorer.directions());
        self.roots.normalize(k);
        self.squarer.apply(isa, k, &self.roots, &mut self.iterate);
    }

    /// Step 5: P ← (1 − f)P + uZ and E ← (1 − f)²E + u².
    #[inline(always)]
    fn extend_path(&mut self, k: MaskedBatch, signal: Lanes, fading: f64) {
        let keep = 1.0 - fading;
        self.path.fade_and_add(k, keep, signal, self.explorer.directions());
        self.energy.assign(k, self.energy[k] * (keep * keep) + signal * signal);
    }

    /// Step 6: γ ← γ(1 + 0.4fa) within its limits, for the agreement a = min(‖P‖²/E, 4) − 1.
    #[inline(always)]
    fn adapt_step(&mut self, k: MaskedBatch, typical_change: Lanes, fading: f64) {
        let largest = LARGEST_STEP / self.dimension.sqrt();
        let agreement = (self.path.squared_norm(k) / (self.energy[k] + TINY)).min(MOST_AGREEMENT) - 1.0;
        let averaging = self.noise[k] * (self.frames[k] + self.dimension).sqrt();
        let for_noise = self.radius[k] * typical_change * NOISY_STEP / averaging;
        let adapted = self.step[k] * (agreement * (ADAPTATION * fading) + 1.0);
        self.step.assign(k, adapted.min(for_noise).min(largest).max(LEAST_STEP));
    }
}

impl FrameLearner for Auto {
    #[inline]
    fn ask(&mut self) -> Result<f64> {
        vectorized!(|isa| {
            self.explorer.draw();
            if self.listened == LISTENING_FRAMES {
                for each in self.explorer.active().everyone() {
                    self.query.copy(each, &self.iterate);
                    let Some(k) = self.explorer.active().among(each) else { continue };
                    self.choose_radius(k);
                    self.perturb(isa, each, k);
                }
            }
        });
        Ok(1.0)
    }

    #[inline]
    fn tell(&mut self, observed: &PerUser) -> Result<()> {
        if self.listened < LISTENING_FRAMES {
            self.listen(observed);
            return Ok(());
        }
        let fading = 1.0 / (1.0 + MEMORY * self.dimension);
        vectorized!(|isa| {
            for each in self.explorer.active().everyone() {
                let change = self.follow_baseline(each, observed);
                let Some(k) = self.explorer.active().among(each) else { continue };
                let typical_change = self.typical_change(k, change);
                let signal = change / typical_change;
                self.move_roots(isa, k, signal);
                self.extend_path(k, signal, fading);
                self.adapt_step(k, typical_change, fading);
            }
        });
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
