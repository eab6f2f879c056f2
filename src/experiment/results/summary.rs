//! `summary.json`: a record for each run. With the traces, it holds the results whole.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::traces::{self, TRACES};
use super::{Results, Run};
use crate::algorithm::Kind;
use crate::error::{Result, bad, require};
use crate::experiment::manifest::figure::DisplayUnit;
use crate::experiment::manifest::sweep::Assignments;
use crate::experiment::runs::outcome::Outcome;
use crate::experiment::runs::recorder::Checkpoint;
use crate::experiment::store::drafts::Drafts;
use crate::experiment::store::folder::{FORMAT, Folder};
use crate::experiment::store::provenance::Provenance;
use crate::experiment::tuning::tuner::{Effort, Tuned};
use crate::measure::ByMeasure;
use crate::problem::objective::ObjectiveKind;
use crate::warning::{Warning, WarningKind};

pub const SUMMARY: &str = "summary.json";

/// One element of `runs` in the summary.
#[derive(Serialize, Deserialize)]
struct Record {
    algorithm: String,
    kind: Kind,
    #[serde(default, skip_serializing_if = "ObjectiveKind::is_sum_rate")]
    objective: ObjectiveKind,
    run: usize,
    point: Assignments,
    status: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    warning: Option<String>,
    frames: u64,
    feedback: Option<u64>,
    feedback_bits: Option<u64>,
    uniform: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    uniform_transmitted: Option<f64>,
    optimum: Option<f64>,
    certificate: Option<f64>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    gain_is_noise: bool,
    rate: ByMeasure,
    /// Earlier releases did not write it. Their objective is the sum rate.
    #[serde(default)]
    value: ByMeasure,
    relative_gap: ByMeasure,
    /// It follows from the traces, and formats 1 and 2 did not write it.
    #[serde(default)]
    gap: ByMeasure,
    #[serde(default, skip_serializing_if = "ByMeasure::is_empty")]
    nash_gap: ByMeasure,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    uniform_nash_gap: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    cell_rates: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    serving: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    user_rates: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    user_rates_transmitted: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    individual_rates_transmitted: Vec<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    tuned: Option<Assignments>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    tuning: Option<Effort>,
}

impl Run {
    fn record(&self) -> Record {
        let outcome = self.outcome.as_ref().ok();
        Record {
            algorithm: self.algorithm.clone(),
            kind: self.kind,
            objective: self.objective,
            run: self.run,
            point: (*self.point).clone(),
            status: if outcome.is_some() { "completed" } else { "failed" }.to_owned(),
            error: self.outcome.as_ref().err().cloned(),
            warning: self.warning(),
            frames: self.frames,
            feedback: outcome.map(|outcome| outcome.end().feedback),
            feedback_bits: outcome.and_then(|outcome| outcome.end().feedback_bits),
            uniform: outcome.map(|outcome| outcome.uniform),
            uniform_transmitted: outcome.and_then(|outcome| outcome.uniform_transmitted),
            optimum: outcome.and_then(|outcome| outcome.optimum),
            certificate: outcome.and_then(|outcome| outcome.certificate),
            gain_is_noise: outcome.is_some_and(|outcome| outcome.gain_is_noise),
            gap: ByMeasure::from_fn(|measure| outcome?.gap_at(outcome?.end(), measure)),
            nash_gap: ByMeasure::from_fn(|measure| outcome?.end().nash_gap.get(measure)),
            uniform_nash_gap: outcome.and_then(|outcome| outcome.uniform_nash_gap),
            cell_rates: outcome.map_or(Vec::new(), |outcome| outcome.cell_rates.clone()),
            serving: outcome.map_or(Vec::new(), |outcome| outcome.serving.clone()),
            rate: ByMeasure::from_fn(|measure| outcome?.end().rate.get(measure)),
            value: ByMeasure::from_fn(|measure| outcome?.end().values().get(measure)),
            user_rates: outcome.map_or(Vec::new(), |outcome| outcome.user_rates.clone()),
            user_rates_transmitted: outcome.map_or(Vec::new(), |outcome| outcome.user_rates_transmitted.clone()),
            individual_rates_transmitted: outcome
                .map_or(Vec::new(), |outcome| outcome.individual_rates_transmitted.clone()),
            relative_gap: ByMeasure::from_fn(|measure| outcome?.relative_gap_at(outcome?.end(), measure)),
            tuned: self.tuned.as_ref().map(|tuned| tuned.keys.clone()),
            tuning: self.tuned.as_ref().map(|tuned| tuned.effort.clone()),
        }
    }
}

impl Results {
    /// The `runs` of the summary.
    pub(crate) fn records(&self) -> serde_json::Value {
        self.runs.iter().map(|run| serde_json::json!(run.record())).collect()
    }

    pub(crate) fn write(&self, drafts: &mut Drafts) -> Result<()> {
        drafts.write_with(TRACES, |writer| traces::write(self, writer))?;
        drafts.write_with(SUMMARY, |writer| {
            write!(writer, "{{\"format\":{FORMAT},\"name\":{},\"runs\":[", serde_json::json!(self.name))?;
            for (index, run) in self.runs.iter().enumerate() {
                writer.write_all(if index == 0 { b"\n" } else { b",\n" })?;
                serde_json::to_writer(&mut *writer, &run.record())?;
            }
            writer.write_all(b"\n]}\n")
        })
    }

    /// Reads what any build has written in a known format, which it gives too. It refuses any other format by its number.
    pub(crate) fn read(folder: &Folder) -> Result<(Self, u32)> {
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
            (1..=FORMAT).contains(&format),
            "{}: format {format} is not one that this mxl reads, which are 1 to {FORMAT}; update mxl",
            path.display()
        );
        let summary: Summary<Vec<Record>> = serde_json::from_slice(&bytes).map_err(|error| placed(&error))?;

        let path = folder.path(TRACES);
        let runs = join(summary.runs, &path).map_err(|error| error.at(path.display()))?;
        let mut results = Self { name: summary.name, runs, unit: DisplayUnit::Nats, other_warnings: Vec::new() };
        if !results.has_framewise_gaps() && Provenance::read(folder).is_ok_and(|provenance| names_motion(&provenance)) {
            results.other_warnings.extend((results.failures() < results.runs.len()).then(unrealised_rates));
        }
        Ok((results, format))
    }
}

/// Results without the columns of gaps say only in their notes that the channel moved.
fn names_motion(provenance: &Provenance) -> bool {
    let mut channels = provenance.notes.iter().filter(|note| note.starts_with("channel of run 0"));
    channels.any(|note| note.ends_with("moving") || note.ends_with(" frames"))
}

fn unrealised_rates() -> Warning {
    let message = "an earlier release stored these results. Their gaps are right, but where the channel moves, the \
                   rates of `transmitted` and `mean` are the optimum less the gap; `mxl run` computes the rates realised";
    Warning::new(WarningKind::EarlierRelease, message)
}

/// Gives each completed record its rows of the traces, which come in the same order.
fn join(records: Vec<Record>, path: &std::path::Path) -> Result<Vec<Run>> {
    let mut checkpoints = traces::read(path)?;
    let run = |record: Record| {
        let outcome = match record.uniform {
            Some(uniform) if record.optimum.or(record.uniform_nash_gap).is_some() || !record.serving.is_empty() => {
                let mut trace: Vec<Checkpoint> = Vec::new();
                while trace.last().is_none_or(|last| last.frame < record.frames) {
                    let next = checkpoints.next().filter(|next| next.rate.has_the_measures_of(&record.rate));
                    trace.push(next.ok_or_else(|| {
                        bad!("the rows of {}, run {}, are missing or damaged", record.algorithm, record.run)
                    })?);
                }
                let has_value = |last: &Checkpoint| record.objective.is_sum_rate() || last.other_value == record.value;
                let matches = trace.last().is_some_and(|last| {
                    last.rate == record.rate && last.nash_gap == record.nash_gap && has_value(last)
                });
                require!(
                    matches,
                    "{}, run {}, differs from the summary; `mxl run` writes both again",
                    record.algorithm,
                    record.run
                );
                let uniform_transmitted = record.uniform_transmitted;
                if uniform_transmitted.is_none() {
                    // This channel stands still, and has the columns of gaps only for the sake of another.
                    trace.iter_mut().for_each(|checkpoint| checkpoint.framewise_gap = ByMeasure::default());
                }
                Ok(Outcome {
                    user_rates: record.user_rates,
                    user_rates_transmitted: record.user_rates_transmitted,
                    individual_rates_transmitted: record.individual_rates_transmitted,

                    cell_rates: record.cell_rates,
                    serving: record.serving,
                    uniform,
                    optimum: record.optimum,
                    certificate: record.certificate,
                    uniform_nash_gap: record.uniform_nash_gap,
                    uniform_transmitted,
                    gain_is_noise: record.gain_is_noise,
                    trace,
                    ..Outcome::default()
                })
            }
            _ => Err(record.error.unwrap_or(record.status)),
        };
        Ok(Run {
            algorithm: record.algorithm,
            kind: record.kind,
            objective: record.objective,
            run: record.run,
            point: Arc::new(record.point),
            frames: record.frames,
            outcome,
            tuned: record.tuned.zip(record.tuning).map(|(keys, effort)| Tuned { keys, effort }.into()),
        })
    };
    records.into_iter().map(run).collect()
}
