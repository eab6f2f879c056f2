//! Text tables: a matrix, several in blocks, or a long table with columns of indices.
//!
//! What the text makes plain is inferred and reported; what it leaves open is an error that names the option.

mod blocks;
mod cells;
mod entries;
mod labels;
mod matrix;
mod table;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::array::{Array, Dialect};
use super::contents::Contents;
use super::keys::{Irregularity, Key};
use super::long::{self, Columns, Entry, IndexNames, Row};
use super::variables::Node;
use super::{foreign, parts};
use crate::error::{Result, bad};
use crate::input::decode::read_text;
use crate::limits::TEXT_BYTES;
use table::Table;

/// What people call the rows of one matrix.
const ROW_NAMES: [&str; 3] = ["row", "rx", "antenna"];

pub const FORMAT: &str = "text table";
pub const VARIABLE: &str = "table";

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema, clap::Args)]
#[group(id = "table")]
pub struct TableOptions {
    /// How a text table of real numbers holds complex ones.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[arg(long, ignore_case = true)]
    pub entries: Option<Entries>,
    /// Whether a first row of 0, 1, 2, … is a header. Needed only where the table leaves it open.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[arg(long)]
    pub header: Option<bool>,
    /// Whether the first column numbers the rows. Needed only where the table leaves it open.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[arg(long)]
    pub row_numbers: Option<bool>,
    /// Whether blocks of rows are one matrix or several. Needed only where the table leaves it open.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[arg(long, ignore_case = true)]
    pub blocks: Option<TextBlocks>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum TextBlocks {
    /// Empty lines and comments between rows mean nothing.
    Join,
    /// Each block is a matrix, and the blocks are the first axis.
    Split,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Entries {
    /// re, im, re, im, …
    Pairs,
    /// All real parts, then all imaginary parts.
    Halves,
    /// Each number is an entry.
    Real,
}

impl Entries {
    fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

pub fn open(path: &Path, options: &TableOptions, index_names: IndexNames) -> Result<Contents> {
    let text = read_text(path, TEXT_BYTES)
        .map_err(|error| error.at("not a NumPy, MATLAB, HDF5 or safetensors file, nor a table"))?;
    if let Some(what) = foreign::of_text(&text, path) {
        return Err(bad!("{what}"));
    }
    let (node, notes) = parse(&Arc::new(text), options, index_names)?;
    let mut contents = Contents::new(FORMAT, vec![(VARIABLE.to_owned(), node)]);
    contents.notes = notes;
    Ok(contents)
}

/// The array, and what was inferred on the way.
fn parse(text: &Arc<String>, options: &TableOptions, index_names: IndexNames) -> Result<(Node, Vec<String>)> {
    let mut table = Table::find(text)?;
    table.check_brackets()?;
    // Under the header of a long table, a row of 0, 1, 2 is data.
    if table.header_is_comment || long_columns(&table, index_names).is_none() {
        table.take_numbered_header(options.header)?;
    }
    let node = match long_columns(&table, index_names).filter(|_| options.row_numbers != Some(false)) {
        Some((names, columns)) => long_table(&mut table, &names, &columns, options)?,
        None => matrices(text, &mut table, options, index_names)?,
    };
    Ok((node, table.notes))
}

/// A heading for every column, and their roles, if the header is that of a long table.
fn long_columns(table: &Table, index_names: IndexNames) -> Option<(Vec<String>, Columns)> {
    let mut names = table.header.clone();
    // R gives its row names no heading.
    if names.len() + 1 == table.width && !table.header_is_comment {
        names.insert(0, String::new());
    }
    // Beside a complex column, an amplitude and a phase need not be the channel.
    let cells = table.rows().next()?.cells().take(if parts::pairs(&names).is_empty() { 0 } else { names.len() });
    let complex: Vec<usize> =
        cells.enumerate().filter_map(|(column, cell)| cell.is_written_complex().then_some(column)).collect();
    let columns = Columns::of_long_table(&names, &complex, index_names).filter(|_| names.len() == table.width)?;
    // Words above a matrix may happen to be as many as its columns, as in `# rx by tx` or `User 3`.
    let is_title = matches!(&names[..], [_, last] if last.parse::<u64>().is_ok());
    let mut indices = table.rows().next()?.cells().enumerate().filter(|(column, _)| !columns.values.contains(column));
    let fits = |cell: long::Field| {
        cell.value.is_none() || cell.index().is_some() || !(table.header_is_comment || cell.is_written_complex())
    };
    (!is_title && indices.all(|(_, cell)| fits(cell))).then_some((names, columns))
}

fn long_table(table: &mut Table, names: &[String], columns: &Columns, options: &TableOptions) -> Result<Node> {
    let values = table.check_cells(|column| columns.values.binary_search(&column).is_ok())?;
    let value_names: Vec<String> = columns.values.iter().map(|&column| names[column].clone()).collect();
    let entries = if columns.complex.is_empty() {
        entries::resolve(table, &columns.values, &value_names, &values, options)?
    } else {
        columns.entries_by_name(names)
    };
    let first_line = table.line_number(table.body.start);
    let rows = || {
        let numbered = (first_line..).zip(table.lines()).filter(|(_, line)| line.is_row());
        numbered.map(|(number, line)| Row { number, fields: line.cells().collect() })
    };
    columns.pivot(names, &entries, "line", rows)
}

fn matrices<'t>(
    text: &Arc<String>,
    table: &mut Table<'t>,
    options: &TableOptions,
    index_names: IndexNames,
) -> Result<Node> {
    let has_text_labels = labels::are_text(table);
    let values = table.check_cells(|column| column > 0 || !has_text_labels)?;
    let division = blocks::divide(table, options.blocks, index_names)?;
    if has_text_labels {
        labels::check_text(table, division.blocks[0].len(), options.row_numbers == Some(true))?;
    }
    let has_labels = has_text_labels || labels::are_row_numbers(table, &division.blocks, options)?;
    if has_labels {
        table.notes.push("column 1 taken as row labels".to_owned());
    }
    let columns: Vec<usize> = (usize::from(has_labels)..table.width).collect();
    let names =
        table.header.len().checked_sub(columns.len()).map_or(Vec::new(), |spare| table.header[spare..].to_vec());
    let entries = entries::resolve(table, &columns, &names, &values, options)?;

    let row_labels = table.rows().map(|row| row.first().text).take_while(|_| has_text_labels);
    // Words in a comment, or between blanks, may be a title.
    let are_headings = !names.is_empty() && !table.header_is_comment && table.delimiter != b' ';
    let column_axis = if are_headings && options.entries.is_none() {
        long::entry_axis(entries.iter().map(|entry| names[entry.first() - columns[0]].as_str()))
    } else {
        long::labels(names.iter().map(String::as_str))
    };
    let axis_names = vec![long::labels(row_labels), column_axis];
    let is_complex = values.have_imaginary_parts || matches!(entries[0], Entry::Parts(_));
    let width = entries.len();
    let unit = long::unit_of(&entries, |column| names.get(column - columns[0]));
    let rows = matrix::Rows::new(text, table, entries);
    let key = |label: long::Field<'t>| label.value.map_or(Key::Text(label.text), |value| Key::Number(value.re));
    let mut keys = table.rows().take_while(|_| has_labels).map(|row| key(row.first()));
    let mut array = |block: &std::ops::Range<usize>| {
        let keys: Vec<Key> = keys.by_ref().take(block.len()).collect();
        let irregularities = vec![Irregularity::as_listed("the first column", &keys)];
        let array = Array::new(vec![block.len(), width], long::table_type(is_complex), is_complex, rows.block(block));
        let array = Array { axis_names: axis_names.clone(), unit: unit.clone(), ..array };
        Node::Array(Array { dialect: Dialect::Table, irregularities, ..array })
    };
    Ok(match division.name {
        None => array(&division.blocks[0]),
        name => Node::listed_cells(name, division.irregularity, division.blocks.iter().map(array).collect()),
    })
}
