//! What `--dry-run` says of a schedule.

use crate::algorithm::Offset;
use crate::error::Result;
use crate::experiment::Job;
use crate::experiment::tuning::tables::resolve;
use crate::problem::Network;
use crate::report::text::number;
use crate::seed::Seed;
use crate::theory::{Bounds, NetworkConstants};
use crate::verify::policy_of;

/// Lines on the hypotheses that a scalar learner meets on the channel of run 0; none for other methods.
pub fn describe(job: &Job) -> Result<Vec<String>> {
    let Some(config) = job.algorithm.mxl0() else { return Ok(Vec::new()) };
    if !job.source.is_static_narrowband() {
        return Ok(vec!["the theorems assume a static, narrowband channel, and say nothing of this one".to_owned()]);
    }
    if !job.problem.is_the_papers(&job.source.shape()) {
        return Ok(vec!["the theorems are about the sum rate of one cell, and say nothing of this problem".to_owned()]);
    }
    let Ok(gains) = job.source.gains(Seed::new(job.seed, 0)) else { return Ok(Vec::new()) };
    let network = Network::new(gains)?;
    let algorithm = resolve(&job.algorithm, Some(&network), job.frames)?;
    let Some(policy) = policy_of(&algorithm, job.frames) else {
        return Ok(Vec::new());
    };
    let constants = NetworkConstants::of(&network)?;
    let subtracts_previous = config.offset == Offset::Previous;
    let bounds = Bounds::corrected(constants);
    let mut hypotheses =
        if subtracts_previous { policy.with_offset(&bounds) } else { policy.without_offset(&constants) };
    hypotheses.push(if subtracts_previous {
        let decays = [policy.step.decay, policy.radius.decay] == [0.5, 0.5];
        ("the schedules of Theorems 4 and 5", policy.ha(&bounds) && (decays || policy.is_horizon_tuned(0.5, 0.5)))
    } else {
        ("the schedules of Theorem 2", policy.fits_theorem_2(&constants))
    });
    let names = |met: bool| {
        hypotheses.iter().filter(|(_, own)| *own == met).map(|(name, _)| *name).collect::<Vec<_>>().join(", ")
    };
    let mut lines: Vec<String> = [("meets", true), ("does not meet", false)]
        .into_iter()
        .filter(|(_, met)| !names(*met).is_empty())
        .map(|(verb, met)| format!("{verb}: {}", names(met)))
        .collect();
    if !config.observation.is_the_papers() || !job.algorithm.link.is_ideal() {
        lines.push("the theorems also assume the exact sum rate, and say nothing of this feedback".to_owned());
    }
    if config.tuning.is_some() {
        lines.push(format!(
            "the table gives γ = {} and δ = {} in run 0, each over √T",
            number(policy.step.scale),
            number(policy.radius.scale)
        ));
    }
    if subtracts_previous {
        lines.push(format!(
            "γ/δ = {}; (Ha) asks for less than {} ({} as printed), with L ≤ {} in run 0",
            number(policy.ratio()),
            number(bounds.ratio_limit()),
            number(Bounds::printed(constants).ratio_limit()),
            number(constants.lipschitz)
        ));
    }
    Ok(lines)
}
