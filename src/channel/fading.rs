//! Rayleigh fading, with or without Kronecker correlation.

use std::sync::Arc;

use nalgebra::DMatrix;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::power::amplitude;
use crate::error::{Result, require};
use crate::input::OneOrMany;
use crate::linalg::{Complex64, Matrix, gaussian};
use crate::network::Association;
use crate::seed::Seed;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Rayleigh {
    /// The mean |entry|² of G in dB: one value, or a list that is cycled over the users.
    #[serde(default = "zero_db")]
    pub snr_db: OneOrMany<f64>,
    /// With several cells: a user's mean gain to another cell's base station in dB, against that to its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = -200, max = 50))]
    pub cross_db: Option<f64>,
    /// A new channel for each run, or one for all.
    #[serde(default = "super::yes")]
    pub redraw: bool,
    /// The largest Doppler shift times the frame length. 0 stands still, and `iid` is a fresh channel each frame.
    #[serde(default, skip_serializing_if = "Doppler::is_still")]
    pub doppler: Doppler,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Doppler {
    Shift(#[schemars(range(min = 0, max = 100))] f64),
    Named(Independent),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Independent {
    Iid,
}

impl Default for Doppler {
    fn default() -> Self {
        Self::Shift(0.0)
    }
}

impl Doppler {
    pub fn is_still(&self) -> bool {
        matches!(self, Self::Shift(0.0))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Kronecker {
    #[serde(flatten)]
    pub fading: Rayleigh,
    /// Receive antennas i and j have the correlation rx_correlation^|i − j|.
    #[serde(default = "moderate")]
    #[schemars(range(min = 0, max = 1))]
    rx_correlation: f64,
    /// The same for a user's antennas.
    #[serde(default = "moderate")]
    #[schemars(range(min = 0, max = 1))]
    tx_correlation: f64,
}

/// Who serves whom, and how strong each link is.
pub struct CellLinks {
    pub association: Arc<Association>,
    /// What each link's fading is multiplied by, with a row for each cell and a column for each user.
    pub amplitudes: DMatrix<f64>,
}

fn zero_db() -> OneOrMany<f64> {
    OneOrMany::One(0.0)
}

fn moderate() -> f64 {
    0.5
}

impl Rayleigh {
    pub fn uncorrelated(&self) -> Kronecker {
        Kronecker { fading: self.clone(), rx_correlation: 0.0, tx_correlation: 0.0 }
    }
}

impl Kronecker {
    /// `doppler` is the largest Doppler shift times the frame length.
    pub fn with_unit_power(doppler: f64, rx_correlation: f64, tx_correlation: f64) -> Self {
        let fading = Rayleigh { snr_db: zero_db(), cross_db: None, redraw: true, doppler: Doppler::Shift(doppler) };
        Self { fading, rx_correlation, tx_correlation }
    }

    /// Links on which all other cells hear a user by `cross_db` less than its own.
    pub fn links(&self, association: &Arc<Association>) -> CellLinks {
        let cross = amplitude(self.fading.cross_db.unwrap_or_default());
        let of_link = |cell: usize, user: usize| if association.serving[user] == cell { 1.0 } else { cross };
        let amplitudes = DMatrix::from_fn(association.cells(), association.serving.len(), of_link);
        CellLinks { association: association.clone(), amplitudes }
    }

    pub fn check(&self, cells: usize) -> Result<()> {
        require!(
            cells == 1 || self.fading.cross_db.is_some(),
            "channel.cross_db: this key is missing; with several cells, give a user's mean gain to another cell's base \
             station against that to its own, such as -10"
        );
        for level in self.fading.snr_db.as_slice() {
            require!(
                (-200.0..=150.0).contains(level),
                "channel.snr_db: found {level}; expected a number from -200 to 150"
            );
        }
        Ok(())
    }

    pub fn draw(&self, rx_antennas: usize, tx_antennas: &[usize], seed: Seed) -> Vec<Matrix> {
        let amplitudes = self.amplitudes(tx_antennas.len());
        let draw = |(user, &size): (usize, &usize)| {
            let mut gain = gaussian(rx_antennas, size, &mut seed.stream("channel", user));
            self.correlate_rows(gain.as_mut_slice(), rx_antennas);
            self.correlate_columns(gain.as_mut_slice(), rx_antennas, amplitudes[user]);
            gain
        };
        tx_antennas.iter().enumerate().map(draw).collect()
    }

    /// Each user's gains to all base stations, one below another. Those to its own are what a single cell would have.
    pub fn draw_cells(
        &self,
        CellLinks { association, amplitudes }: &CellLinks,
        rx_antennas: usize,
        tx_antennas: &[usize],
        seed: Seed,
    ) -> Vec<Matrix> {
        let own = self.draw(rx_antennas, tx_antennas, seed);
        let rows = association.cells() * rx_antennas;
        let mut stacked: Vec<Matrix> = tx_antennas.iter().map(|&columns| Matrix::zeros(rows, columns)).collect();
        for cell in 0..association.cells() {
            let others = self.draw(rx_antennas, tx_antennas, seed.child(&format!("cell {cell}")));
            for (user, other) in others.into_iter().enumerate() {
                let gain = if association.serving[user] == cell { &own[user] } else { &other };
                stacked[user]
                    .rows_mut(cell * rx_antennas, rx_antennas)
                    .copy_from(&gain.scale(amplitudes[(cell, user)]));
            }
        }
        stacked
    }

    pub fn amplitudes(&self, users: usize) -> Vec<f64> {
        self.fading.snr_db.cycled(users).into_iter().map(amplitude).collect()
    }

    /// Correlates the rows of white entries that lie column by column. A first-order recursion is the Cholesky factor of
    /// the exponential correlation matrix. All columns take each step together, so that none waits for its last one.
    pub fn correlate_rows(&self, entries: &mut [Complex64], rows: usize) {
        let correlation = self.rx_correlation;
        let fresh = (1.0 - correlation * correlation).sqrt();
        for row in (1..rows).filter(|_| correlation > 0.0) {
            for column in entries.chunks_exact_mut(rows) {
                column[row] = column[row - 1] * correlation + column[row] * fresh;
            }
        }
    }

    /// The same for one user's columns, which are then scaled.
    #[inline(always)]
    pub fn correlate_columns(&self, entries: &mut [Complex64], rows: usize, amplitude: f64) {
        let correlation = self.tx_correlation;
        let fresh = (1.0 - correlation * correlation).sqrt();
        for start in (rows..entries.len()).step_by(rows) {
            let (before, rest) = entries.split_at_mut(start);
            for (entry, left) in rest[..rows].iter_mut().zip(&before[start - rows..]) {
                *entry = left * correlation + *entry * fresh;
            }
        }
        entries.iter_mut().for_each(|entry| *entry *= amplitude);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn entries_have_the_stated_power_and_correlation() {
        let fading =
            Rayleigh { cross_db: None, snr_db: OneOrMany::One(10.0), redraw: true, doppler: Doppler::default() };
        let gains =
            Kronecker { fading, rx_correlation: 0.9, tx_correlation: 0.4 }.draw(3, &[2; 10_000], Seed::default());
        for (row, column, expected) in [(0, 0, 1.0), (2, 0, 0.81), (0, 1, 0.4), (1, 1, 0.36)] {
            let moment: f64 = gains.iter().map(|gain| (gain[(0, 0)] * gain[(row, column)].conj()).re).sum();
            assert_close(moment / 1e5, expected, 0.05);
        }
        let across_users: f64 = gains.windows(2).map(|pair| (pair[0][(0, 0)] * pair[1][(0, 0)].conj()).re).sum();
        assert_close(across_users / 1e5, 0.0, 0.05);
    }
}
