//! Where in a text its table lies, under which header, and whether its cells are sound.

use std::collections::HashSet;
use std::ops::Range;

use super::cells::Line;
use crate::error::{Result, bad, require};
use crate::formats::long::Field;
use crate::formats::parts;
use crate::input::shortened;

const DELIMITERS: [u8; 5] = *b";\t|, ";
/// So many lines at each end, of so many bytes, stand for the rest.
const SAMPLE_LINES: usize = 200;
const SAMPLE_BYTES: usize = 1 << 16;
const LONGEST_LINE: usize = 4 << 20;

pub struct Table<'a> {
    pub text: &'a str,
    pub delimiter: u8,
    /// The bytes from the first row to the last.
    pub body: Range<usize>,
    /// The count of cells in the first row.
    pub width: usize,
    /// The line above the numbers, in lower case.
    pub header: Vec<String>,
    pub header_is_comment: bool,
    pub notes: Vec<String>,
}

/// What the cells of values turned out to be.
pub struct Values {
    /// For each column, how many cells are written as complex numbers.
    pub complex_cells: Vec<usize>,
    pub have_imaginary_parts: bool,
}

/// Those of a range of bytes that starts at a line.
pub fn lines(text: &str, range: Range<usize>, delimiter: u8) -> impl DoubleEndedIterator<Item = Line<'_>> + Clone {
    let start = text.as_ptr().addr();
    text[range].split('\n').map(move |raw| Line::new(raw.as_ptr().addr() - start, raw, delimiter))
}

fn sample<'a>(lines: impl Iterator<Item = Line<'a>>) -> impl Iterator<Item = Line<'a>> {
    let mut bytes = 0;
    lines.filter(Line::is_row).take(SAMPLE_LINES).take_while(move |line| {
        let has_room = bytes < SAMPLE_BYTES;
        bytes += line.raw.len();
        has_room
    })
}

/// The one that makes the most rows wholly numeric, or else the most cells; of equals, the first.
fn delimiter(text: &str) -> u8 {
    let sample: Vec<Line> = sample(lines(text, 0..text.len(), b' ').rev()).collect();
    let merit = |&delimiter: &u8| {
        let mut rows = 0;
        let mut numbers = 0;
        for census in sample.iter().map(|line| line.with_delimiter(delimiter).census()) {
            numbers += census.numbers;
            if census.is_numeric() && (census.cells > 1 || delimiter == b' ') {
                rows += 2 + census.numbers / census.cells;
            }
        }
        (rows, if rows == 0 { numbers } else { 0 })
    };
    DELIMITERS.into_iter().rev().max_by_key(merit).unwrap_or(b',')
}

impl<'a> Table<'a> {
    /// Leaves out titles and footers. A line that looks like a spoiled row of numbers is kept, to be reported.
    pub fn find(text: &'a str) -> Result<Self> {
        if let Some(index) = text.split('\n').position(|line| line.len() > LONGEST_LINE) {
            return Err(bad!("line {} is longer than the limit of {} MiB", index + 1, LONGEST_LINE >> 20));
        }
        let delimiter = delimiter(text);
        let all = lines(text, 0..text.len(), delimiter);
        let ends = sample(all.clone()).chain(sample(all.clone().rev())).map(|line| line.census());
        let usual = ends.filter(|census| census.is_numeric()).map(|census| census.cells).max().unwrap_or(0);
        let is_data = |line: &Line| {
            let census = line.census();
            let is_title = !census.starts_with_number && census.cells < usual;
            !is_title && (2 * census.numbers >= census.cells || census.has_fraction)
        };
        let rows = all.filter(Line::is_row);
        let first = rows.clone().find(is_data).ok_or_else(|| bad!("no row of numbers was found"))?;
        // After the numbers, only a line too short to be a row can be a footer.
        let last =
            rows.clone().rfind(|line| is_data(line) || (usual > 1 && line.census().cells == usual)).unwrap_or(first);
        let mut table = Self {
            text,
            delimiter,
            body: first.offset..last.offset + last.raw.len(),
            width: first.census().cells,
            header: Vec::new(),
            header_is_comment: false,
            notes: Vec::new(),
        };
        table.take_header(first, usual)?;
        table.mention_skipped_lines();
        Ok(table)
    }

    pub fn lines_above(&self) -> impl DoubleEndedIterator<Item = Line<'a>> + use<'a> {
        lines(self.text, 0..self.body.start, self.delimiter).filter(|line| !line.is_blank())
    }

    pub fn lines(&self) -> impl Iterator<Item = Line<'a>> + Clone + use<'a> {
        lines(self.text, self.body.clone(), self.delimiter)
    }

    pub fn rows(&self) -> impl Iterator<Item = Line<'a>> + Clone + use<'a> {
        self.lines().filter(Line::is_row)
    }

    /// Counted from 1, as editors do.
    pub fn line_number(&self, offset: usize) -> usize {
        1 + self.text[..offset].bytes().filter(|&byte| byte == b'\n').count()
    }

    fn take_header(&mut self, first: Line, usual: usize) -> Result<()> {
        let Some(above) = self.lines_above().next_back() else { return Ok(()) };
        let (above, header) = self.header_over_units(above, first).unwrap_or((above, above.names()));
        self.header = header;
        self.header_is_comment = above.is_comment;
        if above.is_comment && self.header.len() != self.width {
            // numpy.savetxt leaves the header's delimiter to its user.
            let mut others = DELIMITERS.into_iter().map(|delimiter| above.with_delimiter(delimiter).names());
            self.header = others.find(|names| names.len() == self.width).unwrap_or_else(|| above.names());
        }
        require!(
            above.is_comment || self.header.len() != usual + 1 || !first.ends_with_delimiter(),
            "line {}: column {}, `{}`, has no values",
            self.line_number(above.offset),
            usual + 1,
            shortened(&self.header[usual])
        );
        Ok(())
    }

    /// Instruments write a line of units between the names and the numbers. None if `lower` is no such line.
    fn header_over_units(&mut self, lower: Line, first: Line) -> Option<(Line<'a>, Vec<String>)> {
        let upper = self.lines_above().nth_back(1)?;
        let unit = |cell: &String| match cell.replace('°', "deg").replace(['(', ')'], "") {
            unit if unit == "w" => "watts".to_owned(),
            unit => unit,
        };
        let units: Vec<String> = lower.names().iter().map(unit).collect();
        let repeats = units.iter().collect::<HashSet<_>>().len() < units.len() && parts::pairs(&units).is_empty();
        let are_units = repeats || units.iter().any(|unit| unit == "-" || parts::is_unit(unit));
        let mut names = upper.names();
        let fits = names.len() == self.width || (names.len() == self.width + 1 && first.ends_with_delimiter());
        if !are_units || !fits || upper.is_comment || lower.is_comment || units.len() > names.len() {
            return None;
        }
        for (name, unit) in names.iter_mut().zip(&units).filter(|(_, unit)| parts::is_unit(unit)) {
            *name += &format!(" ({unit})");
        }
        self.notes.push(format!("line {} taken as units", self.line_number(lower.offset)));
        Some((upper, names))
    }

    /// A title or a footer with a digit in it could be a row that was cut short.
    fn mention_skipped_lines(&mut self) {
        let below = lines(self.text, self.body.end..self.text.len(), self.delimiter);
        let has_number = |line: &Line| line.is_row() && line.cells().any(|cell| cell.value.is_some());
        for line in self.lines_above().rev().filter(has_number).take(1).chain(below.filter(has_number).take(1)) {
            self.notes.push(format!(
                "line {}, `{}`, skipped as text",
                self.line_number(line.offset),
                shortened(line.raw)
            ));
        }
    }

    /// pandas heads its columns 0, 1, 2, …, after an empty corner or the names of its indices.
    pub fn take_numbered_header(&mut self, stated: Option<bool>) -> Result<()> {
        let mut below = self.rows();
        let Some(line) = below.next() else { return Ok(()) };
        let first: Vec<Field> = line.cells().collect();
        let next = below.clone().next();
        let has_corner = first[0].value.is_none() && next.is_some_and(|next| next.first().text != first[0].text);
        let corner = if has_corner { first.iter().take_while(|cell| cell.value.is_none()).count() } else { 0 };
        let numbers = &first[corner..];
        let counts = counts_up(numbers.iter().copied().enumerate()) && numbers.iter().all(Field::is_whole);
        let cells_below = || below.clone().flat_map(|row| row.cells());
        let is_headed = self.header.len() == self.width && !self.header_is_comment;
        let stands_apart = || {
            first.iter().all(|cell| cell.is_whole() && cell.index().is_some())
                && first.iter().any(|cell| cell.index() > Some(1.0))
                && below.clone().nth(1).is_some()
                && cells_below().all(|cell| !cell.is_whole())
        };
        let doubt = || {
            bad!(
                "line {}: this could be a header or data; say which with `header: true` or `false` (--header)",
                self.line_number(line.offset)
            )
        };
        let is_header = match stated {
            Some(stated) => stated && (counts || !is_headed),
            // Such as a size, or some of pandas' column labels.
            None if !counts && !is_headed && stands_apart() => return Err(doubt()),
            None if !counts || next.is_none() => false,
            None if has_corner
                && (first[0].text.is_empty() || cells_below().next().is_some_and(|cell| cell.value.is_some())) =>
            {
                true
            }
            None if first.len() == 1 && first[0].text != "0" => false,
            None if first.len() > 2 && cells_below().any(|cell| !cell.is_whole()) => true,
            None if first[0].text == "0" && cells_below().all(|cell| !cell.is_whole()) => true,
            None if first[0].text != "0" => false,
            None => return Err(doubt()),
        };
        if is_header {
            let next = next.ok_or_else(|| bad!("there is no row of numbers below the header"))?;
            self.header = line.names();
            self.header_is_comment = false;
            self.body.start = next.offset;
            self.width = next.census().cells;
            self.notes.push(format!("line {} taken as the header", self.line_number(line.offset)));
        }
        Ok(())
    }

    /// Every row must have the first one's width, and finite numbers in the columns of values.
    pub fn check_cells(&self, is_value: impl Fn(usize) -> bool) -> Result<Values> {
        let mut values = Values { complex_cells: vec![0; self.width], have_imaginary_parts: false };
        let mut with_comma = None;
        let mut with_point = None;
        for row in self.rows() {
            let mut width = 0;
            for (column, cell) in row.cells().enumerate() {
                width += 1;
                if !is_value(column) {
                    continue;
                }
                let value = cell.value.filter(|value| value.is_finite()).ok_or_else(|| {
                    bad!(
                        "line {}, column {}: found `{}`; expected a finite number such as 0.5 or 1+2i, or a line that starts with #",
                        self.line_number(row.offset),
                        column + 1,
                        shortened(cell.text)
                    )
                })?;
                values.have_imaginary_parts |= value.im != 0.0;
                if let Some(count) = values.complex_cells.get_mut(column) {
                    *count += usize::from(cell.is_written_complex());
                }
                let has = |mark: u8| cell.text.bytes().any(|byte| byte == mark);
                if with_comma.is_none() && has(b',') && !cell.is_pair() {
                    with_comma = Some(cell.text);
                }
                if with_point.is_none() && (has(b'.') || cell.is_pair()) {
                    with_point = Some(cell.text);
                }
            }
            require!(
                width == self.width,
                "line {}: the table is ragged; this row has {width} columns and line {} has {}",
                self.line_number(row.offset),
                self.line_number(self.body.start),
                self.width
            );
        }
        if let (Some(comma), Some(point)) = (with_comma, with_point) {
            return Err(bad!(
                "`{}` has a decimal comma and `{}` a decimal point; use one, and no thousands separators",
                shortened(comma),
                shortened(point)
            ));
        }
        Ok(values)
    }

    /// A printed list is a table only if its rows are its lines.
    pub fn check_brackets(&self) -> Result<()> {
        let is_list = |line: Line| {
            line.raw
                .split('[')
                .next()
                .is_some_and(|before| before.len() < line.raw.len() && !before.ends_with(|c: char| c.is_alphanumeric()))
        };
        let above =
            lines(self.text, 0..self.body.start, self.delimiter).filter(|line| !line.is_comment && line.is_blank());
        if !above.chain(self.rows().take(1)).any(is_list) {
            return Ok(());
        }
        let opening = |line: &Line| line.raw.matches('[').count();
        let is_nested = lines(self.text, 0..self.body.end, self.delimiter)
            .filter(|line| !line.is_comment && (line.offset >= self.body.start || line.is_blank()))
            .map(|line| opening(&line))
            .sum::<usize>()
            > 1;
        for row in self.rows() {
            let inside = row.raw.trim_end_matches([']', ')', ';', ',', ' ', '\t']);
            let has_several = inside.split_once(']').is_some_and(|(_, rest)| rest.contains('['))
                || (inside.contains(';') && inside.contains(',') && opening(&row) > 0);
            let is_one_row = !is_nested || ((1..=2).contains(&opening(&row)) && row.raw.contains(']'));
            require!(
                !has_several && is_one_row,
                "line {}: this is a printed list whose rows are not its lines; save the array with numpy.save, or as CSV",
                self.line_number(row.offset)
            );
        }
        Ok(())
    }
}

/// Whether cells with their positions are 0, 1, 2, … or 1, 2, 3, ….
pub fn counts_up<'a>(cells: impl Iterator<Item = (usize, Field<'a>)>) -> bool {
    let mut offsets =
        cells.map(|(position, cell)| Some(cell.value.filter(|value| value.im == 0.0)?.re - position as f64));
    let first = offsets.next().flatten();
    [Some(0.0), Some(1.0)].contains(&first) && offsets.all(|offset| offset == first)
}
