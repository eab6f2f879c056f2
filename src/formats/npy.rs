//! NumPy's `.npy` and `.npz`. Only headers are read here; an array then seeks to the wanted slice, which the
//! existing readers cannot do inside an archive, nor within a limit on what a header may claim.

use std::sync::Arc;

use super::array::byte_count;
use super::literal::Literal;
use super::long::IndexNames;
use super::number::{Kind, Number};
use super::records::{Content, Contiguous, Element, Stored};
use super::span::{ByteSpan, Packing, unreadable};
use super::variables::{Allowance, Node};
use crate::error::{Result, bad, require};
use crate::input::shortened;

pub const MAGIC: &[u8] = b"\x93NUMPY";
pub const VARIABLE: &str = "array";
const LONGEST_HEADER: usize = 1 << 16;

/// Several calls of `numpy.save` on one open file give `array_0`, `array_1`, …
pub fn open(file: &ByteSpan, index_names: IndexNames) -> Result<Vec<(String, Node)>> {
    let mut nodes = Vec::new();
    let mut allowance = Allowance::default();
    let mut start = 0;
    while start < file.length() {
        allowance.spend(0)?;
        let rest = file.part(start, file.length() - start, Packing::Plain);
        if start > 0 && rest.head(MAGIC.len())? != MAGIC {
            let spare = rest.length();
            let is_padding = spare <= 4096 && rest.head(4096)?.iter().all(|byte| b"\0\r\n\x1a".contains(byte));
            require!(is_padding, "{spare} bytes follow the array, which its header's shape does not count");
            break;
        }
        match member(&rest, index_names)? {
            (Node::Other(what), _) => return Err(bad!("the file holds {what}; save a numeric array instead")),
            (node, length) => {
                nodes.push(node);
                start += length;
            }
        }
    }
    let count = nodes.len();
    let name = |index: usize| if count == 1 { VARIABLE.to_owned() } else { format!("{VARIABLE}_{index}") };
    Ok(nodes.into_iter().enumerate().map(|(index, node)| (name(index), node)).collect())
}

pub fn open_archive(file: &ByteSpan, index_names: IndexNames) -> Result<Vec<(String, Node)>> {
    let reader = std::io::BufReader::new(std::fs::File::open(file.path()).map_err(unreadable)?);
    let mut archive = zip::ZipArchive::new(reader).map_err(unreadable)?;
    let mut variables = Vec::new();
    let mut advice = "unpack it, or save the arrays with numpy.savez";
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(unreadable)?;
        let file_name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        let base_name = file_name.rsplit('/').next().unwrap_or_default();
        match base_name {
            "data.pkl" => advice = "it is PyTorch's pickle, which is never loaded; use numpy.save or safetensors",
            "workbook.xml" | "content.xml" => advice = "it is a spreadsheet; export it as CSV",
            _ => {}
        }
        // macOS keeps each file's metadata under its name with `._` in front.
        let Some(name) = file_name.strip_suffix(".npy").filter(|_| !base_name.starts_with("._")) else { continue };
        let start = entry.data_start().ok_or_else(|| unreadable("no data"))?;
        let packing = match entry.compression() {
            _ if entry.encrypted() => Err("it is encrypted; unpack it first"),
            zip::CompressionMethod::Deflated => Ok(Packing::Deflated(entry.crc32())),
            zip::CompressionMethod::Stored => Ok(Packing::Stored(entry.crc32())),
            _ => Err("its compression is not one that NumPy writes; unpack it first"),
        };
        require!(start.saturating_add(entry.compressed_size()) <= file.length(), "{name}: the file is truncated");
        let node = match packing.map(|packing| file.part(start, entry.size(), packing)) {
            Ok(span) => Node::deferred(move || Ok(member(&span, index_names)?.0)),
            Err(cause) => Node::Unread(cause.to_owned()),
        };
        variables.push((name.to_owned(), node));
    }
    require!(!variables.is_empty(), "this zip archive holds no .npy array: {advice}");
    Ok(variables)
}

/// The array at the start of a span, and its length in bytes.
fn member(span: &ByteSpan, index_names: IndexNames) -> Result<(Node, u64)> {
    let (text, start) = read_header(span)?;
    let malformed = || bad!("the header is damaged: {}", shortened(&text));
    let header = Literal::parse(&text).ok_or_else(malformed)?;
    let element = header.get("descr").and_then(element).ok_or_else(malformed)?;
    let shape = header.get("shape").and_then(Literal::lengths).ok_or_else(malformed)?;
    let column_major = match header.get("fortran_order") {
        Some(Literal::Word(word)) if word == "True" || word == "False" => word == "True",
        _ => return Err(malformed()),
    };
    if is_pickled(&element) {
        return Ok((Node::Other("pickled Python objects, which are never loaded".to_owned()), span.length()));
    }
    let needed = byte_count(&shape, element.size);
    let present = span.length() - start;
    require!(
        needed <= present,
        "the file is truncated: the shape {shape:?} needs {needed} bytes, and there are {present}"
    );
    let store = Arc::new(Contiguous { span: span.clone(), start, size: element.size });
    Ok((Stored { shape, column_major, store }.node(&element, index_names)?, start + needed))
}

/// The header's text, and where the data begin.
fn read_header(span: &ByteSpan) -> Result<(String, u64)> {
    let mut cursor = span.cursor();
    let magic = cursor.bytes(0, 8)?;
    require!(magic.starts_with(MAGIC) && (1..=3).contains(&magic[6]), "this is not a .npy array of version 1 to 3");
    let mut word = [0; 4];
    let word_size = if magic[6] == 1 { 2 } else { 4 };
    cursor.read_at(8, &mut word[..word_size])?;
    let length = u32::from_le_bytes(word) as usize;
    require!(length <= LONGEST_HEADER, "the header claims {length} bytes; the limit is {LONGEST_HEADER}");
    let start = 8 + word_size as u64;
    Ok((String::from_utf8_lossy(&cursor.bytes(start, length)?).into_owned(), start + length as u64))
}

const OBJECTS: &str = "objects";

fn is_pickled(element: &Element) -> bool {
    match &element.content {
        Content::Other(what) => what == OBJECTS,
        Content::Array(_, inner) => is_pickled(inner),
        Content::Record(fields) => fields.iter().any(|(_, _, field)| is_pickled(field)),
        _ => false,
    }
}

/// From a type's code, or from a list of (name, type) and (name, type, shape).
fn element(description: &Literal) -> Option<Element> {
    let descriptions = match description {
        Literal::Text(code) => return simple_element(code),
        Literal::Items(descriptions) => descriptions,
        Literal::Word(_) => return None,
    };
    let mut fields = Vec::new();
    let mut size = 0usize;
    for description in descriptions {
        let Literal::Items(parts) = description else { return None };
        let mut field = element(parts.get(1)?)?;
        if let Some(shape) = parts.get(2) {
            let shape = shape.lengths()?;
            field =
                Element { size: byte_count(&shape, field.size) as usize, content: Content::Array(shape, field.into()) };
        }
        let name = match &parts[0] {
            Literal::Items(title_and_name) => title_and_name.last()?,
            name => name,
        };
        let Literal::Text(name) = name else { return None };
        let offset = size;
        size = size.checked_add(field.size).filter(|&size| size <= i32::MAX as usize)?;
        // Padding has no name.
        if !name.is_empty() {
            fields.push((name.clone(), offset, field));
        }
    }
    Some(Element { size, content: Content::Record(fields) })
}

fn simple_element(code: &str) -> Option<Element> {
    let (letter, digits) = code.trim_start_matches(['<', '>', '|', '=']).split_at_checked(1)?;
    if letter == "O" {
        return Some(Element { size: 8, content: Content::Other(OBJECTS.to_owned()) });
    }
    let size = digits.split('[').next()?.parse::<u32>().ok()? as usize;
    let number = |kind: Kind, size: usize| Number { kind, size, big_endian: code.starts_with('>') };
    Some(match (letter, size) {
        ("f", 2 | 4 | 8) => Element::real(number(Kind::Float, size)),
        ("c", 8 | 16) => Element::complex(number(Kind::Float, size / 2)),
        ("i", 1 | 2 | 4 | 8) => Element::real(number(Kind::Signed, size)),
        ("u", 1 | 2 | 4 | 8) => Element::real(number(Kind::Unsigned, size)),
        ("f" | "c", _) => {
            let cause = "long doubles are not read, as their form differs between machines; save it as complex128";
            Element { size, content: Content::Unread(cause.to_owned()) }
        }
        _ => {
            let size = if letter == "U" { 4 * size } else { size };
            Element { size, content: Content::Other(format!("values of type {}", shortened(code))) }
        }
    })
}
