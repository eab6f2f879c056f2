//! MXL0-auto: a scalar learner with nothing to tune. It is not the paper's, and has no convergence proof.
//!
//! A user keeps a Hermitian root A of its covariance, Q = A²/‖A‖². It transmits the square of A + δZ, and moves A by
//! γ u Z, where u is the observed change of rate over its recent root mean square. `docs/learner-rules.md` has the rule in
//! full, and `listings/` its plain twin.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::root::Roots;
use super::step::{AdaptiveStep, TINY};
use crate::algorithm::activation::{ActivationConfig, as_config};
use crate::algorithm::screen::{Correction, Screen};
use crate::algorithm::{
    About, Activation, Built, BuiltInLearner, Context, Explorer, Method, MethodConfig, Observation, Request, State,
    Stroke,
};
use crate::error::Result;
use crate::feedback::{Message, Need};
use crate::linalg::{Isa, Lanes, MaskedBatch, PerUser, Profile, vectorized};

pub const ABOUT: About = About {
    full_name: "a tuning-free learner from one number a frame, which sets its own step. It is made for a channel \
                that stands still",
    colour: 0x000000,
    dash: Stroke::Solid,
    hint: "exploring costs more than there is to gain, as under noise or fading on a channel where uniform is nearly optimal",
};

/// So many first frames are at the uniform covariances, and show the noise of the observations.
const LISTENING_FRAMES: u32 = 8;
/// The first step is this over √D.
const FIRST_STEP: f64 = 0.2;
/// This is δ/γ without noise. Much below 2, the iterate's own motion drowns the signal.
const RADIUS_PER_STEP: f64 = 2.0;
const LARGEST_RADIUS: f64 = 0.4;
/// With noise σ, δ² is at least this times σM/√t, which balances the cost of exploring and the error of estimating.
const NOISY_RADIUS: f64 = 2.5;
/// And γ is at most this times δ·rms/(σ√t), so that the noise averages out.
const NOISY_STEP: f64 = 5.0;
/// While moves are remembered, log γ changes by this much for each unit of agreement.
const ADAPTATION: f64 = 0.4;
/// The latest observation has these weights in the baseline ρ, and in the mean square.
const BASELINE_WEIGHT: f64 = 1.0 / 3.0;
const SQUARE_WEIGHT: f64 = 0.1;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct AutoConfig {
    #[serde(flatten)]
    pub observation: Observation,
    /// As for amxl0+. Default: every user in every frame.
    #[serde(default, with = "as_config", skip_serializing_if = "as_config::is_implied")]
    #[schemars(with = "Option<ActivationConfig>")]
    pub activation: Activation,
}

impl MethodConfig for AutoConfig {
    fn runs_side_by_side(&self) -> bool {
        true
    }

    fn activation(&self) -> Activation {
        self.activation.clone()
    }

    fn observation(&self) -> Option<Observation> {
        Some(self.observation)
    }

    fn build(&self, context: &Context) -> Result<Built> {
        let layout = context.layout();
        Ok(Built::Learner(Box::new(Auto {
            listened: 0,
            silent_in_flight: context.delay,
            screen: Screen::new(&layout),
            explorer: Explorer::new(context, &self.activation),
            roots: Roots::uniform(&layout),
            step: AdaptiveStep::new(context, &self.activation, FIRST_STEP),
            orders: PerUser::orders(&layout),
            radius: PerUser::zeros(&layout),
            baseline: PerUser::zeros(&layout),
            noise: PerUser::zeros(&layout),
            mean_square: PerUser::zeros(&layout),
            frames: PerUser::zeros(&layout),
        })))
    }
}

#[derive(Clone)]
struct Auto {
    listened: u32,
    /// Once the users have listened, so many frames without a probe are still under way.
    silent_in_flight: usize,
    screen: Screen,
    explorer: Explorer,
    roots: Roots,
    step: AdaptiveStep,
    /// M, or with several blocks the rows of all.
    orders: PerUser,
    /// The radius δ, and the baseline ρ of the observations.
    radius: PerUser,
    baseline: PerUser,
    /// The deviation σ of the noise. While the users listen, it is the sum of squared deviations.
    noise: PerUser,
    /// The mean square s² of the changes, and the number n of frames in which the user was active.
    mean_square: PerUser,
    frames: PerUser,
}

impl Auto {
    /// This is Welford's running mean and deviation.
    #[cold]
    fn listen(&mut self, corrections: &[Correction]) {
        let observed = &self.screen.rates;
        self.listened += 1;
        for batch in self.explorer.active().batches() {
            let change = observed[batch] - self.baseline[batch];
            self.baseline[batch] += change * (1.0 / f64::from(self.listened));
            self.noise[batch] += change * (observed[batch] - self.baseline[batch]);
        }
        if self.listened == LISTENING_FRAMES {
            self.noise.update(|_, squares| (squares * (1.0 / f64::from(LISTENING_FRAMES - 1))).sqrt());
        }
        for &Correction { user, mean, variance } in corrections {
            self.baseline.set(user, mean);
            self.noise.set(user, variance.sqrt());
        }
    }

    /// Steps 1 and 2: δ = min(0.4, max(2γ, √(2.5 σ M / √(n + D)))), and the query at that radius.
    #[inline(always)]
    fn perturb(&mut self, isa: impl Isa, batch: MaskedBatch) {
        let age = (self.frames[batch] + self.step.dimension).sqrt();
        let for_noise = (self.noise[batch] * (self.orders[batch] * NOISY_RADIUS) / age).sqrt();
        self.radius.assign(batch, (self.step.size[batch] * RADIUS_PER_STEP).max(for_noise).min(LARGEST_RADIUS));
        self.roots.perturb(isa, batch, self.radius[batch], self.explorer.directions());
    }

    /// Step 3: s, the typical size of the change c, by which u = c/s.
    #[inline(always)]
    fn typical_change(&mut self, batch: MaskedBatch, change: Lanes) -> Lanes {
        let frames = self.frames[batch] + 1.0;
        let old = self.mean_square[batch];
        let mean_square = old + frames.recip().max(SQUARE_WEIGHT) * (change * change - old);
        self.frames.assign(batch, frames);
        self.mean_square.assign(batch, mean_square);
        (mean_square + TINY).sqrt()
    }

    /// Steps 4 to 6: A += γuZ, and then γ ← γ(1 + 0.4fa) for the agreement a of the moves.
    #[inline(always)]
    fn ascend(&mut self, isa: impl Isa, batch: MaskedBatch, change: Lanes, fading: f64) {
        let typical_change = self.typical_change(batch, change);
        let signal = change / typical_change;
        let directions = self.explorer.directions();
        self.roots.move_by(isa, batch, &[(self.step.size[batch] * signal, directions)]);
        let agreement = self.step.agreement(batch, signal, directions, fading.into()) - 1.0;
        let averaging = self.noise[batch] * (self.frames[batch] + self.step.dimension).sqrt();
        let for_noise = self.radius[batch] * typical_change * NOISY_STEP / averaging;
        self.step.grow(batch, agreement * (ADAPTATION * fading), for_noise);
    }
}

impl Method for Auto {
    fn ask(&mut self) -> Result<Request> {
        vectorized!(|isa| {
            self.explorer.draw_at(Some(&self.roots.roots));
            if self.listened == LISTENING_FRAMES {
                for whole in self.explorer.active().batches() {
                    self.roots.covariances.query.copy(whole, &self.roots.covariances.iterate);
                    let Some(batch) = self.explorer.active().among(whole) else { continue };
                    self.perturb(isa, batch);
                }
            }
        });
        Ok(Need::Rates.into())
    }

    fn tell(&mut self, message: Option<&Message>) -> Result<()> {
        self.explorer.rewind();
        if self.listened == LISTENING_FRAMES && self.silent_in_flight > 0 {
            self.silent_in_flight -= 1;
            return Ok(());
        }
        let Some(told) = message.and_then(Message::settled_rates) else { return Ok(()) };
        if self.listened < LISTENING_FRAMES {
            let corrections = self.screen.take(told);
            self.listen(&corrections.unwrap_or_default());
            return Ok(());
        }
        let fading = self.step.memory().recip();
        vectorized!(|isa| {
            self.screen.take(told);
            for whole in self.explorer.active().batches() {
                // Passive users follow the baseline too.
                let change = self.screen.rates[whole] - self.baseline[whole];
                self.baseline[whole] += change * BASELINE_WEIGHT;
                let Some(batch) = self.explorer.active().among(whole) else { continue };
                self.ascend(isa, batch, change, fading);
            }
        });
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.roots.covariances.iterate
    }

    fn transmission(&self) -> &Profile {
        &self.roots.covariances.query
    }
}

impl BuiltInLearner for Auto {
    fn exchange_state(&mut self, state: &mut State) {
        state.value("listened", &mut self.listened);
        state.value("silent_in_flight", &mut self.silent_in_flight);
        self.screen.exchange_state(state);
        state.numbers("radius", &mut self.radius);
        state.numbers("baseline", &mut self.baseline);
        state.numbers("noise", &mut self.noise);
        state.numbers("mean_square", &mut self.mean_square);
        state.numbers("frames", &mut self.frames);
        self.explorer.exchange_state(state);
        self.roots.exchange_state(state);
        self.step.exchange_state(state);
    }
}
