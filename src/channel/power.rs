//! From channel coefficients to gains.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Result, bad, require};
use crate::input::OneOrMany;
use crate::linalg::Matrix;

/// Below this mean SNR, given entries are most likely raw path gains.
const SUSPICIOUS_SNR_DB: f64 = -30.0;

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Snr {
    Decibels(#[schemars(range(min = -200, max = 150))] f64),
    Word(AsIs),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum AsIs {
    AsIs,
}

impl std::str::FromStr for Snr {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "as-is" => Ok(Self::Word(AsIs::AsIs)),
            _ => text.parse().map(Self::Decibels).map_err(|_| bad!("expected a number, or as-is")),
        }
    }
}

/// How given entries are scaled. With none of these they are taken as G.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema, clap::Args)]
pub struct Power {
    /// Scale all users by one factor, so that the mean |entry|² of their own links is this many dB; or as-is, for no scaling.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[arg(long, allow_negative_numbers = true, value_parser = str::parse::<Snr>)]
    pub snr_db: Option<Snr>,
    /// A user's transmit power, or a list that is cycled over the users; needs the noise power too.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[arg(long, allow_hyphen_values = true, value_parser = str::parse::<OneOrMany<f64>>)]
    pub tx_power_dbm: Option<OneOrMany<f64>>,
    /// The noise power over the whole band.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = -300, max = 300))]
    #[arg(long, allow_negative_numbers = true)]
    pub noise_dbm: Option<f64>,
}

impl Power {
    pub fn check(&self) -> Result<()> {
        match (self.snr_db, &self.tx_power_dbm, self.noise_dbm) {
            (_, None, None) | (None, Some(_), Some(_)) => {}
            (Some(_), ..) => return Err(bad!("give either snr_db, or tx_power_dbm with noise_dbm, not both")),
            (None, ..) => return Err(bad!("tx_power_dbm and noise_dbm go together; give both")),
        }
        let powers = self.tx_power_dbm.as_ref().map_or(&[][..], OneOrMany::as_slice);
        for (key, values) in [
            ("snr_db", self.target_db().as_slice()),
            ("tx_power_dbm", powers),
            ("noise_dbm", self.noise_dbm.as_slice()),
        ] {
            for value in values {
                require!((-300.0..=300.0).contains(value), "{key}: found {value}; expected a number from -300 to 300");
            }
        }
        Ok(())
    }

    /// What each user's entries are multiplied by, if their mean |entry|² is `level_db`.
    pub fn factors(&self, level_db: f64, users: usize) -> Result<Vec<f64>> {
        let changes_db = match (self.target_db(), &self.tx_power_dbm, self.noise_dbm) {
            (Some(target), ..) => vec![target - level_db; users],
            (None, Some(powers), Some(noise)) => powers.cycled(users).iter().map(|power| power - noise).collect(),
            _ => vec![0.0; users],
        };
        require!(changes_db[0].is_finite(), "snr_db cannot be reached, as every entry of the channel is zero");
        Ok(changes_db.into_iter().map(amplitude).collect())
    }

    fn target_db(&self) -> Option<f64> {
        if let Some(Snr::Decibels(target)) = self.snr_db { Some(target) } else { None }
    }

    /// Without a key for the power, entries are taken as gains only if they look like gains.
    pub fn check_scale(&self, level_db: f64, are_counts: bool) -> Result<()> {
        let cause = match level_db {
            _ if self.snr_db.is_some() || self.tx_power_dbm.is_some() => return Ok(()),
            _ if are_counts => "its entries are integers without a scale, as a converter gives them".to_owned(),
            level if level.is_finite() && level < SUSPICIOUS_SNR_DB => {
                format!("its mean SNR is {level:.0} dB, which looks like path loss without a transmit power")
            }
            _ => return Ok(()),
        };
        Err(bad!(
            "{cause}. Give `snr_db`, or `tx_power_dbm` and `noise_dbm`; `snr_db: as-is` takes the entries as they are (as flags: \
             --snr-db, --tx-power-dbm, --noise-dbm)"
        ))
    }
}

pub fn amplitude(decibels: f64) -> f64 {
    10f64.powf(decibels / 20.0)
}

/// The sum of two powers.
pub fn add_decibels(first: f64, second: f64) -> f64 {
    let larger = first.max(second);
    if larger.is_finite() {
        larger + 10.0 * (1.0 + 10f64.powf((first.min(second) - larger) / 10.0)).log10()
    } else {
        larger
    }
}

/// The mean |entry|² over all users; −∞ for a zero channel.
pub fn mean_snr_db(gains: &[Matrix]) -> f64 {
    // Scaled by the largest entry, so that squares neither overflow nor vanish.
    let largest = gains.iter().flatten().map(|entry| entry.l1_norm()).fold(f64::MIN_POSITIVE, f64::max);
    let energy: f64 = gains.iter().flatten().map(|entry| (entry / largest).norm_sqr()).sum();
    10.0 * (energy / gains.iter().map(Matrix::len).sum::<usize>() as f64).log10() + 20.0 * largest.log10()
}
