//! The COST 2100 channel model, for one base station and many users.
//!
//! One drop places visibility regions and their far clusters for all users together, so users near each other share
//! scatterers. `docs/channels.md` says where the parameter sets come from, and which values are our choice.

mod cluster;
mod drop;
mod geometry;
mod motion;
mod path_loss;
mod sets;
#[cfg(test)]
mod tests;

use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::power::amplitude;
use crate::channel::Dimensions;
use crate::error::{Result, require};
use crate::limits;
use crate::linalg::Matrix;
use crate::seed::{Seed, Stream};
use drop::Environment;
use geometry::{Position, in_disc, random_heading};
use motion::{MovingDrop, Traveller};
use sets::Set;

/// The defaults are those of the paper's Table IV.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Settings {
    /// The parameter set.
    set: Set,
    /// The cell's radius. Default: the set's own, 1000 m for `macro` and 75 m for the compact sets.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 5, max = 5000))]
    radius_m: Option<f64>,
    /// No user is nearer to the mast. Default: 35 m for `macro` and 10 m for the compact sets.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1))]
    min_distance_m: Option<f64>,
    /// The shape in which users fall uniformly.
    cell: CellShape,
    /// Draw the number of users from a Poisson law with mean network.users, given that it is at least 1.
    pub poisson: bool,
    /// The carrier frequency.
    #[schemars(range(min = 0.1, max = 100))]
    carrier_ghz: f64,
    /// Sets the noise power, and the span of the subcarriers.
    #[schemars(range(min = 0.001, max = 10_000))]
    bandwidth_mhz: f64,
    /// The height of the base station's antennas.
    #[schemars(range(min = 1, max = 500))]
    bs_height_m: f64,
    /// Below the 15 m roofs of the path-loss law.
    #[schemars(range(min = 0, max = 14))]
    user_height_m: f64,
    /// The density of the noise.
    #[schemars(range(min = -220, max = -80))]
    noise_dbm_per_hz: f64,
    /// Each user's transmit power.
    #[schemars(range(min = -100, max = 80))]
    pub tx_power_dbm: f64,
    /// A new drop for each run, or one for all.
    pub redraw: bool,
    /// Each user moves at this speed in a random direction. Its clusters stay as they are.
    #[schemars(range(min = 0, max = 1000))]
    speed_kmh: f64,
    /// The length of a frame.
    #[schemars(range(max = 10_000), extend("exclusiveMinimum" = 0))]
    frame_ms: f64,
    /// Spread evenly over the band.
    #[schemars(range(min = 1, max = limits::SUBCARRIERS))]
    pub subcarriers: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum CellShape {
    Disc,
    /// With its corners on the circle of the cell's radius.
    Hexagon,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            set: Set::Macro,
            radius_m: None,
            min_distance_m: None,
            cell: CellShape::Disc,
            poisson: false,
            carrier_ghz: 2.5,
            bandwidth_mhz: 11.2,
            bs_height_m: 32.0,
            user_height_m: 1.5,
            noise_dbm_per_hz: -174.0,
            tx_power_dbm: 33.0,
            redraw: true,
            speed_kmh: 0.0,
            frame_ms: 5.0,
            subcarriers: 1,
        }
    }
}

impl Settings {
    pub fn check(&self) -> Result<()> {
        let radius = self.radius();
        let nearest = self.min_distance();
        let widest = self.set.parameters().widest_radius;
        require!(
            radius <= widest,
            "channel.radius_m: found {radius}; this set's cluster powers hold only up to {widest} m"
        );
        require!(
            nearest <= 0.8 * radius,
            "channel.min_distance_m: found {nearest}; expected at most 0.8 times the radius of {radius} m"
        );
        Ok(())
    }

    pub fn draw(&self, dimensions: &Dimensions, seed: Seed) -> Vec<Matrix> {
        let environment = Environment::new(self, seed);
        let gain = |(user, antennas): (usize, usize)| {
            let mut stream = seed.stream("channel", user);
            let paths = environment.paths(self.place_user(&mut stream), &mut stream);
            environment.response(&paths, dimensions.rx_antennas, antennas, &mut stream).scale(self.amplitude())
        };
        dimensions
            .tx_antennas
            .cycled(self.user_count(dimensions.users, seed))
            .into_iter()
            .enumerate()
            .map(gain)
            .collect()
    }

    pub fn moves(&self) -> bool {
        self.speed_kmh > 0.0
    }

    /// The same drop over frames and subcarriers. It starts as [`Settings::draw`] has it at the band's centre.
    pub fn process(&self, dimensions: &Dimensions, seed: Seed) -> MovingDrop {
        let environment = Environment::new(self, seed);
        let traveller = |(user, antennas): (usize, usize)| {
            let mut stream = seed.stream("channel", user);
            let paths = environment.paths(self.place_user(&mut stream), &mut stream);
            let axis = random_heading(&mut stream);
            let direction = random_heading(&mut seed.stream("direction of travel", user));
            Traveller::new(self, &paths, [dimensions.rx_antennas, antennas], axis, direction)
        };
        let antennas = dimensions.tx_antennas.cycled(self.user_count(dimensions.users, seed));
        MovingDrop::new(self, antennas.into_iter().enumerate().map(traveller).collect())
    }

    /// √P/σ.
    fn amplitude(&self) -> f64 {
        let noise_dbm = self.noise_dbm_per_hz + 10.0 * (self.bandwidth_mhz * 1e6).log10();
        amplitude(self.tx_power_dbm - noise_dbm)
    }

    fn radius(&self) -> f64 {
        self.radius_m.unwrap_or(self.set.parameters().radius)
    }

    fn min_distance(&self) -> f64 {
        self.min_distance_m.unwrap_or(self.set.parameters().min_distance)
    }

    fn user_count(&self, mean: usize, seed: Seed) -> usize {
        let Some(law) = rand_distr::Poisson::new(mean as f64).ok().filter(|_| self.poisson) else { return mean };
        seed.stream("user count", 0).sample_iter(law).find(|&count| count >= 1.0).map_or(mean, |count| count as usize)
    }

    fn place_user(&self, stream: &mut Stream) -> Position {
        let radius = self.radius();
        let root_3 = 3f64.sqrt();
        loop {
            let spot = in_disc(radius, stream);
            let in_hexagon =
                2.0 * spot.y.abs() <= root_3 * radius && root_3 * spot.x.abs() + spot.y.abs() <= root_3 * radius;
            if spot.norm() >= self.min_distance() && (self.cell == CellShape::Disc || in_hexagon) {
                return Position::new(spot.x, spot.y, self.user_height_m);
            }
        }
    }
}
