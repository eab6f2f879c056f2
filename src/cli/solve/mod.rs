//! `mxl solve`.

mod equilibrium;
mod optimum;
mod saved;
mod users;

use std::path::PathBuf;

use super::channel_flags::ChannelFlags;
use super::{Success, heartbeat, print, remark};
use crate::error::{Result, bad};
use crate::experiment::runs::instance::require_reference;
use crate::experiment::runs::memory;
use crate::experiment::{Instance, ReferenceFrames};
use crate::input::cycled::check_lists;
use crate::input::{OneOrMany, paths};
use crate::linalg::PowerLimit;
use crate::problem::energy_efficiency::EnergyEfficiencyConfig;
use crate::problem::{Cells, Objective, ProblemConfig};
use crate::progress::Progress;
use saved::Target;

#[derive(clap::Args)]
pub struct Solve {
    /// One file, or one per user
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    channel: ChannelFlags,
    /// Maximise the weighted sum rate, with these weights cycled over the users, such as 1,2,4
    #[arg(long, allow_hyphen_values = true, value_parser = str::parse::<OneOrMany<f64>>, value_name = "W,W,…")]
    weights: Option<OneOrMany<f64>>,
    /// Maximise energy efficiency, with this fixed consumption as a share of a user's full power; a list is cycled
    #[arg(long, allow_hyphen_values = true, value_parser = str::parse::<OneOrMany<f64>>, conflicts_with = "weights")]
    circuit_power: Option<OneOrMany<f64>>,
    /// A user's full transmit power in watts, for --circuit-power [default: that of --tx-power-dbm, or else 1]
    #[arg(long, requires = "circuit_power", value_name = "WATTS")]
    full_power: Option<f64>,
    /// Give each user a covariance for each of so many equal runs of subcarriers
    #[arg(long, default_value_t = 1, value_name = "N")]
    subbands: usize,
    /// What limits each user's power
    #[arg(long, value_enum, default_value_t, value_name = "LIMIT")]
    power_limit: PowerLimit,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Write the covariances as .npz, .mat or .csv
    #[arg(long, value_parser = super::path_parser(), value_name = "FILE")]
    save: Option<PathBuf>,
    /// Let --save replace a file that holds anything but the covariances of an earlier --save
    #[arg(long, requires = "save")]
    overwrite: bool,
}

pub fn solve(arguments: &Solve) -> Result<Success> {
    let files: Vec<String> = arguments.files.iter().map(paths::to_text).collect();
    let target = arguments.save.as_deref().map(|path| Target::new(path, &files, arguments.overwrite)).transpose()?;
    let (source, seed) = arguments.channel.source(&arguments.files)?;
    let objective = match (&arguments.weights, &arguments.circuit_power) {
        (Some(weights), _) => Objective::weighted(weights.as_slice()),
        (None, Some(circuit_power)) => Objective::EnergyEfficiency(EnergyEfficiencyConfig {
            power_shares: Vec::new(),
            circuit_power: circuit_power.clone(),
            full_power: arguments.full_power,
        }),
        (None, None) => Objective::SumRate,
    };
    let problem = ProblemConfig { objective, subbands: arguments.subbands, power_limit: arguments.power_limit }
        .at_powers(source.tx_powers_dbm())?;
    problem.check(&source.shape())?;
    require_reference(&source.shape()).map_err(|error| error.at(&files[0]))?;
    memory::runs_that_fit(memory::of_run(&source.shape(), &problem), 0).map_err(|error| error.at(&files[0]))?;
    check_lists(source.cycled_lists().into_iter().chain(problem.objective.cycled_list()), source.most_users())?;
    source.notes.iter().for_each(remark);
    let frames = source.frames.unwrap_or(1);
    let summary = source.summary(seed, frames)?;
    remark(&summary);
    let too_long =
        |error| bad!("{}: every frame is used, and {error}; give fewer, as with --select frame=::10", files[0]);
    source.check_room(frames).map_err(too_long)?;

    heartbeat::doing(if source.association.is_some() { "looking for an equilibrium" } else { "finding the optimum" });
    let instance = Instance::of(&source, &problem, seed, ReferenceFrames::All(frames), Progress::IGNORED)
        .map_err(|error| error.at(&files[0]))?;
    let mut solution = match (instance.optimum(), Cells::of(&instance.first_frame)) {
        (Some(best), _) => optimum::describe(&instance, best, &summary.levels_db)?,
        (None, cells) => equilibrium::find(&instance, &cells.expect("only a game has no optimum"), &summary.levels_db)?,
    };
    if let Some(target) = target {
        target.write(&solution.covariances)?;
    }
    solution.json["users"] = source.tx_antennas.len().into();
    solution.json["rx_antennas"] = source.rx_antennas.into();
    solution.json["tx_antennas"] = source.tx_antennas.clone().into();
    solution.json["frames"] = source.frames.into();
    solution.json["subcarriers"] = source.subcarriers.into();
    solution.json["subbands"] = problem.subbands.into();
    solution.json["power_limit"] = serde_json::json!(problem.power_limit);
    if !problem.power_limit.is_total() {
        solution.lines.insert(0, "Each of a user's M antennas has at most 1/M of its power.".to_owned());
    }
    print(if arguments.json { solution.json.to_string() } else { solution.lines.join("\n") })?;
    Ok(true)
}
