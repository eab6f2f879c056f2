//! One drop of users: where they are, what each link gains, who serves whom, and with what power.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::antenna;
use super::building::{MOST_FLOORS, Room};
use super::environment::{INDOOR_SHADOWING, Path};
use super::layout::{SECTORS, Sites, Spot, neighbour_angle};
use super::settings::{Settings, rings_of};
use super::shadowing::Shadowing;
use crate::channel::fading::CellLinks;
use crate::channel::power::amplitude;
use crate::network::Association;
use crate::seed::{Seed, Stream, uniform};

const STREET_HEIGHT_M: f64 = 1.5;
const FLOOR_HEIGHT_M: f64 = 3.0;

pub struct LargeScale {
    /// Each link's gain, with a row for each cell and a column for each user. It has the antennas and the shadowing, and
    /// neither fading nor power.
    pub gains_db: DMatrix<f64>,
    /// Each user is served by the sector with the largest gain.
    pub association: Arc<Association>,
    pub powers_dbm: Vec<f64>,
    noise_dbm: f64,
}

pub(super) struct User {
    pub spot: Spot,
    /// An outdoor user has none.
    pub room: Option<Room>,
}

/// What the three sectors of a site share.
struct SiteShadowing {
    /// Without line of sight, and with it.
    outdoor: [Shadowing; 2],
    /// Each floor has a field of its own.
    indoor: [Shadowing; MOST_FLOORS],
}

pub(super) struct Terrain<'a> {
    settings: &'a Settings,
    pub sites: Sites,
    shadowing: Vec<SiteShadowing>,
}

impl User {
    pub fn height(&self) -> f64 {
        STREET_HEIGHT_M + self.room.map_or(0.0, |room| FLOOR_HEIGHT_M * room.floor as f64)
    }
}

impl<'a> Terrain<'a> {
    pub fn new(settings: &'a Settings, cells: usize, seed: Seed) -> Self {
        let sites = Sites::new(rings_of(cells).expect("the number of cells is checked"), settings.site_distance());
        let of_site = |site: usize| {
            let stream = &mut seed.stream("shadowing", site);
            let laws = [false, true].map(|has_line_of_sight| settings.environment.outdoor_shadowing(has_line_of_sight));
            SiteShadowing {
                outdoor: laws.map(|law| Shadowing::draw(&law, stream)),
                indoor: std::array::from_fn(|_| Shadowing::draw(&INDOOR_SHADOWING, stream)),
            }
        };
        Self { settings, shadowing: (0..sites.spots.len()).map(of_site).collect(), sites }
    }

    pub fn draw_user(&self, stream: &mut Stream) -> User {
        let spot = self.sites.place_user(self.settings.environment.least_distance(), stream);
        let is_indoors = uniform(stream) < self.settings.indoor;
        User { spot, room: is_indoors.then(|| Room::draw(self.settings.carrier_ghz, stream)) }
    }

    /// An indoor user may have line of sight to its wall.
    pub fn draw_path(&self, site: usize, user: &User, stream: &mut Stream) -> Path {
        let environment = self.settings.environment;
        let ground_distance = self.sites.offset(site, user.spot).norm();
        let user_height = user.height();
        let outdoor_distance = ground_distance - user.room.map_or(0.0, |room| room.depth);
        let has_line_of_sight = uniform(stream) < environment.chance_of_line_of_sight(outdoor_distance, user_height);
        let clutter_height = environment.draw_clutter_height(ground_distance, user_height, stream);
        Path { ground_distance, user_height, has_line_of_sight, clutter_height }
    }

    /// The gain to each sector of a site.
    pub fn gains_db(&self, site: usize, user: &User, path: Path) -> [f64; SECTORS] {
        let Settings { environment, carrier_ghz, .. } = *self.settings;
        let offset = self.sites.offset(site, user.spot);
        let fields = &self.shadowing[site];
        let (shadowing, building_db) = match user.room {
            Some(room) => (&fields.indoor[room.floor], room.loss_db),
            None => (&fields.outdoor[usize::from(path.has_line_of_sight)], 0.0),
        };
        let loss_db = environment.path_loss_db(path, carrier_ghz) + shadowing.loss_db(offset) + building_db;
        let zenith = 90.0 + (environment.mast_height() - path.user_height).atan2(path.ground_distance).to_degrees();
        let azimuth = |sector: usize| (offset.y.atan2(offset.x) - neighbour_angle(2 * sector)).to_degrees();
        std::array::from_fn(|sector| antenna::gain_dbi(zenith, azimuth(sector)) - loss_db)
    }
}

impl LargeScale {
    /// Cell 3s + i is sector i of site s.
    pub fn draw(settings: &Settings, cells: usize, users: usize, seed: Seed) -> Self {
        let terrain = Terrain::new(settings, cells, seed);
        let mut gains_db = Vec::with_capacity(cells * users);
        for user in 0..users {
            let stream = &mut seed.stream("large scale", user);
            let user = terrain.draw_user(stream);
            for site in 0..cells / SECTORS {
                gains_db.extend(terrain.gains_db(site, &user, terrain.draw_path(site, &user, stream)));
            }
        }
        let gains_db = DMatrix::from_vec(cells, users, gains_db);
        let (serving, powers_dbm): (Vec<usize>, Vec<f64>) = gains_db
            .column_iter()
            .map(|own| own.argmax())
            .map(|(cell, gain_db)| (cell, settings.controlled_power_dbm(-gain_db)))
            .unzip();
        let association = Association::new(cells, users, Some(&serving)).expect("each user has one of the cells");
        Self { gains_db, association, powers_dbm, noise_dbm: settings.noise_dbm() }
    }

    /// The links with the users' powers, over the noise.
    pub fn links(&self) -> CellLinks {
        let over_noise = |_, user: usize, gain_db: f64| amplitude(self.powers_dbm[user] + gain_db - self.noise_dbm);
        CellLinks { association: self.association.clone(), amplitudes: self.gains_db.map_with_location(over_noise) }
    }
}
