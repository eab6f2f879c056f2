//! Each curve's own marker, and the points that it is drawn on. SVG and LaTeX share both.

use std::f64::consts::TAU;

use super::axis::{Scale, pieces};
use super::chart::{Chart, Role};
use super::path::{Xy, between, is_inside};

/// A line through more points than the first has only about the second many markers.
const MOST_MARKED_POINTS: usize = 16;
const MARKERS_ON_A_LINE: f64 = 5.0;
/// Markers that are nearer, in shares of the axes, would hide each other. The later one then grows by the second.
const NEAR: f64 = 0.012;
const GROWTH: f64 = 0.45;
const MOST_GROWTHS: usize = 4;
/// A filled marker would cover the earlier ones, so it takes this size and fits inside them.
const INSIDE: f64 = 0.55;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Body {
    Open,
    Filled,
    /// Lines from the centre to each corner.
    Spokes,
}

/// A regular polygon. At no turn, it has a corner at the top.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Marker {
    pub corners: u32,
    pub degrees: u32,
    pub body: Body,
}

/// So many corners make a circle.
pub const CIRCLE: u32 = 16;

/// Open markers come first, since they hide nothing.
#[rustfmt::skip]
const MARKERS: [(u32, u32, Body); 24] = {
    use Body::{Filled, Open, Spokes};
    [
        (CIRCLE, 0, Open), (4, 45, Open), (3, 0, Open), (4, 45, Spokes), (4, 0, Open), (3, 180, Open),
        (4, 0, Spokes), (CIRCLE, 0, Filled), (3, 0, Filled), (6, 0, Spokes), (4, 45, Filled), (4, 0, Filled),
        (3, 90, Open), (3, 180, Filled), (3, 270, Open), (3, 0, Spokes), (5, 0, Open), (3, 90, Filled),
        (3, 180, Spokes), (3, 270, Filled), (5, 0, Spokes), (5, 0, Filled), (2, 0, Spokes), (10, 0, Spokes),
    ]
};

impl Marker {
    /// Its corners around (0, 0), with y upwards. Shapes with few corners reach further, and so look as large.
    pub fn outline(self) -> Vec<Xy> {
        let radius = if self.corners == CIRCLE { 1.0 } else { 1.3 };
        let angle = |corner: u32| TAU * (f64::from(corner) / f64::from(self.corners) + f64::from(self.degrees) / 360.0);
        (0..self.corners).map(|corner| (-radius * angle(corner).sin(), radius * angle(corner).cos())).collect()
    }
}

/// A curve's marker, with each place in the unit square where it stands, and its size there over the usual one.
pub struct Marks {
    pub marker: Marker,
    pub places: Vec<(Xy, f64)>,
}

/// One entry for each curve. Baselines and guides have no markers.
pub fn marks(chart: &Chart, x: &Scale, y: &Scale) -> Vec<Option<Marks>> {
    let count = chart.curves.iter().filter(|curve| !curve.style.thin).count();
    let mut all: Vec<Option<Marks>> = Vec::new();
    for curve in &chart.curves {
        let index = all.iter().flatten().count();
        let positions = curve.points.iter().filter_map(|point| x.position(point.x).zip(y.position(point.y)));
        let mut positions: Vec<Xy> = positions.filter(is_inside).collect();
        if curve.role != Role::Marked || positions.len() > MOST_MARKED_POINTS {
            positions = spaced(&pieces(curve, x, y), (index as f64 + 0.5) / count as f64).unwrap_or(positions);
            positions.truncate(MOST_MARKED_POINTS);
        }
        let (corners, degrees, body) = MARKERS[index % MARKERS.len()];
        let sized = |at: Xy| {
            let is_near = |&(other, _): &(Xy, f64)| (at.0 - other.0).hypot(at.1 - other.1) < NEAR;
            let hidden = all.iter().flatten().filter(|earlier| earlier.places.iter().any(is_near)).count();
            let grown = 1.0 + GROWTH * hidden.min(MOST_GROWTHS) as f64;
            (at, if body == Body::Filled && hidden > 0 { INSIDE } else { grown })
        };
        let marks =
            Marks { marker: Marker { corners, degrees, body }, places: positions.into_iter().map(sized).collect() };
        all.push((!curve.style.thin).then_some(marks));
    }
    all
}

/// Places at even distances along a line. Each curve has another `phase`, so that curves that coincide all show theirs.
fn spaced(pieces: &[Vec<Xy>], phase: f64) -> Option<Vec<Xy>> {
    let (first, last) = (pieces.first()?.first()?, pieces.last()?.last()?);
    // A steep curve is measured along y, and any other along x.
    let is_steep = (last.1 - first.1).abs() > 3.0 * (last.0 - first.0).abs();
    let along = |at: &Xy| if is_steep { (at.1 - first.1).abs() } else { (at.0 - first.0).abs() };
    let spacing = (1.0 / MARKERS_ON_A_LINE).min(along(last));
    let wanted = (0..MARKERS_ON_A_LINE as u32).map(|index| (f64::from(index) + phase) * spacing);
    let place = |distance: f64| {
        let mut pairs = pieces.iter().flat_map(|piece| piece.windows(2));
        let pair = pairs.find(|pair| along(&pair[0]) <= distance && distance < along(&pair[1]))?;
        Some(between(pair[0], pair[1], (distance - along(&pair[0])) / (along(&pair[1]) - along(&pair[0]))))
    };
    Some(wanted.filter_map(place).collect()).filter(|places: &Vec<Xy>| !places.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::chart::{Curve, Point};
    use crate::report::style::Style;

    #[test]
    fn curves_that_coincide_differ_in_their_markers_and_in_the_places_or_sizes_of_those() {
        for role in [Role::Line, Role::Marked] {
            let points: Vec<Point> = (0..4).map(|x| Point::exact(f64::from(x), 1.0)).collect();
            let curve = Curve { label: String::new(), style: Style::numbered(0), points, role };
            let chart = Chart { curves: vec![curve; MARKERS.len()], ..Chart::default() };
            let (x, y) = Scale::fit_both(&chart);
            let all: Vec<Marks> = marks(&chart, &x, &y).into_iter().flatten().collect();
            for (index, own) in all.iter().enumerate() {
                assert!(own.places.len() >= 4);
                assert!(own.marker.body != Body::Filled || own.places.iter().all(|(_, size)| *size <= 1.0));
                assert!(all[..index].iter().all(|other| other.marker != own.marker));
                assert!(index > MOST_GROWTHS || all[..index].iter().all(|other| other.places[1] != own.places[1]));
            }
        }
    }
}
