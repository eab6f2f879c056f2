//! From `tuning: printed` or `corrected` to the step and radius of Table II or III on a given network.

use std::borrow::Cow;

use crate::algorithm::{Algorithm, Offset, PowerSchedule, ScheduleConfig, TableEdition, TableRow};
use crate::error::{Result, require};
use crate::linalg::safe_radius;
use crate::problem::Network;
use crate::theory::tuning::{Case, GapBound, printed_row};
use crate::theory::{Bounds, NetworkConstants, StepAndRadius};

/// The algorithm with schedules of its own in place of a `tuning`. Any other algorithm stays as it is.
pub fn resolve<'a>(algorithm: &'a Algorithm, network: Option<&Network>, frames: u64) -> Result<Cow<'a, Algorithm>> {
    let Some((wanted, network)) = algorithm.table_row().zip(network) else { return Ok(Cow::Borrowed(algorithm)) };
    let (tuning, _) = look_up(algorithm, wanted, network)?;
    let limit = safe_radius(network.tx_antennas().into_iter().max().unwrap_or(1));
    require!(
        tuning.radius / (frames as f64).sqrt() < limit,
        "tuning: on this channel the table's radius is {:.6}, and (H0) needs it below r = {limit:.6}. It is too large \
         unless frames is above {:.0}; it is {frames}",
        tuning.radius / (frames as f64).sqrt(),
        (tuning.radius / limit).powi(2).floor()
    );
    let over_root = |scale: f64| Some(ScheduleConfig::Power(PowerSchedule { scale, decay: 0.0, horizon_decay: 0.5 }));
    let mut resolved = algorithm.clone();
    if let Some(config) = resolved.keys.mxl0_mut() {
        config.step = over_root(tuning.step);
        config.radius = over_root(tuning.radius);
        config.tuning = None;
    }
    Ok(Cow::Owned(resolved))
}

/// The row's γ and δ, and what its corollary promises for √T times the ergodic gap.
pub fn look_up(algorithm: &Algorithm, row: TableRow, network: &Network) -> Result<(StepAndRadius, f64)> {
    let own = NetworkConstants::of(network)?;
    let marginals = algorithm.activation().marginals(network.gains().len());
    let all_are = |chance: f64| marginals.iter().all(|marginal| (marginal - chance).abs() < 1e-6);
    require!(
        algorithm.mxl0().is_some_and(|config| config.offset == Offset::Previous)
            && (all_are(1.0) || all_are(1.0 / own.users)),
        "tuning: the tables are for mxl0+, ucd-mxl0+, and amxl0+ with activation 1/K; give step and radius"
    );
    require!(
        own.antennas > 1.0 && own.smoothness > 0.0,
        "tuning: the tables need a user with two antennas, and a channel that is not zero"
    );
    let constants = NetworkConstants {
        lipschitz: row.lipschitz.unwrap_or(own.lipschitz),
        smoothness: row.smoothness.unwrap_or(own.smoothness),
        ..own
    };
    let case = Case { coordinate: !all_are(1.0), risk: row.risk };
    let (tuning, promise) = match row.edition {
        TableEdition::Printed => printed_row(&constants, case),
        TableEdition::Corrected => GapBound::new(&Bounds::corrected(constants), case).lemma(),
    };
    require!(
        tuning.step.is_normal() && tuning.radius.is_normal(),
        "tuning: L = {:e} and λ = {:e} give no step within double precision",
        constants.lipschitz,
        constants.smoothness
    );
    Ok((tuning, promise))
}
