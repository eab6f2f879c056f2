//! The runs of an experiment, and what went wrong in them.

pub(crate) mod cells;
pub(crate) mod comparison;
pub(crate) mod comparison_file;
pub(crate) mod labels;
pub(crate) mod pairing;
pub(crate) mod population;
pub(crate) mod statistics;
pub(crate) mod summary;
pub(crate) mod table;
pub(crate) mod traces;

use std::sync::Arc;

use self::labels::Labels;
use self::statistics::{Better, Sample};
use super::manifest::figure::{BITS_PER_FRAME, DisplayUnit};
use super::manifest::sweep::{Assignments, title};
use super::runs::outcome::{Outcome, Shortfall};
use super::tuning::tuner::Tuned;
use crate::algorithm::Kind;
use crate::digits::number;
use crate::problem::objective::ObjectiveKind;
use crate::warning::{Warning, WarningKind};

const NOTHING_TO_GAIN: &str = "no fixed covariances beat uniform on this channel, so leaving it costs rate";

/// One repeat of one algorithm at one point of the sweep: a record of `summary.json`, with its trace.
#[derive(Clone, Debug)]
pub struct Run {
    pub(crate) algorithm: String,
    pub(crate) kind: Kind,
    pub(crate) objective: ObjectiveKind,
    pub(crate) run: usize,
    pub(crate) point: Arc<Assignments>,
    pub(crate) frames: u64,
    /// The numbers, or why there are none.
    pub(crate) outcome: std::result::Result<Outcome, String>,
    pub(crate) tuned: Option<Arc<Tuned>>,
}

/// The runs of an experiment.
#[derive(Clone, Debug)]
pub struct Results {
    pub(crate) name: String,
    pub(crate) runs: Vec<Run>,
    /// The unit in which people are shown its rates.
    pub(crate) unit: DisplayUnit,
    /// The warnings that are not about single runs, such as those of the figures.
    pub(crate) other_warnings: Vec<Warning>,
}

impl Run {
    pub(crate) fn title(&self) -> String {
        title(&self.algorithm, &self.point)
    }

    /// Where it stands on the axis of a swept key. A run has its horizon whether or not a sweep gave it that.
    pub(crate) fn setting(&self, key: &str) -> Option<serde_json::Value> {
        match key {
            "frames" => Some(self.frames.into()),
            BITS_PER_FRAME => {
                Some((self.outcome.as_ref().ok()?.end().feedback_bits? as f64 / self.frames as f64).into())
            }
            _ => self.point.get(key).cloned(),
        }
    }

    /// Says so if the run ended up transmitting less than the uniform rate, with the loss and its likely cause.
    pub fn warning(&self) -> Option<String> {
        Some(self.below_uniform("", self.shortfall()?, DisplayUnit::Nats))
    }

    /// Whether it is known to have been on a channel that moves.
    pub(crate) fn moves(&self) -> bool {
        self.outcome.as_ref().is_ok_and(|outcome| outcome.lacks_reference() || !outcome.end().framewise_gap.is_empty())
    }

    /// Whether it is known to have had several cells.
    pub(crate) fn is_game(&self) -> bool {
        self.outcome.as_ref().is_ok_and(|outcome| outcome.optimum.is_none())
    }

    /// Whether it is known to lack a relative gap, as uniform is already as good as the reference.
    pub(crate) fn has_nothing_to_gain(&self) -> bool {
        self.outcome.as_ref().is_ok_and(|outcome| outcome.initial_gap().is_none() && !outcome.lacks_reference())
    }

    pub(crate) fn lacks_reference(&self) -> bool {
        self.outcome.as_ref().is_ok_and(Outcome::lacks_reference)
    }

    fn shortfall(&self) -> Option<Shortfall> {
        self.outcome.as_ref().ok()?.shortfall()
    }

    fn below_uniform(&self, qualifier: &str, Shortfall { nats, share }: Shortfall, unit: DisplayUnit) -> String {
        format!(
            "ended below the uniform {}, transmitting {qualifier}{} {} ({}%) less; likely cause: {}",
            if self.objective == ObjectiveKind::EnergyEfficiency { "efficiency" } else { "rate" },
            number(nats * unit.one_nat()),
            unit.of_objective(self.objective),
            number(100.0 * share),
            if self.has_nothing_to_gain() { NOTHING_TO_GAIN } else { self.kind.about().hint }
        )
    }

    fn has_loose_certificate(&self) -> bool {
        self.outcome.as_ref().is_ok_and(|outcome| outcome.certificate > Some(1e3 * outcome.resolution()))
    }
}

/// A quantity in each of some runs, where a failed run counts as the worst. None if a completed run lacks the quantity,
/// since a statistic of only some runs would pass for that of all.
pub(crate) fn sample_of(runs: &[Run], better: Better, value: impl Fn(&Outcome) -> Option<f64>) -> Option<Sample> {
    runs.iter().map(|run| run.outcome.as_ref().map_or(Some(better.worst()), &value)).collect()
}

pub(crate) fn failures_in(runs: &[Run]) -> usize {
    runs.iter().filter(|run| run.outcome.is_err()).count()
}

/// The warnings about the repeats of one algorithm at one point.
fn warnings_of(group: &[Run], unit: DisplayUnit) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let mut warn = |kind: WarningKind, count: usize, what: &str| {
        warnings.push(Warning::new(kind, format!("{}: {count} of {} runs {what}", group[0].title(), group.len())));
    };
    let errors: Vec<&String> = group.iter().filter_map(|run| run.outcome.as_ref().err()).collect();
    if let Some(first) = errors.first() {
        warn(WarningKind::FailedRun, errors.len(), &format!("failed: {first}"));
    }
    let mut shortfalls: Vec<Shortfall> = group.iter().filter_map(Run::shortfall).collect();
    shortfalls.sort_by(|a, b| a.nats.total_cmp(&b.nats));
    if let Some(&largest) = shortfalls.last() {
        let qualifier = if shortfalls.len() > 1 { "up to " } else { "" };
        warn(WarningKind::BelowUniform, shortfalls.len(), &group[0].below_uniform(qualifier, largest, unit));
    }
    let loose = group.iter().filter(|run| run.has_loose_certificate()).count();
    if loose > 0 {
        let what = "had an optimum that is certified only loosely; see `certificate` in summary.json";
        warn(WarningKind::LooseCertificate, loose, what);
    }
    for doubt in group[0].tuned.iter().flat_map(|tuned| &tuned.effort.doubts) {
        warnings.push(Warning::new(WarningKind::Tuning, format!("{}: tuning: {doubt}", group[0].title())));
    }
    warnings
}

impl Results {
    /// The repeats of each algorithm at each point.
    pub(crate) fn groups(&self) -> impl Iterator<Item = &[Run]> {
        self.runs.chunk_by(|a, b| a.algorithm == b.algorithm && a.point == b.point)
    }

    pub(crate) fn labels(&self) -> Labels<'_> {
        Labels::new(self.groups().map(|group| group[0].algorithm.as_str()))
    }

    pub(crate) fn failures(&self) -> usize {
        failures_in(&self.runs)
    }

    /// Whether any run had another objective than the sum rate.
    pub(crate) fn has_other_objective(&self) -> bool {
        self.runs.iter().any(|run| !run.objective.is_sum_rate())
    }

    /// What the objective is measured in, if rates are in this unit.
    pub(crate) fn value_unit_in(&self, unit: DisplayUnit) -> &'static str {
        let mut units = self.runs.iter().map(|run| unit.of_objective(run.objective));
        let first = units.next().unwrap_or(unit.name());
        match unit {
            _ if units.all(|unit| unit == first) => first,
            DisplayUnit::Nats => "nats or nats/W",
            DisplayUnit::Bits => "bit/s/Hz or bit/s/Hz/W",
        }
    }

    pub(crate) fn has_relative_gaps(&self) -> bool {
        !self.runs.iter().any(Run::has_nothing_to_gain)
    }

    pub(crate) fn has_games(&self) -> bool {
        self.runs.iter().any(Run::is_game)
    }

    /// Whether any run was on a channel that moves.
    pub(crate) fn has_framewise_gaps(&self) -> bool {
        self.runs.iter().any(Run::moves)
    }

    /// The gravest come first.
    pub(crate) fn typed_warnings(&self) -> Vec<Warning> {
        let mut warnings: Vec<Warning> = self.groups().flat_map(|group| warnings_of(group, self.unit)).collect();
        warnings.extend_from_slice(&self.other_warnings);
        warnings.sort_by_key(|warning| warning.kind);
        warnings
    }

    /// What `mxl run` warns of: first the failed runs, and then such things as figures that lack something, and runs
    /// that transmit less than the uniform rate.
    pub fn warnings(&self) -> Vec<String> {
        self.typed_warnings().into_iter().map(|warning| warning.message).collect()
    }
}
