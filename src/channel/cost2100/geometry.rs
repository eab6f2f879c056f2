//! Points and directions, in metres and radians. The mast stands at the origin, and z is up.

use std::f64::consts::TAU;

use crate::seed::{Stream, uniform};

pub type Point = nalgebra::Vector3<f64>;

/// In metres per microsecond, rounded as the reference implementation rounds it.
pub const LIGHT_SPEED: f64 = 300.0;

pub fn heading(azimuth: f64, elevation: f64) -> Point {
    Point::new(elevation.cos() * azimuth.cos(), elevation.cos() * azimuth.sin(), elevation.sin())
}

/// Uniform by area on the ground.
pub fn in_disc(radius: f64, stream: &mut Stream) -> Point {
    radius * uniform(stream).sqrt() * heading(TAU * uniform(stream), 0.0)
}

pub fn ground_distance(a: Point, b: Point) -> f64 {
    (a - b).xy().norm()
}

/// The Gaussian cloud of a cluster's scatterers.
pub struct Ellipsoid {
    pub centre: Point,
    half_axes: [Point; 3],
}

impl Ellipsoid {
    /// With its depth towards `target`, its width horizontal, and its height across both.
    pub fn facing(centre: Point, target: Point, [depth, width, height]: [f64; 3]) -> Self {
        let towards = (target - centre).normalize();
        let across = Point::z().cross(&towards).normalize();
        Self { centre, half_axes: [depth * towards, width * across, height * towards.cross(&across)] }
    }

    pub fn flat(centre: Point, radius: f64) -> Self {
        Self { centre, half_axes: [radius * Point::x(), radius * Point::y(), radius / 20.0 * Point::z()] }
    }

    /// A half-axis is three standard deviations long.
    pub fn point(&self, normals: [f64; 3]) -> Point {
        self.centre + self.half_axes.iter().zip(normals).map(|(axis, normal)| axis * (normal / 3.0)).sum::<Point>()
    }
}
