//! safetensors: the length of a JSON header, the header, and the tensors' bytes. Its crate wants the whole file in memory.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Map, Value};

use super::array::byte_count;
use super::long::IndexNames;
use super::number::{Kind, Number};
use super::records::{Content, Contiguous, Element, Stored};
use super::span::{ByteSpan, unreadable};
use super::variables::Node;
use crate::error::{Result, require};
use crate::input::shortened;
use crate::limits::MANIFEST_BYTES;

#[derive(Deserialize)]
struct Tensor {
    dtype: String,
    shape: Vec<usize>,
    data_offsets: [u64; 2],
}

/// No text starts with four zero bytes in these places.
pub fn is_header(head: &[u8]) -> bool {
    matches!(head, [_, _, _, _, 0, 0, 0, 0, b'{', b'"' | b'}' | b' ' | b'\n', ..])
}

pub fn open(file: &ByteSpan, index_names: IndexNames) -> Result<Vec<(String, Node)>> {
    let length = super::number::word(&file.head(4)?, false);
    require!(length as u64 <= MANIFEST_BYTES, "the header claims {length} bytes; the limit is {MANIFEST_BYTES}");
    let header: Map<String, Value> = serde_json::from_slice(&file.bytes(8, length)?).map_err(unreadable)?;
    let data = 8 + length as u64;
    let mut variables = Vec::new();
    for (name, description) in header.into_iter().filter(|(name, _)| name != "__metadata__") {
        let tensor = Tensor::deserialize(description).map_err(unreadable);
        let node = tensor
            .and_then(|tensor| tensor.node(file, data, index_names))
            .map_err(|error| error.at(shortened(&name)))?;
        variables.push((name, node));
    }
    Ok(variables)
}

impl Tensor {
    fn node(self, file: &ByteSpan, data: u64, index_names: IndexNames) -> Result<Node> {
        let element = self.element();
        let [start, end] = self.data_offsets;
        require!(data.saturating_add(end) <= file.length(), "the file is truncated");
        require!(
            element.size == 0 || end.checked_sub(start) == Some(byte_count(&self.shape, element.size)),
            "the file is damaged: the shape {:?} does not fill the bytes {start} to {end}",
            self.shape
        );
        let store = Arc::new(Contiguous { span: file.clone(), start: data.saturating_add(start), size: element.size });
        Stored { shape: self.shape, column_major: false, store }.node(&element, index_names)
    }

    fn element(&self) -> Element {
        let number =
            |kind: Kind, bits: &str| Number { kind, size: bits.parse::<usize>().unwrap_or(0) / 8, big_endian: false };
        match self.dtype.split_at(self.dtype.find(|c: char| c.is_ascii_digit()).unwrap_or(0)) {
            ("F", bits @ ("16" | "32" | "64")) => Element::real(number(Kind::Float, bits)),
            ("BF", "16") => Element::real(number(Kind::BrainFloat, "16")),
            ("C", "64") => Element::complex(number(Kind::Float, "32")),
            ("C", "128") => Element::complex(number(Kind::Float, "64")),
            ("I", bits @ ("8" | "16" | "32" | "64")) => Element::real(number(Kind::Signed, bits)),
            ("U", bits @ ("8" | "16" | "32" | "64")) => Element::real(number(Kind::Unsigned, bits)),
            ("", "BOOL") => Element { size: 0, content: Content::Other("booleans".to_owned()) },
            _ => Element {
                size: 0,
                content: Content::Unread(format!("the type {} is not read", shortened(&self.dtype))),
            },
        }
    }
}
