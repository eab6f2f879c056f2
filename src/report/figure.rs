//! From a manifest's figure and the results to a chart.

use std::collections::HashSet;

use serde_json::Value;

use super::chart::{Axis, Chart, Curve, Floor, Point, Role};
use super::pairing::SharedLevels;
use super::points::Plotter;
use super::series::{Series, series};
use super::style::Style;
use super::subject::Figure;
use super::{omissions, scales};
use crate::algorithm::Kind;
use crate::experiment::manifest::sweep::unquoted;
use crate::experiment::{FigureConfig, Outcome, Quantity, Results, Sample, Statistic};
use crate::measure::Measure;
use crate::network::TOLERANCE;
use crate::warning::{Warning, WarningKind};

/// More than this cannot be told apart.
const MOST_CURVES: usize = 24;
/// A gap further below zero than this is drawn as negative, however loosely one run knows its optimum.
const MOST_ROUNDING: f64 = 1e-4;

/// `measure` is that of the manifest.
pub fn chart(config: &FigureConfig, measure: Measure, results: &Results, warnings: &mut Vec<Warning>) -> Chart {
    let figure = &Figure::new(config, measure, results);
    let names = names_of_x(figure, results);
    let mut plotter = Plotter { figure, unit: results.unit, names: &names, shared: SharedLevels::default() };
    let all = series(figure, results);
    if figure.paired != Some(false) && matches!(figure.quantity, Quantity::Rate | Quantity::Value | Quantity::Gain) {
        plotter.shared = SharedLevels::new(&all, |outcome, measure| plotter.value(outcome, outcome.end(), measure));
    }
    let mut drawn: Vec<(Series, Vec<Point>)> = Vec::new();
    for series in all {
        let points = plotter.points(&series);
        drawn.push((series, points));
    }
    let mut omitted = omissions::missing_values(figure, &drawn);
    omitted.extend(omissions::algorithms_without_x(figure, results));
    drawn.retain(|(_, points)| !points.is_empty());
    if drawn.len() > MOST_CURVES {
        omitted.push(format!(
            "only the first {MOST_CURVES} curves are drawn, of {}; narrow it with `algorithms` or a swept `x`",
            drawn.len()
        ));
        drawn.truncate(MOST_CURVES);
    }

    let mut y = y_axis(figure, results);
    y.label = figure.y_label.clone().unwrap_or(y.label);
    let mut chart = Chart {
        title: figure.title.clone(),
        x: Axis { range: figure.x_range, names: names.clone(), ..x_axis(figure, results) },
        y: Axis { range: figure.y_range, floor: floor(&plotter, results), ..y },
        has_paired_bands: !plotter.shared.is_empty(),
        curves: curves(figure, &drawn),
    };
    scales::choose(figure, &mut chart);
    let xs: Sample = chart.points().filter_map(|point| chart.x.placed(point.x)).collect();
    if let (Some(from), Some(to)) = (xs.quantile(0.0), xs.quantile(1.0)) {
        let span = figure.x_range.unwrap_or([from, to]);
        let mut baselines = plotter.baselines(&drawn, span);
        if figure.baselines && figure.quantity == Quantity::Rate && results.has_other_objective() {
            omitted.push("the baselines are not drawn, as they are of the objective; `y: value` draws that".to_owned());
            baselines.clear();
        }
        let guide = |(index, &slope): (usize, &f64)| guide(slope, &chart.curves, span, baselines.len() + index);
        let mut guides: Vec<Curve> = figure.guides.iter().enumerate().map(guide).collect();
        if !guides.is_empty() && !chart.x.log {
            omitted.push("the guides are not drawn, as they need logarithmic axes".to_owned());
            guides.clear();
        }
        chart.curves.extend(baselines.into_iter().chain(guides));
    }
    omitted.extend(omissions::hidden_points(&chart));
    let warning = |message: &String| Warning::new(WarningKind::Figure, format!("figure {}: {message}", figure.name));
    warnings.extend(omitted.iter().map(warning));
    chart
}

fn curves(figure: &Figure, drawn: &[(Series, Vec<Point>)]) -> Vec<Curve> {
    let kinds: Vec<Kind> = drawn.iter().map(|(series, _)| series.groups[0][0].kind).collect();
    let variant = |index: usize| kinds[..index].iter().filter(|kind| **kind == kinds[index]).count();
    // Dashes alone tell only a few curves apart.
    let by_kind = (0..kinds.len()).all(|index| variant(index) < 3);
    let curve = |(index, (series, points)): (usize, &(Series, Vec<Point>))| Curve {
        label: series.label.clone(),
        style: if by_kind { Style::of_kind(kinds[index], variant(index)) } else { Style::numbered(index) },
        points: points.clone(),
        role: if figure.has_a_curve_for_each_setting() { Role::Line } else { Role::Marked },
    };
    drawn.iter().enumerate().map(curve).collect()
}

/// A gap is zero as far as the optimum is known.
fn floor(plotter: &Plotter, results: &Results) -> Option<Floor> {
    let outcomes = results.runs.iter().filter_map(|run| run.outcome.as_ref().ok());
    let in_units = |outcome: &Outcome| {
        plotter.quantity(
            outcome,
            Measure::Last,
            0.0,
            Some(outcome.resolution() + outcome.certificate.unwrap_or(0.0).max(0.0)),
        )
    };
    let rounding = outcomes.filter_map(in_units).fold(TOLERANCE, f64::max).min(MOST_ROUNDING);
    plotter.figure.quantity.is_gap().then_some(Floor { level: TOLERANCE, rounding })
}

/// The values of a swept x in their order, if any is a text, as `iid` is. They then stand evenly spaced.
fn names_of_x(figure: &Figure, results: &Results) -> Vec<String> {
    let values =
        || results.groups().filter_map(|group| group[0].point.get(&figure.x)).filter(|_| !figure.follows_frames());
    if values().all(Value::is_number) {
        return Vec::new();
    }
    let mut seen = HashSet::new();
    values().map(unquoted).filter(|name| seen.insert(name.clone())).collect()
}

pub fn caption(figure: &FigureConfig, chart: &Chart) -> String {
    let [low, high] = figure.band;
    let summary = match (figure.statistic, low < high) {
        _ if figure.user_rate().is_some() => {
            "all users of all runs, each with its mean rate in the last tenth of the frames".to_owned()
        }
        (Statistic::Median, true) => format!("medians over runs, with bands from the {low} to the {high} quantile"),
        (Statistic::Median, false) => "medians over runs".to_owned(),
        (Statistic::Mean, true) => "means over runs, with their 95% intervals as bands".to_owned(),
        (Statistic::Mean, false) => "means over runs".to_owned(),
    };
    let mut caption = format!("{}: {summary}.", figure.name);
    if chart.has_paired_bands && low < high {
        caption +=
            " The bands leave out what all these methods share on a channel, so they are for comparing the methods.";
    }
    let outside = chart.points().filter(|point| chart.is_outside_ranges(point)).count();
    if outside > 0 {
        caption += &format!(" {} outside the ranges of the axes.", omissions::counted(outside, "point"));
    }
    caption
}

/// Guides start together, in the middle of the axis and a little above the lowest curve there.
fn guide(slope: f64, curves: &[Curve], [from, to]: [f64; 2], index: usize) -> Curve {
    let start = (from * to).sqrt();
    let at_start = curves.iter().filter_map(|curve| curve.points.iter().find(|point| point.x >= start));
    let lowest = at_start.map(|point| point.y.max(TOLERANCE)).fold(1.0, f64::min);
    Curve::guide(slope, (start, 1.5 * lowest), [start, to], index)
}

fn x_axis(figure: &Figure, results: &Results) -> Axis {
    let mut axis = match figure.user_rate() {
        Some(rate) => Axis::in_unit(&format!("User's rate, {}", rate.receiver()), Some(results.unit.name()), false),
        None => Axis::new(key_label(&figure.x), false),
    };
    axis.label = figure.x_label.clone().unwrap_or(axis.label);
    axis
}

/// What readers call a key.
pub fn key_label(key: &str) -> &str {
    match key {
        "frame" => "Frame t",
        "feedback" => "Feedback sent (real numbers)",
        "feedback_bits" => "Feedback sent (bits)",
        "bits_per_frame" => "Feedback (bits a frame)",
        "link.delay" => "Delay (frames)",
        "link.loss" => "Share of messages lost",
        "link.bits" => "Bits for each real number",
        "frames" => "Horizon T (frames)",
        "network.users" => "Users K",
        "network.rx_antennas" => "Receive antennas N",
        "network.tx_antennas" => "Transmit antennas M",
        "network.cells" => "Cells C",
        "subbands" => "Subbands n",
        "power_limit" => "Power limit",
        "objective.circuit_power" => "Circuit power over full power",
        "objective.full_power" => "Power limit (W)",
        "channel.cross_db" => "Gain to other cells (dB)",
        "channel.snr_db" => "SNR (dB)",
        "channel.doppler" => "Doppler shift × frame length",
        "channel.speed_kmh" => "Speed (km/h)",
        other => other,
    }
}

fn y_axis(figure: &Figure, results: &Results) -> Axis {
    let rates = results.unit;
    // The gap of a single cell is its Nash gap too.
    let is_game = results.has_games();
    let (name, unit) = match figure.quantity {
        Quantity::RelativeGap if is_game => ("Relative Nash gap", None),
        Quantity::Gap if is_game => ("Nash gap", Some(results.value_unit())),
        Quantity::RelativeGap => ("Relative gap", None),
        Quantity::Gap => ("Gap", Some(results.value_unit())),
        Quantity::Rate => ("Sum rate", Some(rates.name())),
        Quantity::Value => (results.value_title(), Some(results.value_unit())),
        Quantity::Gain => ("Gain over uniform", Some("%")),
        Quantity::TimePerFrame => ("Time per frame", Some("µs")),
        Quantity::Cdf => return Axis::new("Share of users with at most this rate", false),
    };
    match &figure.measures[..] {
        [only] if *only != Measure::Total => Axis::in_unit(&format!("{name}, {}", only.phrase()), unit, false),
        _ => Axis::in_unit(name, unit, false),
    }
}
