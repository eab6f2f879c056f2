//! A manifest's channel on its own.

use std::path::Path;
use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

use crate::channel::{ChannelConfig, Dimensions, Reader, Source};
use crate::error::{Result, bad, require};
use crate::experiment::Document;
use crate::experiment::runs::instance::{networks_of, require_reference};
use crate::input::cycled::check_lists;
use crate::input::schema;
use crate::limits::PLANNED_RUNS;
use crate::linalg::Matrix;
use crate::problem::{Cells, Ensemble, Network, Objective};
use crate::seed::Seed;

static SCHEMA: LazyLock<Value> = LazyLock::new(schema::of::<ChannelSection>);

/// The gains of one frame, by subcarrier and by user.
type FrameGains = Vec<Vec<Matrix>>;

#[derive(Clone, Debug, Deserialize, JsonSchema)]
struct ChannelSection {
    network: Option<Dimensions>,
    channel: ChannelConfig,
}

/// A random model, inline matrices or files, as a source of networks.
///
/// ```
/// let channel = mxl::Channel::from_yaml("
/// network: {users: 4, rx_antennas: 8, tx_antennas: 2}
/// channel: {model: cost2100}")?;
/// for network in channel.networks(7, 3)? {
///     assert!(network.optimum()?.rate > network.sum_rate(&network.uniform())?);
/// }
/// # Ok::<(), mxl::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Channel(ChannelSection);

impl Channel {
    /// Takes a manifest's keys `channel` and, for a random model, `network`. Paths are relative to the working folder.
    ///
    /// # Errors
    /// If a key or a value is not acceptable.
    pub fn from_yaml(text: &str) -> Result<Self> {
        Self::from_value(Document::parse(text, Path::new("channel"))?.value)
    }

    pub(crate) fn from_value(keys: Value) -> Result<Self> {
        schema::read(&SCHEMA, keys).map(Self)
    }

    /// Draws or reads the networks that a manifest with this `seed` and so many `runs` has, in their order.
    ///
    /// # Errors
    /// If a file cannot be read as described, a size or gain is past its limit, or the channel moves or has subcarriers.
    pub fn networks(&self, seed: u64, runs: usize) -> Result<Vec<Network>> {
        require!((1..=PLANNED_RUNS).contains(&runs), "runs is {runs}; allowed are 1 to {PLANNED_RUNS}");
        let source = self.source(seed, runs)?;
        require!(
            source.is_static_narrowband(),
            "this channel moves or has subcarriers, and so is no one network; use `Channel::frames`"
        );
        require_one_cell(&source)?;
        (0..runs as u64).map(|run| Network::new(source.gains(Seed::new(seed, run))?)).collect()
    }

    /// The gain matrices that run `run` of a manifest with this `seed` meets: by frame, by subcarrier, and by user.
    ///
    /// With `concat` they make an [`Ensemble`](crate::Ensemble). `frames` may be left out for all of a file's, or for
    /// the one of a channel that stands still.
    ///
    /// # Errors
    /// If a file cannot be read as described or has fewer frames, or the matrices would take more than 1 GiB.
    pub fn frames(&self, seed: u64, run: usize, frames: Option<u64>) -> Result<Vec<Vec<Vec<Matrix>>>> {
        let (frames, source) = self.read(seed, run, frames)?;
        require_one_cell(&source)?;
        Ok(frames)
    }

    /// The cells that run `run` of a manifest with this `seed` has.
    ///
    /// # Errors
    /// If a file cannot be read as described, or the channel moves or has only one cell.
    pub fn cells(&self, seed: u64, run: usize) -> Result<Cells> {
        let (frames, source) = self.read(seed, run, Some(1))?;
        require_reference(&source.shape())?;
        let networks = networks_of(&frames[0], 1, source.association_in(Seed::new(seed, run as u64)).as_ref())?;
        Cells::of(&Ensemble::of(networks, Objective::SumRate))
            .ok_or_else(|| bad!("this channel has one cell; use `Channel::networks`"))
    }

    /// As [`Channel::frames`], with the source, which says what was read.
    pub(crate) fn read(&self, seed: u64, run: usize, frames: Option<u64>) -> Result<(Vec<FrameGains>, Source)> {
        require!(run < PLANNED_RUNS, "run is {run}; allowed are 0 to {}", PLANNED_RUNS - 1);
        let source = self.source(seed, run + 1)?;
        let frames = frames.or(source.frames).or((!source.moves).then_some(1));
        let frames = frames.ok_or_else(|| bad!("frames: a model that moves has no end; say how many are wanted"))?;
        require!(frames > 0, "frames is 0; expected at least 1");
        source.check_room(frames)?;
        let mut all = Vec::new();
        source.replay(Seed::new(seed, run as u64), frames, |band| all.push(band))?;
        Ok((all, source))
    }

    fn source(&self, seed: u64, runs: usize) -> Result<Source> {
        let source =
            Source::new(&self.0.channel, self.0.network.as_ref(), &mut Reader::new(Path::new("")), seed, 0..runs)?;
        check_lists(source.cycled_lists(), source.most_users())?;
        Ok(source)
    }
}

fn require_one_cell(source: &Source) -> Result<()> {
    require!(source.association.is_none(), "this channel has several cells; use `Channel::cells`");
    Ok(())
}
