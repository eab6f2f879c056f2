//! Numbers, tables and commands as plain text.

pub use crate::digits::number;

pub fn interval([low, high]: [f64; 2]) -> String {
    format!("[{}, {}]", number(low), number(high))
}

/// A table whose first row is its header.
pub type Cells = Vec<Vec<String>>;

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
