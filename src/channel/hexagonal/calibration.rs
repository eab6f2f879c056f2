//! Our large-scale gains against the calibration of 3GPP TR 38.901, Section 7.8.1.
//!
//! `calibration.csv` has the mean, the least and the most of 20 companies' results at 6 GHz, from the 3GPP document
//! R1-165974. They are downlink figures, of which the geometry tests only the layout.

use serde::Deserialize;

use super::drop::LargeScale;
use super::environment::Environment;
use super::settings::{Settings, noise_dbm};
use crate::seed::Seed;

const CELLS: usize = 57;
const DROPS: u64 = 40;
const USERS: usize = 1000;
const CARRIER_GHZ: f64 = 6.0;
const BANDWIDTH_MHZ: f64 = 20.0;
const NOISE_FIGURE_DB: f64 = 9.0;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum Metric {
    /// The gain to the serving sector.
    #[serde(rename = "coupling_loss")]
    CouplingGain,
    /// The serving sector's power over that of all other sectors and the noise.
    #[serde(rename = "geometry_sinr")]
    Geometry,
    #[serde(rename = "wideband_sir")]
    GeometryWithoutNoise,
}

/// What the companies found at one percentile, in dB.
#[derive(Debug, Deserialize)]
pub struct Range {
    scenario: String,
    pub metric: Metric,
    pub percentile: f64,
    pub mean: f64,
    pub least: f64,
    pub most: f64,
}

impl Environment {
    pub fn name(self) -> &'static str {
        if self == Self::Umi { "UMi" } else { "UMa" }
    }

    pub(super) fn calibrated(self) -> Settings {
        let mut settings = Settings::default();
        settings.environment = self;
        settings.carrier_ghz = CARRIER_GHZ;
        settings
    }

    /// Each of the companies' ranges, with our value.
    pub fn calibration(self) -> Vec<(Range, f64)> {
        compare(&self.calibrated())
    }
}

pub(super) fn compare(settings: &Settings) -> Vec<(Range, f64)> {
    let sector_power_dbm = if settings.environment == Environment::Umi { 44.0 } else { 49.0 };
    let linear = |level_db: f64| 10f64.powf(level_db / 10.0);
    let noise = linear(noise_dbm(BANDWIDTH_MHZ, NOISE_FIGURE_DB) - sector_power_dbm);
    let mut samples = [Vec::new(), Vec::new(), Vec::new()];
    for run in 0..DROPS {
        for gains_db in LargeScale::draw(settings, CELLS, USERS, Seed::new(0, run)).gains_db.column_iter() {
            let own_db = gains_db.max();
            let interference = gains_db.map(linear).sum() - linear(own_db);
            samples[Metric::CouplingGain as usize].push(own_db);
            samples[Metric::Geometry as usize].push(own_db - 10.0 * (interference + noise).log10());
            samples[Metric::GeometryWithoutNoise as usize].push(own_db - 10.0 * interference.log10());
        }
    }
    samples.iter_mut().for_each(|sample| sample.sort_by(f64::total_cmp));
    let with_ours = |range: Range| {
        let sample = &samples[range.metric as usize];
        let ours = sample[(range.percentile / 100.0 * sample.len() as f64) as usize];
        (range, ours)
    };
    let table = csv::Reader::from_reader(include_str!("calibration.csv").as_bytes());
    let ranges = table.into_deserialize::<Range>().map(|range| range.expect("the table is well formed"));
    ranges.filter(|range| range.scenario.starts_with(settings.environment.name())).map(with_ours).collect()
}
