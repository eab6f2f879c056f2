//! What a study prints: the numbers that a person reads first. The report has all the others.

use super::across::Across;
use super::lines::Line;
use super::numbers::gap_number;
use super::tables::{MOST_LINES, Tables, joined};
use super::text::{Cells, WIDTH, fitted, width_of, wrapped};
use super::{differences, percentiles, tuning};

impl Tables<'_> {
    pub fn as_text(&self) -> String {
        let shown = &self.lines[..self.lines.len().min(MOST_LINES)];
        let across = Across::of(self);
        let mut parts = vec![across.as_ref().map_or_else(|| fitted(&self.row_cells(shown)), in_parts)];
        parts.extend(cut(self.lines.len(), &format!("{}.csv", self.spec.name)));
        match &across {
            Some(across) => {
                let frames = self.common_horizon().map_or(String::new(), |frames| format!(" after {frames} frames"));
                parts.push(format!(
                    "The measure is “{}”{frames}, in {} runs.",
                    self.measure.name(),
                    self.count_of_runs()
                ));
                parts.push(self.legend(false));
                parts.extend(across.notes.iter().cloned());
                parts.extend(self.caveats().into_iter().map(str::to_owned));
            }
            None => parts.push(self.legend(true)),
        }
        let methods: Vec<&Line> = shown.iter().filter(|line| !line.is_reference).collect();
        for &rate in &self.user_rates {
            parts.push(format!("\n{}", fitted(&percentiles::cells(&methods, rate, self.results.unit))));
        }
        parts.extend((!self.user_rates.is_empty()).then(|| percentiles::explanation(self.results.unit)));
        if let Some((cells, explanation)) = self.comparison_cells(MOST_LINES).filter(|_| across.is_none()) {
            let (cells, remarks) = differences::narrowed(cells);
            parts.push(format!("\n{}", fitted(&cells)));
            parts.extend(cut(self.comparisons.len(), "comparison.csv"));
            parts.extend(remarks);
            parts.push(explanation);
        }
        parts.extend(tuning::in_brief(self.results));
        wrapped(&parts.join("\n"))
    }

    /// One rate and one gap for each line, and the frames to as many targets as fit.
    fn row_cells(&self, lines: &[Line]) -> Cells {
        let mut cells = self.rate_cells(lines, false);
        if !self.has_gaps() {
            return cells;
        }
        let gap = |line: &Line| if line.is_reference { String::new() } else { gap_number(self.gap(line.row).value) };
        let measure = self.measure.for_gaps(self.results.has_games());
        let heading = if measure == self.measure { "gap".to_owned() } else { format!("gap: {}", measure.name()) };
        cells = joined(cells, [heading].into_iter().chain(lines.iter().map(gap)).map(|cell| vec![cell]).collect());
        let columns = cells[0].len();
        cells = joined(cells, self.cost_cells(lines, false));
        while cells[0].len() > columns && width_of(&cells) > WIDTH {
            cells.iter_mut().for_each(|row| drop(row.pop()));
        }
        cells
    }
}

/// Columns that do not fit side by side go into a further table.
fn in_parts(across: &Across) -> String {
    let mut parts = Vec::new();
    let mut first = 0;
    while first < across.values.len() {
        let fitting = (first + 2..=across.values.len()).take_while(|&end| across.fits(first..end));
        let end = fitting.last().unwrap_or(first + 1);
        parts.push(fitted(&across.part(first..end)));
        first = end;
    }
    parts.join("\n\n")
}

fn cut(lines: usize, file: &str) -> Option<String> {
    (lines > MOST_LINES).then(|| format!("… and {} more rows; see {file}", lines - MOST_LINES))
}
