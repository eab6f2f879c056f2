//! Networks of one shape that share the users' covariances: the subcarriers of a frame, or a sample of frames.

use std::sync::Arc;

use super::mean_rate::Packed;
use super::precision::is_strong_frame;
use super::process::ChannelProcess;
use super::shape::Shape;
use super::whitened::Whitened;
use crate::error::{Result, require};
use crate::limits;
use crate::linalg::{Complex64, Matrix};
use crate::progress::Progress;

/// The gains alone, which threads can share. A [`Receiver`](super::receiver::Receiver) measures on them.
#[derive(Clone, Debug)]
pub struct NetworkSet {
    pub shape: Shape,
    /// Each network on its own, which suits the few of one frame. It is empty if the networks are packed.
    pub(super) separate: Vec<Arc<Whitened>>,
    pub(super) packed: Option<Arc<Packed>>,
}

impl NetworkSet {
    /// The subcarriers of a channel that stands still, each with one gain matrix for each user.
    pub fn of_band(subcarriers: Vec<Vec<Matrix>>) -> Result<Self> {
        subcarriers.iter().try_for_each(|gains| check_gains(gains))?;
        let shape = Shape { subcarriers: subcarriers.len(), ..Shape::of_gains(&subcarriers[0]) };
        let separate = subcarriers.into_iter().map(|gains| Whitened::new(gains).map(Arc::new));
        Ok(Self { shape, separate: separate.collect::<Result<_>>()?, packed: None })
    }

    /// One frame of a channel that moves. Whitening would cost more than the frame, so only a strong frame gets it.
    pub fn of_frame(shape: &Shape, entries: &[Complex64]) -> Result<Self> {
        let is_strong = is_strong_frame(shape, entries);
        let network = |entries: &[Complex64]| match is_strong {
            true => Whitened::new(shape.matrices(entries)).map(Arc::new),
            false => Ok(Arc::new(Whitened::skipped(shape, entries))),
        };
        let separate = entries.chunks_exact(shape.entries()).map(network).collect::<Result<_>>()?;
        Ok(Self { shape: shape.clone(), separate, packed: None })
    }

    /// Any number of networks, for their mean.
    pub fn of_many(networks: &[Vec<Matrix>]) -> Result<Self> {
        require!(!networks.is_empty(), "there is no network");
        if let [only] = networks {
            return Self::of_band(vec![only.clone()]);
        }
        let sizes = |gains: &[Matrix]| gains.iter().map(Matrix::shape).collect::<Vec<_>>();
        for (index, gains) in networks.iter().enumerate() {
            check_gains(gains).map_err(|error| error.at(format!("network {index}")))?;
            require!(
                sizes(gains) == sizes(&networks[0]),
                "network {index} has other users or antenna counts than network 0"
            );
        }
        let shape = Shape::of_gains(&networks[0]);
        let mut packed = Packed::with_capacity(&shape, networks.len());
        for gains in networks {
            packed.push(&shape, &gains.iter().flatten().copied().collect::<Vec<_>>())?;
        }
        Ok(Self { shape, separate: Vec::new(), packed: Some(packed.into()) })
    }

    /// Every subcarrier of these frames.
    pub fn of_sample(
        process: &dyn ChannelProcess,
        frames: impl ExactSizeIterator<Item = u64>,
        progress: Progress,
    ) -> Result<Self> {
        let shape = process.shape().clone();
        let mut packed = Packed::with_capacity(&shape, frames.len() * shape.subcarriers);
        let mut cursor = process.start();
        for frame in frames {
            progress.check_cancelled()?;
            for entries in cursor.frame(frame)?.chunks_exact(shape.entries()) {
                packed.push(&shape, entries)?;
            }
        }
        Ok(Self { shape, separate: Vec::new(), packed: Some(packed.into()) })
    }

    /// The network, if there is exactly one.
    pub fn only(&self) -> Option<&Arc<Whitened>> {
        self.separate.first().filter(|_| self.separate.len() == 1)
    }

    /// The users by falling received power at the uniform covariances, over all networks. Equals keep their order.
    pub fn strongest_first(&self) -> Vec<usize> {
        let mut powers = self.packed.as_ref().map_or(vec![0.0; self.shape.users()], |packed| packed.powers.clone());
        for network in &self.separate {
            for (power, gain) in powers.iter_mut().zip(&network.original) {
                *power += gain.norm_squared() / gain.ncols() as f64;
            }
        }
        let mut order: Vec<usize> = (0..powers.len()).collect();
        order.sort_by(|&a, &b| powers[b].total_cmp(&powers[a]));
        order
    }

    /// The users' gains on each subcarrier of a frame.
    pub fn gains(&self) -> Vec<&[Matrix]> {
        self.separate.iter().map(|network| &network.original[..]).collect()
    }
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
