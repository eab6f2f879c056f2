//! Long tables: columns of indices say where in an array the numbers of each row belong.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::array::{Array, AxisName, Dialect, byte_count, strides};
use super::keys::{Irregularity, Key};
use super::parts::{self, Pair};
use super::span::check_size;
use super::variables::Node;
use crate::error::{Result, bad, require};
use crate::input::shortened;
use crate::limits::FILE_ITEMS;
use crate::linalg::Complex64;
use crate::warning::Note;

/// Headings of a column that only counts the rows.
pub const COUNTERS: [&str; 8] = ["", "index", "idx", "n", "no", "id", "#", "unnamed: 0"];

/// What the caller knows of headings, which are in lower case.
#[derive(Clone, Copy)]
pub struct IndexNames {
    pub is_index: fn(&str) -> bool,
    /// Whether, for each value of the first index, the second may have other values.
    pub may_differ: fn(&str, &str) -> bool,
    /// Whether two indices may count the same thing, as the number and the time of a packet do.
    pub may_coincide: fn(&str, &str) -> bool,
}

#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub text: &'a str,
    pub value: Option<Complex64>,
}

pub struct Row<'a> {
    /// As messages name it.
    pub number: usize,
    pub fields: Vec<Field<'a>>,
}

/// The columns that make one entry of the array.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Entry {
    Whole(usize),
    Parts(Pair),
}

impl Entry {
    pub fn first(self) -> usize {
        match self {
            Self::Whole(column) => column,
            Self::Parts(pair) => pair.first,
        }
    }

    pub fn value(self, at: impl Fn(usize) -> Complex64) -> Result<Complex64> {
        match self {
            Self::Whole(column) => Ok(at(column)),
            Self::Parts(pair) => pair.form.join(at(pair.first).re, at(pair.second).re),
        }
    }
}

pub struct Columns {
    indices: Vec<usize>,
    /// Neither known as indices nor as values. They serve as indices if the known ones do not tell the rows apart.
    others: Vec<usize>,
    pub values: Vec<usize>,
    /// Those of the values that are known to be complex.
    pub complex: Vec<usize>,
    index_names: IndexNames,
}

impl Columns {
    /// None unless the headings show columns of indices. `complex` are the columns that are known to be complex.
    pub fn of_long_table(names: &[String], complex: &[usize], index_names: IndexNames) -> Option<Self> {
        let paired: HashSet<usize> = parts::pairs(names).iter().flat_map(|pair| [pair.first, pair.second]).collect();
        let complex_stems: HashSet<String> = complex.iter().map(|&column| stem(&names[column])).collect();
        let mut columns = Self {
            indices: Vec::new(),
            others: Vec::new(),
            values: Vec::new(),
            complex: complex.to_vec(),
            index_names,
        };
        for (column, name) in names.iter().enumerate() {
            if paired.contains(&column)
                || (complex_stems.contains(&stem(name)) && !(index_names.is_index)(name))
                || complex.contains(&column)
            {
                columns.values.push(column);
            } else if (index_names.is_index)(name) {
                columns.indices.push(column);
            } else if !paired.is_empty() || !complex.is_empty() || COUNTERS.contains(&name.as_str()) {
                columns.others.push(column);
            } else {
                columns.values.push(column);
            }
        }
        let distinct: HashSet<&String> = columns.indices.iter().map(|&column| &names[column]).collect();
        let has_indices =
            !columns.indices.is_empty() || (!paired.is_empty() && columns.others.iter().any(|&at| at > 0));
        (has_indices && distinct.len() == columns.indices.len() && !columns.values.is_empty()).then_some(columns)
    }

    /// Pairs where the headings say so, and an entry for each other column of values.
    pub fn entries_by_name(&self, names: &[String]) -> Vec<Entry> {
        let complex = &self.complex;
        let mut pairs = parts::pairs(names);
        pairs.retain(|pair| !complex.contains(&pair.first) && !complex.contains(&pair.second));
        let paired: HashSet<usize> = pairs.iter().flat_map(|pair| [pair.first, pair.second]).collect();
        let whole = self.values.iter().filter(|column| !paired.contains(column)).map(|&column| Entry::Whole(column));
        let pairs = parts::without_repeats(pairs, names, complex).into_iter().map(Entry::Parts);
        let mut entries: Vec<Entry> = whole.chain(pairs).collect();
        entries.sort_by_key(|entry| entry.first());
        entries
    }

    /// An array with an axis for each index, and one more if a row has several entries. `unit` is what a row is called.
    pub fn pivot<'a, I: Iterator<Item = Row<'a>>>(
        &self,
        names: &[String],
        entries: &[Entry],
        unit: &str,
        rows: impl Fn() -> I,
    ) -> Result<Node> {
        let table = Table { names, entries, unit, rows };
        let mut indices = self.indices.clone();
        let mut grid = table.grid(&indices)?;
        let mut unused: Vec<usize> = self.others.clone();
        if grid.rows as u64 > grid.count() {
            indices.extend(unused.extract_if(.., |column| !COUNTERS.contains(&names[*column].as_str())));
            indices.sort_unstable();
            grid = table.grid(&indices)?;
        }
        require!(grid.rows > 0, "there is no row of numbers");
        while (grid.rows as u64) < grid.count()
            && let Some(position) = table.redundant_index(&grid, self.index_names)?
        {
            unused.push(indices.remove(position));
            grid = table.grid(&indices)?;
        }
        for (column, keys) in indices.iter().zip(&grid.keys).filter(|(column, _)| self.others.contains(column)) {
            require!(
                keys.iter().all(|key| !matches!(key, Key::Number(value) if value.fract() != 0.0)),
                "the column `{}` is neither an index nor a part of a complex number",
                shortened(&names[*column])
            );
        }
        let numbered_stem =
            |column: usize| names[column].contains(|c: char| c.is_ascii_digit()).then(|| stem(&names[column]));
        let stems: HashSet<String> = self.values.iter().copied().filter_map(numbered_stem).collect();
        if let Some(&lone) =
            unused.iter().find(|&&column| numbered_stem(column).is_some_and(|own| stems.contains(&own)))
        {
            return Err(bad!(
                "the column {} is one part of a complex number, and lacks the other",
                table.list(&[lone])
            ));
        }
        let mut remark = format!("indexed by {}", table.list(&indices));
        if !unused.is_empty() {
            remark += &format!(", without the column {}", table.list(&unused));
        }
        let may_differ = |&(group, other): &(usize, usize)| {
            (self.index_names.may_differ)(&names[indices[group]], &names[indices[other]])
        };
        let positions = 0..indices.len();
        let mut pairs = positions.clone().flat_map(|group| positions.clone().map(move |other| (group, other)));
        if (grid.rows as u64) < grid.count()
            && let Some((group, other)) = pairs.find(may_differ)
        {
            return table.ragged(&grid, group, other, &remark);
        }
        table.arrays(&[grid], |_| Ok(0), &remark).map(|mut arrays| arrays.remove(0))
    }
}

/// The rising values of some columns of indices, among so many rows.
struct IndexGrid<'a> {
    columns: Vec<usize>,
    keys: Vec<Vec<Key<'a>>>,
    irregularities: Vec<Option<Irregularity>>,
    rows: usize,
}

impl IndexGrid<'_> {
    fn shape(&self) -> Vec<usize> {
        self.keys.iter().map(Vec::len).collect()
    }

    fn count(&self) -> u64 {
        byte_count(&self.shape(), 1)
    }
}

struct Table<'t, R> {
    names: &'t [String],
    entries: &'t [Entry],
    unit: &'t str,
    rows: R,
}

impl<'a, I: Iterator<Item = Row<'a>>, R: Fn() -> I> Table<'_, R> {
    fn list(&self, columns: &[usize]) -> String {
        columns.iter().map(|&column| format!("`{}`", shortened(&self.names[column]))).collect::<Vec<_>>().join(", ")
    }

    fn key(&self, row: &Row<'a>, column: usize) -> Result<Key<'a>> {
        let Field { text, value } = row.fields[column];
        match value {
            Some(value) if value.im == 0.0 && value.re.is_finite() => Ok(Key::Number(value.re + 0.0)),
            None if !text.is_empty() => Ok(Key::Text(text)),
            _ => Err(bad!(
                "{} {}: `{}` is no index for {}",
                self.unit,
                row.number,
                shortened(text),
                self.list(&[column])
            )),
        }
    }

    fn grid(&self, columns: &[usize]) -> Result<IndexGrid<'a>> {
        let mut keys = vec![BTreeSet::new(); columns.len()];
        let mut met = vec![Vec::new(); columns.len()];
        let mut rows = 0;
        for row in (self.rows)() {
            rows += 1;
            for ((keys, met), &column) in keys.iter_mut().zip(&mut met).zip(columns) {
                let key = self.key(&row, column)?;
                if keys.insert(key) {
                    met.push(key);
                }
                require!(
                    keys.len() <= FILE_ITEMS,
                    "{} has more than the limit of {FILE_ITEMS} values",
                    self.list(&[column])
                );
            }
        }
        let keys: Vec<Vec<Key>> = keys.into_iter().map(Vec::from_iter).collect();
        let irregularity = |at: usize| Irregularity::once_sorted(&self.list(&[columns[at]]), &met[at], &keys[at]);
        let irregularities = (0..columns.len()).map(irregularity).collect();
        Ok(IndexGrid { columns: columns.to_vec(), keys, irregularities, rows })
    }

    /// The position of an index whose value follows from that of another which counts the same thing.
    fn redundant_index(&self, grid: &IndexGrid<'a>, index_names: IndexNames) -> Result<Option<usize>> {
        // Of two that follow from each other, the one stays that shows the order and the gaps best.
        let mut positions: Vec<usize> = (0..grid.columns.len()).collect();
        let is_refused = |at: usize| matches!(grid.irregularities[at], Some(Irregularity::Refusal(_)));
        positions.sort_by_key(|&at| (is_refused(at), !grid.keys[at].iter().all(Key::is_whole)));
        for &position in positions.iter().rev() {
            let column = grid.columns[position];
            let coincides = |other: &&usize| {
                **other != column && (index_names.may_coincide)(&self.names[column], &self.names[**other])
            };
            for &other in grid.columns.iter().filter(coincides) {
                let mut known = BTreeMap::new();
                let mut follows = true;
                for row in (self.rows)() {
                    let key = self.key(&row, column)?;
                    follows &= *known.entry(self.key(&row, other)?).or_insert(key) == key;
                }
                if follows {
                    return Ok(Some(position));
                }
            }
        }
        Ok(None)
    }

    /// A cell for each value of one index, in which another has values of its own.
    fn ragged(&self, whole: &IndexGrid<'a>, group: usize, other: usize, remark: &str) -> Result<Node> {
        let mut own: BTreeMap<Key, (BTreeSet<Key>, usize)> = BTreeMap::new();
        for row in (self.rows)() {
            let (keys, rows) = own.entry(self.key(&row, whole.columns[group])?).or_default();
            keys.insert(self.key(&row, whole.columns[other])?);
            *rows += 1;
        }
        let shared: usize =
            (0..whole.keys.len()).filter(|&at| at != group && at != other).map(|at| whole.keys[at].len()).sum();
        check_size(byte_count(&[own.len(), shared], size_of::<Key>()))?;
        let grid = |(key, (keys, rows)): (Key<'a>, (BTreeSet<Key<'a>>, usize))| {
            let of = |at: usize| match at {
                _ if at == group => vec![key],
                _ if at == other => keys.iter().copied().collect(),
                _ => whole.keys[at].clone(),
            };
            let keys = (0..whole.keys.len()).map(of).collect();
            IndexGrid { columns: whole.columns.clone(), keys, irregularities: whole.irregularities.clone(), rows }
        };
        let grids: Vec<IndexGrid> = own.into_iter().map(grid).collect();
        let cell_of = |row: &Row<'a>| {
            let key = self.key(row, whole.columns[group])?;
            Ok(whole.keys[group].partition_point(|known| *known < key))
        };
        let mut items = self.arrays(&grids, cell_of, remark)?;
        for item in &mut items {
            if let Node::Array(array) = item {
                array.shape.remove(group);
                array.axis_names.remove(group);
                array.irregularities.remove(group);
            }
        }
        Ok(Node::listed_cells(Some(self.names[whole.columns[group]].clone()), None, items))
    }

    /// Every place of each grid must have exactly one row.
    fn arrays(
        &self,
        grids: &[IndexGrid<'a>],
        grid_of: impl Fn(&Row<'a>) -> Result<usize>,
        remark: &str,
    ) -> Result<Vec<Node>> {
        let width = self.entries.len();
        let steps: Vec<Vec<usize>> = grids.iter().map(|grid| strides(&grid.shape(), false)).collect();
        // A grid that lacks rows is followed only as far as its first gap can lie.
        let mut is_filled: Vec<Vec<bool>> =
            grids.iter().map(|grid| vec![false; grid.count().min(grid.rows as u64 + 1) as usize]).collect();
        check_size(byte_count(&[is_filled.iter().map(Vec::len).sum(), width], size_of::<Complex64>()))?;
        let mut values: Vec<Vec<Complex64>> =
            is_filled.iter().map(|own| vec![Complex64::ZERO; own.len() * width]).collect();
        let describe = |at: usize, place: usize| {
            let index = |((column, keys), step): ((&usize, &Vec<Key>), &usize)| {
                format!("{} = {}", shortened(&self.names[*column]), keys[place / step % keys.len()])
            };
            grids[at].columns.iter().zip(&grids[at].keys).zip(&steps[at]).map(index).collect::<Vec<_>>().join(", ")
        };
        for row in (self.rows)() {
            let at = grid_of(&row)?;
            let mut place = 0usize;
            for ((&column, keys), step) in grids[at].columns.iter().zip(&grids[at].keys).zip(&steps[at]) {
                let key = self.key(&row, column)?;
                place = place.saturating_add(keys.partition_point(|known| *known < key).saturating_mul(*step));
            }
            let Some(is_filled) = is_filled[at].get_mut(place) else { continue };
            require!(
                !*is_filled,
                "{} {}: an earlier {} has the same indices ({}); a column that tells them apart is missing",
                self.unit,
                row.number,
                self.unit,
                describe(at, place)
            );
            *is_filled = true;
            for (value, entry) in values[at][place * width..].iter_mut().zip(self.entries) {
                let found = entry.value(|column| row.fields[column].value.unwrap_or(f64::NAN.into()));
                *value = found.map_err(|error| error.at(format!("{} {}", self.unit, row.number)))?;
            }
        }
        for (at, is_filled) in is_filled.iter().enumerate() {
            if let Some(place) = is_filled.iter().position(|is_filled| !is_filled) {
                return Err(bad!(
                    "there is no {} for {}; every entry needs one, zeros too",
                    self.unit,
                    describe(at, place)
                ));
            }
        }
        Ok(grids.iter().zip(values).map(|(grid, values)| self.array(grid, values, remark)).collect())
    }

    fn array(&self, grid: &IndexGrid, values: Vec<Complex64>, remark: &str) -> Node {
        let mut shape = grid.shape();
        let mut axis_names: Vec<AxisName> =
            grid.columns.iter().map(|&column| AxisName::Index(self.names[column].clone())).collect();
        if self.entries.len() > 1 {
            shape.push(self.entries.len());
            axis_names.push(entry_axis(self.entries.iter().map(|entry| self.names[entry.first()].as_str())));
        }
        let is_complex = values.iter().any(|value| value.im != 0.0);
        let array = Array::new(shape, table_type(is_complex), is_complex, values);
        Node::Array(Array {
            dialect: Dialect::Table,
            axis_names,
            irregularities: grid.irregularities.clone(),
            remarks: vec![Note::Remark(remark.to_owned())],
            unit: unit_of(self.entries, |column| self.names.get(column)),
            ..array
        })
    }
}

/// Decibels, if the headings of all entries say so and no column gives their phases.
pub fn unit_of<'a>(entries: &[Entry], heading: impl Fn(usize) -> Option<&'a String>) -> Option<String> {
    let is_level = |entry: &Entry| matches!(*entry, Entry::Whole(column) if heading(column).is_some_and(|name| parts::is_in_decibels(name)));
    entries.iter().all(is_level).then(|| "dB".to_owned())
}

/// A name's letters.
pub fn stem(name: &str) -> String {
    name.replace(|c: char| !c.is_alphabetic(), "")
}

/// The axis along a row's entries. Their headings make a series if they differ only in numbers or in two letters.
pub fn entry_axis<'a>(headings: impl Iterator<Item = &'a str> + Clone) -> AxisName {
    let stems: Vec<String> = headings.clone().map(stem).collect();
    if stems.iter().all(|own| strsim::hamming(own, &stems[0]).is_ok_and(|distance| distance <= 2)) {
        return labels(headings);
    }
    AxisName::Unrelated(shortened(&headings.collect::<Vec<_>>().join(" and ")))
}

pub fn table_type(is_complex: bool) -> String {
    if is_complex { "complex128" } else { "float64" }.to_owned()
}

/// The words that stand before a number which differs among the labels.
pub fn labels<'a>(labels: impl Iterator<Item = &'a str>) -> AxisName {
    let mut numbers: BTreeMap<String, BTreeSet<&[u8]>> = BTreeMap::new();
    for label in labels.take(1000) {
        let mut word = String::new();
        for piece in label.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
            if piece[0].is_ascii_digit() {
                numbers.entry(word.clone()).or_default().insert(piece);
                continue;
            }
            let last = piece.rsplit(|byte| !byte.is_ascii_alphabetic()).find(|word| !word.is_empty());
            word = String::from_utf8_lossy(last.unwrap_or_default()).to_lowercase();
        }
    }
    AxisName::Labels(numbers.into_iter().filter(|(_, numbers)| numbers.len() > 1).map(|(word, _)| word).collect())
}
