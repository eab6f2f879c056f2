//! HDF5's description of an element, up to the complex numbers of HDF5 2.0.

use hdf5_reader::error::{Error as Fault, Result};
use hdf5_reader::io::Cursor;
use hdf5_reader::messages::datatype::parse_datatype_description;

use crate::formats::number::{Kind, Number};
use crate::formats::records::{Content, Element, SEQUENCES};
use crate::limits::NESTING;

const INTEGER: u8 = 0;
const FLOAT: u8 = 1;
const COMPOUND: u8 = 6;
const REFERENCE: u8 = 7;
const VARIABLE_LENGTH: u8 = 9;
const ARRAY: u8 = 10;
const COMPLEX: u8 = 11;

/// References to objects, of which MATLAB makes its cells.
pub fn is_reference(body: &[u8]) -> bool {
    matches!(body, [first, 0, ..] if first & 0x0f == REFERENCE)
}

pub fn parse(body: &[u8]) -> Result<Element> {
    element(&mut Cursor::new(body), 0)
}

fn element(cursor: &mut Cursor, depth: usize) -> Result<Element> {
    if depth > NESTING {
        return Err(Fault::InvalidData("types are nested too deeply".to_owned()));
    }
    let start = cursor.position();
    let first = cursor.read_u8()?;
    let version = first >> 4;
    let bits = u32::from(cursor.read_u16_le()?) | u32::from(cursor.read_u8()?) << 16;
    let size = cursor.read_u32_le()? as usize;
    let content = match first & 0x0f {
        INTEGER => integer(cursor, bits, size)?,
        FLOAT => float(cursor, bits, size)?,
        COMPOUND => {
            Content::Record((0..bits & 0xffff).map(|_| field(cursor, version, size, depth)).collect::<Result<_>>()?)
        }
        ARRAY => array(cursor, version, depth)?,
        // Bit 0 says that both parts have one type, and the next two give the form.
        COMPLEX => match element(cursor, depth + 1)?.content {
            Content::Real(number) if bits & 7 == 1 => Content::Complex(number),
            _ => Content::Unread("this form of HDF5's complex numbers is not read".to_owned()),
        },
        class => {
            cursor.set_position(start);
            parse_datatype_description(cursor)?;
            let is_sequence = class == VARIABLE_LENGTH && bits & 0x0f == 0;
            Content::Other(if is_sequence { SEQUENCES } else { "not numeric" }.to_owned())
        }
    };
    Ok(Element { size, content })
}

fn integer(cursor: &mut Cursor, bits: u32, size: usize) -> Result<Content> {
    let offset = cursor.read_u16_le()?;
    let precision = usize::from(cursor.read_u16_le()?);
    if ![1, 2, 4, 8].contains(&size) || offset != 0 || precision != 8 * size {
        return Ok(Content::Unread(format!("integers of {precision} bits in {size} bytes are not read")));
    }
    let kind = if bits & 8 == 0 { Kind::Unsigned } else { Kind::Signed };
    Ok(Content::Real(Number { kind, size, big_endian: bits & 1 == 1 }))
}

fn float(cursor: &mut Cursor, bits: u32, size: usize) -> Result<Content> {
    // The bits' offset and count, the place and size of the exponent and of the mantissa, and the bias.
    let kind = match (size, cursor.read_bytes(12)?) {
        (8, [0, 0, 64, 0, 52, 11, 0, 52, 255, 3, 0, 0])
        | (4, [0, 0, 32, 0, 23, 8, 0, 23, 127, 0, 0, 0])
        | (2, [0, 0, 16, 0, 10, 5, 0, 10, 15, 0, 0, 0]) => Kind::Float,
        (2, [0, 0, 16, 0, 7, 8, 0, 7, 127, 0, 0, 0]) => Kind::BrainFloat,
        _ => return Ok(Content::Unread(format!("these floats of {size} bytes are not read; save them as doubles"))),
    };
    Ok(Content::Real(Number { kind, size, big_endian: bits & 1 == 1 }))
}

fn field(cursor: &mut Cursor, version: u8, record_size: usize, depth: usize) -> Result<(String, usize, Element)> {
    let start = cursor.position();
    let name = cursor.read_null_terminated_string()?;
    if version < 3 {
        cursor.set_position(start + (cursor.position() - start).next_multiple_of(8));
    }
    let width = if version < 3 { 4 } else { record_size.max(1).ilog2() as usize / 8 + 1 };
    let offset = cursor.read_bytes(width)?.iter().rev().fold(0, |offset, &byte| offset << 8 | usize::from(byte));
    // Version 1 could give a field dimensions, which HDF5 has not written since 1.4.
    let has_dimensions = version == 1 && cursor.read_bytes(28)?[0] > 0;
    let mut element = element(cursor, depth + 1)?;
    if has_dimensions {
        element.content = Content::Unread("array fields of HDF5 1.2 are not read".to_owned());
    }
    Ok((name, offset, element))
}

fn array(cursor: &mut Cursor, version: u8, depth: usize) -> Result<Content> {
    let rank = usize::from(cursor.read_u8()?);
    cursor.skip(if version < 3 { 3 } else { 0 })?;
    let shape = (0..rank).map(|_| Ok(cursor.read_u32_le()? as usize)).collect::<Result<_>>()?;
    cursor.skip(if version < 3 { 4 * rank } else { 0 })?;
    Ok(Content::Array(shape, element(cursor, depth + 1)?.into()))
}
