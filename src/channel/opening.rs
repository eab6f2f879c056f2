//! From the keys of a channel to its checked [`Source`].

use std::ops::Range;
use std::sync::Arc;

use super::model::Model;
use super::power::{Power, add_decibels};
use super::source::{Origin, Source};
use super::summary::describe_size;
use super::supplied::{Reader, SuppliedChannel};
use super::{ChannelConfig, Dimensions};
use crate::digest::digest_of;
use crate::error::{Result, bad, require};
use crate::limits;
use crate::seed::Seed;
use crate::warning::Note;

impl Source {
    /// Of files, these realisations are read and checked. Run 0 takes the first of them.
    pub fn new(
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
            ChannelConfig::Hexagonal(settings) => (Model::Hexagonal(settings.clone()), settings.redraw),
            ChannelConfig::Inline(inline) => {
                inline.power.check().map_err(|error| error.at("channel"))?;
                let supplied = SuppliedChannel::inline(inline.realisation()?).into();
                return Self::supplied(supplied, &inline.power, dimensions, seed, runs);
            }
            ChannelConfig::File(selection) => {
                selection.power.check()?;
                let supplied = reader.read(selection, seed, realisations)?;

                return Self::supplied(supplied, &selection.power, dimensions, seed, runs);
            }
        };
        let dimensions = dimensions
            .ok_or_else(|| {
                bad!("network: this key is missing; a random channel needs users, rx_antennas and tx_antennas")
            })?
            .clone();
        let rx_antennas = dimensions.rx_antennas;
        let mut tx_antennas = dimensions.tx_antennas.cycled(dimensions.users);
        let cells = dimensions.cells.unwrap_or(1);
        model.check(&dimensions)?;
        if matches!(&model, Model::Cost2100(settings) if settings.poisson) {
            tx_antennas = dimensions.tx_antennas.cycled(dimensions.users.max(dimensions.tx_antennas.as_slice().len()));
        }
        let (subcarriers, moves) = (model.subcarriers(), model.moves());
        let in_cells = |error: crate::Error| error.at("network.cells");
        limits::check_cells(cells, rx_antennas, tx_antennas.len()).map_err(in_cells)?;
        let association = model.association(&dimensions, Seed::new(seed, 0)).map_err(in_cells)?;

        limits::check_band(cells * rx_antennas, &tx_antennas, subcarriers)
            .map_err(|error| error.at("network.tx_antennas"))?;
        let entries = cells * rx_antennas * tx_antennas.iter().sum::<usize>();
        let most = limits::MOVING_ENTRIES / model.taps();
        require!(
            (!moves && subcarriers == 1) || entries <= most,
            "network: the channel has {entries} entries; for this model with motion or subcarriers the limit is {most}"
        );
        let digest = digest_of(&(channel, &dimensions));
        Ok(Self {
            origin: Origin::Random { model, dimensions, redraw, digest },
            tx_antennas,
            other_tx_antennas: Vec::new(),
            rx_antennas,
            association,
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
        let cells = first.cells;
        let rx_antennas = first.rx_antennas() / cells;
        let tx_antennas = first.tx_antennas.clone();
        let association = first.association.clone();
        let mut sizes = std::collections::BTreeSet::new();
        let mut frames = first.frames;
        let mut is_any_usable = false;
        let mut levels_db = Vec::new();
        for run in 0..supplied.distinct(runs) {
            let realisation = supplied.realisation(Seed::new(seed, run as u64))?;
            is_any_usable |= realisation.check(power).map_err(|error| error.at(&supplied.origin))?;
            let own = realisation.tx_antennas.clone();
            frames = frames.min(realisation.frames);
            // A realisation that is all zero says nothing of the files' scale.
            levels_db.extend(Some(realisation.level_db).filter(|level| level.is_finite()));
            require!(
                supplied.is_drawn() || own == tx_antennas,
                "channel: run {run} has other users or antenna counts than run 0"
            );
            require!(
                dimensions.is_none_or(|supplied| supplied.rx_antennas == rx_antennas
                    && supplied.cells.unwrap_or(cells) == cells
                    && supplied.tx_antennas.cycled(supplied.users) == own),
                "network: this differs from the channel, which has {}; leave `network` out",
                describe_size(cells, rx_antennas, &own)
            );
            sizes.insert(own);
        }
        // A realisation that cannot be scaled fails its own run alone, unless all are so.
        if !is_any_usable {
            first.first(power).map_err(|error| error.at(&supplied.origin))?;
        }
        sizes.remove(&tx_antennas);
        let total_db = levels_db.iter().copied().fold(f64::NEG_INFINITY, add_decibels);
        supplied.check_scale(power, total_db - 10.0 * (levels_db.len().max(1) as f64).log10())?;
        let mut notes = supplied.notes().to_vec();
        let empty_cells = association.as_ref().and_then(|association| association.warning_of_empty_cells());
        notes.extend(empty_cells.map(Note::channel_warning));
        Ok(Self {
            realisations: supplied.available(),
            origin: Origin::Supplied(supplied, power.clone()),
            tx_antennas,
            other_tx_antennas: Vec::from_iter(sizes),
            rx_antennas,
            association,
            subcarriers: first.subcarriers,
            moves: frames.is_some(),
            frames: frames.map(|frames| frames as u64),
            notes,
        })
    }
}
