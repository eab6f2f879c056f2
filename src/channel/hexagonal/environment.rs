//! The laws of 3GPP TR 38.901 for the urban microcell and macrocell. Lengths are in metres.

use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::seed::{Stream, uniform};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Environment {
    /// The urban microcell in a street canyon, with masts of 10 m.
    Umi,
    /// The urban macrocell, with masts of 25 m.
    Uma,
}

/// The way from a mast to a user.
#[derive(Clone, Copy)]
pub struct Path {
    pub ground_distance: f64,
    pub user_height: f64,
    pub has_line_of_sight: bool,
    /// The height of the clutter that sets the breakpoint.
    pub clutter_height: f64,
}

/// The spread of a shadowing, and the distance over which its correlation falls to 1/e.
pub struct ShadowingLaw {
    pub deviation_db: f64,
    pub correlation_distance: f64,
}

pub const INDOOR_SHADOWING: ShadowingLaw = ShadowingLaw { deviation_db: 7.0, correlation_distance: 7.0 };
/// The laws hold up to this ground distance.
pub const MOST_DISTANCE: f64 = 5000.0;
/// Up to this distance there is always line of sight.
const CLEAR_DISTANCE: f64 = 18.0;

impl Environment {
    fn choose<T>(self, of_umi: T, of_uma: T) -> T {
        if self == Self::Umi { of_umi } else { of_uma }
    }

    /// This and the next two are from Table 7.2-1.
    pub fn site_distance(self) -> f64 {
        self.choose(200.0, 500.0)
    }

    pub fn mast_height(self) -> f64 {
        self.choose(10.0, 25.0)
    }

    pub fn least_distance(self) -> f64 {
        self.choose(10.0, 35.0)
    }

    /// C of Tables 7.4.1-1 and 7.4.2-1: how far a high user of a macrocell looks over the clutter.
    fn overlook(self, distance: f64, user_height: f64) -> f64 {
        if self == Self::Umi || user_height < 13.0 || distance <= CLEAR_DISTANCE {
            return 0.0;
        }
        ((user_height - 13.0) / 10.0).powf(1.5) * 1.25 * (distance / 100.0).powi(3) * (-distance / 150.0).exp()
    }

    /// Table 7.4.2-1.
    pub fn chance_of_line_of_sight(self, outdoor_distance: f64, user_height: f64) -> f64 {
        if outdoor_distance <= CLEAR_DISTANCE {
            return 1.0;
        }
        let near = CLEAR_DISTANCE / outdoor_distance;
        let at_street_level = near + (1.0 - near) * (-outdoor_distance / self.choose(36.0, 63.0)).exp();
        at_street_level * (1.0 + self.overlook(outdoor_distance, user_height))
    }

    /// The effective environment height of Table 7.4.1-1: 1 m, or one of 12, 15, … up to 1.5 m under the user.
    pub fn draw_clutter_height(self, ground_distance: f64, user_height: f64, stream: &mut Stream) -> f64 {
        if uniform(stream) * (1.0 + self.overlook(ground_distance, user_height)) <= 1.0 {
            return 1.0;
        }
        let highest = ((user_height - 13.5) / 3.0).round() as u32;
        12.0 + 3.0 * f64::from(stream.random_range(0..=highest))
    }

    /// Table 7.4.1-1.
    pub fn path_loss_db(self, path: Path, carrier_ghz: f64) -> f64 {
        let rise = self.mast_height() - path.user_height;
        let distance = path.ground_distance.hypot(rise).log10();
        let carrier = carrier_ghz.log10();
        let clearances = (self.mast_height() - path.clutter_height) * (path.user_height - path.clutter_height);
        let breakpoint = 4.0 * clearances * carrier_ghz / 0.3;
        let of_distance = match path.ground_distance <= breakpoint {
            true => self.choose(21.0, 22.0) * distance,
            false => 40.0 * distance - self.choose(19.0, 18.0) * breakpoint.hypot(rise).log10(),
        };
        let in_sight = self.choose(32.4, 28.0) + of_distance + 20.0 * carrier;
        let above_street = path.user_height - 1.5;
        let hidden = match self {
            Self::Umi => 22.4 + 35.3 * distance + 21.3 * carrier - 0.3 * above_street,
            Self::Uma => 13.54 + 39.08 * distance + 20.0 * carrier - 0.6 * above_street,
        };
        if path.has_line_of_sight { in_sight } else { in_sight.max(hidden) }
    }

    pub fn outdoor_shadowing(self, has_line_of_sight: bool) -> ShadowingLaw {
        let (deviation_db, correlation_distance) = match has_line_of_sight {
            true => self.choose((4.0, 10.0), (4.0, 37.0)),
            false => self.choose((7.82, 13.0), (6.0, 50.0)),
        };
        ShadowingLaw { deviation_db, correlation_distance }
    }
}
