//! What Theorems 2, 4 and 5 promise for an algorithm on a network.

use super::premises::{policy_of, radius_demand, require_exact_rates, schedule_demands};
use crate::algorithm::Algorithm;
use crate::algorithm::Kind;
use crate::error::{Result, require};
use crate::theory::{Bounds, Edition, NetworkConstants, StepAndRadius};
use crate::verify::watched::not_scalar;
use crate::verify::{StaticInstance, checked};

pub struct Guarantee {
    pub theorem: &'static str,
    pub bounds: Bounds,
    /// Of every ‖V_k‖_*.
    pub norm: f64,
    /// Of the expected gap.
    pub gap: f64,
    /// The gap exceeds that by ε with a chance of at most exp(−ε²T/this).
    pub tail_constant: f64,
}

impl Guarantee {
    /// Refuses an algorithm that does not meet the theorem's hypotheses, since nothing is then promised.
    pub fn new(algorithm: &Algorithm, instance: &StaticInstance, frames: u64, edition: Edition) -> Result<Self> {
        let algorithm = &*checked(algorithm, instance, frames)?;
        let policy = policy_of(algorithm, frames).ok_or_else(|| not_scalar(algorithm))?;
        require_exact_rates(algorithm)?;
        let bounds = Bounds { constants: NetworkConstants::of(&instance.network)?, edition };
        let tuning = StepAndRadius { step: policy.step.scale, radius: policy.radius.scale };
        let horizon = frames as f64;
        let optimum = instance.optimum.rate;
        if algorithm.kind() == Kind::Mxl0 {
            require!(
                policy.is_horizon_tuned(0.75, 0.25),
                "Theorem 2 needs horizon_decay 0.75 for the step and 0.25 for the radius, and no decay"
            );
            require!(
                policy.fits_theorem_2(&bounds.constants),
                "Theorem 2 needs δ < r: {}",
                radius_demand("the radius's scale", tuning.radius, &bounds.constants)
            );
            let norm = bounds.theorem_2_norm(optimum, tuning.radius / horizon.powf(0.25));
            // The printed tail takes Lemma B.1's norm, and the printed A twice that.
            let tail_constant = bounds.tail_constant(bounds.one_shot_norm(optimum, tuning.radius / horizon.powf(0.25)));
            return Ok(Self {
                theorem: "Theorem 2",
                bounds,
                norm,
                gap: bounds.a(tuning, optimum) / horizon.powf(0.25),
                tail_constant,
            });
        }
        require!(
            policy.is_horizon_tuned(0.5, 0.5),
            "Theorems 4 and 5 need horizon_decay 0.5 for step and radius, and no decay"
        );
        require!(
            policy.ha(&bounds),
            "Theorems 4 and 5 need (Ha): {}",
            schedule_demands(&policy, &bounds.constants, bounds.ratio_limit())
        );
        let marginals = algorithm.activation().marginals(instance.network.gains().len());
        Ok(Self {
            theorem: if algorithm.kind() == Kind::Mxl0Plus { "Theorem 4" } else { "Theorem 5" },
            bounds,
            norm: bounds.offset_norm(tuning),
            gap: bounds.b(tuning, &marginals) / horizon.sqrt(),
            tail_constant: bounds.c(tuning, &marginals),
        })
    }
}
