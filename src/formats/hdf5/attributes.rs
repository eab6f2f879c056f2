//! An object's attributes, as numbers and as texts.

use std::collections::HashMap;
use std::sync::Arc;

use hdf5_reader::global_heap::GlobalHeapCollection;
use hdf5_reader::io::Cursor;
use hdf5_reader::messages::attribute::AttributeMessage;
use hdf5_reader::messages::{HdfMessage, MSG_ATTRIBUTE, MSG_ATTRIBUTE_INFO};
use hdf5_reader::{ByteOrder, Datatype, StringSize};

use super::links::heap_objects;
use super::volume::{Header, Volume, fault};
use crate::error::Result;
use crate::formats::number::{Kind, Number};
use crate::formats::records::{Contiguous, Element, Stored};
use crate::formats::span::ByteSpan;
use crate::formats::variables::Node;
use crate::linalg::Complex64;

/// As in the HDF5 library.
const MOST_AXES: usize = 32;
const MOST_NUMBERS: usize = 16;

pub struct Attributes(HashMap<String, AttributeMessage>);

impl Attributes {
    /// Up to eight lie in the header, and more in a heap. One that cannot be parsed is none that matters here.
    pub fn read(volume: &Volume, header: &Header) -> Result<Self> {
        let mut bodies: Vec<Vec<u8>> = header.bodies(MSG_ATTRIBUTE).map(<[u8]>::to_vec).collect();
        if let Some(HdfMessage::AttributeInfo(info)) = volume.message(header, MSG_ATTRIBUTE_INFO)? {
            let kept = heap_objects(volume, info.fractal_heap_address, info.btree_name_index_address);
            bodies.extend(kept.map_err(fault)?);
        }
        let named = |body: &Vec<u8>| match volume.parse(MSG_ATTRIBUTE, body) {
            Ok(HdfMessage::Attribute(attribute)) => Some((attribute.name.clone(), attribute)),
            _ => None,
        };
        Ok(Self(bodies.iter().filter_map(named).collect()))
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn starts_with(&self, name: &str, text: &str) -> bool {
        self.0.get(name).is_some_and(|attribute| attribute.raw_data.starts_with(text.as_bytes()))
    }

    /// The first numbers of an attribute. One of an unknown type may have the type of the dataset's `element`.
    pub fn numbers(&self, name: &str, element: &Element) -> Result<Vec<Complex64>> {
        let Some(attribute) = self.0.get(name) else { return Ok(Vec::new()) };
        let number = |kind: Kind, size: u8, order: ByteOrder| {
            Element::real(Number { kind, size: size.into(), big_endian: order == ByteOrder::BigEndian })
        };
        let element = match attribute.datatype {
            Datatype::FloatingPoint { size: size @ (2 | 4 | 8), byte_order } => number(Kind::Float, size, byte_order),
            Datatype::FixedPoint { size: size @ (1 | 2 | 4 | 8), signed, byte_order } => {
                number(if signed { Kind::Signed } else { Kind::Unsigned }, size, byte_order)
            }
            Datatype::String { .. } | Datatype::VarLen { .. } => return Ok(Vec::new()),
            _ if attribute.raw_data.len() == element.size => element.clone(),
            _ => return Ok(Vec::new()),
        };
        decode(&attribute.raw_data, &element)
    }

    /// None unless the attribute is a text that is not empty.
    pub fn text(&self, name: &str, volume: &Volume) -> Option<String> {
        let attribute = self.0.get(name)?;
        let bytes = match attribute.datatype {
            Datatype::String { size: StringSize::Fixed(_), .. } => attribute.raw_data.clone(),
            Datatype::String { .. } | Datatype::VarLen { .. } => self.by_axis(name, volume).into_iter().next()?,
            _ => return None,
        };
        Some(String::from_utf8_lossy(&bytes).trim_matches(['\0', ' ']).to_owned()).filter(|text| !text.is_empty())
    }

    /// The items of an attribute that has a sequence for each axis. Each is kept in a global heap, or is empty.
    pub fn by_axis(&self, name: &str, volume: &Volume) -> Vec<Vec<u8>> {
        let item = |place: &[u8]| {
            let mut cursor = Cursor::new(&place[4..]);
            let address = cursor.read_offset(volume.offset_size).ok()?;
            // This heap pads shorter lengths to eight bytes.
            let heap = GlobalHeapCollection::parse_at_storage(volume, address, volume.offset_size, 8);
            Some(heap.ok()?.get_object(cursor.read_u16_le().ok()?)?.data.clone())
        };
        let places = self.0.get(name).map_or(&[][..], |attribute| &attribute.raw_data);
        let places = places.chunks_exact(8 + usize::from(volume.offset_size)).take(MOST_AXES);
        places.map(|place| item(place).unwrap_or_default()).collect()
    }
}

/// The numbers in some elements, if each is one array.
pub fn decode(bytes: &[u8], element: &Element) -> Result<Vec<Complex64>> {
    let store = Arc::new(Contiguous { span: ByteSpan::of_bytes(bytes.to_vec()), start: 0, size: element.size });
    let stored = Stored { shape: vec![bytes.len() / element.size], column_major: false, store };
    let mut values = Vec::new();
    if let Node::Array(array) = stored.simple_node(element)? {
        array.scan(array.count().min(MOST_NUMBERS), |value| values.push(value))?;
    }
    Ok(values)
}
