//! Which columns of real numbers make a complex entry.

use std::collections::HashMap;

use super::table::{Table, Values};
use super::{Entries, TableOptions};
use crate::error::{Result, bad, require};
use crate::formats::long::{Entry, stem};
use crate::formats::parts::{self, Form, Pair, has_word};
use crate::input::shortened;

/// Fewer complex cells than this are no sign that a real column is something else, nor are fewer rising rows.
const TELLING_CELLS: usize = 3;
const TELLING_ROWS: usize = 8;

/// `columns` are those of the values, and `names` their headings, or none.
pub fn resolve(
    table: &mut Table,
    columns: &[usize],
    names: &[String],
    values: &Values,
    options: &TableOptions,
) -> Result<Vec<Entry>> {
    let stated = options.entries;
    let width = columns.len();
    let whole = || columns.iter().map(|&column| Entry::Whole(column)).collect();
    let are_written_complex = values.complex_cells.iter().any(|&count| count > 0);
    let headed = by_header(names, width).filter(|_| !are_written_complex);
    if stated.is_none() && headed.is_none() {
        if !table.header_is_comment {
            check_kinship(names, are_written_complex)?;
        }
        if options.row_numbers != Some(false) {
            check_likeness(table, columns, names, values)?;
        }
    }
    if are_written_complex {
        require!(
            stated.is_none_or(|stated| stated == Entries::Real),
            "the entries are complex already; leave `entries` out"
        );
        return Ok(whole());
    }
    if headed.is_none() && !names.is_empty() && names.iter().all(|name| parts::is_in_decibels(name)) && stated.is_none()
    {
        return Ok(whole());
    }
    if headed.is_none() && !table.header_is_comment {
        let is_unpaired_part = |name: &&String| stated.is_none() && has_word(name, &["im", "imag", "imaginary"]);
        let is_polar = |name: &&String| parts::is_in_decibels(name) || has_word(name, &["phase", "angle", "deg"]);
        if let Some(name) = names.iter().find(|name| is_unpaired_part(name) || is_polar(name)) {
            return Err(bad!(
                "the column `{}` is a part of a complex number, and the header does not pair all such columns, as \
                 re1,im1,… or amp1_db,phase1_deg,… would",
                shortened(name)
            ));
        }
    }
    let pairs = match (stated, headed) {
        (Some(stated), Some(headed)) => {
            require!(
                pairs_of(stated, width) == headed,
                "entries is {}, but the header says {}; leave `entries` out",
                stated.name(),
                describe(&headed)
            );
            headed
        }
        (None, Some(headed)) => {
            table.notes.push(format!("the header says how columns make complex entries: {}", describe(&headed)));
            headed
        }
        (Some(Entries::Real), None) => return Ok(whole()),
        (None, None) if width % 2 == 1 => return Ok(whole()),
        (Some(stated), None) if width % 2 == 1 => {
            return Err(bad!(
                "entries is {}, which needs an even number of columns, and there are {width}; see also `row_numbers`",
                stated.name()
            ));
        }
        (Some(stated), None) => pairs_of(stated, width),
        (None, None) => {
            return Err(bad!(
                "rows of {width} real numbers are ambiguous; give `entries: pairs` (re, im, re, im, …), `halves` (all real \
                 parts first) or `real` (as a flag: --entries)"
            ));
        }
    };
    let count = pairs.len();
    let pairs = if names.len() == width { parts::without_repeats(pairs, names, &[]) } else { pairs };
    if pairs.len() < count {
        table.notes.push("amplitudes and phases left out, as there are real and imaginary parts".to_owned());
    }
    let placed = |pair: Pair| Entry::Parts(Pair { first: columns[pair.first], second: columns[pair.second], ..pair });
    Ok(pairs.into_iter().map(placed).collect())
}

/// Refuses a column whose name sets it apart from the entries, as `snr_db` is beside `tx0, tx1`.
fn check_kinship(names: &[String], are_complex: bool) -> Result<()> {
    let mut counts: HashMap<String, usize> = HashMap::new();
    for name in names.iter().filter(|name| name.contains(|c: char| c.is_ascii_digit())) {
        *counts.entry(stem(name)).or_default() += 1;
    }
    let has_series = counts.values().any(|&count| count > 1);
    let is_stray = |name: &&String| {
        (has_series && counts.get(&stem(name)).is_none_or(|&count| count == 1))
            || (are_complex && parts::is_in_decibels(name))
            || has_word(name, &["snr", "sinr", "rssi", "rsrp", "distance"])
    };
    match names.iter().find(is_stray) {
        Some(name) => Err(bad!(
            "the column `{}` is not named like an entry; leave it out of the file, or, if it is one, give `entries: real`",
            shortened(name)
        )),
        None => Ok(()),
    }
}

/// Refuses a column whose numbers set it apart from the entries: it is real beside complex ones, or rises as times do.
fn check_likeness(table: &Table, columns: &[usize], names: &[String], values: &Values) -> Result<()> {
    let has_rows = |count: usize| table.rows().nth(count - 1).is_some();
    let is_complex = values.complex_cells.iter().sum::<usize>() >= TELLING_CELLS && has_rows(2);
    let times = || table.rows().map(|row| row.first().value.filter(|value| value.im == 0.0).map(|value| value.re));
    let first_rises = has_rows(TELLING_ROWS) && times().is_sorted_by(|a, b| a.is_some() && a < b);
    let stems: Vec<String> = names.iter().map(|name| stem(name)).collect();
    let is_series = stems.iter().all(|own| *own == stems[0]) && stems.first().is_some_and(|own| !own.is_empty());
    if columns.len() == 1 || is_series {
        return Ok(());
    }
    for &column in columns {
        let sign = match column {
            _ if is_complex && values.complex_cells[column] == 0 => "is real beside complex columns",
            0 if first_rises => "rises from row to row",
            _ => continue,
        };
        let remedy = if column == 0 { "give `row_numbers: true` (--row-numbers)" } else { "leave it out of the file" };
        return Err(bad!(
            "column {} {sign}, and may hold times or other readings; if so, {remedy}, and if it holds gains, give \
             `entries: real` (--entries)",
            column + 1
        ));
    }
    Ok(())
}

/// The pairs that the last `width` names of a header make, if every one is in a pair.
pub fn by_header(header: &[String], width: usize) -> Option<Vec<Pair>> {
    let names = header.get(header.len().checked_sub(width)?..).filter(|_| width > 0 && width.is_multiple_of(2))?;
    let pairs = parts::pairs(names);
    if 2 * pairs.len() == width {
        return Some(pairs);
    }
    // Names that differ in more than the word still show the order, as `Real part, Imag.` does.
    let is_part =
        |column: usize, words: [&[&str]; 2]| has_word(&names[column], words[0]) && !has_word(&names[column], words[1]);
    let real: &[&str] = &["re", "real"];
    let imaginary: &[&str] = &["im", "imag", "imaginary"];
    let fits = |pair: &Pair| is_part(pair.first, [real, imaginary]) && is_part(pair.second, [imaginary, real]);
    [Entries::Pairs, Entries::Halves]
        .into_iter()
        .map(|entries| pairs_of(entries, width))
        .find(|pairs| pairs.iter().all(fits))
}

fn pairs_of(entries: Entries, width: usize) -> Vec<Pair> {
    let pair = |index: usize| match entries {
        Entries::Pairs => Some(Pair { first: 2 * index, second: 2 * index + 1, form: Form::Cartesian }),
        Entries::Halves => Some(Pair { first: index, second: width / 2 + index, form: Form::Cartesian }),
        Entries::Real => None,
    };
    (0..width / 2).filter_map(pair).collect()
}

fn describe(pairs: &[Pair]) -> String {
    match [Entries::Pairs, Entries::Halves].into_iter().find(|&entries| pairs_of(entries, 2 * pairs.len()) == pairs) {
        Some(entries) => entries.name(),
        None if pairs[0].form == Form::Cartesian => "which columns are real and which imaginary".to_owned(),
        None => "amplitudes and phases".to_owned(),
    }
}
