//! The keys of `model: hexagonal`, and the powers that follow from them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::environment::{Environment, MOST_DISTANCE};
use super::layout::{SECTORS, SITE_COUNTS};
use crate::channel::fading::Kronecker;
use crate::error::{Result, bad, require};
use crate::limits;

const THERMAL_NOISE_DBM_PER_HZ: f64 = -174.0;
/// Power control is stated for one resource block of this width.
const RESOURCE_BLOCK_MHZ: f64 = 0.18;
const SPEED_OF_LIGHT: f64 = 299_792_458.0;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Settings {
    /// The kind of city cell.
    pub(super) environment: Environment,
    /// The distance between neighbouring sites. Default: 200 m for `umi`, and 500 m for `uma`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) isd_m: Option<f64>,
    /// The share of the users who are indoors.
    #[schemars(range(min = 0, max = 1))]
    pub(super) indoor: f64,
    /// The carrier frequency.
    #[schemars(range(min = 0.5, max = 100))]
    pub(super) carrier_ghz: f64,
    /// Every user spreads its power over this band. It sets the noise power, and the span of the subcarriers.
    #[schemars(range(min = 0.001, max = 10_000))]
    pub bandwidth_mhz: f64,
    /// The most that a user can transmit.
    #[schemars(range(min = -30, max = 60))]
    pub tx_power_dbm: f64,
    /// That of the base stations.
    #[schemars(range(min = 0, max = 30))]
    noise_figure_db: f64,
    power_control: PowerControl,
    /// It sets the Doppler shift of the fading. The users' places and large-scale gains stay as they are.
    #[schemars(range(min = 0, max = 500))]
    speed_kmh: f64,
    /// The length of a frame.
    #[schemars(range(max = 10_000), extend("exclusiveMinimum" = 0))]
    frame_ms: f64,
    /// Receive antennas i and j have the correlation rx_correlation^|i − j|.
    #[schemars(range(min = 0, max = 1))]
    rx_correlation: f64,
    /// The same for a user's antennas.
    #[schemars(range(min = 0, max = 1))]
    tx_correlation: f64,
    /// Spread evenly over the band.
    #[schemars(range(min = 1, max = limits::SUBCARRIERS))]
    pub subcarriers: usize,
    /// The root mean square of the paths' delays, which sets how much the subcarriers differ.
    #[schemars(range(min = 0, max = 100_000))]
    pub delay_spread_ns: f64,
    /// A new drop for each run, or one for all.
    pub redraw: bool,
}

/// A user transmits p0_dbm + alpha × its loss in dB in each resource block of 180 kHz, up to tx_power_dbm in all.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
struct PowerControl {
    /// The power that a user without any loss transmits in each resource block.
    #[schemars(range(min = -202, max = 24))]
    p0_dbm: f64,
    /// The share of the loss to the serving sector that a user makes up for.
    #[schemars(range(min = 0, max = 1))]
    alpha: f64,
}

impl Default for PowerControl {
    fn default() -> Self {
        Self { p0_dbm: -80.0, alpha: 0.8 }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            environment: Environment::Umi,
            isd_m: None,
            indoor: 0.8,
            carrier_ghz: 3.5,
            bandwidth_mhz: 20.0,
            tx_power_dbm: 23.0,
            noise_figure_db: 5.0,
            power_control: PowerControl::default(),
            speed_kmh: 0.0,
            frame_ms: 0.5,
            rx_correlation: 0.5,
            tx_correlation: 0.5,
            subcarriers: 1,
            delay_spread_ns: 100.0,
            redraw: true,
        }
    }
}

/// The rings of sites around the central one, if so many cells make whole rings.
pub fn rings_of(cells: usize) -> Option<usize> {
    SITE_COUNTS.iter().position(|sites| sites * SECTORS == cells)
}

/// The noise power in a band.
pub fn noise_dbm(bandwidth_mhz: f64, noise_figure_db: f64) -> f64 {
    THERMAL_NOISE_DBM_PER_HZ + 10.0 * (bandwidth_mhz * 1e6).log10() + noise_figure_db
}

impl Settings {
    pub fn check(&self, cells: Option<usize>) -> Result<()> {
        let found = cells.map_or("this key is missing".to_owned(), |cells| format!("found {cells}"));
        let rings = cells.and_then(rings_of).ok_or_else(|| {
            bad!(
                "network.cells: {found}; `hexagonal` has 3, 21 or 57 cells, which are 1, 7 or 19 sites of three sectors"
            )
        })?;
        let least = 3.0 * self.environment.least_distance();
        // With wrap-around, no user is farther from a site than a corner of the whole network is from its centre.
        let most = (MOST_DISTANCE / (SITE_COUNTS[rings] as f64 / 3.0).sqrt()).floor();
        require!(
            (least..=most).contains(&self.site_distance()),
            "channel.isd_m: found {}; with this environment and so many cells, the laws of path loss hold from {least} to {most}",
            self.site_distance()
        );
        Ok(())
    }

    pub(super) fn site_distance(&self) -> f64 {
        self.isd_m.unwrap_or(self.environment.site_distance())
    }

    pub(super) fn noise_dbm(&self) -> f64 {
        noise_dbm(self.bandwidth_mhz, self.noise_figure_db)
    }

    /// The open-loop power control of 3GPP TS 38.213, Section 7.1.1.
    pub(super) fn controlled_power_dbm(&self, loss_db: f64) -> f64 {
        let PowerControl { p0_dbm, alpha } = self.power_control;
        let resource_blocks = self.bandwidth_mhz / RESOURCE_BLOCK_MHZ;
        (p0_dbm + alpha * loss_db + 10.0 * resource_blocks.log10()).min(self.tx_power_dbm)
    }

    /// The small-scale fading of every link, with unit power.
    pub fn fading(&self) -> Kronecker {
        let shift_hz = self.speed_kmh / 3.6 * self.carrier_ghz * 1e9 / SPEED_OF_LIGHT;
        Kronecker::with_unit_power(shift_hz * self.frame_ms / 1e3, self.rx_correlation, self.tx_correlation)
    }
}
