//! The parameter sets. Lengths are in metres, delays in microseconds and angles in degrees.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::path_loss::PathLoss;

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Set {
    /// The 1 km urban macro-cell, set M.
    Macro,
    /// Semi-urban at 2.6 GHz with a compact array, in line of sight.
    CompactLos,
    /// The same without line of sight.
    CompactNlos,
}

/// The log-normal quantities of a cluster, in the order of [`Parameters::spreads`].
#[derive(Clone, Copy)]
pub enum Spread {
    Shadowing,
    Delay,
    BsElevation,
    BsAzimuth,
    UserElevation,
    UserAzimuth,
}

pub struct Parameters {
    pub radius: f64,
    /// Beyond this, clusters would be stronger than the direct path by tens of dB.
    pub widest_radius: f64,
    pub min_distance: f64,
    pub path_loss: PathLoss,
    /// R_C and L_C: a visibility region, and the rim in which it fades.
    pub region_radius: f64,
    pub region_rim: f64,
    /// N_C, the mean number of far clusters that a user sees well.
    pub mean_clusters: f64,
    /// K_sel; the others are twins.
    pub single_bounce_share: f64,
    pub local_cluster: bool,
    pub scatterers: usize,
    /// W, the reach of one scatterer. Without it the weights are Rayleigh.
    pub scatterer_width: Option<f64>,
    pub decay_db_per_us: f64,
    pub cutoff_delay: f64,
    /// Median, and standard deviation in dB.
    pub spreads: [(f64, f64); 6],
    pub correlations: &'static [(Spread, Spread, f64)],
    /// Mean and deviation of a cluster's direction, relative to that of its region.
    pub azimuth_offset: (f64, f64),
    pub elevation_offset: (f64, f64),
    /// The least distance of a cluster and its mean excess. Without it the distance is uniform up to the radius.
    pub cluster_distance: Option<(f64, f64)>,
    /// The least delay between twins and its mean excess.
    pub link_delay: (f64, f64),
    pub line_of_sight: Option<LineOfSight>,
}

pub struct LineOfSight {
    pub cutoff_distance: f64,
    pub region_radius: f64,
    /// The Rice factor: its median as a ratio, and its deviation in dB.
    pub rice: (f64, f64),
}

use Spread::{BsAzimuth, BsElevation, Delay, Shadowing};

const MACRO: Parameters = Parameters {
    radius: 1000.0,
    widest_radius: 5000.0,
    min_distance: 35.0,
    path_loss: PathLoss::WalfischIkegami,
    region_radius: 100.0,
    region_rim: 20.0,
    mean_clusters: 1.18,
    single_bounce_share: 1.0,
    local_cluster: true,
    scatterers: 20,
    scatterer_width: None,
    decay_db_per_us: 1.0,
    cutoff_delay: 10.0,
    spreads: [(1.0, 6.0), (0.4, 3.0), (0.5, 3.0), (6.46, 3.4), (0.81, 0.34), (35.0, 0.0)],
    correlations: &[(Shadowing, Delay, -0.6), (Shadowing, BsAzimuth, -0.6), (Delay, BsAzimuth, 0.5)],
    azimuth_offset: (0.0, 60.0),
    elevation_offset: (0.0, 0.0),
    cluster_distance: Some((400.0, 50.0)),
    link_delay: (0.0, 0.0),
    line_of_sight: Some(LineOfSight { cutoff_distance: 500.0, region_radius: 30.0, rice: (26.0 / 6.0, 6.0) }),
};

const COMPACT_NLOS: Parameters = Parameters {
    radius: 75.0,
    widest_radius: 150.0,
    min_distance: 10.0,
    path_loss: PathLoss::ShortRange(2.6),
    region_radius: 24.5,
    region_rim: 12.2,
    mean_clusters: 14.0,
    single_bounce_share: 0.8,
    local_cluster: true,
    scatterers: 58,
    scatterer_width: Some(1.2),
    decay_db_per_us: 20.0,
    cutoff_delay: 1.7,
    spreads: [(1.0, 5.0), (0.06, 0.01), (8.9, 1.9), (9.8, 2.2), (7.586, 1.6), (19.0, 2.03)],
    correlations: &[
        (Shadowing, Delay, -0.4),
        (Shadowing, BsAzimuth, -0.8),
        (Delay, BsAzimuth, 0.4),
        (BsElevation, Shadowing, -0.7),
        (BsElevation, Delay, 0.2),
        (BsElevation, BsAzimuth, 0.7),
    ],
    azimuth_offset: (43.0, 39.0),
    elevation_offset: (10.0, 5.0),
    cluster_distance: None,
    link_delay: (0.0524, 1.02),
    line_of_sight: None,
};

const COMPACT_LOS: Parameters = Parameters {
    region_radius: 10.0,
    region_rim: 2.0,
    mean_clusters: 15.0,
    single_bounce_share: 1.0,
    local_cluster: false,
    scatterers: 56,
    scatterer_width: Some(3.552),
    decay_db_per_us: 79.6,
    spreads: [(1.0, 5.8), (0.02, 0.01), (7.0, 1.9), (8.5, 1.9), (3.981, 1.6), (14.8, 2.68)],
    correlations: &[
        (Shadowing, Delay, -0.5),
        (Shadowing, BsAzimuth, -0.8),
        (Delay, BsAzimuth, 0.6),
        (BsElevation, Shadowing, -0.8),
        (BsElevation, Delay, 0.4),
        (BsElevation, BsAzimuth, 0.7),
    ],
    link_delay: (0.0479, 0.854),
    // A Rice factor of 2.8 dB.
    line_of_sight: Some(LineOfSight {
        cutoff_distance: 350.0,
        region_radius: 343.0,
        rice: (1.905_460_717_963_247, 0.8),
    }),
    ..COMPACT_NLOS
};

impl Set {
    pub fn parameters(self) -> &'static Parameters {
        match self {
            Self::Macro => &MACRO,
            Self::CompactLos => &COMPACT_LOS,
            Self::CompactNlos => &COMPACT_NLOS,
        }
    }
}
