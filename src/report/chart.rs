//! A figure as data: what is drawn, and not how.

use super::style::Style;
use crate::experiment::Statistic;
use crate::experiment::results::cells::csv_text;

#[derive(Clone, Debug, Default)]
pub struct Chart {
    pub title: Option<String>,
    pub x: Axis,
    pub y: Axis,
    pub curves: Vec<Curve>,
    /// Whether the bands leave out what all curves share in a run.
    pub has_paired_bands: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Axis {
    /// With its unit.
    pub label: String,
    /// That unit alone, for the CSV file.
    pub unit: Option<&'static str>,
    pub log: bool,
    /// Fitted to the curves when absent.
    pub range: Option<[f64; 2]>,
    pub floor: Option<Floor>,
    /// If there are any, the values are 0, 1, 2, …, and these stand for them.
    pub names: Vec<String>,
}

/// Where a logarithmic axis draws the values that cannot be told from zero.
#[derive(Clone, Copy, Debug)]
pub struct Floor {
    pub level: f64,
    /// Rounding can take a zero so far below 0. A value under that is really negative, and has no place.
    pub rounding: f64,
}

#[derive(Clone, Debug)]
pub struct Curve {
    pub label: String,
    pub style: Style,
    pub points: Vec<Point>,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Line,
    /// A line through few points, each marked.
    Marked,
    /// A slope to compare with. It takes no part in fitting the axes.
    Guide,
}

/// A value with the band around it.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    pub band: [f64; 2],
}

impl Point {
    pub fn exact(x: f64, y: f64) -> Self {
        Self { x, y, band: [y, y] }
    }
}

impl Axis {
    pub fn new(label: impl Into<String>, log: bool) -> Self {
        Self { label: label.into(), log, ..Self::default() }
    }

    /// Its label is the name and then the unit, if it has one.
    pub fn in_unit(name: &str, unit: Option<&'static str>, log: bool) -> Self {
        let label = unit.map_or_else(|| name.to_owned(), |unit| format!("{name} ({unit})"));
        Self { unit, ..Self::new(label, log) }
    }

    /// The value as a logarithmic axis would draw it.
    pub fn on_log_scale(&self, value: f64) -> f64 {
        self.floor.filter(|floor| (-floor.rounding..floor.level).contains(&value)).map_or(value, |floor| floor.level)
    }

    /// The value as this axis draws it. None if the axis has no place for it.
    pub fn placed(&self, value: f64) -> Option<f64> {
        if self.log { Some(self.on_log_scale(value)).filter(|&value| value > 0.0) } else { Some(value) }
    }

    fn cuts_off(&self, value: f64) -> bool {
        self.range.zip(self.placed(value)).is_some_and(|([low, high], value)| value < low || value > high)
    }
}

impl Curve {
    /// The corners of its band, at the positions that the axes give to values. There are none without a band.
    pub fn band_outline(&self, x: impl Fn(f64) -> Option<f64>, y: impl Fn(f64) -> Option<f64>) -> Vec<(f64, f64)> {
        if self.points.iter().all(|point| point.band[0] == point.band[1]) {
            return Vec::new();
        }
        // An edge with no place on a log axis lies below it.
        let corner = |point: &Point, side: usize| Some((x(point.x)?, y(point.band[side]).unwrap_or(-1.0)));
        let lower = self.points.iter().filter_map(|point| corner(point, 0));
        lower.chain(self.points.iter().rev().filter_map(|point| corner(point, 1))).collect()
    }

    /// A grey line of the given log-log slope through `anchor`, from `from` to `to`.
    pub fn guide(slope: f64, anchor: (f64, f64), [from, to]: [f64; 2], index: usize) -> Self {
        let point = |x: f64| Point::exact(x, anchor.1 * (x / anchor.0).powf(slope));
        let label = format!("slope {slope}").replace('-', "−");
        Self { label, style: Style::reference(index), points: vec![point(from), point(to)], role: Role::Guide }
    }
}

impl Chart {
    /// Says in its title that its runs are too few and too short to be published.
    pub fn mark_as_quick(&mut self) {
        let title = self.title.take().map_or(String::new(), |title| format!("{title}. "));
        self.title = Some(format!("{title}Quick version, from few short runs"));
    }

    /// Those of all curves but the guides.
    pub fn points(&self) -> impl Iterator<Item = &Point> {
        self.curves.iter().filter(|curve| curve.role != Role::Guide).flat_map(|curve| &curve.points)
    }

    /// How many points a logarithmic axis hides.
    pub fn points_without_place(&self) -> usize {
        self.points().filter(|point| self.x.placed(point.x).and(self.y.placed(point.y)).is_none()).count()
    }

    /// The level of the y axis's floor, if any point is drawn on it.
    pub fn shown_floor(&self) -> Option<f64> {
        let level = self.y.floor.filter(|_| self.y.log)?.level;
        self.points().any(|point| self.y.on_log_scale(point.y) == level).then_some(level)
    }

    pub fn is_outside_ranges(&self, point: &Point) -> bool {
        self.x.cuts_off(point.x) || self.y.cuts_off(point.y)
    }

    /// Six digits are more than any drawing shows.
    pub fn write_csv(&self, statistic: Statistic, writer: &mut dyn std::io::Write) -> std::io::Result<()> {
        // Only a distribution has a rate as its x.
        let centre = match statistic {
            _ if self.x.unit.is_some() => "share",
            Statistic::Median => "median",
            Statistic::Mean => "mean",
        };
        let unit = self.y.unit.or(self.x.unit);
        writeln!(writer, "curve,x,{centre},low,high{}", if unit.is_some() { ",unit" } else { "" })?;
        let unit = unit.as_slice();
        let mut table = csv::WriterBuilder::new().has_headers(false).from_writer(writer);
        for curve in &self.curves {
            for point in &curve.points {
                let rounded = [point.y, point.band[0], point.band[1]].map(|value| format!("{value:.5e}"));
                match self.x.names.get(point.x as usize) {
                    Some(name) => table.serialize((csv_text(&curve.label), csv_text(name), rounded, unit))?,
                    None => table.serialize((csv_text(&curve.label), point.x, rounded, unit))?,
                }
            }
        }
        table.flush()
    }
}
