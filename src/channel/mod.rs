//! Sources of networks: random models, matrices in the manifest, and files.

mod clarke;
pub(crate) mod cost2100;
mod fading;
pub(crate) mod file;
pub(crate) mod inline;
mod moving_fading;
pub(crate) mod power;
mod realisation;
pub(crate) mod summary;
pub(crate) mod supplied;

use std::ops::Range;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::digest::digest_of;
use crate::error::{Result, bad, require};
use crate::formats::array::byte_count;
use crate::formats::span::check_size;
use crate::input::OneOrMany;
use crate::limits;
use crate::linalg::profile::Layout;
use crate::linalg::{Complex64, Matrix};
use crate::network::process::ChannelProcess;
use crate::network::shape::Shape;
use crate::seed::Seed;
use crate::warning::Note;
use moving_fading::MovingFading;
use power::Power;
use summary::{Summary, describe_size};
use supplied::{Reader, SuppliedChannel};

/// The size of a randomly drawn network.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Dimensions {
    /// K.
    #[schemars(range(min = 1, max = limits::USERS))]
    pub users: usize,
    /// N, at the base station.
    #[schemars(range(min = 1, max = limits::RX_ANTENNAS))]
    pub rx_antennas: usize,
    /// M_k: one count, or a list that is cycled over the users.
    pub tx_antennas: OneOrMany<usize>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "model", rename_all = "lowercase")]
pub enum ChannelConfig {
    /// Independent circular normal entries.
    Rayleigh(fading::Rayleigh),
    /// Rayleigh fading with exponential correlation at both ends.
    Kronecker(fading::Kronecker),
    /// The geometry-based COST 2100 model.
    Cost2100(Box<cost2100::Settings>),
    /// Matrices written in the manifest.
    Inline(inline::Inline),
    /// Matrices from NumPy, MATLAB or text files.
    File(Box<file::Selection>),
}

impl ChannelConfig {
    /// Whether the seed decides which entries of files are read.
    pub fn draws(&self) -> bool {
        matches!(self, Self::File(selection) if !selection.draw.is_empty())
    }
}

/// A checked channel, ready to give the gains of any run.
#[derive(Debug)]
pub struct Source {
    origin: Origin,
    /// The antenna counts; with a Poisson number of users, those of a typical drop.
    pub tx_antennas: Vec<usize>,
    /// Those of other runs, where users of unequal sizes are drawn from files.
    pub other_tx_antennas: Vec<Vec<usize>>,
    pub rx_antennas: usize,
    pub subcarriers: usize,
    pub moves: bool,
    /// How many frames the files have, if they have an axis for them.
    pub frames: Option<u64>,
    /// How many realisations the files have, if they have an axis for them.
    pub realisations: Option<usize>,
    /// What was read, and how.
    pub notes: Vec<Note>,
}

#[derive(Debug)]
enum Origin {
    Random { model: Model, dimensions: Dimensions, redraw: bool, digest: String },
    Supplied(Arc<SuppliedChannel>, Power),
}

#[derive(Debug)]
enum Model {
    Fading(fading::Kronecker),
    Cost2100(Box<cost2100::Settings>),
}

impl Source {
    /// Of files, the realisations of so many runs with this seed are read and checked.
    pub fn new(
        channel: &ChannelConfig,
        dimensions: Option<&Dimensions>,
        reader: &mut Reader,
        seed: u64,
        runs: usize,
    ) -> Result<Self> {
        Self::of_runs(channel, dimensions, reader, seed, 0..runs)
    }

    /// The same where run 0 takes another realisation of the files than their first.
    pub fn of_runs(
        channel: &ChannelConfig,
        dimensions: Option<&Dimensions>,
        reader: &mut Reader,
        seed: u64,
        realisations: Range<usize>,
    ) -> Result<Self> {
        let runs = realisations.len();
        let (model, redraw) = match channel {
            ChannelConfig::Rayleigh(rayleigh) => (Model::Fading(rayleigh.uncorrelated()), rayleigh.redraw),
            ChannelConfig::Kronecker(kronecker) => (Model::Fading(kronecker.clone()), kronecker.fading.redraw),
            ChannelConfig::Cost2100(settings) => (Model::Cost2100(settings.clone()), settings.redraw),
            ChannelConfig::Inline(inline) => {
                inline.power.check().map_err(|error| error.at("channel"))?;
                return Self::supplied(
                    SuppliedChannel::inline(inline.realisation()?).into(),
                    &inline.power,
                    dimensions,
                    seed,
                    runs,
                );
            }
            ChannelConfig::File(selection) => {
                selection.power.check()?;
                return Self::supplied(
                    reader.read(selection, seed, realisations)?,
                    &selection.power,
                    dimensions,
                    seed,
                    runs,
                );
            }
        };
        let dimensions = dimensions
            .ok_or_else(|| {
                bad!("network: this key is missing; a random channel needs users, rx_antennas and tx_antennas")
            })?
            .clone();
        let rx_antennas = dimensions.rx_antennas;
        let mut tx_antennas = dimensions.tx_antennas.cycled(dimensions.users);
        match &model {
            Model::Fading(fading) => fading.check()?,
            Model::Cost2100(settings) => {
                settings.check()?;
                if settings.poisson {
                    tx_antennas =
                        dimensions.tx_antennas.cycled(dimensions.users.max(dimensions.tx_antennas.as_slice().len()));
                }
            }
        }
        let (subcarriers, moves) = match &model {
            Model::Fading(fading) => (1, !fading.fading.doppler.is_still()),
            Model::Cost2100(settings) => (settings.subcarriers, settings.moves()),
        };
        limits::check_band(rx_antennas, &tx_antennas, subcarriers).map_err(|error| error.at("network.tx_antennas"))?;
        let entries = rx_antennas * tx_antennas.iter().sum::<usize>();
        require!(
            (!moves && subcarriers == 1) || entries <= limits::MOVING_ENTRIES,
            "network: the channel has {entries} entries; for a model with motion or subcarriers the limit is {}",
            limits::MOVING_ENTRIES
        );
        let digest = digest_of(&(channel, &dimensions));
        Ok(Self {
            origin: Origin::Random { model, dimensions, redraw, digest },
            tx_antennas,
            other_tx_antennas: Vec::new(),
            rx_antennas,
            subcarriers,
            moves,
            frames: None,
            realisations: None,
            notes: Vec::new(),
        })
    }

    fn supplied(
        supplied: Arc<SuppliedChannel>,
        power: &Power,
        dimensions: Option<&Dimensions>,
        seed: u64,
        runs: usize,
    ) -> Result<Self> {
        let first = supplied.realisation(Seed::new(seed, 0))?;
        let rx_antennas = first.rx_antennas();
        let tx_antennas = first.tx_antennas.clone();
        let mut sizes = std::collections::BTreeSet::new();
        let mut frames = first.frames;
        let mut is_any_usable = false;
        let mut level_db = first.level_db;
        for run in 0..supplied.distinct(runs) {
            let realisation = supplied.realisation(Seed::new(seed, run as u64))?;
            is_any_usable |= realisation.check(power).map_err(|error| error.at(&supplied.origin))?;
            let own = realisation.tx_antennas.clone();
            frames = frames.min(realisation.frames);
            // A realisation that is all zero says nothing of the files' scale.
            if !level_db.is_finite() {
                level_db = realisation.level_db;
            }
            require!(
                supplied.is_drawn() || own == tx_antennas,
                "channel: run {run} has other users or antenna counts than run 0"
            );
            require!(
                dimensions.is_none_or(|supplied| supplied.rx_antennas == rx_antennas
                    && supplied.tx_antennas.cycled(supplied.users) == own),
                "network: this differs from the channel, which has {}; leave `network` out",
                describe_size(rx_antennas, &own)
            );
            sizes.insert(own);
        }
        // A realisation that cannot be scaled fails its own run alone, unless all are so.
        if !is_any_usable {
            first.first(power).map_err(|error| error.at(&supplied.origin))?;
        }
        sizes.remove(&tx_antennas);
        let mut notes = supplied.notes().to_vec();
        if !notes.is_empty() {
            notes.extend(power.warning(level_db));
        }
        Ok(Self {
            realisations: supplied.available(),
            origin: Origin::Supplied(supplied, power.clone()),
            tx_antennas,
            other_tx_antennas: Vec::from_iter(sizes),
            rx_antennas,
            subcarriers: first.subcarriers,
            moves: frames.is_some(),
            frames: frames.map(|frames| frames as u64),
            notes,
        })
    }

    /// That of a typical run.
    pub fn shape(&self) -> Shape {
        Shape {
            rx_antennas: self.rx_antennas,
            layout: Layout::new(&self.tx_antennas),
            subcarriers: self.subcarriers,
            moves: self.moves,
        }
    }

    /// Whether it is static and narrowband.
    pub fn is_static_narrowband(&self) -> bool {
        self.subcarriers == 1 && !self.moves
    }

    /// Refuses a run that is longer than the files.
    pub fn check_horizon(&self, frames: u64) -> Result<()> {
        let length = self.frames.unwrap_or(frames);
        require!(frames <= length, "frames is {frames}, but the channel has only {length} frames");
        Ok(())
    }

    /// Refuses to hold so many frames at once if they would not fit.
    pub fn check_room(&self, frames: u64) -> Result<()> {
        let shape = self.shape();
        check_size(byte_count(&[frames as usize, shape.subcarriers, shape.entries()], size_of::<Complex64>()))
    }

    /// A run's channel over frames and subcarriers; None for a plain one.
    pub fn process(&self, seed: Seed) -> Result<Option<Box<dyn ChannelProcess>>> {
        Ok(Some(match &self.origin {
            _ if self.is_static_narrowband() => return Ok(None),
            Origin::Supplied(supplied, power) => {
                let recording = supplied.realisation(seed)?.process(power);
                Box::new(recording.map_err(|error| error.at(format!("{}, run {}", supplied.origin, seed.run())))?)
            }
            Origin::Random { model, dimensions, redraw, .. } => {
                let seed = if *redraw { seed } else { seed.with_run(0) };
                match model {
                    Model::Fading(fading) => Box::new(MovingFading::new(fading, self.shape(), seed)),
                    Model::Cost2100(settings) => Box::new(settings.process(dimensions, seed)),
                }
            }
        }))
    }

    /// Hands over a run's gains in each of so many frames, subcarrier by subcarrier.
    pub fn replay(&self, seed: Seed, frames: u64, mut take: impl FnMut(Vec<Vec<Matrix>>)) -> Result<()> {
        self.check_horizon(frames)?;
        let Some(process) = self.process(seed)? else {
            let gains = self.gains(seed)?;
            (0..frames).for_each(|_| take(vec![gains.clone()]));
            return Ok(());
        };
        let shape = process.shape();
        let mut cursor = process.start();
        for frame in 0..frames {
            take(cursor.frame(frame)?.chunks_exact(shape.entries()).map(|entries| shape.matrices(entries)).collect());
        }
        Ok(())
    }

    /// Of all frames of a given channel, and of so many `frames` of a model.
    pub fn summary(&self, seed: Seed, frames: u64) -> Result<Summary> {
        if let Origin::Supplied(supplied, power) = &self.origin {
            let summary = Summary::of_realisation(&*supplied.realisation(seed)?, power);
            return summary.map_err(|error| error.at(format!("{}, run {}", supplied.origin, seed.run())));
        }
        match self.process(seed)? {
            Some(process) => Summary::of_process(&*process, frames),
            None => Ok(Summary::of_gains(&self.gains(seed)?)),
        }
    }

    /// Of a plain channel.
    pub fn gains(&self, seed: Seed) -> Result<Vec<Matrix>> {
        match &self.origin {
            Origin::Supplied(supplied, power) => supplied
                .realisation(seed)?
                .first(power)
                .map_err(|error| error.at(format!("{}, run {}", supplied.origin, seed.run()))),
            Origin::Random { model, dimensions, redraw, .. } => {
                let seed = if *redraw { seed } else { seed.with_run(0) };
                Ok(match model {
                    Model::Fading(fading) => fading.draw(self.rx_antennas, &self.tx_antennas, seed),
                    Model::Cost2100(settings) => settings.draw(dimensions, seed),
                })
            }
        }
    }

    /// Equal for two runs only if their gains are, or their failures.
    pub fn identity(&self, seed: u64, run: usize) -> String {
        match &self.origin {
            Origin::Supplied(supplied, power) => match supplied.realisation(Seed::new(seed, run as u64)) {
                Ok(realisation) if realisation.level_db.is_finite() => format!("{} {power:?}", realisation.digest),
                Ok(zero) => format!("{} {power:?} {run}", zero.digest),
                Err(error) => error.to_string(),
            },
            Origin::Random { redraw, digest, .. } => format!("{digest} {seed} {}", if *redraw { run } else { 0 }),
        }
    }

    /// Whether a model gives each run another network.
    pub fn is_redrawn(&self) -> bool {
        matches!(self.origin, Origin::Random { redraw: true, .. })
    }

    /// The antenna counts that any run may have.
    pub fn all_tx_antennas(&self) -> impl Iterator<Item = &Vec<usize>> {
        [&self.tx_antennas].into_iter().chain(&self.other_tx_antennas)
    }

    pub fn has_fixed_users(&self) -> bool {
        !matches!(&self.origin, Origin::Random { model: Model::Cost2100(settings), .. } if settings.poisson)
    }
}

fn yes() -> bool {
    true
}
