//! A numeric array in a file, read only where it is wanted.

use std::sync::Arc;

use super::keys::Irregularity;
use super::number::{Kind, Number};
use crate::error::{Result, bad, require};
use crate::linalg::Complex64;
use crate::warning::Note;

/// So many entries are asked of a file at once.
const BATCH: usize = 1 << 19;

/// An array's entries, by their places in the order of storage.
pub trait Entries: Send + Sync {
    /// `places` never fall.
    fn read(&self, places: &[usize]) -> Result<Vec<Complex64>>;
}

impl Entries for Vec<Complex64> {
    fn read(&self, places: &[usize]) -> Result<Vec<Complex64>> {
        Ok(places.iter().map(|&place| self[place]).collect())
    }
}

/// Whose habits an array has.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Dialect {
    #[default]
    NumPy,
    /// Trailing axes of length 1 are not recorded, and a reshape goes by columns.
    Matlab,
    /// Nor does a table record such axes.
    Table,
}

/// What a file calls an axis.
#[derive(Clone, Debug, PartialEq)]
pub enum AxisName {
    /// The heading of a column of indices, or the name of a dimension.
    Index(String),
    /// The words that count along it in labels, as `a` and `b` do in `a0_b0, a0_b1, a1_b0`. There may be none.
    Labels(Vec<String>),
    /// The headings of columns that make no series, as `h` and `h_est`. They are antennas only if the user says so.
    Unrelated(String),
}

/// The count of its entries fits a `usize`.
#[derive(Clone)]
pub struct Array {
    pub shape: Vec<usize>,
    /// Whether the first index runs fastest.
    pub column_major: bool,
    pub dialect: Dialect,
    pub type_name: String,
    pub is_complex: bool,
    /// Whether its entries are binary integers for which the file gives no scale, as those of a converter are.
    pub holds_counts: bool,
    /// The unit that the file states for its entries.
    pub unit: Option<String>,
    /// Says which linked file is missing, if the entries are those of another with its name.
    pub moved_link: Option<String>,
    /// Whether it is one field of some records, or the coordinates along another array's axis.
    pub is_accessory: bool,
    /// Empty, or one for each axis.
    pub axis_names: Vec<AxisName>,
    /// For its first axes, or for none.
    pub irregularities: Vec<Option<Irregularity>>,
    /// What whoever uses it should be told.
    pub remarks: Vec<Note>,
    pub entries: Arc<dyn Entries>,
}

impl Array {
    /// In NumPy's order and dialect.
    pub fn new(shape: Vec<usize>, type_name: String, is_complex: bool, entries: impl Entries + 'static) -> Self {
        Self {
            shape,
            column_major: false,
            dialect: Dialect::NumPy,
            type_name,
            is_complex,
            holds_counts: false,
            unit: None,
            moved_link: None,
            is_accessory: false,
            axis_names: Vec::new(),
            irregularities: Vec::new(),
            remarks: Vec::new(),
            entries: Arc::new(entries),
        }
    }

    /// The same for a binary file's numbers of this type.
    pub fn of_type(shape: Vec<usize>, number: Number, is_complex: bool, entries: impl Entries + 'static) -> Self {
        let holds_counts = matches!(number.kind, Kind::Signed | Kind::Unsigned);
        Self { holds_counts, ..Self::new(shape, number.name(is_complex), is_complex, entries) }
    }

    pub fn in_matlab(self) -> Self {
        Self { column_major: true, dialect: Dialect::Matlab, ..self }
    }

    pub fn count(&self) -> usize {
        byte_count(&self.shape, 1) as usize
    }

    /// How far the place moves with a step along each axis.
    pub fn strides(&self) -> Vec<usize> {
        strides(&self.shape, self.column_major)
    }

    pub fn index_of(&self, place: usize) -> Vec<usize> {
        self.strides().iter().zip(&self.shape).map(|(stride, length)| place / stride % length).collect()
    }

    /// Visits each place that is a sum of one offset from every list, with the positions of those offsets. The last list
    /// runs fastest.
    pub fn visit(
        &self,
        offsets: &[Vec<usize>],
        mut take: impl FnMut(&[usize], usize, Complex64) -> Result<()>,
    ) -> Result<()> {
        let Some((fastest, slower)) = offsets.split_last() else { return take(&[], 0, self.entries.read(&[0])?[0]) };
        let mut asked = vec![0; slower.len()];
        let mut taken = vec![0; offsets.len()];
        let mut has_more = offsets.iter().all(|list| !list.is_empty());
        while has_more {
            let mut places = Vec::new();
            while has_more && places.len() < BATCH {
                let start: usize = asked.iter().zip(slower).map(|(&position, list)| list[position]).sum();
                places.extend(fastest.iter().map(|offset| start + offset));
                has_more = advance(&mut asked, slower);
            }
            for (value, &place) in read_in_any_order(&*self.entries, &places)?.into_iter().zip(&places) {
                take(&taken, place, value)?;
                advance(&mut taken, offsets);
            }
        }
        Ok(())
    }

    /// Visits the first `count` entries in the order of storage.
    pub fn scan(&self, count: usize, mut take: impl FnMut(Complex64)) -> Result<()> {
        for start in (0..count).step_by(BATCH) {
            let places: Vec<usize> = (start..count.min(start + BATCH)).collect();
            self.entries.read(&places)?.into_iter().for_each(&mut take);
        }
        Ok(())
    }

    /// As the tool that wrote it would reshape it. One length may be −1, for what is left.
    pub fn reshaped(&self, lengths: &[i64]) -> Result<Self> {
        let stated: Vec<usize> = lengths.iter().filter(|&&length| length > 0).map(|&length| length as usize).collect();
        let open = lengths.iter().filter(|&&length| length == -1).count();
        require!(
            open <= 1 && stated.len() + open == lengths.len(),
            "reshape: found {lengths:?}; expected lengths of at least 1, of which one may be -1"
        );
        let rest = self.count() / byte_count(&stated, 1) as usize;
        let shape: Vec<usize> = lengths.iter().map(|&length| usize::try_from(length).unwrap_or(rest)).collect();
        require!(
            byte_count(&shape, 1) == self.count() as u64,
            "reshape: {lengths:?} does not hold its {} entries",
            self.count()
        );
        let kept_axes = shape.iter().zip(&self.shape).take_while(|(new, old)| new == old).count();
        let irregularities = self.irregularities.iter().take(kept_axes).cloned().collect();
        Ok(Self { shape, axis_names: Vec::new(), irregularities, ..self.in_order(self.dialect == Dialect::Matlab) })
    }

    /// The complex array that `join` makes of two real ones, entry by entry.
    pub fn joined(&self, other: &Self, join: Join) -> Result<Self> {
        if self.shape != other.shape || self.is_complex || other.is_complex {
            return Err(bad!("they must be real and of one shape"));
        }
        let second = other.in_order(self.column_major).entries;
        let entries = Arc::new(Joined { first: self.entries.clone(), second, join });
        let remarks = [&self.remarks[..], &other.remarks].concat();
        let moved_link = self.moved_link.clone().or(other.moved_link.clone());
        Ok(Self { is_complex: true, entries, remarks, moved_link, ..self.clone() })
    }

    /// With a function applied to each entry.
    pub fn mapped(&self, change: impl Fn(Complex64) -> Result<Complex64> + Send + Sync + 'static) -> Self {
        Self { entries: Arc::new(Mapped { stored: self.entries.clone(), change }), ..self.clone() }
    }

    fn in_order(&self, column_major: bool) -> Self {
        if column_major == self.column_major {
            return self.clone();
        }
        let entries = Arc::new(Reordered { stored: self.clone(), strides: strides(&self.shape, column_major) });
        Self { column_major, entries, ..self.clone() }
    }
}

pub type Join = Arc<dyn Fn(f64, f64) -> Result<Complex64> + Send + Sync>;

struct Joined {
    first: Arc<dyn Entries>,
    second: Arc<dyn Entries>,
    join: Join,
}

impl Entries for Joined {
    fn read(&self, places: &[usize]) -> Result<Vec<Complex64>> {
        let pairs = self.first.read(places)?.into_iter().zip(self.second.read(places)?);
        pairs.map(|(first, second)| (self.join)(first.re, second.re)).collect()
    }
}

struct Mapped<F> {
    stored: Arc<dyn Entries>,
    change: F,
}

impl<F: Fn(Complex64) -> Result<Complex64> + Send + Sync> Entries for Mapped<F> {
    fn read(&self, places: &[usize]) -> Result<Vec<Complex64>> {
        self.stored.read(places)?.into_iter().map(&self.change).collect()
    }
}

/// The same array as if it were stored with other strides.
struct Reordered {
    stored: Array,
    strides: Vec<usize>,
}

impl Entries for Reordered {
    fn read(&self, places: &[usize]) -> Result<Vec<Complex64>> {
        let shape = &self.stored.shape;
        let stored_strides = self.stored.strides();
        let stored_place = |place: &usize| {
            (0..shape.len()).map(|axis| place / self.strides[axis] % shape[axis] * stored_strides[axis]).sum()
        };
        read_in_any_order(&*self.stored.entries, &places.iter().map(stored_place).collect::<Vec<_>>())
    }
}

fn read_in_any_order(entries: &dyn Entries, places: &[usize]) -> Result<Vec<Complex64>> {
    if places.is_sorted() {
        return entries.read(places);
    }
    let mut order: Vec<usize> = (0..places.len()).collect();
    order.sort_by_key(|&position| places[position]);
    let rising: Vec<usize> = order.iter().map(|&position| places[position]).collect();
    let mut values = vec![Complex64::ZERO; places.len()];
    for (position, value) in order.into_iter().zip(entries.read(&rising)?) {
        values[position] = value;
    }
    Ok(values)
}

/// Steps like an odometer; false once it has gone round.
#[inline]
fn advance(positions: &mut [usize], lists: &[Vec<usize>]) -> bool {
    for (position, list) in positions.iter_mut().zip(lists).rev() {
        *position += 1;
        if *position < list.len() {
            return true;
        }
        *position = 0;
    }
    false
}

pub fn strides(shape: &[usize], column_major: bool) -> Vec<usize> {
    let faster = |axis: usize| if column_major { &shape[..axis] } else { &shape[axis + 1..] };
    (0..shape.len()).map(|axis| byte_count(faster(axis), 1) as usize).collect()
}

/// The bytes that an array of this shape needs; the largest number if that overflows.
pub fn byte_count(shape: &[usize], entry_size: usize) -> u64 {
    shape.iter().fold(entry_size as u64, |total, &length| total.saturating_mul(length as u64))
}
