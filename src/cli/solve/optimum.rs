//! What `mxl solve` says of an optimum.

use serde_json::json;

use super::users::{self, Solution, bits, in_both_units};
use crate::error::Result;
use crate::experiment::Instance;
use crate::linalg::blocks::mean_trace;
use crate::network::Optimum;
use crate::problem::Objective;
use crate::report::text::number;

pub fn describe(instance: &Instance, optimum: &Optimum, levels_db: &[f64]) -> Result<Solution> {
    let Optimum { value, rate, certificate, covariances } = optimum.clone();
    let uniform = instance.uniform;
    let gain = (value - uniform).max(0.0);
    let user_rates = instance.judged_on().user_rates(&covariances)?;
    let powers: Vec<f64> = covariances.iter().map(mean_trace).collect();
    let mut json = json!({
        "uniform": uniform, "optimum": value, "certificate": certificate, "optimum_bits": bits(value), "gain": gain,
        "ranks": users::ranks(&covariances, levels_db)?, "rate": rate, "user_rates": user_rates, "powers": powers,
        "weights": null,
    });

    let mut lines = Vec::new();
    let mut column = None;
    let mut per = "";
    let order = users::order_of_decoding(&instance.first_frame.objective);
    match &instance.first_frame.objective {
        Objective::SumRate => {}
        Objective::WeightedRate(config) => {
            let weights = config.of_users(covariances.len());
            lines.push("The objective is the weighted sum rate.".to_owned());
            column = Some(("weight", weights.iter().map(f64::to_string).collect()));

            json["weights"] = weights.into();
        }
        Objective::EnergyEfficiency(config) => {
            let watts = config.watts();
            lines.push(format!(
                "The objective is energy efficiency. A user's full power counts as {} W, and uniform spends all of it.",
                number(watts)
            ));
            column = Some(("power (W)", powers.iter().map(|&share| number(share * watts)).collect()));
            json["full_power"] = watts.into();
            per = "/W";
        }
    }
    lines.extend(
        [("optimum", value), ("uniform", uniform), ("gain", gain)].map(|(name, own)| in_both_units(name, own, per)),
    );
    lines.push(format!("certificate {certificate:>13.1e} nats{per}: the true optimum is at most this much higher\n"));
    lines.push(users::table(&covariances, levels_db, column, &user_rates)?);
    lines.push(format!("The users are decoded one after another: {order}."));
    Ok(Solution { covariances, json, lines })
}
