//! Refusals of what lies outside a theorem's hypotheses, where a run could not refute it.

use crate::algorithm::{Algorithm, ScheduleConfig};
use crate::error::{Result, require};
use crate::linalg::safe_radius;
use crate::report::text::number;
use crate::theory::{NetworkConstants, Policy, PowerLaw};

/// Every theorem of the paper assumes that its learners are told the sum rate exactly.
pub fn require_exact_rates(algorithm: &Algorithm) -> Result<()> {
    require!(
        algorithm.link.is_ideal() && algorithm.mxl0().is_none_or(|config| config.observation.is_the_papers()),
        "algorithm: the theorems are for the sum rate, observed without noise, rounding or delay. Leave out \
         `link`, `noise`, `resolution` and `feedback`, or measure with the kinds `gap`, `slopes` and `regret`, which take them"
    );
    Ok(())
}

pub fn require_safe_radii(radii: &[f64], constants: &NetworkConstants) -> Result<()> {
    for (index, &radius) in radii.iter().enumerate() {
        let is_safe = radius < safe_radius(constants.antennas as usize);
        require!(is_safe, "{}", radius_demand(&format!("radii[{index}]"), radius, constants));
    }
    Ok(())
}

/// In words, how a radius stands to r.
pub fn radius_demand(key: &str, radius: f64, constants: &NetworkConstants) -> String {
    let antennas = constants.antennas as usize;
    format!("{key} is {radius}, and with {antennas} antennas it must be below r = {:.6}", safe_radius(antennas))
}

/// In words, how a schedule stands to r and to a limit on γ/δ. A smaller radius raises γ/δ, so both are always given.
pub fn schedule_demands(policy: &Policy, constants: &NetworkConstants, ratio_limit: f64) -> String {
    format!(
        "{}; γ/δ, the step over the radius, is {}, and on this network it must be below {}",
        radius_demand("the radius's scale", policy.radius.scale, constants),
        number(policy.ratio()),
        number(ratio_limit)
    )
}

/// The schedules of one of the paper's scalar learners, for the theory to judge.
pub fn policy_of(algorithm: &Algorithm, frames: u64) -> Option<Policy> {
    let law = |spec: ScheduleConfig| {
        let power = spec.power();
        PowerLaw { scale: power.scale, decay: power.decay, horizon_decay: power.horizon_decay }
    };
    let config = algorithm.mxl0()?;
    Some(Policy { step: law(config.step?), radius: law(config.radius?), horizon: frames as f64 })
}
