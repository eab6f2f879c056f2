//! What a figure cannot show, so that no point is lost in silence.

use super::chart::{Chart, Curve, Point, Role};
use super::series::Series;
use super::subject::Figure;
use crate::experiment::{Outcome, Quantity, Results, Statistic};
use crate::measure::Measure;

/// The algorithms that the figure should have, but whose sweeps lack its x.
pub fn algorithms_without_x(figure: &Figure, results: &Results) -> Option<String> {
    let lacking = results.groups().filter(|group| figure.draws(group) && !figure.has_x(group));
    let labels = listed(lacking.map(|group| group[0].algorithm.as_str()))?;
    Some(match figure.counts_bits() {
        true => format!(
            "runs of {labels} that have no count of bits are not drawn; real numbers have one only with `link.bits`"
        ),
        false => format!("runs of {labels} are not drawn, as their sweep has no `{}`", figure.x),
    })
}

/// The points that have no value. Each series comes with the points that it does have.
pub fn missing_values(figure: &Figure, curves: &[(Series, Vec<Point>)]) -> Vec<String> {
    if figure.quantity == Quantity::Cdf {
        return missing_distributions(curves);
    }
    let mut messages = Vec::new();
    let mut failed = Vec::new();

    for (series, _) in curves {
        for group in &series.groups {
            let outcomes: Vec<&Outcome> = group.iter().filter_map(|run| run.outcome.as_ref().ok()).collect();
            let is_absent = |outcome: &&Outcome| outcome.end().rate.get(series.measure).is_none();
            let failures = group.len() - outcomes.len();
            if 2 * failures >= group.len() || (failures > 0 && figure.statistic == Statistic::Mean) {
                failed.push(series.label.as_str());
            } else if !series.measure.is_time() && outcomes.iter().any(is_absent) {
                return vec![stored_without(series.measure)];
            }
        }
    }
    let unit = if figure.follows_frames() { "curve" } else { "point" };
    if let Some(labels) = listed(failed.iter().copied()) {
        messages.push(format!(
            "{} not drawn, as runs failed there and count as the worst: {labels}",
            counted(failed.len(), unit)
        ));
    }
    messages
}

fn missing_distributions(curves: &[(Series, Vec<Point>)]) -> Vec<String> {
    let lacking = |has_failed: bool, cause: &str| {
        let is_meant = |series: &Series| series.groups[0].iter().all(|run| run.outcome.is_err()) == has_failed;
        let own = curves.iter().filter(|(series, points)| points.is_empty() && is_meant(series));
        Some(format!(
            "the curves of {} are not drawn, as {cause}",
            listed(own.map(|(series, _)| series.label.as_str()))?
        ))
    };
    let not_stored = "they were stored without the users' rates; `mxl run` computes those";
    lacking(true, "their runs failed").into_iter().chain(lacking(false, not_stored)).collect()
}

fn stored_without(measure: Measure) -> String {
    format!("these results were stored without the measure `{}`; `mxl run` computes it", measure.name())
}

/// The points that the axes hide. A line that only runs out of a range shows that itself, and the caption counts it.
pub fn hidden_points(chart: &Chart) -> Vec<String> {
    let mut messages = Vec::new();
    let without_place = chart.points_without_place();
    if without_place > 0 {
        messages.push(format!(
            "{} not drawn, as a logarithmic axis has no place for zero or less; choose another `log`",
            counted(without_place, "point")
        ));
    }
    let outside = |curve: &Curve| curve.points.iter().filter(|point| chart.is_outside_ranges(point)).count();
    let is_lost = |curve: &&Curve| match curve.role {
        Role::Line => outside(curve) > 0 && outside(curve) == curve.points.len(),
        Role::Marked => outside(curve) > 0,
        Role::Guide => false,
    };
    let lost: Vec<&Curve> = chart.curves.iter().filter(is_lost).collect();
    if let Some(labels) = listed(lost.iter().map(|curve| curve.label.as_str())) {
        let count = lost.into_iter().map(outside).sum();
        messages.push(format!("{} outside `x_range` or `y_range`: {labels}", counted(count, "point")));
    }
    messages
}

/// Such as "1 point is" or "3 points are".
pub fn counted(count: usize, noun: &str) -> String {
    if count == 1 { format!("1 {noun} is") } else { format!("{count} {noun}s are") }
}

/// The first few distinct labels, if there are any.
fn listed<'a>(labels: impl Iterator<Item = &'a str>) -> Option<String> {
    const MOST: usize = 4;
    let mut distinct: Vec<String> = Vec::new();
    for label in labels.map(|label| format!("`{label}`")) {
        if !distinct.contains(&label) {
            if distinct.len() == MOST {
                return Some(distinct.join(", ") + " and others");
            }
            distinct.push(label);
        }
    }
    (!distinct.is_empty()).then(|| distinct.join(", "))
}
