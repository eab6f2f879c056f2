//! From channel coefficients to gains.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Result, bad, require};
use crate::linalg::Matrix;

/// Below this mean SNR, given entries are most likely raw path gains.
const SUSPICIOUS_SNR_DB: f64 = -50.0;

/// How given entries are scaled. With none of these they are taken as G.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema, clap::Args)]
pub struct Power {
    /// Scale all users by one factor, so that the mean |entry|² is this many dB.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = -200, max = 150))]
    #[arg(long, allow_negative_numbers = true)]
    pub snr_db: Option<f64>,
    /// Each user's transmit power; needs the noise power too.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = -300, max = 300))]
    #[arg(long, allow_negative_numbers = true)]
    pub tx_power_dbm: Option<f64>,
    /// The noise power over the whole band.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = -300, max = 300))]
    #[arg(long, allow_negative_numbers = true)]
    pub noise_dbm: Option<f64>,
}

impl Power {
    pub fn apply(&self, gains: &mut [Matrix]) -> Result<()> {
        let change_db = match (self.snr_db, self.tx_power_dbm, self.noise_dbm) {
            (None, None, None) => return Ok(()),
            (Some(target), None, None) => target - mean_snr_db(gains),
            (None, Some(power), Some(noise)) => power - noise,
            (Some(_), ..) => return Err(bad!("give either snr_db, or tx_power_dbm with noise_dbm, not both")),
            (None, ..) => return Err(bad!("tx_power_dbm and noise_dbm go together; give both")),
        };
        require!(change_db.is_finite(), "snr_db cannot be reached, as every entry of the channel is zero");
        gains.iter_mut().for_each(|gain| gain.scale_mut(amplitude(change_db)));
        Ok(())
    }

    pub fn warning(&self, gains: &[Matrix]) -> Option<String> {
        let level = mean_snr_db(gains);
        (self.snr_db.or(self.tx_power_dbm).is_none() && level.is_finite() && level < SUSPICIOUS_SNR_DB).then(|| {
            format!(
                "warning: the mean SNR is {level:.0} dB, which looks like path loss without a transmit power; give \
                 tx_power_dbm and noise_dbm, or snr_db (as flags: --tx-power-dbm, --noise-dbm, --snr-db)"
            )
        })
    }
}

pub fn amplitude(decibels: f64) -> f64 {
    10f64.powf(decibels / 20.0)
}

/// The mean |entry|² over all users; −∞ for a zero channel.
pub fn mean_snr_db(gains: &[Matrix]) -> f64 {
    // Scaled by the largest entry, so that squares neither overflow nor vanish.
    let largest = gains.iter().flatten().map(|entry| entry.l1_norm()).fold(f64::MIN_POSITIVE, f64::max);
    let energy: f64 = gains.iter().flatten().map(|entry| (entry / largest).norm_sqr()).sum();
    10.0 * (energy / gains.iter().map(Matrix::len).sum::<usize>() as f64).log10() + 20.0 * largest.log10()
}
