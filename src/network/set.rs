//! Networks of one shape that share the users' covariances: the subcarriers of a frame, or a sample of frames.

use std::sync::Arc;

use super::association::Association;
use super::mean_rate::Packed;
use super::precision::is_strong_frame;
use super::process::ChannelProcess;
use super::shape::Shape;
use super::whitened::Whitened;
use crate::error::{Result, bad, require};
use crate::limits;
use crate::linalg::{Blocks, Complex64, Layout, Matrix};
use crate::progress::Progress;

/// The gains alone, which threads can share. A [`Receiver`](super::receiver::Receiver) measures on them.
#[derive(Clone, Debug)]
pub struct NetworkSet {
    pub shape: Shape,
    /// Each network on its own, which suits the few of one frame. It is empty if the networks are packed.
    pub(super) separate: Vec<Arc<Whitened>>,
    pub(super) packed: Option<Arc<Packed>>,
    /// A set with subbands or cells has no networks of its own, but is made of other sets. There is one for each
    /// subband, or one for each base station and then one for each base station without its own users.
    pub parts: Vec<Self>,
}

impl NetworkSet {
    /// The subcarriers of a channel that stands still, each with one gain matrix for each user.
    pub fn of_band(subcarriers: Vec<Vec<Matrix>>) -> Result<Self> {
        subcarriers.iter().try_for_each(|gains| check_gains(gains))?;
        let shape = Shape { subcarriers: subcarriers.len(), ..Shape::of_gains(&subcarriers[0]) };
        let separate = subcarriers.into_iter().map(|gains| Whitened::new(gains).map(Arc::new));
        Ok(Self { shape, separate: separate.collect::<Result<_>>()?, packed: None, parts: Vec::new() })
    }

    /// One frame of a channel that moves. Whitening would cost more than the frame, so only a strong frame gets it.
    pub fn of_frame(shape: &Shape, entries: &[Complex64]) -> Result<Self> {
        let is_strong = is_strong_frame(shape, entries);
        let network = |entries: &[Complex64]| match is_strong {
            true => Whitened::new(shape.matrices(entries)).map(Arc::new),
            false => Ok(Arc::new(Whitened::skipped(shape, entries))),
        };
        let separate = entries.chunks_exact(shape.entries()).map(network).collect::<Result<_>>()?;
        Ok(Self { shape: shape.clone(), separate, packed: None, parts: Vec::new() })
    }

    /// Any number of networks, for their mean.
    pub fn of_many(networks: &[Vec<Matrix>]) -> Result<Self> {
        if let [only] = networks {
            return Self::of_band(vec![only.clone()]);
        }
        let shape = common_shape(networks.iter())?;
        let mut packed = Packed::with_capacity(&shape, networks.len());
        for gains in networks {
            packed.push(&shape, &gains.iter().flatten().copied().collect::<Vec<_>>())?;
        }
        Ok(Self::of_packed(shape, packed))
    }

    fn of_packed(shape: Shape, packed: Packed) -> Self {
        Self { shape, separate: Vec::new(), packed: Some(packed.into()), parts: Vec::new() }
    }

    /// Joins the sets of neighbouring subbands. One subband is that set itself.
    pub fn of_subbands(parts: impl Iterator<Item = Result<Self>>) -> Result<Self> {
        let mut parts = parts.collect::<Result<Vec<Self>>>()?;
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        let first = &parts[0].shape;
        let layout = Layout::with_blocks(&first.tx_antennas(), Blocks::at_full_power(parts.len()));
        let shape = Shape { layout, subcarriers: parts.len() * first.subcarriers, ..first.clone() };
        Ok(Self { shape, separate: Vec::new(), packed: None, parts })
    }

    /// The subcarriers of a channel that stands still, in so many equal runs.
    pub fn in_subbands(band: &[Vec<Matrix>], subbands: usize) -> Result<Self> {
        Self::of_subbands(band.chunks(band.len() / subbands).map(|own| Self::of_band(own.to_vec())))
    }

    /// `band` gives all users' gains to one base station, on each subcarrier.
    pub fn of_cells(
        association: &Arc<Association>,
        subbands: usize,
        band: impl Fn(usize) -> Vec<Vec<Matrix>>,
    ) -> Result<Self> {
        let station = |station: usize| {
            let cell = station % association.cells();
            let mut band = band(cell);
            for gains in band.iter_mut().filter(|_| station != cell) {
                association.members[cell].iter().for_each(|&user| gains[user].fill(Complex64::ZERO));
            }
            Self::in_subbands(&band, subbands).map_err(|error| error.at(format!("cell {cell}")))
        };
        Self::of_stations(Some(association), (0..2 * association.cells()).map(station))
    }

    /// A single cell is its one station.
    fn of_stations(
        association: Option<&Arc<Association>>,
        stations: impl Iterator<Item = Result<Self>>,
    ) -> Result<Self> {
        let mut parts = stations.collect::<Result<Vec<Self>>>()?;
        let shape = Shape { association: association.cloned(), ..parts[0].shape.clone() };
        Ok(if association.is_none() {
            parts.remove(0)
        } else {
            Self { shape, separate: Vec::new(), packed: None, parts }
        })
    }

    /// The first frame of a channel that moves, and every subcarrier of a sample of its frames.
    pub fn of_process(
        process: &dyn ChannelProcess,
        association: Option<&Arc<Association>>,
        subbands: usize,
        frames: impl ExactSizeIterator<Item = u64>,
        progress: Progress,
    ) -> Result<[Self; 2]> {
        let cells = association.map_or(1, |association| association.cells());
        let stations = association.map_or(1, |_| 2 * cells);
        let shape = Shape { rx_antennas: process.shape().rx_antennas / cells, ..process.shape().of_subband(subbands) };
        let at_station = |station: usize, stacked: &[Complex64], into: &mut Vec<Complex64>| match association {
            Some(association) => association.entries_at(station, shape.rx_antennas, &shape.layout, stacked, into),
            None => stacked.clone_into(into),
        };
        let empty = |_| Packed::with_capacity(&shape, frames.len() * shape.subcarriers);
        let mut samples: Vec<Vec<Packed>> = (0..stations).map(|_| (0..subbands).map(empty).collect()).collect();
        let mut cursor = process.start();
        let mut entries = Vec::new();
        for frame in frames {
            progress.check_cancelled()?;
            let stacked = cursor.frame(frame)?;
            for (station, sample) in samples.iter_mut().enumerate() {
                at_station(station, stacked, &mut entries);
                for (subcarrier, own) in entries.chunks_exact(shape.entries()).enumerate() {
                    sample[subcarrier / shape.subcarriers].push(&shape, own)?;
                }
            }
        }
        // A cursor of a large network holds hundreds of megabytes, and the first frame takes another.
        drop(cursor);
        let sample = |parts: Vec<Packed>| {
            Self::of_subbands(parts.into_iter().map(|own| Ok(Self::of_packed(shape.clone(), own))))
        };
        let stacked = process.start().frame(0)?.to_vec();
        let first_frame = |station: usize| {
            at_station(station, &stacked, &mut entries);
            check_gains(&shape.matrices(&entries))?;
            Self::of_subbands(entries.chunks_exact(entries.len() / subbands).map(|own| Self::of_frame(&shape, own)))
        };
        Ok([
            Self::of_stations(association, (0..stations).map(first_frame))?,
            Self::of_stations(association, samples.into_iter().map(sample))?,
        ])
    }

    /// The set of each subband of one base station.
    pub fn subbands(&self) -> &[Self] {
        if self.parts.is_empty() { std::slice::from_ref(self) } else { &self.parts }
    }

    /// The network, if there is exactly one.
    pub fn only(&self) -> Option<&Arc<Whitened>> {
        self.separate.first().filter(|_| self.separate.len() == 1)
    }

    /// The users by falling received power at the uniform covariances, over all networks. Equals keep their order.
    pub fn strongest_first(&self) -> Vec<usize> {
        let powers = self.powers();
        let mut order: Vec<usize> = (0..powers.len()).collect();
        order.sort_by(|&a, &b| powers[b].total_cmp(&powers[a]));
        order
    }

    /// With cells, a user's power counts at its own base station.
    fn powers(&self) -> Vec<f64> {
        let mut powers = self.packed.as_ref().map_or(vec![0.0; self.shape.users()], |packed| packed.powers.clone());
        for network in &self.separate {
            for (power, gain) in powers.iter_mut().zip(&network.original) {
                *power += gain.norm_squared() / gain.ncols() as f64;
            }
        }
        for (index, part) in self.parts.iter().enumerate() {
            for (user, own) in part.powers().into_iter().enumerate() {
                if self.shape.association.as_ref().is_none_or(|association| association.serving[user] == index) {
                    powers[user] += own;
                }
            }
        }
        powers
    }

    /// The users' gains on each subcarrier of a frame.
    pub fn gains(&self) -> Vec<&[Matrix]> {
        self.separate.iter().map(|network| &network.original[..]).collect()
    }

    /// The same for a set with subbands or cells too, by subcarrier, by cell and by user.
    pub fn all_gains(&self) -> Vec<Matrix> {
        let stations = if self.shape.association.is_some() {
            &self.parts[..self.shape.cells()]
        } else {
            std::slice::from_ref(self)
        };
        let bands: Vec<Vec<&[Matrix]>> =
            stations.iter().map(|station| station.subbands().iter().flat_map(Self::gains).collect()).collect();
        (0..self.shape.subcarriers)
            .flat_map(|subcarrier| bands.iter().flat_map(move |band| band[subcarrier]))
            .cloned()
            .collect()
    }
}

/// The shape that all these networks have. It refuses any that is not acceptable.
pub fn common_shape<'a>(networks: impl Iterator<Item = &'a Vec<Matrix>>) -> Result<Shape> {
    let mut first: Option<&[Matrix]> = None;
    for (index, gains) in networks.enumerate() {
        check_gains(gains).map_err(|error| error.at(format!("network {index}")))?;
        require!(
            gains.iter().map(Matrix::shape).eq(first.get_or_insert(gains).iter().map(Matrix::shape)),
            "network {index} has other users or antenna counts than network 0"
        );
    }
    first.map(Shape::of_gains).ok_or_else(|| bad!("there is no network"))
}

/// Refuses gains of unequal heights, and sizes or entries that are past a limit.
pub fn check_gains(gains: &[Matrix]) -> Result<()> {
    let rx_antennas = gains.first().map_or(1, Matrix::nrows);
    limits::check_network(rx_antennas, &gains.iter().map(Matrix::ncols).collect::<Vec<_>>())?;
    let most_power = 10f64.powf(limits::GAIN_DB / 10.0);
    for (user, gain) in gains.iter().enumerate() {
        require!(
            gain.nrows() == rx_antennas,
            "user {user} has {} receive antennas (rows) and user 0 has {rx_antennas}; all must have the same",
            gain.nrows()
        );
        for (index, entry) in gain.iter().enumerate() {
            require!(
                entry.norm_sqr() <= most_power,
                "user {user}, row {}, column {}: the gain is {entry:e}; it must be finite and at most {} dB",
                index % rx_antennas,
                index / rx_antennas,
                limits::GAIN_DB
            );
        }
    }
    Ok(())
}
