//! `mxl solve`.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::channel_flags::ChannelFlags;
use super::{Success, heartbeat, print, remark};
use crate::channel::summary::tenths;
use crate::error::{Result, bad, require};
use crate::experiment::store::folder::write_atomically;
use crate::experiment::{Instance, ReferenceFrames};
use crate::formats::save;
use crate::input::{OneOrMany, paths};
use crate::linalg::{Matrix, eigen};
use crate::problem::Objective;
use crate::progress::Progress;
use crate::report::text::aligned;

/// A mode with less of the power than this does not count towards a user's rank.
const RANK_THRESHOLD: f64 = 1e-6;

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
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Write the optimal covariances as .npz, .mat or .csv
    #[arg(long, value_parser = super::path_parser(), value_name = "FILE")]
    save: Option<PathBuf>,
}

pub fn solve(arguments: &Solve) -> Result<Success> {
    let files: Vec<String> = arguments.files.iter().map(paths::to_text).collect();
    let target = arguments.save.as_deref().map(|path| Ok((path, encoder(path, &files)?))).transpose()?;
    let (source, seed) = arguments.channel.source(&arguments.files)?;
    let objective =
        arguments.weights.as_ref().map_or(Objective::SumRate, |weights| Objective::weighted(weights.as_slice()));
    objective.check(source.tx_antennas.len())?;
    source.notes.iter().for_each(remark);
    let frames = source.frames.unwrap_or(1);
    let summary = source.summary(seed, frames)?;
    remark(&summary);
    let too_long =
        |error| bad!("{}: every frame is used, and {error}; give fewer, as with --select frame=::10", files[0]);
    source.check_room(frames).map_err(too_long)?;
    let levels = summary.levels_db;

    heartbeat::doing("finding the optimum");
    let instance = Instance::of(&source, &objective, seed, ReferenceFrames::All(frames), Progress::IGNORED)
        .map_err(|error| error.at(&files[0]))?;
    let Instance { uniform, optimum, .. } = &instance;
    let user_rates = instance.user_rates(&optimum.covariances)?;
    let weights = arguments.weights.as_ref().map(|weights| weights.cycled(user_rates.len()));
    // Any covariance is optimal for a user whom nobody hears.
    let rank = |(level, covariance): (&f64, &Matrix)| {
        Ok(eigen(covariance)?.values.iter().filter(|&&power| power > RANK_THRESHOLD && level.is_finite()).count())
    };
    let ranks = levels.iter().zip(&optimum.covariances).map(rank).collect::<Result<Vec<usize>>>()?;
    if let Some((path, encode)) = target {
        let drafts = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        write_atomically(path, drafts, |writer| writer.write_all(&encode(&optimum.covariances)))?;
    }

    let bits = |nats: f64| nats / std::f64::consts::LN_2;
    let gain = (optimum.value - uniform).max(0.0);
    if arguments.json {
        let rx_antennas = source.rx_antennas;
        let tx_antennas = &source.tx_antennas;
        print(json!({
            "uniform": uniform, "optimum": optimum.value, "certificate": optimum.certificate, "optimum_bits": bits(optimum.value),
            "gain": gain, "users": ranks.len(), "rx_antennas": rx_antennas, "tx_antennas": tx_antennas, "ranks": ranks,
            "frames": source.frames, "subcarriers": source.subcarriers,
            "rate": optimum.rate, "user_rates": user_rates, "weights": weights,
        }))?;
        return Ok(true);
    }
    if weights.is_some() {
        print("The objective is the weighted sum rate.")?;
    }
    for (name, nats) in [("optimum", optimum.value), ("uniform", *uniform), ("gain", gain)] {
        print(format!("{name:<12}{nats:>13.7} nats {:>13.7} bit/s/Hz", bits(nats)))?;
    }
    print(format!("certificate {:>13.1e} nats: the true optimum is at most this much higher\n", optimum.certificate))?;
    let row = |(user, antennas): (usize, &usize)| {
        let snr = tenths(levels[user]);
        let mut cells = vec![user.to_string(), antennas.to_string(), snr, ranks[user].to_string()];
        cells.extend(weights.as_ref().map(|weights| weights[user].to_string()));
        cells.push(format!("{:.4}", user_rates[user]));
        cells
    };
    let mut header = ["user", "antennas", "SNR (dB)", "rank"].map(String::from).to_vec();
    header.extend(weights.as_ref().map(|_| "weight".to_owned()));
    header.push("rate (nats)".to_owned());
    print(aligned(&[header].into_iter().chain(source.tx_antennas.iter().enumerate().map(row)).collect(), 0))?;
    print("The users are decoded one after another: the lightest weight first, and among equals the strongest.")?;
    Ok(true)
}

type Encoder = fn(&[Matrix]) -> Vec<u8>;

fn encoder(path: &Path, inputs: &[String]) -> Result<Encoder> {
    let is_target =
        |file: &PathBuf| file.canonicalize().is_ok_and(|file| path.canonicalize().is_ok_and(|target| target == file));
    require!(
        !paths::expand(inputs, Path::new(""))?.iter().any(is_target),
        "--save {}: this is the channel's own file",
        path.display()
    );
    match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
        Some("npz") => Ok(|covariances| save::npz(&[("Q", covariances)])),
        Some("mat") => Ok(|covariances| save::mat(&[("Q", covariances)])),
        Some("csv") => Ok(save::csv),
        _ => Err(bad!("--save {}: the name must end in .npz, .mat or .csv", path.display())),
    }
}
