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

    /// `band` gives all users' gains to one base station, on each subcarrier.
    pub fn of_cells(association: &Arc<Association>, band: impl Fn(usize) -> Vec<Vec<Matrix>>) -> Result<Self> {
        let station = |cell: usize| Self::of_band(band(cell)).map_err(|error| error.at(format!("cell {cell}")));
        let mut parts = (0..association.cells()).map(station).collect::<Result<Vec<Self>>>()?;
        for (cell, members) in association.members.iter().enumerate() {
            let mut interferers = band(cell);
            for gains in &mut interferers {
                members.iter().for_each(|&user| gains[user].fill(Complex64::ZERO));
            }
            parts.push(Self::of_band(interferers)?);
        }
        let shape = Shape { association: Some(association.clone()), ..parts[0].shape.clone() };
        Ok(Self { shape, separate: Vec::new(), packed: None, parts })
    }

    /// Every subcarrier of these frames.
    pub fn of_sample(
        process: &dyn ChannelProcess,
        subbands: usize,
        frames: impl ExactSizeIterator<Item = u64>,
        progress: Progress,
    ) -> Result<Self> {
        let shape = process.shape().of_subband(subbands);
        let empty = |_| Packed::with_capacity(&shape, frames.len() * shape.subcarriers);
        let mut parts: Vec<Packed> = (0..subbands).map(empty).collect();
        let mut cursor = process.start();
        for frame in frames {
            progress.check_cancelled()?;
            for (subcarrier, entries) in cursor.frame(frame)?.chunks_exact(shape.entries()).enumerate() {
                parts[subcarrier / shape.subcarriers].push(&shape, entries)?;
            }
        }
        Self::of_subbands(parts.into_iter().map(|packed| Ok(Self::of_packed(shape.clone(), packed))))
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
    for (user, gain) in gains.iter().enumerate() {
        require!(
            gain.nrows() == rx_antennas,
            "user {user} has {} receive antennas (rows) and user 0 has {rx_antennas}; all must have the same",
            gain.nrows()
        );
        for (index, entry) in gain.iter().enumerate() {
            require!(
                entry.norm_sqr() <= 10f64.powf(limits::GAIN_DB / 10.0),
                "user {user}, row {}, column {}: the gain is {entry:e}; it must be finite and at most {} dB",
                index % rx_antennas,
                index / rx_antennas,
                limits::GAIN_DB
            );
        }
    }
    Ok(())
}
