//! Ranges and ticks. plotters hangs on empty or infinite ranges and mislabels log axes, so they are made here.

use super::chart::{Axis, Chart, Curve, Role};
use super::path::{Xy, clip_line};

pub struct Tick {
    /// From 0 to 1 along the axis.
    pub position: f64,
    /// The text and its exponent, if any. A minor tick has neither.
    pub label: Option<(String, String)>,
}

/// An axis with a finite range that is not empty.
pub struct Scale {
    axis: Axis,
    /// In decades on a log axis.
    low: f64,
    high: f64,
}

impl Scale {
    /// The x and the y of a chart.
    pub fn fit_both(chart: &Chart) -> (Self, Self) {
        let is_marked = chart.curves.iter().any(|curve| curve.role == Role::Marked);
        let x = Self::fit(&chart.x, chart.points().map(|point| point.x), !is_marked);
        (x, Self::fit(&chart.y, chart.points().flat_map(|point| [point.y, point.band[0], point.band[1]]), false))
    }

    /// `snug` ends the axis at the data, where otherwise it is rounded outwards to a tick.
    fn fit(axis: &Axis, values: impl Iterator<Item = f64>, snug: bool) -> Self {
        let mut scale = Self { axis: axis.clone(), low: 0.0, high: 1.0 };
        if !axis.names.is_empty() {
            return Self { low: -0.3, high: axis.names.len() as f64 - 0.7, ..scale };
        }
        let ends: Vec<f64> = axis.range.map_or_else(|| values.collect(), Vec::from);
        let ends = ends.iter().filter_map(|&value| scale.transform(value));
        let (Some(mut low), Some(mut high)) = (ends.clone().reduce(f64::min), ends.reduce(f64::max)) else {
            return scale;
        };
        if high - low <= 1e-9 * high.abs().max(1e-20) {
            let margin = if axis.log || high == 0.0 { 0.5 } else { 0.05 * high.abs() };
            low -= margin;
            high += margin;
        } else if axis.range.is_none() && !snug {
            let step = if axis.log { 1.0 } else { round_step(high - low) };
            // A curve that only grazes a round value, as a relative gap does 1, should not cost a whole decade.
            let margin = 0.03 * (high - low);
            let slack = 0.3 * step;
            let outwards = |end: f64| {
                if end - (end / step).floor() * step < slack { end + margin } else { (end / step).ceil() * step }
            };
            low = -outwards(-low);
            high = outwards(high);
        }
        scale.low = low;
        scale.high = high;
        scale
    }

    fn transform(&self, value: f64) -> Option<f64> {
        let value = self.axis.placed(value)?;
        Some(if self.axis.log { value.log10() } else { value }).filter(|value| value.abs() < 1e150)
    }

    /// 0 and 1 at the ends, and beyond them outside the range. None where the value has no place.
    pub fn position(&self, value: f64) -> Option<f64> {
        self.transform(value).map(|value| (value - self.low) / (self.high - self.low))
    }

    /// They are in decades on a logarithmic axis.
    pub fn ends(&self) -> [f64; 2] {
        [self.low, self.high]
    }

    pub fn is_logarithmic(&self) -> bool {
        self.axis.log
    }

    /// The inverse of [`Self::position`].
    pub fn value_at(&self, position: f64) -> f64 {
        let span = self.high - self.low;
        match self.low + position * span {
            exponent if self.axis.log => 10f64.powf(exponent),
            rounding if rounding.abs() < 1e-12 * span => 0.0,
            value => value,
        }
    }

    pub fn ticks(&self) -> Vec<Tick> {
        let span = self.high - self.low;
        let mut ticks = Vec::new();
        if !self.axis.names.is_empty() {
            let every = self.axis.names.len().div_ceil(8);
            for (index, name) in self.axis.names.iter().enumerate() {
                let label = (index % every == 0).then(|| (abbreviated(name), String::new()));
                ticks.push(Tick { position: (index as f64 - self.low) / span, label });
            }
        } else if self.axis.log && span >= 0.7 {
            let every = (span / 8.0).ceil() as i32;
            for decade in self.low.floor() as i32..=self.high.ceil() as i32 {
                for multiple in 1..if every == 1 { 10 } else { 2 } {
                    let label = match multiple {
                        1 if decade % every == 0 => Some(("10".to_owned(), minus(decade.to_string()))),
                        2 | 5 if span < 1.5 => Some((format!("{multiple}×10"), minus(decade.to_string()))),
                        _ => None,
                    };
                    ticks.push(Tick {
                        position: (f64::from(decade) + f64::from(multiple).log10() - self.low) / span,
                        label,
                    });
                }
            }
        } else {
            let [low, high] = [self.low, self.high].map(|end| if self.axis.log { 10f64.powf(end) } else { end });
            let step = round_step(high - low);
            for value in (0..10).map(|index| ((low / step - 1e-9).ceil() + f64::from(index)) * step + 0.0) {
                let label = Some((minus(linear_label(value, step, high.max(-low))), String::new()));
                ticks.extend(self.position(value).map(|position| Tick { position, label }));
            }
        }
        ticks.retain(|tick| (-1e-9..=1.0 + 1e-9).contains(&tick.position));
        ticks
    }
}

/// The pieces of a curve's line that lie inside the axes, in the unit square.
pub fn pieces(curve: &Curve, x: &Scale, y: &Scale) -> Vec<Vec<Xy>> {
    let positions: Vec<Option<Xy>> =
        curve.points.iter().map(|point| x.position(point.x).zip(y.position(point.y))).collect();
    let clipped = |unbroken: &[Option<Xy>]| clip_line(&unbroken.iter().flatten().copied().collect::<Vec<_>>());
    positions.split(Option::is_none).flat_map(clipped).collect()
}

/// An ellipsis shows that a long name was cut to fit under its tick.
fn abbreviated(name: &str) -> String {
    const MOST: usize = 10;
    if name.chars().count() <= MOST { name.to_owned() } else { name.chars().take(MOST - 1).chain(['…']).collect() }
}

/// 1, 2 or 5 times a power of ten, for at most seven ticks.
fn round_step(span: f64) -> f64 {
    let power = 10f64.powf((span / 6.0).log10().floor());
    power * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power * 6.0 >= span).unwrap_or(10.0)
}

fn linear_label(value: f64, step: f64, largest: f64) -> String {
    let last_digit = (step * 1.001).log10().floor();
    match value {
        0.0 => "0".to_owned(),
        _ if (1e-3..1e6).contains(&largest) => format!("{value:.*}", (-last_digit).max(0.0) as usize),
        _ => format!("{value:.*e}", (value.abs().log10().floor() - last_digit).clamp(0.0, 12.0) as usize),
    }
}

fn minus(text: String) -> String {
    text.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::report::chart::Floor;
    use crate::testing::cases;

    #[test]
    fn a_log_axis_is_labelled_in_powers_of_ten_and_shows_zero_at_its_floor() {
        let floor = Some(Floor { level: 1e-3, rounding: 2e-3 });
        let scale = Scale::fit(&Axis { floor, ..Axis::new("", true) }, [0.0, 0.6].into_iter(), false);
        let exponents: Vec<String> =
            scale.ticks().into_iter().filter_map(|tick| tick.label).map(|label| label.1).collect();
        assert_eq!(exponents, ["−3", "−2", "−1", "0"]);
        assert_eq!(scale.position(0.0), scale.position(1e-3));
        assert_eq!([scale.position(-1e-3), scale.position(-0.1)], [scale.position(1e-3), None]);
    }

    proptest! {
        #![proptest_config(cases(500))]
        #[test]
        fn any_values_give_an_axis_with_a_few_labels(
            values in prop::collection::vec(prop::num::f64::ANY, 0..4), log: bool, snug: bool,
        ) {
            let scale = Scale::fit(&Axis::new("", log), values.into_iter(), snug);
            prop_assert!(scale.low < scale.high && (scale.high - scale.low).is_finite());
            prop_assert!((1..=10).contains(&scale.ticks().iter().filter(|tick| tick.label.is_some()).count()));
        }
    }
}
