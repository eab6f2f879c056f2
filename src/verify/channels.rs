//! The channels of one check: those that it reports, and those on which it tunes.

use std::sync::Arc;

use super::checks::{ChannelUse, Check};
use super::lab::Channels;
use crate::channel::{ChannelConfig, Dimensions, Reader, Source};
use crate::error::Result;
use crate::experiment::tuning::channel::{Reported, TuningChannel};

/// Of a file with several realisations, each run gets its own, and tuning gets others.
pub fn open(
    check: &Check,
    channel: &ChannelConfig,
    dimensions: Option<&Dimensions>,
    reader: &mut Reader,
) -> Result<Channels> {
    let runs = match (check.channel_use(), reader.realisations(channel, 0)?) {
        (ChannelUse::EachRun(runs), Some(2..)) => runs,
        (ChannelUse::Chosen, Some(available)) => available,
        _ => 1,
    };
    let reported = Arc::new(Source::new(channel, dimensions, reader, 0, 0..runs)?);
    let Some(tuning_runs) = check.tuning_runs() else { return Ok(Channels { tuning: reported.clone(), reported }) };
    let taken = Reported { spec: channel, dimensions, source: &reported, seed: 0, runs };
    let tuning = TuningChannel::new(&taken, tuning_runs, reader).map_err(|error| error.at("the channel for tuning"))?;
    Ok(Channels { reported, tuning: tuning.source })
}
