//! What `mxl solve` says of the game between cells.

use serde_json::json;

use super::users::{self, Solution, in_both_units};
use crate::error::Result;
use crate::experiment::Instance;
use crate::problem::{Cells, Equilibrium, Objective};

pub fn find(instance: &Instance, cells: &Cells, levels_db: &[f64]) -> Result<Solution> {
    let Equilibrium { is_found, nash_gap, rate, value, share, covariances } = cells.equilibrium()?;
    let uniform = instance.uniform;
    let uniform_nash_gap = instance.initial_gap();
    let user_rates = cells.user_rates(&covariances)?;
    let cell_rates = cells.cell_rates(&covariances)?;
    let json = json!({
        "uniform": uniform, "optimum": null, "certificate": null, "equilibrium": is_found.then_some(value), "rate": rate,
        "nash_gap": nash_gap, "uniform_nash_gap": uniform_nash_gap, "share": share, "cells": cell_rates.len(),
        "cell_rates": cell_rates, "serving": cells.serving(), "ranks": users::ranks(&covariances, levels_db)?,
        "user_rates": user_rates,
    });

    let verdict = match (is_found, share) {
        (true, 1.0) => "Best responses found a Nash equilibrium. There may be others.".to_owned(),
        (true, _) => {
            format!("Whole best responses did not settle. Steps of {share} of the way found a Nash equilibrium.")
        }
        (false, _) => {
            "Best responses found no equilibrium, even with short steps. What follows is the nearest point that they \
                       met, and is not an equilibrium."
                .to_owned()
        }
    };
    let column = ("cell", cells.serving().iter().map(usize::to_string).collect());
    let (per, summed) = match instance.first_frame.objective {
        Objective::SumRate => ("", "Rates"),
        Objective::WeightedRate(_) => ("", "Weighted sum rates"),
        Objective::EnergyEfficiency(_) => ("/W", "Energy efficiencies"),
    };
    let order = users::order_of_decoding(&instance.first_frame.objective);
    let lines = vec![
        verdict,
        in_both_units(if is_found { "equilibrium" } else { "nearest" }, value, per),
        in_both_units("uniform", uniform, per),
        format!(
            "Nash gap    {nash_gap:>13.1e} nats{per}: the cells could gain this much, each on its own; at uniform it is {uniform_nash_gap:.7}\n"
        ),
        users::table(&covariances, levels_db, Some(column), &user_rates)?,
        format!(
            "{summed} are summed over the cells. Each base station decodes its own users one after another, {order}."
        ),
    ];
    Ok(Solution { covariances, json, lines })
}
