//! Numbers, tables and commands as plain text.

pub use crate::digits::number;
use crate::experiment::figure::TableSpec;
use crate::experiment::table::{MedianGap, Row};
use crate::measure::Measure;
use crate::network::optimum::TOLERANCE;

pub fn interval([low, high]: [f64; 2]) -> String {
    format!("[{}, {}]", number(low), number(high))
}

/// A gap within the optimum's tolerance of zero is rounding, whatever its digits and sign.
fn gap_number(gap: f64) -> String {
    if gap.abs() < TOLERANCE { format!("< {TOLERANCE:e}") } else { number(gap) }
}

/// Four decimals, unless they would leave fewer than three digits.
fn rate_number(rate: Option<f64>) -> String {
    match rate {
        Some(rate) if rate.abs() >= 0.01 => format!("{rate:.4}"),
        small => number(small),
    }
}

fn gap_cell(gap: &MedianGap, with_interval: bool) -> String {
    let median = gap.median.map_or_else(|| number(None), gap_number);
    match gap.interval {
        Some([low, high]) if with_interval && high.max(-low) >= TOLERANCE => {
            format!("{median}\n[{}, {}]", gap_number(low), gap_number(high))
        }
        _ => median,
    }
}

/// What the numbers of [`result_cells`] are.
pub const TABLE_LEGEND: &str = "Medians over runs; rates are in nats, and gaps are relative.";

/// A table whose first row is its header.
pub type Cells = Vec<Vec<String>>;

/// The closing table of a run; `detailed` adds intervals and feedback.
pub fn result_cells(rows: &[Row], spec: &TableSpec, detailed: bool) -> Cells {
    let mut header = ["algorithm", "runs", "frames"].map(String::from).to_vec();
    let adds_transmitted = spec.of != Measure::Transmitted;
    header.push(format!("rate: {}", spec.of.name()));
    header.extend(adds_transmitted.then(|| "rate: transmitted".to_owned()));
    let mut gaps = Measure::RATES.map(Measure::name);
    gaps[0].insert_str(0, "gap: ");
    header.extend(gaps);
    let costs = &["frames", "feedback"][..1 + usize::from(detailed)];
    header.extend(spec.targets.iter().flat_map(|target| costs.iter().map(move |cost| format!("{cost} to {target}"))));
    let cells = |row: &Row| {
        let title =
            if row.point.is_empty() { row.algorithm.clone() } else { format!("{} ({})", row.algorithm, row.point) };
        let mut cells = vec![title, row.completed.to_string(), row.frames.to_string(), rate_number(row.rate)];
        cells.extend(adds_transmitted.then(|| rate_number(row.transmitted_rate)));
        cells.extend(row.gaps.iter().map(|gap| gap_cell(gap, detailed)));
        cells.extend(
            row.costs.iter().flat_map(|both| both[..costs.len()].iter().map(|cost| number(cost.map(f64::round)))),
        );
        cells
    };
    [header].into_iter().chain(rows.iter().map(cells)).collect()
}

/// Columns padded to line up: the first `text_columns` to the left, and the rest to the right.
pub fn aligned(cells: &Cells, text_columns: usize) -> String {
    let width = |column: usize| cells.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..cells[0].len()).map(width).collect();
    let padded = |(column, (cell, &width)): (usize, (&String, &usize))| {
        let cell = cell.replace(char::is_control, " ");
        if column < text_columns { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
    };
    let line = |row: &Vec<String>| {
        row.iter().zip(&widths).enumerate().map(padded).collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    cells.iter().map(line).collect::<Vec<_>>().join("\n")
}
