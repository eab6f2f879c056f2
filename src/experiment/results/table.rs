//! `table.csv`: final rates and gaps over the repeats, and the cost of reaching given gaps.

use serde_json::{Value, json};

use super::cells::csv_text;
use super::statistics::{Better, Centre};
use super::{Results, Run, failures_in, sample_of};
use crate::experiment::manifest::Manifest;
use crate::experiment::manifest::sweep::describe_point;
use crate::experiment::runs::outcome::Outcome;
use crate::experiment::runs::recorder::Checkpoint;
use crate::experiment::store::folder::mark;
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
    Row {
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

/// The objective has columns of its own only where it is not the sum rate.
fn has_values(rows: &[Row]) -> bool {
    rows.iter().any(|row| !row.run.objective.is_sum_rate())
}

/// The first line of the file.
fn headings(manifest: &Manifest, has_values: bool) -> String {
    let values = if has_values {
        format!(",value_{},value_low,value_high", manifest.table_measure().name())
    } else {
        String::new()
    };
    let columns = |of: String| format!(",relative_gap_{of},{of}_low,{of}_high");
    let headings = Measure::RATES.map(Measure::name).map(columns);
    let (middle, last) = headings.split_at(Measure::IN_THE_MIDDLE);
    let costs: String =
        manifest.table.targets.iter().map(|target| format!(",frames_to_{target},feedback_to_{target}")).collect();
    format!(
        "{}frames,rate_{}{}{costs}{},rate_low,rate_high,uniform,optimum{values}",
        mark::TABLE,
        manifest.table_measure().name(),
        middle.concat(),
        last.concat()
    )
}

impl Row<'_> {
    /// The columns after `frames`.
    fn numbers(&self, has_values: bool) -> Vec<Option<f64>> {
        let cells =
            |centre: Centre| [centre.value, centre.interval.map(|ends| ends[0]), centre.interval.map(|ends| ends[1])];
        let gaps = self.relative_gaps.map(cells);
        let (middle, last) = gaps.split_at(Measure::IN_THE_MIDDLE);
        let [rate, low, high] = cells(self.rate);
        let mut closing = vec![low, high, self.uniform.value, self.optimum.value];
        if has_values {
            closing.extend(cells(self.value));
        }
        [&[rate], middle.as_flattened(), self.costs.as_flattened(), last.as_flattened(), &closing].concat()
    }
}

pub fn write_csv(rows: &[Row], manifest: &Manifest, writer: &mut dyn std::io::Write) -> std::io::Result<()> {
    let has_values = has_values(rows);
    writeln!(writer, "{}", headings(manifest, has_values))?;
    let mut table = csv::WriterBuilder::new().has_headers(false).from_writer(writer);
    for row in rows {
        let point = describe_point(&row.run.point);
        let names = [csv_text(&row.run.algorithm), csv_text(&point)];
        table.serialize((names, row.completed, row.run.frames, row.numbers(has_values)))?;
    }
    table.flush()
}

/// The rows of the file, as mappings.
pub fn records(rows: &[Row], manifest: &Manifest) -> Value {
    let has_values = has_values(rows);
    let headings = headings(manifest, has_values);
    let record = |row: &Row| {
        let point = describe_point(&row.run.point);
        let first = [json!(row.run.algorithm), json!(point), json!(row.completed), json!(row.run.frames)];
        let cells = first.into_iter().chain(row.numbers(has_values).into_iter().map(Value::from));
        headings.split(',').zip(cells).collect::<Value>()
    };
    rows.iter().map(record).collect()
}
