//! The table with one row for each algorithm, and one column for each value of a swept key.

use std::ops::Range;

use serde_json::Value;

use super::labels::short_setting;
use super::lines::Line;
use super::numbers::{difference_number, gap_number, rate_as_far_as_known};
use super::tables::{MOST_LINES, Tables};
use super::text::{Cells, WIDTH, width_of};
use crate::experiment::manifest::figure::NOT_ACROSS;
use crate::experiment::manifest::sweep::{named_settings, unquoted};
use crate::experiment::results::comparison::{Comparison, SIGNIFICANCE};

/// The label of the table's `against` follows it in the title of the differences.
pub const DIFFERENCE_FROM: &str = "Difference from ";

pub struct Across {
    pub key: String,
    pub values: Vec<String>,
    /// The rates, the gaps and the differences.
    pub blocks: Vec<Block>,
    /// They explain the differences and the marks.
    pub notes: Vec<String>,
}

pub struct Block {
    pub title: String,
    /// Each row's name, with a cell for each value.
    pub rows: Vec<(String, Vec<String>)>,
}

impl Across {
    /// None if the table has a row for each point of the sweep.
    pub fn of(tables: &Tables) -> Option<Self> {
        match tables.spec.across.as_deref() {
            Some(NOT_ACROSS) => None,
            Some(key) => Some(Self::along(tables, key)).filter(|across| !across.values.is_empty()),
            None => {
                let across = Self::along(tables, only_key(tables)?);
                let count = across.values.len();
                (count > 1 && across.fits(0..count)).then_some(across)
            }
        }
    }

    fn along(tables: &Tables, key: &str) -> Self {
        let lines = &tables.lines[..tables.lines.len().min(MOST_LINES)];
        let mut values: Vec<&Value> = Vec::new();
        let mut rows: Vec<(String, Vec<&Line>)> = Vec::new();
        for line in lines {
            values.extend(line.point.get(key).filter(|value| !values.contains(value)));
            let name = name_of(line, key, tables);
            match rows.iter_mut().find(|(known, own)| *known == name && own[0].is_reference == line.is_reference) {
                Some((_, own)) => own.push(line),
                None => rows.push((name, vec![line])),
            }
        }
        // A row that the key does not concern is the same in every column. A row without any cell is left out.
        let block = |title: String, cell: &dyn Fn(&Line) -> Option<String>| {
            let row = |(name, own): &(String, Vec<&Line>)| {
                let at = |&value: &&Value| own.iter().find(|line| line.point.get(key).is_none_or(|own| own == value));
                let cells: Vec<Option<String>> = values.iter().map(|value| cell(at(value)?)).collect();
                let has_any = cells.iter().any(Option::is_some);
                has_any.then(|| (name.clone(), cells.into_iter().map(Option::unwrap_or_default).collect()))
            };
            Block { title, rows: rows.iter().filter_map(row).collect() }
        };
        let rate = |line: &Line| Some(rate_as_far_as_known(&line.rate) + if line.row.failed > 0 { "†" } else { "" });
        let gap =
            |line: &Line| (!line.is_reference && tables.has_gaps()).then(|| gap_number(tables.gap(line.row).value));
        let difference = |line: &Line| Some(difference_cell(tables.only_comparison(line)?, tables));
        let against = tables.spec.against.as_deref().unwrap_or_default();
        let mut blocks = vec![
            block(tables.results.value_title().to_owned(), &rate),
            block(tables.gap_title(), &gap),
            block(format!("{DIFFERENCE_FROM}{against}"), &difference),
        ];
        blocks.retain(|block| !block.rows.is_empty());
        let values = values.into_iter().map(unquoted).collect();
        Self { key: key.to_owned(), values, blocks, notes: notes(tables) }
    }

    /// All blocks in one table, each under its title.
    pub fn cells(&self) -> Cells {
        let mut cells = vec![[std::slice::from_ref(&self.key), &self.values].concat()];
        for Block { title, rows } in &self.blocks {
            cells.push([vec![format!("{title}:")], vec![String::new(); self.values.len()]].concat());
            cells.extend(rows.iter().map(|(name, own)| [&[format!("  {name}")], &own[..]].concat()));
        }
        cells
    }

    /// The table with only these of its values.
    pub fn part(&self, values: Range<usize>) -> Cells {
        self.cells().iter().map(|row| [&row[..1], &row[1..][values.clone()]].concat()).collect()
    }

    /// Whether a terminal has room for these values. A block's title has its line to itself, and needs no column.
    pub fn fits(&self, values: Range<usize>) -> bool {
        let mut cells = self.part(values);
        cells.retain(|row| row[1..].iter().any(|cell| !cell.is_empty()));
        cells.is_empty() || width_of(&cells) <= WIDTH
    }
}

/// The one key that is swept for every algorithm, unless a row has more to tell than one cell can hold.
fn only_key<'a>(tables: &'a Tables) -> Option<&'a str> {
    let (key, _) = named_settings(&tables.lines.first()?.point).next()?;
    let has_only_that = |line: &Line| {
        named_settings(&line.point).all(|(own, _)| own == key) && (line.is_reference || line.point.contains_key(key))
    };
    let is_plain = tables.results.failures() == 0 && !tables.comparisons.iter().any(has_a_catch);
    (tables.lines.len() <= MOST_LINES && is_plain && tables.lines.iter().all(has_only_that)).then_some(key)
}

fn has_a_catch(comparison: &Comparison) -> bool {
    comparison.note.is_some() || comparison.verdict().is_some_and(|verdict| verdict.contains("but"))
}

fn name_of(line: &Line, key: &str, tables: &Tables) -> String {
    let others = named_settings(&line.point).filter(|(own, _)| *own != key);
    let mut parts = vec![line.label.to_owned()];
    parts.extend(others.map(|(key, value)| short_setting(key, value, line.label)));
    let is_named = line.point.keys().any(|key| key.ends_with("frames"));
    let has_own_horizon =
        (!line.is_reference || line.row.run.moves()) && !is_named && tables.common_horizon().is_none();
    parts.extend(has_own_horizon.then(|| format!("T = {}", line.row.run.frames)));
    parts.join(", ")
}

fn difference_cell(comparison: &Comparison, tables: &Tables) -> String {
    let mark = match comparison.p_sign_adjusted {
        _ if has_a_catch(comparison) => "†",
        Some(p_value) if p_value < SIGNIFICANCE => "*",
        _ => "",
    };
    difference_number(comparison.median_difference.map(|nats| nats * tables.results.unit.one_nat())) + mark
}

fn notes(tables: &Tables) -> Vec<String> {
    let mut notes = Vec::new();
    if !tables.comparisons.is_empty() {
        notes.push(format!(
            "A difference is taken on the same channel in each run, and its median is shown. * marks one that holds in most \
             runs, by a sign test with Holm's correction at p < {SIGNIFICANCE}."
        ));
        notes.extend(super::differences::lack_of_runs(&tables.comparisons, tables.results));
    }
    if tables.results.failures() > 0 || tables.comparisons.iter().any(has_a_catch) {
        notes.push("†: runs failed, or the comparison has a remark; the report says which.".to_owned());
    }
    notes
}
