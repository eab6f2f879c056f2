//! `traces.csv`: a row for each run and checkpoint.

use std::io::{self, Write};
use std::path::Path;

use serde_json::Value;

use super::cells::csv_text;
use super::{Results, Run};
use crate::error::{Result, bad};
use crate::experiment::manifest::figure::DisplayUnit;
use crate::experiment::manifest::sweep::unquoted;
use crate::experiment::runs::outcome::Outcome;
use crate::experiment::runs::recorder::Checkpoint;
use crate::measure::{ByMeasure, Measure};

pub const TRACES: &str = "traces.csv";
const BITS: &str = "feedback_bits";

/// A column with a number for each checkpoint.
#[derive(Clone, Copy)]
enum Column {
    Rate(Measure),
    RelativeGap(Measure),
    /// The gap in nats, which on a channel that moves does not follow from the rate.
    Gap(Measure),
    /// The objective, where that is not the sum rate.
    Value(Measure),
    NashGap(Measure),
}

impl Column {
    fn all(results: &Results) -> Vec<Self> {
        let mut columns: Vec<Self> = Measure::RATES.map(Self::Rate).into();
        columns.extend(Measure::RATES.map(Self::RelativeGap));
        if results.has_framewise_gaps() {
            columns.extend(Measure::REALISED.map(Self::Gap));
        }
        if results.has_other_objective() {
            columns.extend(Measure::RATES.map(Self::Value));
        }
        if results.has_games() {
            columns.extend([Measure::Average, Measure::Last].map(Self::NashGap));
        }
        columns
    }

    fn name(self) -> String {
        match self {
            Self::Rate(measure) => format!("rate_{}", measure.name()),
            Self::RelativeGap(measure) => format!("relative_gap_{}", measure.name()),
            Self::Gap(measure) => format!("gap_{}", measure.name()),
            Self::Value(measure) => format!("value_{}", measure.name()),
            Self::NashGap(measure) => format!("nash_gap_{}", measure.name()),
        }
    }

    fn value(self, outcome: &Outcome, checkpoint: &Checkpoint) -> Option<f64> {
        match self {
            Self::Rate(measure) => checkpoint.rate.get(measure),
            Self::RelativeGap(measure) => outcome.relative_gap_at(checkpoint, measure),
            Self::Gap(measure) => outcome.gap_at(checkpoint, measure),
            Self::Value(measure) => checkpoint.values().get(measure),
            Self::NashGap(measure) => checkpoint.nash_gap.get(measure),
        }
    }
}

pub fn swept_keys(results: &Results) -> Vec<&String> {
    let mut keys: Vec<&String> = Vec::new();
    for key in results.groups().flat_map(|group| group[0].point.keys()) {
        if !keys.contains(&key) {
            keys.push(key);
        }
    }
    keys
}

/// An algorithm's own sweep of `feedback` must not share its name with the count.
fn heading(key: &str) -> String {
    if key == "feedback" { format!("sweep.{key}") } else { key.to_owned() }
}

/// Gives the unit of some of a run's numbers.
type UnitOf = fn(&Run) -> &'static str;

/// The last columns, which name the unit of the rates, and that of any other objective and its gaps.
fn units(results: &Results) -> Vec<(&'static str, UnitOf)> {
    let mut units: Vec<(&str, UnitOf)> = vec![("unit", |_| DisplayUnit::Nats.name())];
    if results.has_other_objective() {
        units.push(("value_unit", |run| DisplayUnit::Nats.of_objective(run.objective)));
    }
    units
}

/// The values of one column of the file.
pub enum Series {
    /// Values, each with the number of rows that it stands for.
    Repeated(Vec<(Value, usize)>),
    /// Whole numbers.
    Counts(Vec<i64>),
    /// NaN where the file has an empty cell.
    Numbers(Vec<f64>),
}

/// The columns of the file, by their headings.
pub fn series(results: &Results) -> Vec<(String, Series)> {
    let completed = || results.runs.iter().filter_map(|run| Some((run, run.outcome.as_ref().ok()?)));
    let rows = || completed().flat_map(|(run, outcome)| outcome.trace.iter().map(move |at| (run, outcome, at)));
    let repeated = |value: &dyn Fn(&Run) -> Value| {
        Series::Repeated(completed().map(|(run, outcome)| (value(run), outcome.trace.len())).collect())
    };
    let mut all = vec![
        ("algorithm".to_owned(), repeated(&|run| run.algorithm.clone().into())),
        ("run".to_owned(), Series::Counts(rows().map(|(run, ..)| run.run as i64).collect())),
    ];
    for key in swept_keys(results) {
        let setting = |run: &Run| match run.point.get(key) {
            Some(value) if value.is_object() || value.is_array() => unquoted(value).into(),
            value => value.cloned().unwrap_or_default(),
        };
        all.push((heading(key), repeated(&setting)));
    }
    all.push(("frame".to_owned(), Series::Counts(rows().map(|(.., at)| at.frame as i64).collect())));
    all.push(("feedback".to_owned(), Series::Counts(rows().map(|(.., at)| at.feedback as i64).collect())));
    let bits = rows().map(|(.., at)| at.feedback_bits.map_or(f64::NAN, |bits| bits as f64));
    all.push((BITS.to_owned(), Series::Numbers(bits.collect())));
    for column in Column::all(results) {
        let values = rows().map(|(_, outcome, at)| column.value(outcome, at).unwrap_or(f64::NAN));
        all.push((column.name(), Series::Numbers(values.collect())));
    }
    for (heading, unit) in units(results) {
        all.push((heading.to_owned(), repeated(&|run| unit(run).into())));
    }
    all
}

pub fn write(results: &Results, writer: &mut dyn Write) -> io::Result<()> {
    let keys = swept_keys(results);
    let columns = Column::all(results);
    let swept: Vec<String> = keys.iter().map(|key| csv_text(&heading(key)).into_owned()).collect();
    let measures: Vec<String> = columns.iter().map(|column| column.name()).collect();
    let (unit_headings, units): (Vec<&str>, Vec<UnitOf>) = units(results).into_iter().unzip();
    let mut table = csv::WriterBuilder::new().has_headers(false).from_writer(writer);
    table.serialize((["algorithm", "run"], swept, ["frame", "feedback", BITS], measures, unit_headings))?;

    for run in &results.runs {
        let Ok(outcome) = &run.outcome else { continue };
        let setting = |key: &&String| match run.point.get(*key) {
            Some(value) if value.is_number() => value.to_string(),
            value => csv_text(&value.map(unquoted).unwrap_or_default()).into_owned(),
        };
        let label = csv_text(&run.algorithm);
        let point: Vec<String> = keys.iter().map(setting).collect();
        let own_units: Vec<&str> = units.iter().map(|unit| unit(run)).collect();
        for at in &outcome.trace {
            let values: Vec<Option<f64>> = columns.iter().map(|column| column.value(outcome, at)).collect();
            table.serialize((&label, run.run, &point, at.frame, at.feedback, at.feedback_bits, values, &own_units))?;
        }
    }
    table.flush()
}

/// The checkpoints of all runs, one run after another. They end at the first damaged row.
pub fn read(path: &Path) -> Result<impl Iterator<Item = Checkpoint>> {
    let mut reader = csv::Reader::from_path(path).map_err(|error| bad!("{error}"))?;
    let header = reader.headers().map_err(|error| bad!("{error}"))?;
    let place = |name: &str| header.iter().position(|own| own == name);
    let frame = place("frame").ok_or_else(|| bad!("there is no column `frame`"))?;
    let bits = place(BITS);
    let rates = Measure::RATES.map(|measure| place(&Column::Rate(measure).name()));
    let gaps = Measure::RATES.map(|measure| place(&Column::Gap(measure).name()));
    let values = Measure::RATES.map(|measure| place(&Column::Value(measure).name()));
    let nash_gaps = Measure::RATES.map(|measure| place(&Column::NashGap(measure).name()));
    let checkpoint = move |row: csv::Result<csv::StringRecord>| {
        let row = row.ok()?;
        Some(Checkpoint {
            frame: row.get(frame)?.parse().ok()?,
            feedback: row.get(frame + 1)?.parse().ok()?,
            feedback_bits: bits.and_then(|column| row.get(column)?.parse().ok()),
            rate: numbers(&row, rates)?,
            other_value: numbers(&row, values)?,
            framewise_gap: numbers(&row, gaps)?,
            nash_gap: numbers(&row, nash_gaps)?,
        })
    };
    Ok(reader.into_records().map_while(checkpoint))
}

/// The cells of a row in each measure's column. None if one is damaged.
fn numbers(row: &csv::StringRecord, columns: [Option<usize>; Measure::RATES.len()]) -> Option<ByMeasure> {
    let mut values = [None; Measure::RATES.len()];
    for (value, column) in values.iter_mut().zip(columns) {
        if let Some(cell) = column.and_then(|column| row.get(column)).filter(|cell| !cell.is_empty()) {
            *value = Some(cell.parse().ok().filter(|number: &f64| number.is_finite())?);
        }
    }
    Some(values.into())
}
