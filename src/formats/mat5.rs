//! MAT files of versions 5 to 7: tagged elements, which may be compressed and nested. The crates for this format
//! skip cells and structs or misread big-endian files.

use std::ops::Range;

use super::array::{Array, byte_count};
use super::number::{Kind, Number, word};
use super::records::Planes;
use super::span::{ByteSpan, Cursor, Packing};
use super::variables::{Allowance, Node};
use crate::error::{Result, bad, require};

pub const HEADER_BYTES: usize = 128;
pub const MATRIX: usize = 14;
const COMPRESSED: usize = 15;
pub const CELL_CLASS: usize = 1;
const STRUCT_CLASS: usize = 2;
pub const DOUBLE_CLASS: usize = 6;
const OPAQUE_CLASS: usize = 17;
pub const COMPLEX_FLAG: usize = 0x800;
const MOST_NAME_BYTES: u64 = 1 << 20;

/// The header's version word, if this is a MAT header at all.
pub fn version(head: &[u8]) -> Option<u16> {
    match *head.get(124..HEADER_BYTES)? {
        [low, high, b'I', b'M'] | [high, low, b'M', b'I'] => Some(u16::from_le_bytes([low, high])),
        _ => None,
    }
}

/// Reads only the variables' names.
pub fn open(file: &ByteSpan) -> Result<Vec<(String, Node)>> {
    let big_endian = file.bytes(126, 1)? == b"M";
    let mut parser = Parser::new(file, big_endian);
    let mut rest = HEADER_BYTES as u64..file.length();
    let mut variables = Vec::new();
    while !rest.is_empty() {
        let at = rest.start;
        let variable = parser.variable(&mut rest);
        let (name, node) = variable.map_err(|error| error.at(format!("the variable at byte {at}")))?;
        // MATLAB keeps the data of its objects in a last variable without a name.
        if !name.is_empty() {
            variables.push((name, node));
        }
    }
    Ok(variables)
}

/// The bytes of an element's content that are still to be read.
type Rest = Range<u64>;

/// What every array starts with.
struct Heading {
    flags: usize,
    shape: Vec<usize>,
    name: String,
}

struct Parser<'a> {
    span: &'a ByteSpan,
    cursor: Cursor<'a>,
    big_endian: bool,
    allowance: Allowance,
}

impl<'a> Parser<'a> {
    fn new(span: &'a ByteSpan, big_endian: bool) -> Self {
        Self { span, cursor: span.cursor(), big_endian, allowance: Allowance::default() }
    }

    fn variable(&mut self, rest: &mut Rest) -> Result<(String, Node)> {
        self.allowance.spend(0)?;
        let (kind, content) = self.next(rest)?;
        if kind != COMPRESSED {
            require!(kind == MATRIX, "the file is damaged: an element of type {kind} stands in place of an array");
            return Ok((self.name(content.clone())?, self.deferred(content, 0)));
        }
        // The inner tag states the inflated size.
        let tag = self.span.part(content.start, 8, Packing::Zlib).head(8)?;
        require!(word(&tag, self.big_endian) == MATRIX, "the file is damaged: a compressed element is no array");
        let length = 8 + word(&tag[4..], self.big_endian) as u64;
        // The name is read through a span of its own, so that the variable keeps no inflater until it is used.
        let inflated = || self.span.part(content.start, length, Packing::Zlib);
        let name = Parser::new(&inflated(), self.big_endian).name(8..length)?;
        Ok((name, Parser::new(&inflated(), self.big_endian).deferred(8..length, 0)))
    }

    fn name(&mut self, mut content: Rest) -> Result<String> {
        if content.is_empty() { Ok(String::new()) } else { Ok(self.heading(&mut content)?.name) }
    }

    fn deferred(&self, content: Rest, depth: usize) -> Node {
        let span = self.span.clone();
        let big_endian = self.big_endian;
        Node::deferred(move || Parser::new(&span, big_endian).matrix(content.clone(), depth, true))
    }

    /// The next element's type and content.
    fn next(&mut self, rest: &mut Rest) -> Result<(usize, Rest)> {
        require!(rest.end - rest.start >= 8, "the file is truncated: an element is missing");
        let mut tag = [0; 8];
        let start = rest.start;
        self.cursor.read_at(start, &mut tag[..4])?;
        let first = word(&tag, self.big_endian);
        // Up to four bytes may share the tag's own eight.
        let is_small = first >> 16 != 0;
        if !is_small {
            self.cursor.read_at(start + 4, &mut tag[4..])?;
        }
        let kind = first & 0xffff;
        let length = if is_small { first >> 16 } else { word(&tag[4..], self.big_endian) } as u64;
        let header = if is_small { 4 } else { 8 };
        let present = if is_small { 4 } else { rest.end - start - header };
        require!(length <= present, "the file is truncated: an element claims {length} bytes, and there are {present}");
        let padded = if kind == COMPRESSED { header + length } else { (header + length).next_multiple_of(8) };
        rest.start = (start + padded).min(rest.end);
        Ok((kind, start + header..start + header + length))
    }

    /// At most so many bytes of the next element.
    fn bytes(&mut self, rest: &mut Rest, most: u64) -> Result<Vec<u8>> {
        let (_, content) = self.next(rest)?;
        self.cursor.bytes(content.start, (content.end - content.start).min(most) as usize)
    }

    fn words(&mut self, rest: &mut Rest) -> Result<Vec<usize>> {
        let bytes = self.bytes(rest, 260)?;
        require!((4..=256).contains(&bytes.len()), "the file is damaged: an array has no flags or shape");
        Ok(bytes.chunks_exact(4).map(|bytes| word(bytes, self.big_endian)).collect())
    }

    fn heading(&mut self, rest: &mut Rest) -> Result<Heading> {
        let flags = self.words(rest)?[0];
        let shape = if flags & 0xff == OPAQUE_CLASS { Vec::new() } else { self.words(rest)? };
        Ok(Heading { flags, shape, name: text(&self.bytes(rest, 1024)?) })
    }

    /// Outside cells, `defers` the fields of a struct.
    fn matrix(&mut self, mut rest: Rest, depth: usize, defers: bool) -> Result<Node> {
        self.allowance.spend(depth)?;
        if rest.is_empty() {
            return Ok(Node::Other("empty".to_owned()));
        }
        let Heading { flags, shape, .. } = self.heading(&mut rest)?;
        match flags & 0xff {
            CELL_CLASS => {
                let items = (0..byte_count(&shape, 1)).map(|_| self.child(&mut rest, depth, false));
                Ok(Node::cells(&shape, items.collect::<Result<_>>()?))
            }
            STRUCT_CLASS => self.structs(rest, &shape, depth, defers && byte_count(&shape, 1) == 1),
            4 => Ok(Node::Other("text".to_owned())),
            5 => Ok(Node::Other("sparse; save it with full()".to_owned())),
            class @ DOUBLE_CLASS..=15 => self.numeric(rest, class, shape, flags & COMPLEX_FLAG != 0),
            _ => Ok(Node::Other("a MATLAB object; save its numbers as an array".to_owned())),
        }
    }

    fn child(&mut self, rest: &mut Rest, depth: usize, defers: bool) -> Result<Node> {
        let (kind, content) = self.next(rest)?;
        require!(kind == MATRIX, "the file is damaged: a cell or field holds an element of type {kind}");
        if defers { Ok(self.deferred(content, depth + 1)) } else { self.matrix(content, depth + 1, false) }
    }

    fn structs(&mut self, mut rest: Rest, shape: &[usize], depth: usize, defers: bool) -> Result<Node> {
        let name_length = self.words(&mut rest)?[0].max(1);
        let names = self.bytes(&mut rest, MOST_NAME_BYTES + 1)?;
        require!(
            names.len() as u64 <= MOST_NAME_BYTES,
            "a struct's field names exceed the limit of {MOST_NAME_BYTES} bytes"
        );
        let names: Vec<String> = names.chunks(name_length).map(text).collect();
        let mut items = Vec::new();
        for _ in 0..byte_count(shape, 1) {
            self.allowance.spend(depth)?;
            let fields = names.iter().map(|name| Ok((name.clone(), self.child(&mut rest, depth, defers)?)));
            items.push(Node::Struct(fields.collect::<Result<_>>()?));
        }
        Ok(if items.len() == 1 { items.remove(0) } else { Node::cells(shape, items) })
    }

    fn numeric(&mut self, mut rest: Rest, class: usize, shape: Vec<usize>, complex: bool) -> Result<Node> {
        let real = self.plane(&mut rest, &shape)?;
        let imaginary = complex.then(|| self.plane(&mut rest, &shape)).transpose()?;
        let (kind, size) = match class {
            DOUBLE_CLASS => (Kind::Float, 8),
            7 => (Kind::Float, 4),
            _ => (if class.is_multiple_of(2) { Kind::Signed } else { Kind::Unsigned }, 1 << ((class - 8) / 2)),
        };
        let number = Number { kind, size, ..real.1 };
        let planes = Planes { span: self.span.clone(), real, imaginary };
        Ok(Node::Array(Array::of_type(shape, number, complex, planes).in_matlab()))
    }

    /// Each part has its own storage type: MATLAB saves doubles that are whole as small integers.
    fn plane(&mut self, rest: &mut Rest, shape: &[usize]) -> Result<(u64, Number)> {
        let (code, data) = self.next(rest)?;
        let (kind, size) = match code {
            1 | 3 | 5 => (Kind::Signed, 1 << (code / 2)),
            2 | 4 | 6 => (Kind::Unsigned, 1 << (code / 2 - 1)),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => return Err(bad!("the file is damaged: numbers have the unknown type {code}")),
        };
        let needed = byte_count(shape, size);
        let present = data.end - data.start;
        require!(
            needed == present,
            "the file is damaged: the shape {shape:?} needs {needed} bytes, and there are {present}"
        );
        Ok((data.start, Number { kind, size, big_endian: self.big_endian }))
    }
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).chars().take(256).collect()
}
