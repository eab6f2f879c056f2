//! The mean ergodic gap is under A/T^¼, B/√T and B_π/√T (Theorems 2, 4 and 5).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::azuma::share_above;
use crate::algorithm::spec::Algorithm;
use crate::error::{Result, require};
use crate::experiment::frames::{Instance, drive};
use crate::report::chart::Axis;
use crate::report::style::Style;
use crate::report::text::number;
use crate::theory::bounds::{Bounds, Tuning};
use crate::theory::{Edition, Problem};
use crate::verify::bench::{Bench, Frames, Runs, checked, not_scalar, policy_of, probe};
use crate::verify::evidence::{Evidence, Finding};
use crate::verify::stats::Estimate;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ExpectedGap {
    /// With the horizon-tuned schedules of its theorem.
    algorithm: Algorithm,
    /// At the last, the bound must be below the initial gap, or no method could break it.
    #[schemars(length(min = 1))]
    horizons: Vec<Frames>,
    runs: Runs,
    /// Test the theorem with its printed constants, and the corrected ones as the control.
    #[serde(default)]
    printed: bool,
}

/// What its theorem promises for an algorithm.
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
    pub fn new(algorithm: &Algorithm, instance: &Instance, frames: u64, edition: Edition) -> Result<Self> {
        let algorithm = &*checked(algorithm, &instance.network, frames)?;
        let (policy, zeroth) =
            policy_of(algorithm, frames).zip(algorithm.zeroth()).ok_or_else(|| not_scalar(algorithm))?;
        require!(zeroth.observation.is_the_papers(), "the theorems are for the sum rate, observed without noise");
        let bounds = Bounds { problem: Problem::of(&instance.network)?, edition };
        let (tuning, horizon, optimum) =
            (Tuning { step: policy.step.scale, radius: policy.radius.scale }, frames as f64, instance.optimum.rate);
        if matches!(algorithm, Algorithm::Mxl0(_)) {
            require!(
                policy.fits_theorem_2(&bounds.problem),
                "Theorem 2 needs horizon_decay 0.75 for the step and 0.25 for the radius, whose scale must be below r"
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
            policy.is_horizon_tuned(0.5, 0.5) && policy.ha(&bounds),
            "Theorems 4 and 5 need horizon_decay 0.5 for step and radius, and (Ha): here γ/δ below {} and δ below r",
            number(bounds.ratio_limit())
        );
        let marginals = algorithm.activation().marginals(instance.network.gains().len());
        Ok(Self {
            theorem: if matches!(algorithm, Algorithm::Mxl0Plus(_)) { "Theorem 4" } else { "Theorem 5" },
            bounds,
            norm: bounds.callback_norm(tuning),
            gap: bounds.b(tuning, &marginals) / horizon.sqrt(),
            tail_constant: bounds.c(tuning, &marginals),
        })
    }
}

impl ExpectedGap {
    pub fn run(&self, bench: &Bench, evidence: &mut Evidence) -> Result<()> {
        let instance = bench.instance()?;
        let guarantee = |frames: u64, edition| Guarantee::new(&self.algorithm, &instance, frames, edition);
        let test = |frames: u64, edition, gaps: &[f64]| -> Result<Finding> {
            let Guarantee { theorem, gap, .. } = guarantee(frames, edition)?;
            let finding =
                Finding::under(format!("mean gap at T = {frames}, against {theorem}(a)"), Estimate::mean(gaps), gap);
            Ok(if gap > instance.initial_gap() {
                finding.note("This bound is above the gap of the uniform profile.")
            } else {
                finding
            })
        };
        let tail = |frames: u64, edition, gaps: &[f64]| -> Result<Finding> {
            let Guarantee { theorem, gap, tail_constant, .. } = guarantee(frames, edition)?;
            let threshold = gap + (2f64.ln() * tail_constant / frames as f64).sqrt();
            Ok(Finding::at_most(
                format!("share of runs beyond the level where {theorem}(b) allows half"),
                share_above(gaps, threshold),
                0.5,
            ))
        };

        let (edition, mut means, mut bounds) =
            (if self.printed { Edition::Printed } else { Edition::Corrected }, Vec::new(), Vec::new());
        for &Frames(frames) in &self.horizons {
            bounds.push((frames as f64, guarantee(frames, edition)?.gap.into()));
            let gaps = bench.gaps("runs", &instance, &self.algorithm, frames, self.runs)?;
            means.push((frames as f64, Estimate::mean(&gaps)));
            if self.printed {
                evidence.erratum(test(frames, edition, &gaps)?, test(frames, Edition::Corrected, &gaps)?);
                evidence.erratum(tail(frames, edition, &gaps)?, tail(frames, Edition::Corrected, &gaps)?);
            } else {
                evidence.add(test(frames, edition, &gaps)?);
            }
        }
        if !self.printed {
            let frames = self.horizons[self.horizons.len() - 1].0;
            let descending = bench.repeat("control", self.runs, |seed| {
                let mut probe = probe(&self.algorithm, &instance.network, frames, seed)?;
                probe.learner.dimension.iter_mut().for_each(|dimension| *dimension = -*dimension);
                Ok(instance.optimum.rate - drive(&mut probe, &instance, &[frames], &mut ())?[0].rate.average)
            })?;
            evidence.control("wrong sign", test(frames, edition, &descending)?);
        }
        evidence.chart(Axis::new("Horizon T (frames)", true), "Mean ergodic gap (nats)");
        evidence.plot(self.algorithm.kind(), Style::of_kind(self.algorithm.kind(), 0), means);
        evidence.plot("uniform", Style::reference(0), bounds.iter().map(|&(x, _)| (x, instance.initial_gap().into())));
        evidence.plot(if self.printed { "printed bound" } else { "bound" }, Style::reference(1), bounds);
        Ok(())
    }
}
