//! A run's channel in a line: its size, and its users' SNR over all frames and subcarriers.

use std::collections::BTreeSet;

use super::power::{Power, add_decibels, mean_snr_db};
use super::realisation::Realisation;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::network::{Association, ChannelProcess};

/// A model's frames have to be computed, so those of a long run are sampled: about so many entries, in so many frames.
const SAMPLE_ENTRIES: usize = 1 << 18;
const FEWEST_FRAMES: usize = 16;
const MOST_FRAMES: usize = 1000;

pub struct Summary {
    rx_antennas: usize,
    tx_antennas: Vec<usize>,
    /// Each user's mean |entry|²; −∞ for a zero channel.
    pub levels_db: Vec<f64>,
    subcarriers: usize,
    cells: usize,
    /// What is said of its frames, if it moves.
    frames: Option<String>,
}

impl Summary {
    /// With cells, a user's SNR is that at its own base station.
    pub fn of_gains(gains: &[Matrix], association: Option<&Association>) -> Self {
        let cells = association.map_or(1, Association::cells);
        let level = |(user, gain): (usize, &Matrix)| match association {
            Some(association) => mean_snr_db(&[association.rows_of(association.serving[user], gain)]),
            None => mean_snr_db(std::slice::from_ref(gain)),
        };
        Self {
            rx_antennas: gains[0].nrows() / cells,
            tx_antennas: gains.iter().map(Matrix::ncols).collect(),
            levels_db: gains.iter().enumerate().map(level).collect(),
            subcarriers: 1,
            cells,
            frames: None,
        }
    }

    pub fn of_realisation(realisation: &Realisation, power: &Power) -> Result<Self> {
        let frames = |frames: usize| match realisation.zero_frames {
            0 => format!("{frames} frames"),
            count => format!("{frames} frames ({count} all zero)"),
        };
        Ok(Self {
            rx_antennas: realisation.rx_antennas() / realisation.cells,
            tx_antennas: realisation.tx_antennas.clone(),
            levels_db: realisation.levels_db(power)?,
            subcarriers: realisation.subcarriers,
            cells: realisation.cells,
            frames: realisation.frames.map(frames),
        })
    }

    /// Of a model, in a run of so many frames.
    pub fn of_process(process: &dyn ChannelProcess, association: Option<&Association>, frames: u64) -> Result<Self> {
        let shape = process.shape();
        let most = (SAMPLE_ENTRIES / (shape.entries() * shape.subcarriers)).clamp(FEWEST_FRAMES, MOST_FRAMES);
        let count = if shape.moves { frames.min(most as u64) } else { 1 };
        let weight_db = -10.0 * (count as f64 * shape.subcarriers as f64).log10();
        let mut levels_db = vec![f64::NEG_INFINITY; shape.users()];
        let mut cursor = process.start();
        for index in 0..count {
            for entries in cursor.frame(index * frames / count)?.chunks_exact(shape.entries()) {
                for (level, own) in
                    levels_db.iter_mut().zip(Self::of_gains(&shape.matrices(entries), association).levels_db)
                {
                    *level = add_decibels(*level, own + weight_db);
                }
            }
        }
        let used = if count < frames { format!("{count} of {frames}") } else { format!("all {frames}") };
        let cells = association.map_or(1, Association::cells);
        Ok(Self {
            rx_antennas: shape.rx_antennas / cells,
            tx_antennas: shape.tx_antennas(),
            levels_db,
            subcarriers: shape.subcarriers,
            cells,
            frames: shape.moves.then(|| format!("moving (SNR over {used} frames)")),
        })
    }
}

impl std::fmt::Display for Summary {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&describe_size(self.cells, self.rx_antennas, &self.tx_antennas))?;
        let heard = || self.levels_db.iter().copied().filter(|level| level.is_finite());
        if let Some((low, high)) = heard().reduce(f64::min).zip(heard().reduce(f64::max)) {
            write!(formatter, ", SNR {} to {} dB", tenths(low), tenths(high))?;
        }
        let silent = self.levels_db.len() - heard().count();
        if silent > 0 {
            write!(formatter, " ({silent} with a zero channel)")?;
        }
        if self.subcarriers > 1 {
            write!(formatter, ", {} subcarriers", self.subcarriers)?;
        }
        self.frames.iter().try_for_each(|frames| write!(formatter, ", {frames}"))
    }
}

/// To one decimal, with no sign on a level that rounds to zero.
pub fn tenths(level_db: f64) -> String {
    format!("{level_db:.1}").replace("-0.0", "0.0")
}

pub fn describe_size(cells: usize, rx_antennas: usize, tx_antennas: &[usize]) -> String {
    let counts: BTreeSet<usize> = tx_antennas.iter().copied().collect();
    let counts = counts.iter().map(usize::to_string).collect::<Vec<_>>().join("/");
    let users = if tx_antennas.len() == 1 { "1 user".to_owned() } else { format!("{} users", tx_antennas.len()) };
    let [cells, each] = if cells > 1 { [&format!(" in {cells} cells"), " a cell"] } else { ["", ""] };
    format!("{users}{cells}, {rx_antennas} receive antennas{each}, {counts} transmit antennas")
}
