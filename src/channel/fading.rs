//! Rayleigh fading, with or without Kronecker correlation.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::power::amplitude;
use crate::error::{Result, require};
use crate::input::OneOrMany;
use crate::linalg::Matrix;
use crate::linalg::hermitian::gaussian;
use crate::seed::Seed;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Rayleigh {
    /// The mean |entry|² of G in dB: one value, or a list that is cycled over the users.
    #[serde(default = "zero_db")]
    snr_db: OneOrMany<f64>,
    /// A new channel for each run, or one for all.
    #[serde(default = "super::yes")]
    pub redraw: bool,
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
    pub fn check(&self) -> Result<()> {
        for level in self.fading.snr_db.as_slice() {
            require!(
                (-200.0..=150.0).contains(level),
                "channel.snr_db: found {level}; expected a number from -200 to 150"
            );
        }
        Ok(())
    }

    pub fn draw(&self, rx_antennas: usize, tx_antennas: &[usize], seed: Seed) -> Vec<Matrix> {
        let levels = self.fading.snr_db.cycled(tx_antennas.len());
        let draw = |(user, &size): (usize, &usize)| {
            let white = gaussian(rx_antennas, size, &mut seed.stream("channel", user));
            let gain = correlate_rows(correlate_rows(white, self.rx_correlation).transpose(), self.tx_correlation);
            gain.transpose().scale(amplitude(levels[user]))
        };
        tx_antennas.iter().enumerate().map(draw).collect()
    }
}

/// A first-order recursion is the Cholesky factor of the exponential correlation matrix.
fn correlate_rows(mut matrix: Matrix, correlation: f64) -> Matrix {
    let fresh = (1.0 - correlation * correlation).sqrt();
    for mut column in matrix.column_iter_mut() {
        for row in 1..column.len() {
            column[row] = column[row - 1] * correlation + column[row] * fresh;
        }
    }
    matrix
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn entries_have_the_stated_power_and_correlation() {
        let fading = Rayleigh { snr_db: OneOrMany::One(10.0), redraw: true };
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
