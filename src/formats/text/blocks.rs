//! Rows in blocks, with empty lines or comments between them: one matrix, or several.

use std::ops::Range;

use super::cells::Line;
use super::table::Table;
use super::{ROW_NAMES, TextBlocks};
use crate::error::{Result, bad, require};
use crate::formats::array::AxisName;
use crate::formats::keys::{Irregularity, Key};
use crate::formats::long::{IndexNames, labels};
use crate::input::natural_order;
use crate::limits::FILE_ITEMS;

pub struct Division {
    /// The rows of each matrix.
    pub blocks: Vec<Range<usize>>,
    /// What the blocks count, if they are an axis. It is empty where the file does not say.
    pub name: Option<String>,
    pub irregularity: Option<Irregularity>,
}

/// What stands before a row.
struct Gap<'a> {
    row: usize,
    heading: Option<&'a str>,
    comments: usize,
}

pub fn divide(table: &mut Table, stated: Option<TextBlocks>, index_names: IndexNames) -> Result<Division> {
    let (mut gaps, height) = gaps(table);
    let whole = Division { blocks: std::iter::once(0..height).collect(), name: None, irregularity: None };
    let headings = alike_headings(table, &gaps);
    // Blocks are what their comments count only if there is no other comment, and the count rises.
    let is_counted = gaps.iter().map(|gap| gap.comments).sum::<usize>() + 1 == headings.len()
        && headings.is_sorted_by(|a, b| natural_order(a, b).is_lt());
    if !headings.is_empty() {
        gaps.retain(|gap| gap.heading.is_some());
    }
    let starts: Vec<usize> = [0].into_iter().chain(gaps.iter().map(|gap| gap.row)).chain([height]).collect();
    let blocks: Vec<Range<usize>> = starts.windows(2).map(|pair| pair[0]..pair[1]).collect();
    let counted = match labels(headings.iter().copied()) {
        AxisName::Labels(words) if is_counted && words.len() == 1 => words.concat(),
        _ => String::new(),
    };
    let are_single_rows = blocks.len() == height;
    let are_equal = blocks.iter().all(|block| block.len() == blocks[0].len());
    let is_split = match stated {
        Some(stated) => stated == TextBlocks::Split,
        None if gaps.is_empty()
            || (are_single_rows && (headings.is_empty() || ROW_NAMES.contains(&counted.as_str()))) =>
        {
            false
        }
        None if (index_names.is_index)(&counted) => true,
        None if !headings.is_empty() || are_equal => {
            return Err(bad!(
                "the rows stand in {} blocks, the second from row {}; say whether they are one matrix or several with \
                 `blocks: join` or `split` (--blocks)",
                blocks.len(),
                blocks[1].start + 1
            ));
        }
        None => {
            table.notes.push(format!("{} blocks of rows joined; see `blocks`", blocks.len()));
            false
        }
    };
    if !is_split {
        return Ok(whole);
    }
    require!(gaps.len() < FILE_ITEMS, "there are more than the limit of {FILE_ITEMS} blocks");
    let keys: Vec<Key> = headings.into_iter().map(Key::Text).collect();
    Ok(Division { blocks, name: Some(counted), irregularity: Irregularity::as_listed("the heading", &keys) })
}

/// With the count of rows. Of very many gaps, only the first are kept.
fn gaps<'a>(table: &Table<'a>) -> (Vec<Gap<'a>>, usize) {
    let mut gaps: Vec<Gap> = Vec::new();
    let mut height = 0;
    for line in table.lines() {
        if line.is_row() {
            height += 1;
            continue;
        }
        // A row that was commented out divides nothing.
        if line.is_comment && line.census().starts_with_number && line.census().is_numeric() {
            continue;
        }
        let heading = (!line.is_blank()).then_some(line.raw);
        let is_full = gaps.len() == FILE_ITEMS;
        match gaps.last_mut() {
            Some(gap) if gap.row == height => {
                gap.heading = gap.heading.or(heading);
                gap.comments += usize::from(heading.is_some());
            }
            _ if is_full => {}
            _ => gaps.push(Gap { row: height, heading, comments: usize::from(heading.is_some()) }),
        }
    }
    (gaps, height)
}

/// The comments between blocks, with the first block's, if at least two start with the same words.
fn alike_headings<'a>(table: &Table<'a>, gaps: &[Gap<'a>]) -> Vec<&'a str> {
    let form = |heading: &str| {
        let start = heading.split(|c: char| c.is_ascii_digit()).next().unwrap_or(heading);
        start.to_lowercase().replace(|c: char| !c.is_alphabetic(), "")
    };
    let between = || gaps.iter().filter_map(|gap| gap.heading);
    let Some(shared) = between().next().map(form) else { return Vec::new() };
    let first = table.lines_above().map(|line: Line| line.raw).rfind(|above| form(above) == shared);
    let headings: Vec<&str> = first.into_iter().chain(between()).filter(|heading| form(heading) == shared).collect();
    if headings.len() > 1 { headings } else { Vec::new() }
}
