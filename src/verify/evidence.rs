//! Findings, controls, and the verdict that follows from them.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::stats::{Estimate, IntervalKind, Samples};
use crate::measure::Measure;
use crate::network::TOLERANCE;
use crate::report::chart::{Chart, Curve, Floor, Point, Role};
use crate::report::{Axis, Style};

/// What the evidence says of a claim or a finding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// Every interval lies wholly in its range.
    #[default]
    Holds,
    /// Some interval lies wholly outside.
    Refuted,
    /// Neither, or a control did not get its verdict.
    Inconclusive,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// One measurement against what the claim allows.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// What was measured.
    pub name: String,
    /// The measure of the gap that it judges, if it judges one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measure: Option<Measure>,
    /// Its estimate.
    pub measured: f64,
    /// It decides the verdict.
    pub interval: Option<[f64; 2]>,
    /// Whether that interval is exact or approximate.
    pub interval_kind: Option<IntervalKind>,
    /// The chance that it misses the true value, as [`IntervalKind::risk`] gives it.
    pub risk: Option<f64>,
    /// The same kind of interval at a nominal 95%.
    pub interval_95: Option<[f64; 2]>,
    /// The least and the greatest value allowed.
    pub bound: [Option<f64>; 2],
    /// An upper bound over the measured value.
    pub looseness: Option<f64>,
    /// Of this finding alone.
    pub verdict: Verdict,
    /// Such as the settings that won a tuning, or why a run broke down.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// For a control, the verdict that shows the test to work.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub required: Option<Verdict>,
    #[serde(skip)]
    pub(crate) samples: Option<Arc<Samples>>,
}

impl Finding {
    /// It holds if the whole interval is allowed, and is refuted if none of it is.
    pub(crate) fn within(name: impl Into<String>, estimate: impl Into<Estimate>, least: f64, most: f64) -> Self {
        let estimate = estimate.into();
        let verdict = match estimate.interval() {
            [low, high] if least <= low && high <= most => Verdict::Holds,
            [low, high] if high < least || low > most => Verdict::Refuted,
            _ => Verdict::Inconclusive,
        };
        Self {
            name: name.into(),
            measure: None,
            measured: estimate.value,
            interval: estimate.intervals.map(|both| both[0]),
            interval_95: estimate.intervals.map(|both| both[1]),
            bound: [least, most].map(|end| end.is_finite().then_some(end)),
            looseness: None,
            verdict,
            note: None,
            required: None,
            interval_kind: estimate.kind(),
            risk: estimate.kind().map(IntervalKind::risk),
            samples: estimate.samples,
        }
    }

    pub(crate) fn near(name: impl Into<String>, estimate: impl Into<Estimate>, centre: f64, tolerance: f64) -> Self {
        Self::within(name, estimate, centre - tolerance, centre + tolerance)
    }

    pub(crate) fn at_least(name: impl Into<String>, estimate: impl Into<Estimate>, least: f64) -> Self {
        Self::within(name, estimate, least, f64::INFINITY)
    }

    pub(crate) fn at_most(name: impl Into<String>, estimate: impl Into<Estimate>, most: f64) -> Self {
        Self::within(name, estimate, f64::NEG_INFINITY, most)
    }

    /// Against an upper bound of the theory, whose looseness is of interest.
    pub(crate) fn under(name: impl Into<String>, estimate: impl Into<Estimate>, bound: f64) -> Self {
        let finding = Self::at_most(name, estimate, bound);
        Self { looseness: (finding.measured > 0.0).then(|| bound / finding.measured), ..finding }
    }

    /// Names the measure of the gap that it judges.
    pub(crate) fn of(self, measure: Measure) -> Self {
        Self { name: format!("{}, {}", self.name, measure.phrase()), measure: Some(measure), ..self }
    }

    pub(crate) fn note(self, note: impl Into<String>) -> Self {
        let sentences: Vec<String> = self.note.into_iter().chain([note.into()]).collect();
        Self { note: Some(sentences.join(" ")), ..self }
    }
}

#[derive(Debug, Default)]
pub struct Evidence {
    pub findings: Vec<Finding>,
    pub controls: Vec<Finding>,
    pub charts: Vec<Chart>,
    /// Whether it is from the first draw of a channel that has others.
    pub is_of_first_draw: bool,
}

impl Evidence {
    pub fn add(&mut self, finding: Finding) {
        self.findings.push(finding);
    }

    /// A deliberately wrong variant, which the test must reject.
    pub fn control(&mut self, variant: &str, finding: Finding) {
        self.control_that(Verdict::Refuted, variant, finding);
    }

    /// The same test on a variant, with the verdict that it must give there.
    pub fn control_that(&mut self, required: Verdict, variant: &str, finding: Finding) {
        self.controls.push(Finding {
            name: format!("{variant}: {}", finding.name),
            required: Some(required),
            ..finding
        });
    }

    /// A misprint's test must refute the printed statement, and as its control accept the corrected one.
    pub fn erratum(&mut self, printed: Finding, corrected: Finding) {
        self.add(printed);
        self.control_that(Verdict::Holds, "corrected", corrected);
    }

    pub fn verdict(&self) -> Verdict {
        let any = |verdict: Verdict| self.findings.iter().any(|finding| finding.verdict == verdict);
        if self.controls.is_empty() || self.controls.iter().any(|control| control.required != Some(control.verdict)) {
            Verdict::Inconclusive
        } else if any(Verdict::Refuted) {
            Verdict::Refuted
        } else if any(Verdict::Inconclusive) {
            Verdict::Inconclusive
        } else {
            Verdict::Holds
        }
    }

    /// Starts a chart with logarithmic y.
    pub fn chart(&mut self, x: Axis, y: &str) {
        self.charts.push(Chart { x, y: Axis::new(y, true), ..Chart::default() });
    }

    /// The same for gaps by a measure. `name` says which gaps, as in "Best gap".
    pub fn chart_of_gaps(&mut self, x: Axis, name: &str, measure: Measure) {
        let y = Axis::in_unit(&format!("{name}, {}", measure.phrase()), Some("nats"), true);
        self.charts.push(Chart { x, y, ..Chart::default() });
    }

    /// Of the latest chart.
    pub fn title(&mut self, title: Option<String>) {
        if let Some(chart) = self.charts.last_mut() {
            chart.title = title;
        }
    }

    /// Gives the latest chart a linear y axis if a logarithmic one would hide a point.
    pub fn keep_every_point(&mut self) {
        if let Some(chart) = self.charts.last_mut() {
            chart.y.floor = Some(Floor { level: TOLERANCE, rounding: TOLERANCE });
            chart.y.log = chart.points_without_place() == 0;
        }
    }

    /// Of the latest chart.
    pub fn y_range(&mut self, range: [f64; 2]) {
        if let Some(chart) = self.charts.last_mut() {
            chart.y.range = Some(range);
        }
    }

    /// Adds to the latest chart, with the intervals as the band.
    pub fn plot(&mut self, label: &str, style: Style, points: impl IntoIterator<Item = (f64, Estimate)>) {
        let points =
            points.into_iter().map(|(x, estimate)| Point { x, y: estimate.value, band: estimate.interval() }).collect();
        let curve =
            Curve { label: label.to_owned(), style, points, role: if style.thin { Role::Line } else { Role::Marked } };
        if let Some(chart) = self.charts.last_mut() {
            chart.curves.push(curve);
        }
    }

    /// The same for the mean of the samples at each x.
    pub fn plot_means(&mut self, label: &str, style: Style, xs: &[f64], samples: &[Vec<f64>]) {
        self.plot(label, style, xs.iter().zip(samples).map(|(&x, samples)| (x, Estimate::mean(samples))));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_verdict_needs_the_whole_interval_and_a_rejected_control() {
        let verdict = |samples: &[f64], control: Option<f64>| {
            let mut evidence = Evidence::default();
            evidence.add(Finding::at_most("claim", Estimate::mean(&samples.repeat(50)), 1.0));
            if let Some(value) = control {
                evidence.control("wrong", Finding::at_most("claim", value, 1.0));
            }
            evidence.verdict()
        };
        assert_eq!(verdict(&[0.4, 0.6], Some(2.0)), Verdict::Holds);
        assert_eq!(verdict(&[1.4, 1.6], Some(2.0)), Verdict::Refuted);
        assert_eq!(verdict(&[0.0, 1.9], Some(2.0)), Verdict::Inconclusive);
        assert_eq!(verdict(&[f64::NAN], Some(2.0)), Verdict::Inconclusive);
        assert_eq!(verdict(&[0.4, 0.6], Some(0.5)), Verdict::Inconclusive);
        assert_eq!(verdict(&[0.4, 0.6], None), Verdict::Inconclusive);
    }
}
