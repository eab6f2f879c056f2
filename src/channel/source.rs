//! A checked channel, and what each run gets from it.

use std::sync::Arc;

use super::hexagonal::LargeScale;
use super::model::Model;
use super::power::Power;
use super::summary::Summary;
use super::supplied::SuppliedChannel;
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

    /// Who is in which cell in a run. That differs between runs if the strongest base station serves.
    pub fn association_in(&self, seed: Seed) -> Option<Arc<Association>> {
        let typical = self.association.clone()?;
        match &self.origin {
            Origin::Supplied(supplied, _) => supplied.realisation(seed).ok()?.association.clone(),
            Origin::Random { .. } => Some(self.large_scale(seed).map_or(typical, |own| own.association)),
        }
    }

    /// A run's drop of users, if the network is hexagonal.
    pub fn large_scale(&self, seed: Seed) -> Option<LargeScale> {
        let Origin::Random { model, dimensions, .. } = &self.origin else { return None };
        model.large_scale(dimensions, self.seed_of_draw(seed))
    }

    fn seed_of_draw(&self, seed: Seed) -> Seed {
        if self.is_redrawn() { seed } else { seed.with_run(0) }
    }

    /// The users' transmit powers, if its keys state them.
    pub fn tx_powers_dbm(&self) -> &[f64] {
        match &self.origin {
            Origin::Supplied(_, power) => power.tx_power_dbm.as_ref().map_or(&[], |powers| powers.as_slice()),
            Origin::Random { model, .. } => model.tx_power_dbm().map_or(&[], std::slice::from_ref),
        }
    }

    /// The share of that power which power control leaves to each user of a run. There are none without power control.
    pub fn power_shares(&self, seed: Seed) -> Vec<f64> {
        let share = |power_dbm: &f64| 10f64.powf((power_dbm - self.tx_powers_dbm()[0]) / 10.0);
        self.large_scale(seed).map_or(Vec::new(), |own| own.powers_dbm.iter().map(share).collect())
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
            Origin::Random { model, dimensions, .. } => {
                model.process(dimensions, self.shape(), self.seed_of_draw(seed))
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
        let association = self.association_in(seed);
        let association = association.as_deref();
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
            Origin::Random { model, dimensions, .. } => {
                Ok(model.gains(dimensions, &self.shape(), self.seed_of_draw(seed)))
            }
        }
    }

    /// A text that is equal for two runs only if their gains are, or their failures.
    pub fn identity(&self, seed: u64, run: usize) -> String {
        let gains = self.identity_of_gains(seed, run);
        // The keys of a model decide its cells too.
        let is_supplied = matches!(self.origin, Origin::Supplied(..));
        match is_supplied.then(|| self.association_in(Seed::new(seed, run as u64))).flatten() {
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
