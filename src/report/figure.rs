//! From a manifest's figure and the results to a chart: the median over runs, with a band of quantiles.

use std::collections::HashSet;

use serde_json::Value;

use super::chart::{Axis, Chart, Curve, Floor, Point, Role};
use super::series::{Series, series};
use super::style::Style;
use super::{omissions, scales};
use crate::algorithm::kinds::Kind;
use crate::experiment::figure::{Figure, Quantity};
use crate::experiment::frames::Checkpoint;
use crate::experiment::outcome::Outcome;
use crate::experiment::results::{Results, Run};
use crate::experiment::sweep::plain_text;
use crate::experiment::table::Sample;
use crate::measure::Measure;
use crate::network::optimum::TOLERANCE;
use crate::warning::{Warning, WarningKind};

/// More than this cannot be told apart.
const MOST_CURVES: usize = 24;
/// A gap further below zero than this is drawn as negative, however loosely one run knows its optimum.
const MOST_ROUNDING: f64 = 1e-4;

pub fn chart(figure: &Figure, results: &Results, warnings: &mut Vec<Warning>) -> Chart {
    let names = names_of_x(figure, results);
    let mut drawn: Vec<(Series, Vec<Point>)> = Vec::new();
    for series in series(figure, results) {
        let points = points(figure, &names, &series.groups, |outcome, at| value(figure.y, series.measure, outcome, at));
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

    let mut chart = Chart {
        title: figure.title.clone(),
        x: Axis { range: figure.x_range, names: names.clone(), ..Axis::new(x_label(figure), false) },
        y: Axis { range: figure.y_range, floor: floor(figure, results), ..Axis::new(y_label(figure), false) },
        curves: curves(figure, &drawn),
    };
    scales::choose(figure, &mut chart);
    let xs: Sample = chart.points().filter_map(|point| chart.x.placed(point.x)).collect();
    if let (Some(from), Some(to)) = (xs.quantile(0.0), xs.quantile(1.0)) {
        let span = figure.x_range.unwrap_or([from, to]);
        let baselines = baselines(figure, &names, &drawn, span);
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
        role: if figure.follows_frames() { Role::Line } else { Role::Marked },
    };
    drawn.iter().enumerate().map(curve).collect()
}

/// A gap is zero as far as the optimum is known.
fn floor(figure: &Figure, results: &Results) -> Option<Floor> {
    let outcomes = results.runs.iter().filter_map(|run| run.outcome.as_ref().ok());
    let in_units = |outcome: &Outcome| of_gap(figure.y, outcome, outcome.resolution() + outcome.certificate.max(0.0));
    let rounding = outcomes.filter_map(in_units).fold(TOLERANCE, f64::max).min(MOST_ROUNDING);
    matches!(figure.y, Quantity::Gap | Quantity::RelativeGap).then_some(Floor { level: TOLERANCE, rounding })
}

/// The values of a swept x in their order, if any is a text, as `iid` is. They then stand evenly spaced.
fn names_of_x(figure: &Figure, results: &Results) -> Vec<String> {
    let values =
        || results.groups().filter_map(|group| group[0].point.get(&figure.x)).filter(|_| !figure.follows_frames());
    if values().all(Value::is_number) {
        return Vec::new();
    }
    let mut seen = HashSet::new();
    values().map(plain_text).filter(|name| seen.insert(name.clone())).collect()
}

pub fn caption(figure: &Figure, chart: &Chart) -> String {
    let [low, high] = figure.band;
    let mut caption = format!("{}: medians over runs, with bands from the {low} to the {high} quantile.", figure.name);
    let outside = chart.points().filter(|point| chart.is_outside_ranges(point)).count();
    if outside > 0 {
        caption += &format!(" {} outside the ranges of the axes.", omissions::counted(outside, "point"));
    }
    caption
}

fn points(
    figure: &Figure,
    names: &[String],
    groups: &[&[Run]],
    value: impl Fn(&Outcome, &Checkpoint) -> Option<f64>,
) -> Vec<Point> {
    let outcomes = |group| completed(group).into_iter();
    let summary = |x: f64, sample: Sample| {
        Some(Point {
            x,
            y: sample.median()?,
            band: [sample.quantile(figure.band[0])?, sample.quantile(figure.band[1])?],
        })
    };
    if !figure.follows_frames() {
        let place = |x: &Value| match names {
            [] => x.as_f64(),
            _ => names.iter().position(|name| *name == plain_text(x)).map(|index| index as f64),
        };
        let at_end = |group| outcomes(group).filter_map(|outcome| value(outcome, outcome.end())).collect();
        let mut points: Vec<Point> =
            groups.iter().filter_map(|&group| summary(place(&group[0].point[&figure.x])?, at_end(group))).collect();
        points.sort_by(|a, b| a.x.total_cmp(&b.x));
        points.dedup_by(|a, b| a.x == b.x);
        return points;
    }
    let outcomes: Vec<&Outcome> = outcomes(groups[0]).collect();
    let at = |index: usize| {
        let column = || outcomes.iter().filter_map(|outcome| Some((*outcome, outcome.trace.get(index)?)));
        let x: Sample =
            column().map(|(_, at)| if figure.x == "frame" { at.frame } else { at.feedback } as f64).collect();
        summary(x.median()?, column().filter_map(|(outcome, at)| value(outcome, at)).collect())
    };
    (0..outcomes.first().map_or(0, |outcome| outcome.trace.len())).filter_map(at).collect()
}

fn completed(group: &[Run]) -> Vec<&Outcome> {
    group.iter().filter_map(|run| run.outcome.as_ref().ok()).collect()
}

fn value(quantity: Quantity, measure: Measure, outcome: &Outcome, at: &Checkpoint) -> Option<f64> {
    match measure {
        Measure::Total => Some(1e6 * outcome.time?.total),
        Measure::Learner => Some(1e6 * outcome.time?.learner?),
        _ if quantity == Quantity::Rate => at.rate.get(measure),
        _ => of_gap(quantity, outcome, outcome.gap_at(at, measure)?),
    }
}

/// The quantity of a fixed choice of covariances with this gap in nats.
fn of_gap(quantity: Quantity, outcome: &Outcome, gap: f64) -> Option<f64> {
    match quantity {
        Quantity::RelativeGap => Some(gap / outcome.initial_gap()?),
        Quantity::Gap => Some(gap),
        Quantity::Rate => Some(outcome.optimum - gap),
        Quantity::TimePerFrame => None,
    }
}

/// The median uniform level, and for a rate the optimum's, once for each set of channels that the curves are on.
fn baselines(figure: &Figure, names: &[String], drawn: &[(Series, Vec<Point>)], span: [f64; 2]) -> Vec<Curve> {
    let wanted = if figure.baselines { 1 + usize::from(figure.y == Quantity::Rate) } else { 0 };
    let mut curves = Vec::new();
    for (index, name) in ["uniform", "optimum"].into_iter().enumerate().take(wanted) {
        let level = |outcome: &Outcome, _: &Checkpoint| {
            of_gap(figure.y, outcome, if name == "uniform" { outcome.optimum - outcome.uniform } else { 0.0 })
        };
        let mut levels: Vec<(&String, Vec<Point>)> = Vec::new();
        for (series, _) in drawn {
            let medians = points(figure, names, &series.groups, level);
            let own: Vec<Point> = match medians.first() {
                Some(first) if figure.follows_frames() => span.map(|x| Point::exact(x, first.y)).to_vec(),
                _ => medians.iter().map(|point| Point::exact(point.x, point.y)).collect(),
            };
            if !levels.iter().any(|(_, known)| own.iter().all(|point| known.contains(point))) {
                levels.push((&series.label, own));
            }
        }
        let is_shared = levels.len() == 1;
        for (variant, (owner, points)) in levels.into_iter().enumerate() {
            let label = if is_shared { name.to_owned() } else { format!("{name} for {owner}") };
            curves.push(Curve { label, style: Style::reference(index + wanted * variant), points, role: Role::Line });
        }
    }
    curves
}

/// Guides start together, in the middle of the axis and a little above the lowest curve there.
fn guide(slope: f64, curves: &[Curve], [from, to]: [f64; 2], index: usize) -> Curve {
    let start = (from * to).sqrt();
    let at_start = curves.iter().filter_map(|curve| curve.points.iter().find(|point| point.x >= start));
    let lowest = at_start.map(|point| point.y.max(TOLERANCE)).fold(1.0, f64::min);
    Curve::guide(slope, (start, 1.5 * lowest), [start, to], index)
}

fn x_label(figure: &Figure) -> String {
    let known = match figure.x.as_str() {
        "frame" => "Frame t",
        "feedback" => "Feedback sent (real numbers)",
        "frames" => "Horizon T (frames)",
        "network.users" => "Users K",
        "network.rx_antennas" => "Receive antennas N",
        "network.tx_antennas" => "Transmit antennas M",
        "channel.snr_db" => "SNR (dB)",
        "channel.doppler" => "Doppler shift × frame length",
        "channel.speed_kmh" => "Speed (km/h)",
        other => other,
    };
    figure.x_label.as_deref().unwrap_or(known).to_owned()
}

fn y_label(figure: &Figure) -> String {
    let (name, unit) = match figure.y {
        Quantity::RelativeGap => ("Relative gap", ""),
        Quantity::Gap => ("Gap", " (nats)"),
        Quantity::Rate => ("Sum rate", " (nats)"),
        Quantity::TimePerFrame => ("Time per frame", " (µs)"),
    };
    match figure.measures() {
        [only] if *only != Measure::Total => format!("{name}, {}{unit}", only.phrase()),
        _ => format!("{name}{unit}"),
    }
}
