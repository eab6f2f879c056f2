//! The figures that set the hexagonal network beside the calibration of 3GPP TR 38.901.

use super::chart::{Axis, Chart, Curve, Point, Role};
use super::style::Style;
use crate::channel::hexagonal::Environment;
use crate::channel::hexagonal::calibration::{Metric, Range};

/// The stem of each figure's files, what it shows, and the name of that.
pub const FIGURES: [(&str, Metric, &str); 2] = [
    ("calibration-gain", Metric::CouplingGain, "Coupling gain"),
    ("calibration-geometry", Metric::Geometry, "Geometry"),
];

pub fn charts() -> [(&'static str, Chart); FIGURES.len()] {
    let found = [Environment::Umi, Environment::Uma].map(|environment| (environment.name(), environment.calibration()));
    FIGURES.map(|(stem, metric, name)| {
        let mut curves = Vec::new();
        for (index, (environment, percentiles)) in found.iter().enumerate() {
            let own = || percentiles.iter().filter(|(range, _)| range.metric == metric);
            let band = |(range, _): &(Range, f64)| Point {
                x: range.percentile,
                y: range.mean,
                band: [range.least, range.most],
            };
            let style = Style::numbered(index);
            curves.push(Curve {
                label: format!("{environment}, 20 companies"),
                style: Style { thin: true, ..style },
                points: own().map(band).collect(),
                role: Role::Line,
            });
            let points = own().map(|(range, ours)| Point::exact(range.percentile, *ours)).collect();
            curves.push(Curve { label: format!("{environment}, mxl"), style, points, role: Role::Marked });
        }
        let x = Axis::new("Percentile of the users", false);
        (stem, Chart { title: None, x, y: Axis::in_unit(name, Some("dB"), false), curves, ..Chart::default() })
    })
}
