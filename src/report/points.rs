//! The points of a figure's curves: one quantity of the runs, summed up by their median or their mean.

use std::collections::HashSet;

use serde_json::Value;

use super::chart::{Curve, Point, Role};
use super::pairing::SharedLevels;
use super::series::Series;
use super::style::Style;
use super::subject::Figure;
use crate::algorithm::Kind;
use crate::experiment::manifest::sweep::unquoted;
use crate::experiment::results::population::Population;
use crate::experiment::results::{failures_in, sample_of};
use crate::experiment::{Better, Checkpoint, DisplayUnit, Outcome, Quantity, Run, Sample, Statistic};
use crate::measure::Measure;

const STEPS_OF_A_DISTRIBUTION: u32 = 200;

pub struct Plotter<'a> {
    pub figure: &'a Figure<'a>,
    pub unit: DisplayUnit,
    /// The values of a swept x, if any is a word.
    pub names: &'a [String],
    pub shared: SharedLevels,
}

impl Plotter<'_> {
    pub fn points(&self, series: &Series) -> Vec<Point> {
        if let Some(rate) = self.figure.user_rate() {
            return Population::of(series.groups[0], rate).map_or(Vec::new(), |users| self.distribution(&users.all));
        }
        self.points_of(&series.groups, |outcome, at| self.value(outcome, at, series.measure))
    }

    pub fn value(&self, outcome: &Outcome, at: &Checkpoint, measure: Measure) -> Option<f64> {
        match measure {
            Measure::Total => Some(1e6 * outcome.time?.total),
            Measure::Learner => Some(1e6 * outcome.time?.learner?),
            _ if self.figure.quantity == Quantity::Rate => Some(at.rate.get(measure)? * self.unit.one_nat()),
            _ => self.quantity(outcome, measure, at.values().get(measure)?, outcome.gap_at(at, measure)),
        }
    }

    /// The users of failed runs lie to the left of every axis, and silent users to the left of a logarithmic one. Their
    /// curve then starts above 0.
    fn distribution(&self, rates: &Sample) -> Vec<Point> {
        let shares = (0..=STEPS_OF_A_DISTRIBUTION).map(|step| f64::from(step) / f64::from(STEPS_OF_A_DISTRIBUTION));
        let points = shares.filter_map(|share| Some(Point::exact(rates.quantile(share)? * self.unit.one_nat(), share)));
        let (log_x, log_y) = self.figure.chosen_log_axes().unwrap_or_default();
        points.filter(|point| (!log_x || point.x > 0.0) && (!log_y || point.y > 0.0)).collect()
    }

    /// The figure's quantity, from the objective and its gap in nats.
    pub fn quantity(&self, outcome: &Outcome, measure: Measure, rate: f64, gap: Option<f64>) -> Option<f64> {
        match self.figure.quantity {
            Quantity::RelativeGap => Some(gap? / outcome.initial_gap()?),
            Quantity::Gap => Some(gap? * self.unit.one_nat()),
            Quantity::Rate | Quantity::Value => Some(rate * self.unit.one_nat()),
            Quantity::Gain => Some(100.0 * (rate / outcome.uniform_by(measure) - 1.0)).filter(|gain| gain.is_finite()),
            Quantity::TimePerFrame | Quantity::Cdf => None,
        }
    }

    /// The uniform level, and for a rate or a gain the optimum's, once for each set of channels that the curves are on.
    pub fn baselines(&self, drawn: &[(Series, Vec<Point>)], span: [f64; 2]) -> Vec<Curve> {
        let has_uniform = drawn.iter().any(|(series, _)| series.groups[0][0].kind == Kind::Uniform);
        let has_optimum = matches!(self.figure.quantity, Quantity::Rate | Quantity::Value | Quantity::Gain);
        let wanted = [("uniform", !has_uniform), ("optimum", has_optimum)].into_iter().enumerate();
        let mut curves = Vec::new();
        for (index, (name, _)) in wanted.filter(|(_, (_, is_wanted))| self.figure.baselines && *is_wanted) {
            let mut levels: Vec<(&Series, Vec<Point>)> = Vec::new();
            for (series, _) in drawn {
                let own = self.level(series, name == "uniform", span);
                if !own.is_empty() && !levels.iter().any(|(_, known)| own.iter().all(|point| is_among(point, known))) {
                    levels.push((series, own));
                }
            }
            let is_shared = levels.len() == 1;
            let settings: HashSet<&str> = levels.iter().filter_map(|(owner, _)| settings_of(owner)).collect();
            let differ_in_settings = settings.len() == levels.len();
            for (variant, (owner, points)) in levels.into_iter().enumerate() {
                let moves = owner.groups.iter().any(|group| group[0].moves());
                let name = if name == "optimum" && moves { "best fixed" } else { name };
                let label = match settings_of(owner) {
                    _ if is_shared => name.to_owned(),
                    Some(settings) if differ_in_settings => format!("{name}, {settings}"),
                    _ => format!("{name} for {}", owner.label),
                };
                curves.push(Curve { label, style: Style::reference(index + 2 * variant), points, role: Role::Line });
            }
        }
        curves
    }

    /// The points of uniform or of the best covariances on the channels of one curve.
    fn level(&self, series: &Series, is_uniform: bool, span: [f64; 2]) -> Vec<Point> {
        // A level along the frames is that of the whole run, and not of its last frames.
        let measure = if self.figure.follows_frames() { Measure::Mean } else { series.measure };
        let whole: Vec<&[Run]> = series.groups.iter().copied().filter(|group| failures_in(group) == 0).collect();
        let points = self.points_of(&whole, |outcome, _| match is_uniform {
            true => self.quantity(outcome, measure, outcome.uniform_by(measure), outcome.uniform_gap()),
            false => self.quantity(outcome, measure, outcome.optimum_by(measure)?, Some(0.0)),
        });
        match points.first() {
            Some(first) if self.figure.follows_frames() || self.figure.counts_bits() => {
                span.map(|x| Point::exact(x, first.y)).to_vec()
            }
            _ => points.iter().map(|point| Point::exact(point.x, point.y)).collect(),
        }
    }

    fn points_of(&self, groups: &[&[Run]], value: impl Fn(&Outcome, &Checkpoint) -> Option<f64>) -> Vec<Point> {
        if self.figure.follows_frames() {
            return groups.first().map_or(Vec::new(), |group| self.along_frames(group, value));
        }
        let at_end = |group: &&[Run]| {
            let xs: Sample = group.iter().filter_map(|run| self.place(&run.setting(&self.figure.x)?)).collect();
            self.point(xs.median()?, group, |outcome| value(outcome, outcome.end()))
        };
        let mut points: Vec<Point> = groups.iter().filter_map(at_end).collect();
        points.sort_by(|a, b| a.x.total_cmp(&b.x));
        // A sweep over another algorithm's key repeats this one's runs.
        points.dedup_by(|a, b| a.x == b.x);
        points
    }

    fn along_frames(&self, group: &[Run], value: impl Fn(&Outcome, &Checkpoint) -> Option<f64>) -> Vec<Point> {
        let traces = || group.iter().filter_map(|run| Some(&run.outcome.as_ref().ok()?.trace));
        let at = |index: usize| {
            let x = |at: &Checkpoint| match self.figure.x.as_str() {
                "frame" => Some(at.frame as f64),
                "feedback" => Some(at.feedback as f64),
                _ => Some(at.feedback_bits? as f64),
            };
            let xs: Sample = traces().filter_map(|trace| x(trace.get(index)?)).collect();
            self.point(xs.median()?, group, |outcome| value(outcome, outcome.trace.get(index)?))
        };
        (0..traces().next().map_or(0, Vec::len)).filter_map(at).collect()
    }

    fn better(&self) -> Better {
        match self.figure.quantity {
            Quantity::Rate | Quantity::Value | Quantity::Gain => Better::Higher,
            Quantity::RelativeGap | Quantity::Gap | Quantity::TimePerFrame | Quantity::Cdf => Better::Lower,
        }
    }

    fn place(&self, x: &Value) -> Option<f64> {
        match self.names {
            [] => x.as_f64(),
            names => names.iter().position(|name| *name == unquoted(x)).map(|index| index as f64),
        }
    }

    fn point(&self, x: f64, group: &[Run], value: impl Fn(&Outcome) -> Option<f64>) -> Option<Point> {
        let point = self.summary(x, &sample_of(group, self.better(), &value)?)?;
        let Some(levels) = self.shared.of(group) else { return Some(point) };
        let own = group.iter().zip(levels).filter_map(|(run, level)| Some(value(run.outcome.as_ref().ok()?)? - level));
        let Point { y, band, .. } = self.summary(x, &own.collect())?;
        Some(Point { band: band.map(|edge| point.y + (edge - y)), ..point })
    }

    fn summary(&self, x: f64, sample: &Sample) -> Option<Point> {
        let [low, high] = self.figure.band;
        match self.figure.statistic {
            Statistic::Median => {
                let y = sample.median()?;
                // A band that reaches a failed run has no edge to draw.
                Some(Point { x, y, band: sample.quantile(low).zip(sample.quantile(high)).map_or([y, y], Into::into) })
            }
            Statistic::Mean => {
                let y = sample.mean()?;
                Some(Point { x, y, band: sample.mean_interval().filter(|_| low < high).unwrap_or([y, y]) })
            }
        }
    }
}

/// Up to rounding, since a level on a channel that moves is worked out from each method's own rate and gap.
fn is_among(point: &Point, points: &[Point]) -> bool {
    points.iter().any(|other| other.x == point.x && (other.y - point.y).abs() <= 1e-9 * point.y.abs().max(1.0))
}

/// What a curve's label says after the name of its algorithm, such as "users = 2".
fn settings_of<'a>(series: &'a Series) -> Option<&'a str> {
    series.label.strip_prefix(&series.groups[0][0].algorithm)?.strip_prefix(", ")
}
