//! A checked channel, and what each run gets from it.

use std::sync::Arc;

use super::moving_fading::{MovingCells, MovingFading};
use super::power::Power;
use super::summary::Summary;
use super::supplied::SuppliedChannel;
use super::{cost2100, fading};
use crate::channel::Dimensions;
use crate::digest::digest_of;
use crate::error::{Result, require};
use crate::formats::array::byte_count;
use crate::formats::span::check_size;
use crate::input::cycled::CycledList;
use crate::limits;
use crate::linalg::{Complex64, Layout, Matrix};
use crate::network::{Association, ChannelProcess, Shape};
use crate::seed::Seed;
use crate::warning::Note;

/// A checked channel, ready to give the gains of any run.
#[derive(Debug)]
pub struct Source {
    pub(super) origin: Origin,
    /// The antenna counts; with a Poisson number of users, those of a typical drop.
    pub tx_antennas: Vec<usize>,
    /// The antenna counts of other runs, where users of unequal sizes are drawn from files.
    pub other_tx_antennas: Vec<Vec<usize>>,
    /// The antennas of one base station. Gain matrices have those of all base stations, one below another.
    pub rx_antennas: usize,
    /// That of the first run. There is none for a single cell.
    pub association: Option<Arc<Association>>,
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
pub(super) enum Origin {
    Random { model: Model, dimensions: Dimensions, redraw: bool, digest: String },
    Supplied(Arc<SuppliedChannel>, Power),
}

#[derive(Debug)]
pub(super) enum Model {
    Fading(fading::Kronecker),
    Cost2100(Box<cost2100::Settings>),
}

impl Source {
    /// The shape of a typical run.
    pub fn shape(&self) -> Shape {
        Shape {
            rx_antennas: self.rx_antennas,
            layout: Layout::new(&self.tx_antennas),
            subcarriers: self.subcarriers,
            moves: self.moves,
            association: self.association.clone(),
        }
    }

    /// Who is in which cell in a run. With `serving: strongest`, that differs between realisations.
    pub fn association_in(&self, seed: Seed) -> Option<Arc<Association>> {
        match &self.origin {
            Origin::Supplied(supplied, _) if self.association.is_some() => {
                supplied.realisation(seed).ok()?.association.clone()
            }
            _ => self.association.clone(),
        }
    }

    /// The users' transmit powers, if its keys state them.
    pub fn tx_powers_dbm(&self) -> &[f64] {
        match &self.origin {
            Origin::Supplied(_, Power { tx_power_dbm: Some(powers), .. }) => powers.as_slice(),
            _ => &[],
        }
    }

    /// The shapes that any run may have.
    pub fn all_shapes(&self) -> impl Iterator<Item = Shape> {
        self.all_tx_antennas().map(|antennas| Shape { layout: Layout::new(antennas), ..self.shape() })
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

    /// A run's channel over frames and subcarriers. A static, narrowband channel has none.
    pub fn process(&self, seed: Seed) -> Result<Option<Box<dyn ChannelProcess>>> {
        Ok(Some(match &self.origin {
            _ if self.is_static_narrowband() => return Ok(None),
            Origin::Supplied(supplied, power) => {
                let recording = supplied.realisation(seed)?.process(power);
                Box::new(recording.map_err(|error| error.at(format!("{}, run {}", supplied.origin, seed.run())))?)
            }
            Origin::Random { model, dimensions, redraw, .. } => {
                let seed = if *redraw { seed } else { seed.with_run(0) };
                match (model, &self.association) {
                    (Model::Fading(fading), None) => Box::new(MovingFading::new(fading, self.shape(), seed)),
                    (Model::Fading(fading), Some(cells)) => {
                        Box::new(MovingCells::new(fading, self.shape(), cells, seed))
                    }
                    (Model::Cost2100(settings), _) => Box::new(settings.process(dimensions, seed)),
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

    /// A run's gains on each subcarrier of its first frame.
    pub fn first_band(&self, seed: Seed) -> Result<Vec<Vec<Matrix>>> {
        let mut first = Vec::new();
        self.replay(seed, 1, |band| first = band)?;
        Ok(first)
    }

    /// Sums up all frames of a supplied channel, or so many `frames` of a model.
    pub fn summary(&self, seed: Seed, frames: u64) -> Result<Summary> {
        if let Origin::Supplied(supplied, power) = &self.origin {
            let summary = Summary::of_realisation(&*supplied.realisation(seed)?, power);
            return summary.map_err(|error| error.at(format!("{}, run {}", supplied.origin, seed.run())));
        }
        let association = self.association.as_deref();
        match self.process(seed)? {
            Some(process) => Summary::of_process(&*process, association, frames),
            None => Ok(Summary::of_gains(&self.gains(seed)?, association)),
        }
    }

    /// A run's gains, if the channel is static and narrowband.
    pub fn gains(&self, seed: Seed) -> Result<Vec<Matrix>> {
        match &self.origin {
            Origin::Supplied(supplied, power) => supplied
                .realisation(seed)?
                .first(power)
                .map_err(|error| error.at(format!("{}, run {}", supplied.origin, seed.run()))),
            Origin::Random { model, dimensions, redraw, .. } => {
                let seed = if *redraw { seed } else { seed.with_run(0) };
                Ok(match (model, &self.association) {
                    (Model::Fading(fading), None) => fading.draw(self.rx_antennas, &self.tx_antennas, seed),
                    (Model::Fading(fading), Some(association)) => {
                        fading.draw_cells(association, self.rx_antennas, &self.tx_antennas, seed)
                    }
                    (Model::Cost2100(settings), _) => settings.draw(dimensions, seed),
                })
            }
        }
    }

    /// A text that is equal for two runs only if their gains are, or their failures.
    pub fn identity(&self, seed: u64, run: usize) -> String {
        let gains = self.identity_of_gains(seed, run);
        match self.association_in(Seed::new(seed, run as u64)) {
            Some(association) => format!("{gains} {}", digest_of(&(association.cells(), &association.serving))),
            None => gains,
        }
    }

    fn identity_of_gains(&self, seed: u64, run: usize) -> String {
        match &self.origin {
            Origin::Supplied(supplied, power) => match supplied.realisation(Seed::new(seed, run as u64)) {
                Ok(realisation) if realisation.level_db.is_finite() => format!("{} {power:?}", realisation.digest),
                Ok(zero) => format!("{} {power:?} {run}", zero.digest),
                Err(error) => error.to_string(),
            },
            Origin::Random { redraw, digest, .. } => format!("{digest} {seed} {}", if *redraw { run } else { 0 }),
        }
    }

    /// How many different channels its runs can have. None if each run has a fresh one.
    pub fn distinct_draws(&self) -> Option<usize> {
        match &self.origin {
            Origin::Random { redraw, .. } => (!redraw).then_some(1),
            Origin::Supplied(supplied, _) => (!supplied.is_drawn()).then(|| self.realisations.unwrap_or(1)),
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

    /// The lists among its keys that are cycled over the users.
    pub fn cycled_lists(&self) -> Vec<CycledList> {
        match &self.origin {
            Origin::Supplied(_, power) => Vec::from_iter(
                power.tx_power_dbm.as_ref().map(|list| ("channel.tx_power_dbm", list.as_slice().to_vec())),
            ),
            Origin::Random { model, dimensions, .. } => {
                let antennas = dimensions.tx_antennas.as_slice().iter().map(|&count| count as f64);
                let mut lists = vec![("network.tx_antennas", antennas.collect())];
                if let Model::Fading(kronecker) = model {
                    lists.push(("channel.snr_db", kronecker.fading.snr_db.as_slice().to_vec()));
                }
                lists
            }
        }
    }

    /// The most users that any run may have.
    pub fn most_users(&self) -> usize {
        if self.has_fixed_users() { self.tx_antennas.len() } else { limits::USERS }
    }

    pub fn has_fixed_users(&self) -> bool {
        !matches!(&self.origin, Origin::Random { model: Model::Cost2100(settings), .. } if settings.poisson)
    }
}
