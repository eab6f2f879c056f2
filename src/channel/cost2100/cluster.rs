//! Clusters of scatterers: local to one user, or far, with one bounce or as a pair of twins.

use std::f64::consts::TAU;

use nalgebra::{Matrix6, Vector6};

use super::geometry::{Ellipsoid, LIGHT_SPEED, Position, ground_distance, heading, in_disc};
use super::sets::{Parameters, Spread};
use crate::linalg::Complex64;
use crate::seed::{Stream, complex_normal, normal, uniform};

pub struct Cluster {
    pub bs_side: Position,
    pub user_side: Position,
    pub link_delay: f64,
    /// A power factor with median 1.
    pub shadowing: f64,
    pub scatterers: Vec<Scatterer>,
}

pub struct Scatterer {
    pub bs_side: Position,
    pub user_side: Position,
    weight: Complex64,
    /// Where it is heard best, and the width of its Gaussian gain around there.
    peak: Option<(Position, f64)>,
}

impl Scatterer {
    pub fn weight_for(&self, user: Position) -> Option<Complex64> {
        let gain = self.peak.map_or(1.0, |(peak, width)| (-0.5 * (ground_distance(user, peak) / width).powi(2)).exp());
        (gain * gain >= 0.1).then(|| self.weight * gain)
    }
}

/// Draws the clusters of one parameter set.
pub struct Clusters {
    set: &'static Parameters,
    mast: Position,
    cell_radius: f64,
    /// The Cholesky factor of the spreads' correlation.
    mixing: Matrix6<f64>,
}

struct Spreads(Vector6<f64>);

impl Spreads {
    fn depth(&self) -> f64 {
        LIGHT_SPEED * self.0[Spread::Delay as usize] / 2.0
    }

    /// The half-width of the cluster per metre of distance.
    fn opening(&self, angle: Spread) -> f64 {
        (self.0[angle as usize].to_radians() / 2.0).tan()
    }
}

impl Clusters {
    pub fn new(set: &'static Parameters, mast: Position, cell_radius: f64) -> Self {
        let mut correlation = Matrix6::identity();
        for &(a, b, value) in set.correlations {
            correlation[(a as usize, b as usize)] = value;
            correlation[(b as usize, a as usize)] = value;
        }
        let mixing = correlation.cholesky().expect("the sets' correlations are positive definite").unpack();
        Self { set, mast, cell_radius, mixing }
    }

    pub fn local(&self, user: Position, stream: &mut Stream) -> Cluster {
        let spreads = self.spreads(stream);
        let cloud = Ellipsoid::flat(user, spreads.depth());
        self.fill(&cloud, &cloud, 0.0, &spreads, stream, |position, width, _| (position, width))
    }

    /// The cluster that belongs to the visibility region centred on `region`.
    pub fn far(&self, region: Position, stream: &mut Stream) -> Cluster {
        let set = self.set;
        let spreads = self.spreads(stream);
        let direction = |stream: &mut Stream| {
            let mut offset = |(mean, deviation): (f64, f64)| (mean + deviation * normal(stream)).to_radians();
            heading(region.y.atan2(region.x) + offset(set.azimuth_offset), offset(set.elevation_offset))
        };
        let distance = match set.cluster_distance {
            Some((least, excess)) => least - excess * uniform(stream).ln(),
            None => self.cell_radius * uniform(stream),
        };
        let width = distance * spreads.opening(Spread::BsAzimuth);
        let size = [spreads.depth(), width, distance * spreads.opening(Spread::BsElevation)];
        let bs_side = Ellipsoid::facing(self.mast + distance * direction(stream), self.mast, size);
        let peak = |_, width: f64, stream: &mut Stream| {
            (region + in_disc(set.region_radius, stream), width.clamp(set.region_rim, set.region_radius))
        };
        if uniform(stream) < set.single_bounce_share {
            return self.fill(&bs_side, &bs_side, 0.0, &spreads, stream, peak);
        }
        // The twin is as wide, and stands where it fills the user's azimuth spread.
        let distance = width / spreads.opening(Spread::UserAzimuth);
        let size = [spreads.depth(), width, distance * spreads.opening(Spread::UserElevation)];
        let user_side = Ellipsoid::facing(region + distance * direction(stream), region, size);
        let link_delay = set.link_delay.0 - set.link_delay.1 * uniform(stream).ln();
        self.fill(&bs_side, &user_side, link_delay, &spreads, stream, peak)
    }

    fn spreads(&self, stream: &mut Stream) -> Spreads {
        let normals = self.mixing * Vector6::from_fn(|_, _| normal(stream));
        Spreads(Vector6::from_fn(|index, _| {
            let (median, deviation_db) = self.set.spreads[index];
            median * 10f64.powf(deviation_db * normals[index] / 10.0)
        }))
    }

    fn fill(
        &self,
        bs_side: &Ellipsoid,
        user_side: &Ellipsoid,
        link_delay: f64,
        spreads: &Spreads,
        stream: &mut Stream,
        peak: impl Fn(Position, f64, &mut Stream) -> (Position, f64),
    ) -> Cluster {
        let scatterer = |_| {
            let normals = [normal(stream), normal(stream), normal(stream)];
            let position = bs_side.point(normals);
            let (weight, peak) = match self.set.scatterer_width {
                Some(width) => (Complex64::cis(TAU * uniform(stream)), Some(peak(position, width, stream))),
                None => (complex_normal(stream), None),
            };
            Scatterer { bs_side: position, user_side: user_side.point(normals), weight, peak }
        };
        let mut scatterers: Vec<Scatterer> = (0..self.set.scatterers).map(scatterer).collect();
        let norm = scatterers.iter().map(|scatterer| scatterer.weight.norm_sqr()).sum::<f64>().sqrt();
        scatterers.iter_mut().for_each(|scatterer| scatterer.weight /= norm);
        let shadowing = spreads.0[Spread::Shadowing as usize];
        Cluster { bs_side: bs_side.centre, user_side: user_side.centre, link_delay, shadowing, scatterers }
    }
}
