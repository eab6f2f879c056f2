//! MAT files of version 4: a run of matrices, each behind five integers and a name.

use super::array::{Array, byte_count};
use super::number::{Kind, Number, word};
use super::records::Planes;
use super::span::ByteSpan;
use super::variables::{Allowance, Node};
use crate::error::{Result, bad, require};

const HEADER_BYTES: usize = 20;

struct Header {
    number: Number,
    /// 0 for a full matrix, 1 for text, 2 for a sparse one.
    class: usize,
    shape: [usize; 2],
    complex: bool,
    name_length: usize,
}

fn header(bytes: &[u8]) -> Option<Header> {
    let bytes = bytes.get(..HEADER_BYTES)?;
    [false, true].into_iter().find_map(|big_endian| {
        let word = |index: usize| word(&bytes[4 * index..], big_endian);
        // The type is the decimal digits MOPT: machine, zero, precision, class.
        let code = word(0).checked_sub(if big_endian { 1000 } else { 0 })?;
        let precisions = [
            (Kind::Float, 8),
            (Kind::Float, 4),
            (Kind::Signed, 4),
            (Kind::Signed, 2),
            (Kind::Unsigned, 2),
            (Kind::Unsigned, 1),
        ];
        let &(kind, size) = precisions.get(code / 10)?;
        (code % 10 <= 2 && word(3) <= 1 && (1..=4096).contains(&word(4))).then(|| Header {
            number: Number { kind, size, big_endian },
            class: code % 10,
            shape: [word(1), word(2)],
            complex: word(3) == 1,
            name_length: word(4),
        })
    })
}

pub fn is_header(bytes: &[u8]) -> bool {
    header(bytes).is_some()
}

pub fn open(file: &ByteSpan) -> Result<Vec<(String, Node)>> {
    let mut cursor = file.cursor();
    let mut start = 0;
    let mut variables = Vec::new();
    let mut allowance = Allowance::default();
    while start < file.length() {
        allowance.spend(0)?;
        let Header { number, class, shape, complex, name_length } = header(&cursor.bytes(start, HEADER_BYTES)?)
            .ok_or_else(|| bad!("the file is truncated or damaged at byte {start}"))?;
        let name = cursor.bytes(start + HEADER_BYTES as u64, name_length)?;
        let name = String::from_utf8_lossy(&name).trim_end_matches('\0').to_owned();
        let data = start + (HEADER_BYTES + name_length) as u64;
        let needed = byte_count(&shape, number.size * (1 + usize::from(complex)));
        let present = file.length() - data;
        require!(
            needed <= present,
            "{name}: the file is truncated: the shape {shape:?} needs {needed} bytes, and there are {present}"
        );
        let imaginary = complex.then_some((data + needed / 2, number));
        let planes = Planes { span: file.clone(), real: (data, number), imaginary };
        let node = match class {
            0 => Node::Array(Array::of_type(shape.to_vec(), number, complex, planes).in_matlab()),
            1 => Node::Other("text".to_owned()),
            _ => Node::Other("sparse; save it with full()".to_owned()),
        };
        variables.push((name, node));
        start = data + needed;
    }
    Ok(variables)
}
