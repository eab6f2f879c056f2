//! A random model with its size, and what one seed draws from it.

use std::sync::Arc;

use super::fading::Kronecker;
use super::hexagonal::{self, LargeScale};
use super::moving_fading::{MovingCells, MovingFading};
use super::taps::{Band, StillTap, TAPS};
use super::{Dimensions, cost2100};
use crate::error::{Result, require};
use crate::linalg::Matrix;
use crate::network::{Association, ChannelProcess, Shape};
use crate::seed::Seed;

#[derive(Debug)]
pub enum Model {
    Fading(Kronecker),
    Cost2100(Box<cost2100::Settings>),
    Hexagonal(Box<hexagonal::Settings>),
}

fn large_scale(settings: &hexagonal::Settings, dimensions: &Dimensions, seed: Seed) -> LargeScale {
    LargeScale::draw(settings, dimensions.cells.unwrap_or(1), dimensions.users, seed)
}

impl Model {
    pub fn check(&self, dimensions: &Dimensions) -> Result<()> {
        let cells = dimensions.cells.unwrap_or(1);
        match self {
            Self::Fading(fading) => fading.check(cells),
            Self::Hexagonal(settings) => settings.check(dimensions.cells),
            Self::Cost2100(settings) => {
                require!(
                    cells == 1,
                    "network.cells: `cost2100` has one base station; use hexagonal, rayleigh, kronecker or a file"
                );
                settings.check()
            }
        }
    }

    pub fn subcarriers(&self) -> usize {
        match self {
            Self::Fading(_) => 1,
            Self::Cost2100(settings) => settings.subcarriers,
            Self::Hexagonal(settings) => settings.subcarriers,
        }
    }

    pub fn moves(&self) -> bool {
        match self {
            Self::Fading(fading) => !fading.fading.doppler.is_still(),
            Self::Cost2100(settings) => settings.moves(),
            Self::Hexagonal(settings) => !settings.fading().fading.doppler.is_still(),
        }
    }

    /// How many processes of fading it keeps for each entry.
    pub fn taps(&self) -> usize {
        if matches!(self, Self::Hexagonal(_)) && self.moves() && self.subcarriers() > 1 { TAPS } else { 1 }
    }

    /// The most that a user can transmit, if the model has a key for that.
    pub fn tx_power_dbm(&self) -> Option<&f64> {
        match self {
            Self::Fading(_) => None,
            Self::Cost2100(settings) => Some(&settings.tx_power_dbm),
            Self::Hexagonal(settings) => Some(&settings.tx_power_dbm),
        }
    }

    /// Only a hexagonal network has one.
    pub fn large_scale(&self, dimensions: &Dimensions, seed: Seed) -> Option<LargeScale> {
        if let Self::Hexagonal(settings) = self { Some(large_scale(settings, dimensions, seed)) } else { None }
    }

    /// There is none for a single cell.
    pub fn association(&self, dimensions: &Dimensions, seed: Seed) -> Result<Option<Arc<Association>>> {
        match (self.large_scale(dimensions, seed), dimensions.cells) {
            (Some(large_scale), _) => Ok(Some(large_scale.association)),
            (None, None | Some(1)) => Ok(None),
            (None, Some(cells)) => Association::new(cells, dimensions.users, None).map(Some),
        }
    }

    /// The gains of a channel that is static and narrowband.
    pub fn gains(&self, dimensions: &Dimensions, shape: &Shape, seed: Seed) -> Vec<Matrix> {
        let tx_antennas = &shape.tx_antennas();
        match (self, &shape.association) {
            (Self::Fading(fading), None) => fading.draw(shape.rx_antennas, tx_antennas, seed),
            (Self::Fading(fading), Some(cells)) => {
                fading.draw_cells(&fading.links(cells), shape.rx_antennas, tx_antennas, seed)
            }
            (Self::Cost2100(settings), _) => settings.draw(dimensions, seed),
            (Self::Hexagonal(settings), _) => {
                let links = large_scale(settings, dimensions, seed).links();
                settings.fading().draw_cells(&links, shape.rx_antennas, tx_antennas, seed)
            }
        }
    }

    /// The gains of any other channel.
    pub fn process(&self, dimensions: &Dimensions, shape: Shape, seed: Seed) -> Box<dyn ChannelProcess> {
        match (self, shape.association.clone()) {
            (Self::Fading(fading), None) => Box::new(MovingFading::new(fading, shape, seed)),
            (Self::Fading(fading), Some(cells)) => {
                Box::new(MovingCells::new(fading, shape, fading.links(&cells), seed))
            }
            (Self::Cost2100(settings), _) => Box::new(settings.process(dimensions, seed)),
            (Self::Hexagonal(settings), _) => {
                hexagonal_process(settings, &large_scale(settings, dimensions, seed), &shape, seed)
            }
        }
    }
}

fn hexagonal_process(
    settings: &hexagonal::Settings,
    large_scale: &LargeScale,
    shape: &Shape,
    seed: Seed,
) -> Box<dyn ChannelProcess> {
    let fading = settings.fading();
    let tap = |seed: Seed| -> Box<dyn ChannelProcess> {
        let links = large_scale.links();
        match shape.moves {
            true => Box::new(MovingCells::new(&fading, shape.of_subband(shape.subcarriers), links, seed)),
            false => Box::new(StillTap::new(&fading.draw_cells(&links, shape.rx_antennas, &shape.tx_antennas(), seed))),
        }
    };
    if shape.subcarriers == 1 {
        return tap(seed);
    }
    let taps = std::array::from_fn(|index| tap(seed.child(&format!("tap {index}"))));
    Box::new(Band::new(taps, shape.subcarriers, settings.bandwidth_mhz, settings.delay_spread_ns))
}
