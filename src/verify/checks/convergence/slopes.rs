//! The slope of the gap against the horizon, under given schedules.
//!
//! The theorems are about steps tuned to T, so every horizon gets runs of its own. One run with a constant step falls
//! like 1/t and then levels off, and a fit to it shows nothing. On a rank-deficient optimum the ergodic gap is about
//! C/(γT) for any learner that climbs, so this slope is the schedule's; `regret` is the check that tells methods apart.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::draws::Draws;
use crate::algorithm::{Algorithm, Kind};
use crate::error::{Result, require};
use crate::measure::Measure;
use crate::report::{Axis, Style};
use crate::verify::{
    Contender, Estimate, Evidence, Finding, Frames, Impostors, Lab, Positive, Reading, Runs, StaticInstance,
};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Slopes {
    /// Use several draws of the channel, in place of the first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub draws: Option<Draws>,
    /// The methods to test, each with its schedules and its claimed slope.
    #[schemars(length(min = 1))]
    series: Vec<ScheduledSeries>,
    /// A series that the test must reject. Default: the first, with every run stopped at its shortest horizon.
    #[serde(skip_serializing_if = "Option::is_none")]
    control: Option<ScheduledSeries>,
    /// How far a slope may be from its exponent.
    #[serde(default = "Positive::tenth")]
    tolerance: Positive,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
struct ScheduledSeries {
    /// The name of the series in findings and figures.
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<String>,
    /// The method under test, written as in a manifest.
    algorithm: Algorithm,
    /// The lengths T of the runs, in frames.
    #[schemars(length(min = 2))]
    horizons: Vec<Frames>,
    runs: Runs,
    /// The claimed slope of the gap against T, on logarithmic axes.
    exponent: f64,
    /// Claim only that the gap falls at least this fast.
    #[serde(default)]
    or_faster: bool,
    /// Divide the gap by log T first.
    #[serde(default)]
    log_factor: bool,
    /// The measure whose gap is fitted. Default: the claim's `measure`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("enum" = Measure::RATES))]
    of: Option<Measure>,
    /// The verdict that each impostor must get in the method's place.
    #[serde(default, skip_serializing_if = "Impostors::is_empty")]
    impostors: Impostors,
}

impl Slopes {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        for series in self.series.iter().chain(&self.control) {
            require!(
                series.horizons[0].0 > 1 && series.horizons.is_sorted_by(|a, b| a.0 < b.0),
                "horizons: they must rise, from 2 or more"
            );
        }
        let instances = self.draws.as_ref().map_or_else(|| Ok(vec![lab.instance()?]), |draws| draws.instances(lab))?;
        for (draw, instance) in instances.iter().enumerate() {
            let place = if instances.len() > 1 { format!("draw {}, ", draw + 1) } else { String::new() };
            evidence.chart_of_gaps(Axis::new("Horizon T (frames)", true), "Gap", lab.measure(self.series[0].of)?);
            let mut slopes: Vec<(&ScheduledSeries, Estimate)> = Vec::new();
            for (index, series) in self.series.iter().enumerate() {
                let gaps = series.gaps(lab, &format!("{draw} {index}"), instance, &series.contender())?;
                let variant =
                    slopes.iter().filter(|(other, _)| other.algorithm.kind() == series.algorithm.kind()).count();
                let style = Style::of_kind(series.algorithm.kind(), variant);
                evidence.plot_means(series.label(), style, &series.xs(), &gaps);
                slopes.push((series, series.slope(&gaps)));
                evidence.add(series.finding(lab, &place, series.slope(&gaps), self.tolerance.0)?);
                for (impostor, required) in series.impostors.listed() {
                    let gaps = series.gaps(lab, "impostor", instance, &impostor.in_place_of(&series.algorithm)?)?;
                    let finding = series.finding(lab, &place, series.slope(&gaps), self.tolerance.0)?;
                    evidence.control_that(required, impostor.name(), finding);
                }
            }
            let tight = |kind: Kind| {
                let (_, slope) =
                    slopes.iter().find(|(series, _)| series.algorithm.kind() == kind && !series.or_faster)?;
                Some(slope.interval())
            };
            if let (Some(slow), Some(fast)) = (tight(Kind::Mxl0), tight(Kind::Mxl0Plus)) {
                let title = format!("{place}room between the approximate intervals of mxl0 and mxl0+");
                evidence.add(Finding::at_least(title, slow[0] - fast[1], 0.0));
            }
            if draw == 0 {
                self.run_control(lab, instance, evidence)?;
            }
            evidence.title(place.strip_suffix(", ").map(str::to_owned));
        }
        Ok(())
    }

    fn run_control(&self, lab: &Lab, instance: &StaticInstance, evidence: &mut Evidence) -> Result<()> {
        let (series, variant, gaps) = match &self.control {
            Some(series) => (series, "wrong schedule", series.gaps(lab, "control", instance, &series.contender())?),
            None => {
                let series = &self.series[0];
                let stopped = |index| {
                    let reading = Reading { frames: series.horizons[0].0, measure: lab.measure(series.of)? };
                    lab.gaps(&format!("control {index}"), instance, &series.contender(), reading, series.runs)
                };
                (series, "stopped early", (0..series.horizons.len()).map(stopped).collect::<Result<_>>()?)
            }
        };
        evidence.control(variant, series.finding(lab, "", series.slope(&gaps), self.tolerance.0)?);
        evidence.plot_means("control", Style::reference(2), &series.xs(), &gaps);
        Ok(())
    }
}

impl ScheduledSeries {
    fn label(&self) -> &str {
        self.label.as_deref().unwrap_or(self.algorithm.name())
    }

    fn xs(&self) -> Vec<f64> {
        self.horizons.iter().map(|horizon| horizon.0 as f64).collect()
    }

    fn contender(&self) -> Contender {
        Contender::from(&self.algorithm)
    }

    fn gaps(
        &self,
        lab: &Lab,
        purpose: &str,
        instance: &StaticInstance,
        contender: &Contender,
    ) -> Result<Vec<Vec<f64>>> {
        let measure = lab.measure(self.of)?;
        let reading = |horizon: &Frames| Reading { frames: horizon.0, measure };
        self.horizons
            .iter()
            .map(|horizon| lab.gaps(purpose, instance, contender, reading(horizon), self.runs))
            .collect()
    }

    fn slope(&self, gaps: &[Vec<f64>]) -> Estimate {
        let divided = |(gaps, x): (&Vec<f64>, f64)| {
            gaps.iter().map(|gap| if self.log_factor { gap / x.ln() } else { *gap }).collect()
        };
        Estimate::slope_of_means(&self.xs(), &gaps.iter().zip(self.xs()).map(divided).collect::<Vec<_>>())
    }

    fn finding(&self, lab: &Lab, place: &str, slope: Estimate, tolerance: f64) -> Result<Finding> {
        let name = format!("{place}slope of {}{}", self.label(), if self.log_factor { ", gap over log T" } else { "" });
        let least = if self.or_faster { f64::NEG_INFINITY } else { self.exponent - tolerance };
        let finding = Finding::within(name, slope, least, self.exponent + tolerance).of(lab.measure(self.of)?);
        let no_slope = "A mean gap is not above zero, so it has no logarithm; take shorter horizons, or `of: mean`.";
        Ok(if finding.measured.is_nan() { finding.note(no_slope) } else { finding })
    }
}
