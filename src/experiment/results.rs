//! The results of an experiment, as `summary.json` and `traces.csv` hold them: written, and read back.

use std::borrow::Cow;
use std::io::{self, Write};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::folder::Folder;
use super::frames::Checkpoint;
use super::manifest::Assignments;
use super::measure::{ByMeasure, Measure, Rates};
use super::outcome::Outcome;
use super::plan::{plain_text, title};
use crate::error::{Result, bad, require};

pub const FORMAT: u32 = 1;
pub const SUMMARY: &str = "summary.json";
pub const TRACES: &str = "traces.csv";

const TRACE_COLUMNS: [&str; 10] = [
    "frame",
    "feedback",
    "rate_average",
    "rate_last",
    "rate_transmitted",
    "relative_gap_average",
    "relative_gap_last",
    "relative_gap_transmitted",
    "rate_mean",
    "relative_gap_mean",
];

#[derive(Debug)]
pub struct Run {
    pub algorithm: String,
    pub kind: String,
    pub run: usize,
    pub point: Arc<Assignments>,
    pub frames: u64,
    /// The numbers, or why there are none.
    pub outcome: std::result::Result<Outcome, String>,
}

#[derive(Debug)]
pub struct Results {
    pub name: String,
    pub runs: Vec<Run>,
}

/// One element of `runs` in the summary.
#[derive(Serialize, Deserialize)]
struct Record {
    algorithm: String,
    kind: String,
    run: usize,
    point: Assignments,
    status: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    warning: Option<String>,
    frames: u64,
    feedback: Option<u64>,
    uniform: Option<f64>,
    optimum: Option<f64>,
    certificate: Option<f64>,
    rate: ByMeasure,
    relative_gap: ByMeasure,
}

impl Run {
    pub fn title(&self) -> String {
        title(&self.algorithm, &self.point)
    }

    pub fn warning(&self) -> Option<String> {
        let cause = match self.kind.as_str() {
            "mxl0" | "mxl0+" | "amxl0+" | "ucd-mxl0+" => "γ/δ (step over radius) is too large",
            "mxl" => "the step is too large",
            "iwf" | "swf" => "too few or too noisy pilots, or users overshooting together",
            "iwmmse" => "rounding, at an extreme SNR",
            _ => {
                "exploring costs more than there is to gain, as under noise on a channel where uniform is nearly optimal"
            }
        };
        self.outcome
            .as_ref()
            .is_ok_and(Outcome::ends_below_uniform)
            .then(|| format!("ended below the uniform rate; likely cause: {cause}"))
    }

    fn record(&self) -> Record {
        let outcome = self.outcome.as_ref().ok();
        Record {
            algorithm: self.algorithm.clone(),
            kind: self.kind.clone(),
            run: self.run,
            point: (*self.point).clone(),
            status: if outcome.is_some() { "completed" } else { "failed" }.to_owned(),
            error: self.outcome.as_ref().err().cloned(),
            warning: self.warning(),
            frames: self.frames,
            feedback: outcome.map(|outcome| outcome.end().feedback),
            uniform: outcome.map(|outcome| outcome.uniform),
            optimum: outcome.map(|outcome| outcome.optimum),
            certificate: outcome.map(|outcome| outcome.certificate),
            rate: ByMeasure::from_fn(|measure| outcome?.end().rate.get(measure)),
            relative_gap: ByMeasure::from_fn(|measure| outcome?.relative_gap_at(outcome?.end(), measure)),
        }
    }
}

impl Results {
    /// The repeats of each algorithm at each point.
    pub fn groups(&self) -> impl Iterator<Item = &[Run]> {
        self.runs.chunk_by(|a, b| a.algorithm == b.algorithm && a.point == b.point)
    }

    pub fn failures(&self) -> usize {
        self.runs.iter().filter(|run| run.outcome.is_err()).count()
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for group in self.groups() {
            let failure = |run: &Run| run.outcome.as_ref().err().map(|error| format!("failed: {error}"));
            let unproven = |run: &Run| {
                let loose = run.outcome.as_ref().is_ok_and(|outcome| outcome.certificate > 1e3 * outcome.resolution());
                loose.then(|| {
                    "had an optimum that is certified only loosely; see `certificate` in summary.json".to_owned()
                })
            };
            for trouble in [&failure as &dyn Fn(&Run) -> Option<String>, &Run::warning, &unproven] {
                let found: Vec<String> = group.iter().filter_map(trouble).collect();
                if let Some(first) = found.first() {
                    warnings.push(format!("{}: {} of {} runs {first}", group[0].title(), found.len(), group.len()));
                }
            }
        }
        warnings
    }

    pub fn write(&self, folder: &Folder) -> Result<()> {
        folder.write_with(TRACES, |writer| self.write_traces(writer))?;
        folder.write_with(SUMMARY, |writer| {
            write!(writer, "{{\"format\":{FORMAT},\"name\":{},\"runs\":[", serde_json::json!(self.name))?;
            for (index, run) in self.runs.iter().enumerate() {
                writer.write_all(if index == 0 { b"\n" } else { b",\n" })?;
                serde_json::to_writer(&mut *writer, &run.record())?;
            }
            writer.write_all(b"\n]}\n")
        })
    }

    fn write_traces(&self, writer: &mut dyn Write) -> io::Result<()> {
        let mut keys: Vec<&String> = Vec::new();
        for key in self.groups().flat_map(|group| group[0].point.keys()) {
            if !keys.contains(&key) {
                keys.push(key);
            }
        }
        // An algorithm's own sweep of `feedback` must not share its name with the count.
        let column = |key: &&String| {
            if TRACE_COLUMNS.contains(&key.as_str()) { format!("sweep.{key}") } else { csv_text(key).into_owned() }
        };
        let mut table = csv::WriterBuilder::new().has_headers(false).from_writer(writer);
        table.write_record(
            ["algorithm", "run"]
                .map(String::from)
                .into_iter()
                .chain(keys.iter().map(column))
                .chain(TRACE_COLUMNS.map(String::from)),
        )?;
        for run in &self.runs {
            let Ok(outcome) = &run.outcome else { continue };
            let setting = |key: &&String| match run.point.get(*key) {
                Some(value) if value.is_number() => value.to_string(),
                value => csv_text(&value.map(plain_text).unwrap_or_default()).into_owned(),
            };
            let label = csv_text(&run.algorithm);
            let point: Vec<String> = keys.iter().map(setting).collect();
            for at in &outcome.trace {
                let [rates @ .., mean] = Measure::RATES.map(|measure| at.rate.get(measure));
                let [gaps @ .., mean_gap] = Measure::RATES.map(|measure| outcome.relative_gap_at(at, measure));
                let leading = (&label, run.run, &point);
                table.serialize((leading, at.frame, at.feedback, rates, gaps, mean, mean_gap))?;
            }
        }
        table.flush()
    }

    /// Reads what any build has written in this format, and refuses any other by its number.
    pub fn read(folder: &Folder) -> Result<Self> {
        #[derive(Deserialize)]
        struct Summary<Runs> {
            format: u32,
            name: String,
            runs: Runs,
        }
        let path = folder.path(SUMMARY);
        let placed = |error: &dyn std::fmt::Display| bad!("{}: {error}", path.display());
        let bytes = std::fs::read(&path)
            .map_err(|error| placed(&format!("{error}; `mxl run` writes this file once all runs are done")))?;
        let format =
            serde_json::from_slice::<Summary<serde::de::IgnoredAny>>(&bytes).map_err(|error| placed(&error))?.format;
        require!(
            format == FORMAT,
            "{}: format {format} is not one that this mxl reads, which is {FORMAT}; update mxl",
            path.display()
        );
        let summary: Summary<Vec<Record>> = serde_json::from_slice(&bytes).map_err(|error| placed(&error))?;

        let path = folder.path(TRACES);
        let runs = join(summary.runs, &path).map_err(|error| error.at(path.display()))?;
        Ok(Self { name: summary.name, runs })
    }
}

/// Gives each completed record its rows of the traces, which come in the same order.
fn join(records: Vec<Record>, traces: &std::path::Path) -> Result<Vec<Run>> {
    let mut reader = csv::Reader::from_path(traces).map_err(|error| bad!("{error}"))?;
    let header = reader.headers().map_err(|error| bad!("{error}"))?.clone();
    let first =
        header.iter().position(|name| name == TRACE_COLUMNS[0]).ok_or_else(|| bad!("there is no column `frame`"))?;
    let mut rows = reader.into_records();
    let mut next = || {
        let row = rows.next()?.ok()?;
        let rate = |offset: usize| row.get(first + offset)?.parse().ok().filter(|rate: &f64| rate.is_finite());
        let rate = Rates { average: rate(2)?, last: rate(3)?, transmitted: rate(4)?, mean: rate(8) };
        Some(Checkpoint { frame: row.get(first)?.parse().ok()?, feedback: row.get(first + 1)?.parse().ok()?, rate })
    };
    let run = |record: Record| {
        let outcome = match (record.uniform, record.optimum, record.certificate) {
            (Some(uniform), Some(optimum), Some(certificate)) => {
                let mut trace: Vec<Checkpoint> = Vec::new();
                while trace.last().is_none_or(|last| last.frame < record.frames) {
                    trace.push(next().ok_or_else(|| {
                        bad!("the rows of {}, run {}, are missing or damaged", record.algorithm, record.run)
                    })?);
                }
                let matches = trace
                    .last()
                    .is_some_and(|last| ByMeasure::from_fn(|measure| last.rate.get(measure)) == record.rate);
                require!(
                    matches,
                    "{}, run {}, differs from the summary; `mxl run` writes both again",
                    record.algorithm,
                    record.run
                );
                Ok(Outcome { uniform, optimum, certificate, trace, time: None, covariances: Vec::new() })
            }
            _ => Err(record.error.unwrap_or(record.status)),
        };
        Ok(Run {
            algorithm: record.algorithm,
            kind: record.kind,
            run: record.run,
            point: Arc::new(record.point),
            frames: record.frames,
            outcome,
        })
    };
    records.into_iter().map(run).collect()
}

/// Spreadsheets run a cell that starts like a formula, unless an apostrophe marks it as text.
pub fn csv_text(text: &str) -> Cow<'_, str> {
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}").into() } else { text.into() }
}
