//! Sites on a hexagonal grid, which wraps around so that no cell lies at an edge.

use std::f64::consts::FRAC_PI_3;

use nalgebra::Vector2;
use rand::RngExt;

use crate::seed::{Stream, uniform};

/// A place on the ground, in metres.
pub type Spot = Vector2<f64>;

pub const SECTORS: usize = 3;
/// The numbers of sites in none, one and two rings around the central one.
pub const SITE_COUNTS: [usize; 3] = [1, 7, 19];

/// The direction of one of a site's six neighbours. Every other one is the boresight of a sector.
pub fn neighbour_angle(neighbour: usize) -> f64 {
    FRAC_PI_3 * (0.5 + neighbour as f64)
}

fn towards(neighbour: usize) -> Spot {
    let (sine, cosine) = neighbour_angle(neighbour).sin_cos();
    Spot::new(cosine, sine)
}

pub struct Sites {
    pub spots: Vec<Spot>,
    /// The network is surrounded by six copies of itself, which lie at these shifts. The first is the network itself.
    shifts: Vec<Spot>,
    distance: f64,
}

impl Sites {
    /// `distance` is that between neighbouring sites.
    pub fn new(rings: usize, distance: f64) -> Self {
        let step = |side: usize, along: usize, across: usize| {
            (towards(side) * along as f64 + towards(side + 1) * across as f64) * distance
        };
        let mut spots = vec![Spot::zeros()];
        for ring in 1..=rings {
            for side in 0..6 {
                spots.extend((0..ring).map(|across| step(side, ring - across, across)));
            }
        }
        let copies = (0..6).map(|side| step(side, rings + 1, rings));
        Self { spots, shifts: [Spot::zeros()].into_iter().chain(copies).collect(), distance }
    }

    /// A spot that is uniform over the network, but at least so far from every mast.
    pub fn place_user(&self, least_distance: f64, stream: &mut Stream) -> Spot {
        let site = self.spots[stream.random_range(0..self.spots.len())];
        loop {
            let offset = Spot::from_fn(|_, _| 2.0 * uniform(stream) - 1.0) * (self.distance / 3f64.sqrt());
            let is_in_hexagon = (0..6).all(|side| offset.dot(&towards(side)) <= self.distance / 2.0);
            if is_in_hexagon && offset.norm() >= least_distance {
                return site + offset;
            }
        }
    }

    /// The way to a user from the nearest copy of a site.
    pub fn offset(&self, site: usize, user: Spot) -> Spot {
        let offsets = self.shifts.iter().map(|shift| user - self.spots[site] - shift);
        offsets.min_by(|a, b| a.norm().total_cmp(&b.norm())).expect("the network itself is among its copies")
    }
}
