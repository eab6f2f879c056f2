//! `traces.csv`: a row for each run and checkpoint.

use std::io::{self, Write};

use super::cells::csv_text;
use super::measure::Measure;
use super::plan::plain_text;
use super::results::Results;

pub const TRACES: &str = "traces.csv";

pub const TRACE_COLUMNS: [&str; 10] = [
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

impl Results {
    pub fn write_traces(&self, writer: &mut dyn Write) -> io::Result<()> {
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
}
