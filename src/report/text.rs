//! Numbers, tables and commands as plain text.

pub use crate::digits::number;

pub fn interval([low, high]: [f64; 2]) -> String {
    format!("[{}, {}]", number(low), number(high))
}

/// The columns of a terminal that a study may fill.
pub const WIDTH: usize = 100;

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

pub fn width_of(cells: &Cells) -> usize {
    let width = |column: usize| cells.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    (0..cells[0].len()).map(|column| width(column) + 2).sum::<usize>() - 2
}

/// A table of names and numbers within the [`WIDTH`]. A name for which there is no room gets a line of its own.
pub fn fitted(cells: &Cells) -> String {
    let longest = cells.iter().map(|row| row[0].chars().count()).max().unwrap_or(0);
    let room = (WIDTH + longest).saturating_sub(width_of(cells));
    let is_long = |row: &Vec<String>| row[0].chars().count() > room;
    let without_name =
        |row: &Vec<String>| if is_long(row) { [&[String::new()], &row[1..]].concat() } else { row.clone() };
    let table = aligned(&cells.iter().map(without_name).collect(), 1);
    let with_name = |(row, line): (&Vec<String>, &str)| match is_long(row) {
        true => format!("{}\n{line}", row[0].replace(char::is_control, " ")).trim_end().to_owned(),
        false => line.to_owned(),
    };
    cells.iter().zip(table.split('\n')).map(with_name).collect::<Vec<_>>().join("\n")
}

/// Breaks each line that is beyond the [`WIDTH`] at a space, where it has one.
pub fn wrapped(text: &str) -> String {
    let mut lines = Vec::new();
    for mut rest in text.split('\n') {
        while let Some((limit, _)) = rest.char_indices().nth(WIDTH) {
            let space = if rest[limit..].starts_with(' ') { Some(limit) } else { rest[..limit].rfind(' ') };
            let (line, later) = rest.split_at(space.filter(|&space| space > 0).unwrap_or(limit));
            lines.push(line.trim_end());
            rest = later.trim_start();
        }
        lines.push(rest);
    }
    lines.join("\n")
}
