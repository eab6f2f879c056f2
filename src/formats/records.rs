//! Arrays whose elements are stored one after another: numbers, small arrays, or records with named fields.

use std::borrow::Cow;
use std::sync::Arc;

use super::array::{Array, Entries, byte_count};
use super::long::{Columns, Entry, Field, IndexNames, Row};
use super::number::Number;
use super::parts::{self, Form};
use super::span::{ByteSpan, check_size};
use super::variables::Node;
use crate::error::{Result, require};
use crate::linalg::Complex64;

pub const SEQUENCES: &str = "sequences of variable length, which are not read";

/// The bytes of an array's elements.
pub trait Store: Send + Sync {
    /// Hands over the element at each of some places that never fall, in any order, with its position among them.
    /// An element that was never written has no bytes.
    fn fetch(&self, places: &[usize], take: &mut dyn FnMut(usize, &[u8])) -> Result<()>;
}

/// Elements of `size` bytes, from `start` on.
pub struct Contiguous {
    pub span: ByteSpan,
    pub start: u64,
    pub size: usize,
}

impl Store for Contiguous {
    fn fetch(&self, places: &[usize], take: &mut dyn FnMut(usize, &[u8])) -> Result<()> {
        let mut position = 0;
        self.span.fetch(self.start, self.size, places, &mut |bytes| {
            take(position, bytes);
            position += 1;
        })
    }
}

#[derive(Clone, Debug)]
pub struct Element {
    /// In bytes.
    pub size: usize,
    pub content: Content,
}

#[derive(Clone, Debug)]
pub enum Content {
    Real(Number),
    Complex(Number),
    /// In NumPy's order.
    Array(Vec<usize>, Box<Element>),
    /// Each field's name and offset.
    Record(Vec<(String, usize, Element)>),
    /// As [`Node::Other`] and [`Node::Unread`].
    Other(String),
    Unread(String),
}

impl Element {
    pub fn real(number: Number) -> Self {
        Self { size: number.size, content: Content::Real(number) }
    }

    pub fn complex(number: Number) -> Self {
        Self { size: 2 * number.size, content: Content::Complex(number) }
    }
}

/// An array as a file describes it.
pub struct Stored {
    pub shape: Vec<usize>,
    pub column_major: bool,
    pub store: Arc<dyn Store>,
}

impl Stored {
    /// Records are complex numbers if their fields say so, a long table if they have indices too, and else a struct.
    pub fn node(&self, element: &Element, index_names: IndexNames) -> Result<Node> {
        require!(
            byte_count(&self.shape, element.size.max(1)) < 1 << 62,
            "the file is damaged: no array has the shape {:?}",
            self.shape
        );
        if let Content::Record(fields) = &element.content
            && self.shape.len() == 1
            && let Some(table) = self.long_table(fields, index_names)?
        {
            return Ok(table);
        }
        self.simple_node(element)
    }

    /// The same, but never a long table.
    pub fn simple_node(&self, element: &Element) -> Result<Node> {
        self.part(element, &Within::default())
    }

    fn part(&self, element: &Element, within: &Within) -> Result<Node> {
        let array = |first: (usize, Number), second| Ok(self.array(within, first, second));
        match &element.content {
            Content::Real(number) => array((0, *number), None),
            Content::Complex(number) => array((0, *number), Some((number.size, *number, Form::Cartesian))),
            Content::Other(what) => Ok(Node::Other(what.clone())),
            Content::Unread(what) => Ok(Node::Unread(what.clone())),
            Content::Array(..) if self.column_major && self.shape.len() > 1 => {
                Ok(Node::Unread("arrays inside elements that are stored by columns are not read".to_owned()))
            }
            Content::Array(shape, inner) => {
                require!(
                    byte_count(shape, inner.size) <= element.size as u64,
                    "the file is damaged: a type is too small"
                );
                let mut within = within.clone();
                within.shape.extend(shape);
                within.repeats.push((byte_count(shape, 1) as usize, inner.size));
                self.part(inner, &within)
            }
            Content::Record(fields) => self.record(fields, element.size, within),
        }
    }

    fn record(&self, fields: &[(String, usize, Element)], size: usize, within: &Within) -> Result<Node> {
        for (name, offset, field) in fields {
            require!(offset.saturating_add(field.size) <= size, "the file is damaged: the field `{name}` is misplaced");
        }
        let member = |(name, offset, field): &(String, usize, Element)| {
            let node = self.part(field, &Within { offset: within.offset + offset, ..within.clone() })?;
            Ok((name.clone(), node.map_arrays(&|array| Ok(Array { is_accessory: true, ..array.clone() }))?))
        };
        let members: Vec<(String, Node)> = fields.iter().map(member).collect::<Result<_>>()?;
        let names: Vec<&String> = fields.iter().map(|(name, ..)| name).collect();
        let has_arrays = fields.iter().any(|(_, _, field)| matches!(field.content, Content::Array(..)));
        // Beside a field that could be the channel, `gain` and `phase` may be a receiver's settings.
        if let [pair] = parts::without_repeats(parts::pairs(&names), &names, &[])[..]
            && !members.iter().any(|(_, node)| node.is_complex())
            && (pair.form == Form::Cartesian || !has_arrays)
            && let (_, first_offset, Element { content: Content::Real(first), .. }) = fields[pair.first]
            && let (_, second_offset, Element { content: Content::Real(second), .. }) = fields[pair.second]
        {
            return Ok(self.array(within, (first_offset, first), Some((second_offset, second, pair.form))));
        }
        Ok(Node::Struct(members))
    }

    fn array(&self, within: &Within, first: (usize, Number), second: Option<(usize, Number, Form)>) -> Node {
        let entries = Decoded { store: self.store.clone(), within: within.clone(), first, second };
        let shape = [self.shape.as_slice(), &within.shape].concat();
        let array = Array::of_type(shape, first.1, second.is_some(), entries);
        Node::Array(Array { column_major: self.column_major && within.shape.is_empty(), ..array })
    }

    fn long_table(&self, fields: &[(String, usize, Element)], index_names: IndexNames) -> Result<Option<Node>> {
        if fields.iter().any(|(_, _, field)| matches!(field.content, Content::Array(..))) {
            return Ok(None);
        }
        let mut names = Vec::new();
        let mut arrays = Vec::new();
        let mut may_hide_numbers = false;
        for (name, offset, field) in fields {
            match self.part(field, &Within { offset: *offset, ..Within::default() })? {
                Node::Array(array) => {
                    names.push(name.to_lowercase());
                    arrays.push(array);
                }
                Node::Other(what) if what != SEQUENCES => {}
                _ => may_hide_numbers = true,
            }
        }
        let complex: Vec<usize> = (0..arrays.len()).filter(|&column| arrays[column].is_complex).collect();
        let Some(columns) = Columns::of_long_table(&names, &complex, index_names) else { return Ok(None) };
        let entries = columns.entries_by_name(&names);
        let is_real = complex.is_empty() && matches!(entries[0], Entry::Whole(_));
        if !names.iter().any(|name| (index_names.is_index)(name)) || (is_real && may_hide_numbers) {
            return Ok(None);
        }
        check_size(byte_count(&[self.shape[0], names.len()], size_of::<Complex64>()))?;
        let holds_counts = arrays[entries[0].first()].holds_counts;
        let mut values: Vec<Vec<Complex64>> = Vec::new();
        for array in arrays {
            let mut column = Vec::new();
            array.scan(array.count(), |value| column.push(value))?;
            values.push(column);
        }
        let row = |index: usize| {
            let fields = values.iter().map(|column| Field { text: "", value: Some(column[index]) }).collect();
            Row { number: index, fields }
        };
        let table = columns.pivot(&names, &entries, "record", || (0..self.shape[0]).map(row))?;
        table.map_arrays(&|array| Ok(Array { holds_counts, ..array.clone() })).map(Some)
    }
}

/// Where some numbers lie inside each element.
#[derive(Clone, Default)]
struct Within {
    offset: usize,
    shape: Vec<usize>,
    /// The count and size of the items of each enclosing array, outermost first.
    repeats: Vec<(usize, usize)>,
}

struct Decoded {
    store: Arc<dyn Store>,
    within: Within,
    /// Offsets and types of the real part or amplitude, and of the other part.
    first: (usize, Number),
    second: Option<(usize, Number, Form)>,
}

impl Entries for Decoded {
    fn read(&self, places: &[usize]) -> Result<Vec<Complex64>> {
        let per_element = byte_count(&self.within.shape, 1) as usize;
        let elements: Cow<[usize]> =
            if per_element == 1 { places.into() } else { places.iter().map(|place| place / per_element).collect() };
        let mut values = vec![Complex64::ZERO; places.len()];
        let mut is_whole = true;
        self.store.fetch(&elements, &mut |position, bytes| {
            if bytes.is_empty() {
                values[position] = f64::NAN.into();
                return;
            }
            let mut rest = places[position];
            let mut start = self.within.offset;
            for (count, size) in self.within.repeats.iter().rev() {
                start += rest % count * size;
                rest /= count;
            }
            let mut part = |offset: usize, number: Number| {
                let own = bytes.get(start + offset..start + offset + number.size);
                is_whole &= own.is_some();
                own.map_or(0.0, |own| number.decode(own))
            };
            let first = part(self.first.0, self.first.1);
            let second = self.second.map_or(0.0, |(offset, number, _)| part(offset, number));
            values[position] = Complex64::new(first, second);
        })?;
        require!(is_whole, "the file is damaged: a number lies outside its element");
        match self.second {
            Some((_, _, form @ Form::Polar { .. })) => {
                values.iter().map(|parts| form.join(parts.re, parts.im)).collect()
            }
            _ => Ok(values),
        }
    }
}

/// All real parts and then all imaginary parts, as MAT files have them: where each starts, and its type.
pub struct Planes {
    pub span: ByteSpan,
    pub real: (u64, Number),
    pub imaginary: Option<(u64, Number)>,
}

impl Entries for Planes {
    fn read(&self, places: &[usize]) -> Result<Vec<Complex64>> {
        let mut values: Vec<Complex64> = Vec::with_capacity(places.len());
        let (start, number) = self.real;
        self.span.fetch(start, number.size, places, &mut |bytes| values.push(number.decode(bytes).into()))?;
        if let Some((start, number)) = self.imaginary {
            let mut position = 0;
            self.span.fetch(start, number.size, places, &mut |bytes| {
                values[position].im = number.decode(bytes);
                position += 1;
            })?;
        }
        Ok(values)
    }
}
