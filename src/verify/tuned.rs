//! Tuning for the checks that run on many draws of a channel, on draws that they do not report.

use super::lab::Lab;
use super::rehearsal::Work;
use super::trials::Reading;
use crate::algorithm::Algorithm;
use crate::error::{Result, require};
use crate::experiment::tuning::instances::TuningInstances;
use crate::experiment::tuning::trials::{TrialChannels, Trials};
use crate::experiment::tuning::tuner::Tuner;

/// The algorithm with its winning keys if it asks for a search, and any other as it is. The search is judged by the
/// check's own measure, unless it names another.
pub fn tuned(lab: &Lab, algorithm: &Algorithm, reading: Reading) -> Result<Algorithm> {
    let Some(config) = algorithm.search() else { return Ok(algorithm.clone()) };
    let antennas: Vec<&Vec<usize>> = lab.source()?.all_tx_antennas().collect();
    let tuner = Tuner::new(algorithm, &config, &lab.problem, reading.measure, &antennas, reading.frames)
        .map_err(|error| error.at(algorithm.kind()))?;
    tuner.listed().try_for_each(|setting| lab.try_constructor(setting, reading.frames))?;
    let source = &lab.channels()?.tuning;
    source.check_horizon(reading.frames)?;
    if let Some(rehearsal) = lab.rehearsal {
        rehearsal.add(Work::of(algorithm, tuner.most_frames()));
        return tuner.any_setting();
    }
    let seed = lab.seed.child("tuning");
    // A model that is not redrawn keeps the network of the check's own seed.
    let channel_seed = if source.distinct_draws() == Some(1) { lab.seed } else { seed };
    let instances = TuningInstances::new(source, &lab.problem, channel_seed, &tuner);
    let horizon = [reading.frames];
    let driver = Trials {
        runner: lab.runner(&horizon),
        channels: TrialChannels::Drawn(&instances),
        measure: tuner.measure,
        seed,
    };
    let (winner, tuned) = tuner.tune(|trials| driver.scores(trials, &|_, _| Ok(())), "")?;
    // A claim against a method that could be tuned better would say too much.
    require!(tuned.effort.doubts.is_empty(), "{}: tuning: {}", algorithm.kind(), tuned.effort.doubts.join("; "));
    Ok(winner)
}
