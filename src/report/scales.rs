//! Which axes of a manifest's figure are logarithmic.

use super::chart::Chart;
use super::subject::Figure;
use crate::experiment::Quantity;

/// A swept key gets a logarithmic axis if its largest value is at least so many times its smallest.
const WIDE_SWEEP: f64 = 10.0;

/// Takes the manifest's choice. Without one, an axis is logarithmic only if that suits its values and hides none.
pub fn choose(figure: &Figure, chart: &mut Chart) {
    let (log_x, log_y) = figure.chosen_log_axes().unwrap_or_else(|| (suits_x(figure, chart), suits_y(figure, chart)));
    chart.x.log = log_x && chart.x.names.is_empty();
    chart.y.log = log_y;
}

fn suits_x(figure: &Figure, chart: &Chart) -> bool {
    let values = || chart.points().map(|point| point.x).chain(figure.x_range.into_iter().flatten());
    let least = values().fold(f64::INFINITY, f64::min);
    let most = values().fold(0.0, f64::max);
    least > 0.0
        && figure.quantity != Quantity::Cdf
        && !figure.has_x_in_decibels()
        && (figure.follows_frames() || most >= WIDE_SWEEP * least)
}

fn suits_y(figure: &Figure, chart: &Chart) -> bool {
    let is_range_positive = figure.y_range.is_none_or(|[low, _]| low > 0.0);
    !matches!(figure.quantity, Quantity::Rate | Quantity::Value | Quantity::Gain | Quantity::Cdf)
        && is_range_positive
        && chart.points().all(|point| chart.y.on_log_scale(point.y) > 0.0)
}
