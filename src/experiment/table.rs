//! Medians over repeats: final gaps, and the cost of reaching given ones.

use statrs::distribution::{Binomial, DiscreteCDF};

use serde_json::{Value, json};

use super::cells::csv_text;
use super::figure::TableSpec;
use super::folder::mark;
use super::frames::Checkpoint;
use super::outcome::Outcome;
use super::results::{Results, Run};
use super::sweep::describe_point;
use crate::measure::Measure;

/// Values in rising order.
pub struct Sample(Vec<f64>);

impl FromIterator<f64> for Sample {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut values: Vec<f64> = values.into_iter().filter(|value| !value.is_nan()).collect();
        values.sort_by(f64::total_cmp);
        Self(values)
    }
}

impl Sample {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Interpolated linearly, as NumPy and R do by default. None if it is not finite.
    pub fn quantile(&self, level: f64) -> Option<f64> {
        let position = level * self.0.len().checked_sub(1)? as f64;
        let low = self.0[position.floor() as usize];
        let high = self.0[position.ceil() as usize];
        Some(low + position.fract() * (high - low)).filter(|value| value.is_finite())
    }

    pub fn median(&self) -> Option<f64> {
        self.quantile(0.5)
    }

    /// The narrowest pair of order statistics that holds the median with at least 95% confidence. It takes six values.
    pub fn median_interval(&self) -> Option<[f64; 2]> {
        let law = Binomial::new(0.5, self.len() as u64).ok()?;
        let ranks: Vec<u64> = (0..self.len() as u64 / 2).collect();
        let outside = ranks.partition_point(|&rank| law.cdf(rank) <= 0.025).checked_sub(1)?;
        Some([self.0[outside], self.0[self.len() - 1 - outside]])
    }
}

/// The median relative gap, and its 95% interval.
#[derive(Clone, Copy)]
pub struct MedianGap {
    pub median: Option<f64>,
    pub interval: Option<[f64; 2]>,
}

pub struct Row {
    pub algorithm: String,
    pub point: String,
    pub completed: usize,
    pub frames: u64,
    /// The median rate of the table's measure.
    pub rate: Option<f64>,
    /// The median rate that was transmitted, which is shown whatever the table's measure is.
    pub transmitted_rate: Option<f64>,
    /// At the end, for each of [`Measure::RATES`].
    pub gaps: [MedianGap; Measure::RATES.len()],
    /// For each target, the median frames and feedback; None where the median run does not get there.
    pub costs: Vec<[Option<f64>; 2]>,
}

pub fn rows(results: &Results, spec: &TableSpec) -> Vec<Row> {
    results.groups().map(|group| row(group, spec)).collect()
}

fn row(group: &[Run], spec: &TableSpec) -> Row {
    let outcomes: Vec<&Outcome> = group.iter().filter_map(|run| run.outcome.as_ref().ok()).collect();
    let median_gap = |measure: Measure| {
        let gaps: Sample =
            outcomes.iter().filter_map(|outcome| outcome.relative_gap_at(outcome.end(), measure)).collect();
        MedianGap { median: gaps.median(), interval: gaps.median_interval() }
    };
    let cost = |target: f64, of: fn(&Checkpoint) -> u64| {
        let with_gap = outcomes.iter().filter(|outcome| outcome.initial_gap().is_some());
        with_gap
            .map(|outcome| arrival(outcome, spec, target).map_or(f64::INFINITY, |at| of(at) as f64))
            .collect::<Sample>()
            .median()
    };
    let median_rate = |measure: Measure| {
        outcomes.iter().filter_map(|outcome| outcome.end().rate.get(measure)).collect::<Sample>().median()
    };
    Row {
        algorithm: group[0].algorithm.clone(),
        point: describe_point(&group[0].point),
        completed: outcomes.len(),
        frames: group[0].frames,
        rate: median_rate(spec.of),
        transmitted_rate: median_rate(Measure::Transmitted),
        gaps: Measure::RATES.map(median_gap),
        costs: spec
            .targets
            .iter()
            .map(|&target| [cost(target, |at| at.frame), cost(target, |at| at.feedback)])
            .collect(),
    }
}

/// The first checkpoint from which the gap stays at or below the target.
fn arrival<'a>(outcome: &'a Outcome, spec: &TableSpec, target: f64) -> Option<&'a Checkpoint> {
    let is_there = |at: &&Checkpoint| outcome.relative_gap_at(at, spec.of).is_some_and(|gap| gap <= target);
    outcome.trace.iter().rev().take_while(is_there).last()
}

/// The first line of the file.
fn headings(spec: &TableSpec) -> String {
    let columns = |of: String| format!(",relative_gap_{of},{of}_low,{of}_high");
    let headings = Measure::RATES.map(Measure::name).map(columns);
    let (middle, last) = headings.split_at(Measure::IN_THE_MIDDLE);
    let costs: String = spec.targets.iter().map(|target| format!(",frames_to_{target},feedback_to_{target}")).collect();
    format!("{}frames,rate_{}{}{costs}{}", mark::TABLE, spec.of.name(), middle.concat(), last.concat())
}

impl Row {
    /// The columns after `frames`.
    fn numbers(&self) -> Vec<Option<f64>> {
        let cells = |gap: MedianGap| [gap.median, gap.interval.map(|ends| ends[0]), gap.interval.map(|ends| ends[1])];
        let gaps = self.gaps.map(cells);
        let (middle, last) = gaps.split_at(Measure::IN_THE_MIDDLE);
        [&[self.rate], middle.as_flattened(), self.costs.as_flattened(), last.as_flattened()].concat()
    }
}

pub fn write_csv(rows: &[Row], spec: &TableSpec, writer: &mut dyn std::io::Write) -> std::io::Result<()> {
    writeln!(writer, "{}", headings(spec))?;
    let mut table = csv::WriterBuilder::new().has_headers(false).from_writer(writer);
    for row in rows {
        let names = [csv_text(&row.algorithm), csv_text(&row.point)];
        table.serialize((names, row.completed, row.frames, row.numbers()))?;
    }
    table.flush()
}

/// The rows of the file, as mappings.
pub fn records(rows: &[Row], spec: &TableSpec) -> Value {
    let headings = headings(spec);
    let record = |row: &Row| {
        let first = [json!(row.algorithm), json!(row.point), json!(row.completed), json!(row.frames)];
        let cells = first.into_iter().chain(row.numbers().into_iter().map(Value::from));
        headings.split(',').zip(cells).collect::<Value>()
    };
    rows.iter().map(record).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_and_the_textbook_intervals_of_a_median() {
        let ranks = |count: u32| (1..=count).rev().map(f64::from).collect::<Sample>();
        assert_eq!(ranks(4).quantile(0.25), Some(1.75));
        assert_eq!(ranks(0).median(), None);
        assert_eq!([1.0, f64::INFINITY].into_iter().collect::<Sample>().median(), None);
        assert_eq!(
            [5, 6, 16, 100].map(|count| ranks(count).median_interval()),
            [None, Some([1.0, 6.0]), Some([4.0, 13.0]), Some([40.0, 61.0])]
        );
    }
}
