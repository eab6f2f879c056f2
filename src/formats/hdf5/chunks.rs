//! A dataset that is stored in chunks. Only those with wanted entries are looked up and unpacked.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use hdf5_reader::btree_v1::{BTreeV1Key, collect_btree_v1_leaves_storage};
use hdf5_reader::chunk_index::{self, ChunkEntry};
use hdf5_reader::error::Error as Fault;
use hdf5_reader::extensible_array::collect_extensible_array_chunk_entries_storage as extensible_entries;
use hdf5_reader::filters::FilterRegistry;
use hdf5_reader::fixed_array::collect_fixed_array_chunk_entries_storage as fixed_entries;
use hdf5_reader::messages::filter_pipeline::FilterDescription;
use hdf5_reader::messages::layout::ChunkIndexing;

use super::volume::{Volume, fault};
use crate::error::{Result, bad, require};
use crate::formats::array::{byte_count, strides};
use crate::formats::records::Store;
use crate::formats::span::{check_size, unreadable};
use crate::input::shortened;

const LZF: u16 = 32000;
const LZ4: u16 = 32004;
/// deflate, shuffle, Fletcher-32, szip, n-bit, scale-offset, LZF and LZ4.
const FILTERS: [u16; 8] = [1, 2, 3, 4, 5, 6, LZF, LZ4];
/// A chunk of this size outlasts a batch of entries, so the last one is kept.
const WORTH_KEEPING: usize = 8 << 20;

pub struct Chunks {
    pub volume: Arc<Volume>,
    pub shape: Vec<usize>,
    /// `u64::MAX` is no limit.
    pub largest_shape: Vec<u64>,
    pub chunk_shape: Vec<u32>,
    pub index_address: u64,
    /// None for the B-tree of old files.
    pub indexing: Option<ChunkIndexing>,
    pub filters: Vec<FilterDescription>,
    pub has_raw_edges: bool,
    /// In bytes.
    pub element_size: usize,
    /// With its address.
    pub kept: Mutex<Option<(u64, Arc<Vec<u8>>)>>,
}

impl Chunks {
    pub fn check(&self) -> Result<()> {
        require!(
            self.chunk_shape.len() == self.shape.len()
                && self.largest_shape.len() == self.shape.len()
                && !self.chunk_shape.contains(&0),
            "the file is damaged: its chunks do not fit its shape"
        );
        require!(self.filters.len() <= 32, "the file is damaged: it has too many filters");
        let Some(filter) = self.filters.iter().find(|filter| !FILTERS.contains(&filter.id)) else { return Ok(()) };
        let name = match filter.id {
            307 => "bzip2",
            32001 | 32026 => "Blosc",
            32008 => "bitshuffle",
            32015 => "Zstandard",
            _ => filter.name.as_deref().unwrap_or("unnamed"),
        };
        Err(bad!("the HDF5 filter {} ({}) is not read; save it with gzip, or with none", filter.id, shortened(name)))
    }

    fn lengths(&self) -> Vec<usize> {
        self.chunk_shape.iter().map(|&length| length as usize).collect()
    }

    /// The written chunks from one position in the grid of chunks to another, both included.
    fn entries(&self, first: &[u64], last: &[u64]) -> std::result::Result<Vec<ChunkEntry>, Fault> {
        let volume = &*self.volume;
        let Volume { offset_size, length_size, .. } = *volume;
        let address = self.index_address;
        let shape: Vec<u64> = self.shape.iter().map(|&length| length as u64).collect();
        let rank = shape.len();
        let chunk = &self.chunk_shape[..];
        let largest = &self.largest_shape[..];
        let bounds = Some((first, last));
        match self.indexing {
            _ if volume.is_undefined(address) => Ok(Vec::new()),
            None => {
                let leaves = collect_btree_v1_leaves_storage(
                    volume,
                    address,
                    offset_size,
                    length_size,
                    Some(rank as u32),
                    chunk,
                    bounds,
                )?;
                let entry = |(key, address)| match key {
                    BTreeV1Key::RawData { chunk_size, filter_mask, offsets } => {
                        Ok(ChunkEntry { address, size: chunk_size.into(), filter_mask, offsets })
                    }
                    BTreeV1Key::Group { .. } => Err(Fault::InvalidBTreeSignature),
                };
                leaves.into_iter().map(entry).collect()
            }
            Some(ChunkIndexing::SingleChunk { filtered_size, filters }) => {
                Ok(vec![chunk_index::single_chunk_entry(address, filtered_size, filters, rank)])
            }
            Some(ChunkIndexing::Implicit) => chunk_index::collect_implicit_chunk_entries(
                address,
                largest,
                chunk,
                self.element_size,
                bounds,
                volume.span.length(),
            ),
            Some(ChunkIndexing::FixedArray { .. }) => {
                fixed_entries(volume, address, offset_size, length_size, largest, chunk, bounds)
            }
            Some(ChunkIndexing::ExtensibleArray { .. }) => {
                extensible_entries(volume, address, offset_size, length_size, &shape, Some(largest), chunk, bounds)
            }
            Some(ChunkIndexing::BTreeV2) => chunk_index::collect_v2_chunk_entries_storage(
                volume,
                address,
                offset_size,
                length_size,
                rank as u32,
                chunk,
                bounds,
            ),
        }
    }

    /// In the order in which they are undone.
    fn filters_of(&self, entry: &ChunkEntry) -> Vec<&FilterDescription> {
        let ends =
            entry.offsets.iter().zip(&self.chunk_shape).map(|(offset, &length)| offset.saturating_add(length.into()));
        let is_raw = self.has_raw_edges && ends.zip(&self.shape).any(|(end, &length)| end > length as u64);
        let is_applied = |(position, _): &(usize, _)| !is_raw && entry.filter_mask >> position & 1 == 0;
        self.filters.iter().enumerate().filter(is_applied).map(|(_, filter)| filter).rev().collect()
    }

    fn unpack(&self, entry: &ChunkEntry, filters: &[&FilterDescription]) -> Result<Arc<Vec<u8>>> {
        let mut kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner).clone();
        if let Some((_, bytes)) = kept.take_if(|(address, _)| *address == entry.address) {
            return Ok(bytes);
        }
        let size = byte_count(&self.lengths(), self.element_size);
        check_size(size).map_err(|error| error.at("one chunk"))?;
        let size = size as usize;
        // A filter may leave a little more than it was given.
        let most = size + size / 8 + 1024;
        let registry = FilterRegistry::new();
        let mut bytes = self.volume.span.bytes(entry.address, entry.size as usize)?;
        for filter in filters {
            if filter.id == LZ4 {
                bytes = with_block_sizes(&bytes).ok_or_else(|| unreadable("an LZ4 block is cut short"))?;
            }
            bytes = match filter.id {
                LZF => lzf::decompress(&bytes, most).map_err(unreadable)?,
                _ => registry.apply_with_limit(filter, &bytes, self.element_size, Some(most)).map_err(fault)?,
            };
        }
        require!(bytes.len() == size, "the file is damaged: a chunk has {} of {size} bytes", bytes.len());
        let bytes = Arc::new(bytes);
        if size >= WORTH_KEEPING {
            *self.kept.lock().unwrap_or_else(PoisonError::into_inner) = Some((entry.address, bytes.clone()));
        }
        Ok(bytes)
    }
}

/// HDF5's LZ4 filter states the size of its blocks once, and hdf5-reader expects it before each block.
fn with_block_sizes(packed: &[u8]) -> Option<Vec<u8>> {
    let (total, rest) = packed.split_first_chunk::<8>()?;
    let (block_size, mut rest) = rest.split_first_chunk::<4>()?;
    let mut left = u64::from_be_bytes(*total);
    let mut restated = total.to_vec();
    while left > 0 {
        let size = left.min(u32::from_be_bytes(*block_size).into());
        let packed_size = u32::from_be_bytes(*rest.first_chunk()?) as usize;
        let (block, after) = rest.split_at_checked(4 + packed_size)?;
        restated.extend((size as u32).to_be_bytes());
        restated.extend(block);
        left -= size;
        rest = after;
    }
    Some(restated)
}

/// An element that is asked for.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Request {
    chunk: usize,
    within: usize,
    position: usize,
}

impl Store for Chunks {
    fn fetch(&self, places: &[usize], take: &mut dyn FnMut(usize, &[u8])) -> Result<()> {
        let lengths = self.lengths();
        let grid: Vec<usize> = self.shape.iter().zip(&lengths).map(|(length, chunk)| length.div_ceil(*chunk)).collect();
        let grid_strides = strides(&grid, false);
        let chunk_strides = strides(&lengths, false);
        require!(byte_count(&lengths, self.element_size) < 1 << 48, "the file is damaged: its chunks are too large");
        let mut first = vec![u64::MAX; grid.len()];
        let mut last = vec![0; grid.len()];
        let mut requests = Vec::with_capacity(places.len());
        for (position, &place) in places.iter().enumerate() {
            let mut request = Request { chunk: 0, within: 0, position };
            let mut rest = place;
            for axis in (0..grid.len()).rev() {
                let index = rest % self.shape[axis];
                let chunk = index / lengths[axis];
                rest /= self.shape[axis];
                request.chunk += chunk * grid_strides[axis];
                request.within += index % lengths[axis] * chunk_strides[axis];
                first[axis] = first[axis].min(chunk as u64);
                last[axis] = last[axis].max(chunk as u64);
            }
            requests.push(request);
        }
        requests.sort_unstable();

        let mut written: HashMap<usize, ChunkEntry> = HashMap::new();
        for entry in self.entries(&first, &last).map_err(fault)? {
            // A dataset that was shrunk may have left chunks behind.
            if entry.offsets.iter().zip(&self.shape).all(|(&offset, &length)| offset < length as u64) {
                let steps = entry.offsets.iter().zip(&lengths).zip(&grid_strides);
                written.insert(steps.map(|((&offset, length), stride)| offset as usize / length * stride).sum(), entry);
            }
        }
        let size = self.element_size;
        for requests in requests.chunk_by(|a, b| a.chunk == b.chunk) {
            let Some(entry) = written.get(&requests[0].chunk) else {
                requests.iter().for_each(|request| take(request.position, &[]));
                continue;
            };
            let filters = self.filters_of(entry);
            if filters.is_empty() {
                let within: Vec<usize> = requests.iter().map(|request| request.within).collect();
                let mut positions = requests.iter().map(|request| request.position);
                self.volume
                    .span
                    .fetch(entry.address, size, &within, &mut |bytes| take(positions.next().unwrap_or(0), bytes))?;
                continue;
            }
            let bytes = self.unpack(entry, &filters)?;
            requests.iter().for_each(|request| take(request.position, &bytes[request.within * size..][..size]));
        }
        Ok(())
    }
}
