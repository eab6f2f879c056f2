//! An indoor user's place in its building, and what the building costs it (3GPP TR 38.901, Section 7.4.3.1).

use rand::RngExt;

use crate::seed::{Stream, normal, uniform};

pub const MOST_FLOORS: usize = 8;
const MOST_DEPTH_M: f64 = 25.0;
const LOSS_DB_PER_METRE: f64 = 0.5;

#[derive(Clone, Copy)]
pub struct Room {
    /// The ground floor is 0.
    pub floor: usize,
    /// The way from the outer wall, in metres.
    pub depth: f64,
    pub loss_db: f64,
}

impl Room {
    /// Half of the buildings have walls of high loss.
    pub fn draw(carrier_ghz: f64, stream: &mut Stream) -> Self {
        let floors = stream.random_range(4..=MOST_FLOORS);
        let floor = stream.random_range(0..floors);
        let depth = MOST_DEPTH_M * uniform(stream).min(uniform(stream));
        let (wall_db, deviation_db) = wall(stream.random(), carrier_ghz);
        Self { floor, depth, loss_db: wall_db + LOSS_DB_PER_METRE * depth + deviation_db * normal(stream) }
    }
}

/// A wall's mean loss and its deviation, in dB. The coated glass is that of the releases before 19.
pub fn wall(has_high_loss: bool, carrier_ghz: f64) -> (f64, f64) {
    let (glass_share, glass_db, deviation_db) = match has_high_loss {
        true => (0.7, 23.0 + 0.3 * carrier_ghz, 6.5),
        false => (0.3, 2.0 + 0.2 * carrier_ghz, 4.4),
    };
    let concrete_db = 5.0 + 4.0 * carrier_ghz;
    let passed = |loss_db: f64| 10f64.powf(-loss_db / 10.0);
    let share = glass_share * passed(glass_db) + (1.0 - glass_share) * passed(concrete_db);
    (5.0 - 10.0 * share.log10(), deviation_db)
}
