//! A dataset's shape, type and bytes.

use std::sync::Arc;

use hdf5_reader::io::Cursor;
use hdf5_reader::messages::dataspace::DataspaceType;
use hdf5_reader::messages::layout::DataLayout;
use hdf5_reader::messages::{self, HdfMessage};

use super::chunks::Chunks;
use super::volume::{Header, Volume, fault};
use super::{datatype, layout};
use crate::error::{Result, bad, require};
use crate::formats::array::byte_count;
use crate::formats::records::{Contiguous, Element, Store, Stored};
use crate::formats::span::ByteSpan;

const LARGEST_ELEMENT: usize = 1 << 26;

pub struct Dataset {
    pub stored: Stored,
    pub element: Element,
    pub has_references: bool,
    /// The element that stands where nothing was written.
    pub fill: Vec<u8>,
}

impl Dataset {
    /// None if it has no elements at all.
    pub fn read(volume: &Arc<Volume>, header: &Header) -> Result<Option<Self>> {
        let incomplete = || bad!("the file is damaged: a dataset lacks its shape, type or layout");
        let Some(HdfMessage::Dataspace(space)) = volume.message(header, messages::MSG_DATASPACE)? else {
            return Err(incomplete());
        };
        if space.dataspace_type == DataspaceType::Null {
            return Ok(None);
        }
        let description = volume.body(header, messages::MSG_DATATYPE)?.ok_or_else(incomplete)?;
        let element = datatype::parse(&description).map_err(fault)?;
        let size = element.size;
        require!((1..=LARGEST_ELEMENT).contains(&size), "an element has {size} bytes; the limit is {LARGEST_ELEMENT}");
        require!(
            !header.has(messages::MSG_EXTERNAL_FILES),
            "its numbers lie in external raw files, which are not read; copy it to an ordinary dataset"
        );
        let shape: Vec<usize> = space.dims.iter().map(|&length| length as usize).collect();
        let needed = byte_count(&shape, size);
        let layout = layout::parse(volume, &volume.body(header, messages::MSG_DATA_LAYOUT)?.ok_or_else(incomplete)?)?;
        let fill = fill(volume, header, size)?;
        let store: Arc<dyn Store> = match layout.data {
            DataLayout::Compact { data } => {
                require!(needed <= data.len() as u64, "the file is damaged: a dataset is shorter than its shape");
                Arc::new(Contiguous { span: ByteSpan::of_bytes(data), start: 0, size })
            }
            DataLayout::Contiguous { address, .. } if volume.is_undefined(address) => Arc::new(Unwritten),
            DataLayout::Contiguous { address, size: stated } => {
                require!(needed <= stated, "the file is damaged: a dataset is shorter than its shape");
                require!(address.saturating_add(needed) <= volume.span.length(), "the file is truncated");
                Arc::new(Contiguous { span: volume.span.clone(), start: address, size })
            }
            DataLayout::Chunked { address, mut dims, chunk_indexing, .. } => {
                // Newer layouts count an element's bytes as one more axis.
                dims.truncate(shape.len());
                let filters = match volume.message(header, messages::MSG_FILTER_PIPELINE)? {
                    Some(HdfMessage::FilterPipeline(pipeline)) => pipeline.filters,
                    _ => Vec::new(),
                };
                // No limit is written as the largest length, which hdf5-reader knows only in eight bytes.
                let widened =
                    |length| if Cursor::is_undefined_offset(length, volume.length_size) { u64::MAX } else { length };
                let chunks = Chunks {
                    volume: volume.clone(),
                    shape: shape.clone(),
                    largest_shape: space.max_dims.unwrap_or(space.dims).into_iter().map(widened).collect(),
                    chunk_shape: dims,
                    index_address: address,
                    indexing: chunk_indexing,
                    filters,
                    has_raw_edges: layout.has_raw_edges,
                    element_size: size,
                    kept: Default::default(),
                };
                chunks.check()?;
                Arc::new(chunks)
            }
        };
        let stored = Stored { shape, column_major: false, store };
        Ok(Some(Self { stored, element, fill, has_references: datatype::is_reference(&description) }))
    }
}

fn fill(volume: &Volume, header: &Header, size: usize) -> Result<Vec<u8>> {
    for kind in [messages::MSG_FILL_VALUE, messages::MSG_FILL_VALUE_OLD] {
        if let Some(HdfMessage::FillValue(fill)) = volume.message(header, kind)?
            && let Some(value) = fill.value.filter(|value| value.len() == size)
        {
            return Ok(value);
        }
    }
    Ok(vec![0; size])
}

/// A dataset that was made and never written.
struct Unwritten;

impl Store for Unwritten {
    fn fetch(&self, places: &[usize], take: &mut dyn FnMut(usize, &[u8])) -> Result<()> {
        (0..places.len()).for_each(|position| take(position, &[]));
        Ok(())
    }
}
