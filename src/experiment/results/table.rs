//! `table.csv`: final rates and gaps over the repeats, and the cost of reaching given gaps.

use serde_json::{Value, json};

use super::population::{PERCENTILES, Population};
use super::statistics::{Better, Centre};
use super::{Results, Run, failures_in, sample_of};
use crate::experiment::manifest::Manifest;
use crate::experiment::manifest::figure::{DisplayUnit, UserRate};
use crate::experiment::manifest::sweep::{Assignments, describe_point};
use crate::experiment::runs::outcome::Outcome;
use crate::experiment::runs::recorder::Checkpoint;

use crate::measure::Measure;

/// The repeats of one algorithm at one point. Rates are in nats.
pub struct Row<'a> {
    /// The first of them.
    pub run: &'a Run,
    pub completed: usize,
    pub failed: usize,
    /// The sum rate and the objective, by the table's measure.
    pub rate: Centre,
    pub value: Centre,
    /// It is shown whatever the table's measure is.
    pub transmitted_value: Centre,
    /// What uniform and the best covariances give by the table's measure, on the same channels.
    pub uniform: Centre,
    pub optimum: Centre,
    /// At the end, for each of [`Measure::RATES`].
    pub relative_gaps: [Centre; Measure::RATES.len()],
    /// The same in nats. They are shown where a run has no relative gap.
    pub gaps: [Centre; Measure::RATES.len()],
    /// For each target, the median frames and feedback; None where the median run does not get there.
    pub costs: Vec<[Option<f64>; 2]>,
    /// The [`PERCENTILES`] of each of [`UserRate::ALL`], if the runs have those rates.
    pub percentiles: [Option<[Centre; PERCENTILES.len()]>; UserRate::ALL.len()],
}

pub fn rows<'a>(results: &'a Results, manifest: &Manifest) -> Vec<Row<'a>> {
    results.groups().map(|group| row(group, manifest)).collect()
}

fn row<'a>(group: &'a [Run], manifest: &Manifest) -> Row<'a> {
    let measure = manifest.table_measure();
    let failed = failures_in(group);
    let centre = |better: Better, value: &dyn Fn(&Outcome) -> Option<f64>| {
        sample_of(group, better, value).map_or(Centre::default(), |sample| manifest.table.statistic.of(&sample))
    };
    let rate = |value: &dyn Fn(&Outcome) -> Option<f64>| centre(Better::Higher, value);
    // A failed run keeps nothing of its channel, and the other channels alone may be the easier ones.
    let level = |value: &dyn Fn(&Outcome) -> Option<f64>| if failed == 0 { rate(value) } else { Centre::default() };
    let gaps = |gap: fn(&Outcome, &Checkpoint, Measure) -> Option<f64>| {
        Measure::RATES.map(|measure| centre(Better::Lower, &|outcome| gap(outcome, outcome.end(), measure)))
    };
    let cost = |target: f64, of: fn(&Checkpoint) -> u64| {
        let cost = |outcome: &Outcome| {
            outcome.initial_gap()?;
            Some(arrival(outcome, measure, target).map_or(f64::INFINITY, |at| of(at) as f64))
        };
        sample_of(group, Better::Lower, cost)?.median()
    };
    let costs = |&target: &f64| [cost(target, |at| at.frame), cost(target, |at| at.feedback)];
    let percentiles = |population: Population| PERCENTILES.map(|(level, _)| population.percentile(level));
    Row {
        percentiles: UserRate::ALL.map(|rate| Population::of(group, rate).map(percentiles)),
        run: &group[0],
        completed: group.len() - failed,
        failed,
        rate: rate(&|outcome| outcome.end().rate.get(measure)),
        value: rate(&|outcome| outcome.end().values().get(measure)),
        transmitted_value: rate(&|outcome| outcome.end().values().get(Measure::Transmitted)),
        uniform: level(&|outcome| Some(outcome.uniform_by(measure))),
        optimum: level(&|outcome| outcome.optimum_by(measure)),
        relative_gaps: gaps(Outcome::relative_gap_at),
        gaps: gaps(Outcome::gap_at),
        costs: manifest.table.targets.iter().map(costs).collect(),
    }
}

/// The first checkpoint from which the gap stays at or below the target.
fn arrival(outcome: &Outcome, measure: Measure, target: f64) -> Option<&Checkpoint> {
    let measure = measure.for_gaps(outcome.optimum.is_none());
    let is_there = |at: &&Checkpoint| outcome.relative_gap_at(at, measure).is_some_and(|gap| gap <= target);
    outcome.trace.iter().rev().take_while(is_there).last()
}

impl Row<'_> {
    pub fn has_percentiles(&self) -> bool {
        self.percentiles.iter().any(Option::is_some)
    }

    /// Its cells, by their headings.
    fn record(&self, manifest: &Manifest, columns: &Columns) -> Assignments {
        let measure = manifest.table_measure().name();
        let mut cells = Assignments::new();
        let mut add = |heading: &str, cell: Value| cells.insert(heading.to_owned(), cell);
        let end = |centre: &Centre, side: usize| json!(centre.interval.map(|ends| ends[side]));
        add("algorithm", json!(self.run.algorithm));
        add("point", json!(describe_point(&self.run.point)));
        add("completed", json!(self.completed));
        add("failed", json!(self.failed));
        add("frames", json!(self.run.frames));
        add(&format!("rate_{measure}"), json!(self.rate.value));
        add("rate_low", end(&self.rate, 0));
        add("rate_high", end(&self.rate, 1));
        add("uniform", json!(self.uniform.value));
        add("optimum", json!(self.optimum.value));
        for (name, gap) in Measure::RATES.map(Measure::name).iter().zip(&self.relative_gaps) {
            add(&format!("relative_gap_{name}"), json!(gap.value));
            add(&format!("{name}_low"), end(gap, 0));
            add(&format!("{name}_high"), end(gap, 1));
        }
        for (target, [frames, feedback]) in manifest.table.targets.iter().zip(&self.costs) {
            add(&format!("frames_to_{target}"), json!(frames));
            add(&format!("feedback_to_{target}"), json!(feedback));
        }
        if columns.has_values {
            add(&format!("value_{measure}"), json!(self.value.value));
            add("value_low", end(&self.value, 0));
            add("value_high", end(&self.value, 1));
            add("value_unit", json!(DisplayUnit::Nats.of_objective(self.run.objective)));
        }
        for (measure, gap) in Measure::RATES.iter().zip(&self.gaps).filter(|_| columns.has_gaps) {
            add(&format!("gap_{}", measure.name()), json!(gap.value));
        }
        for (rate, percentiles) in UserRate::ALL.iter().zip(&self.percentiles).filter(|_| columns.has_percentiles) {
            for ((_, name), centre) in PERCENTILES.iter().zip(percentiles.unwrap_or_default()) {
                let heading = format!("{}_{name}", rate.key());
                add(&heading, json!(centre.value));
                add(&format!("{heading}_low"), end(&centre, 0));
                add(&format!("{heading}_high"), end(&centre, 1));
            }
        }
        add("unit", json!(DisplayUnit::Nats.name()));
        cells
    }
}

/// The columns that only some results need.
struct Columns {
    /// The objective, where it is not the sum rate.
    has_values: bool,
    /// The gaps in nats, where some run has no relative gap.
    has_gaps: bool,
    has_percentiles: bool,
}

/// The rows of the file, as mappings.
pub fn records(rows: &[Row], manifest: &Manifest, results: &Results) -> Vec<Assignments> {
    let columns = Columns {
        has_values: results.has_other_objective(),
        has_gaps: !results.has_relative_gaps(),
        has_percentiles: rows.iter().any(Row::has_percentiles),
    };
    rows.iter().map(|row| row.record(manifest, &columns)).collect()
}
