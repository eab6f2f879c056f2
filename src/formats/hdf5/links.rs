//! The members of a group, and where their links lead.

use std::path::Path;
use std::sync::{Arc, PoisonError};

use hdf5_reader::btree_v2::{self, BTreeV2Header, BTreeV2Record};
use hdf5_reader::error::Error as Fault;
use hdf5_reader::fractal_heap::{FractalHeap, FractalHeapDirectBlockCache};
use hdf5_reader::io::Cursor;
use hdf5_reader::local_heap::LocalHeap;
use hdf5_reader::messages::link::{self, LinkTarget};
use hdf5_reader::messages::link_info::LinkInfoMessage;
use hdf5_reader::messages::symbol_table_msg::SymbolTableMessage;
use hdf5_reader::messages::{HdfMessage, MSG_LINK, MSG_LINK_INFO, MSG_SYMBOL_TABLE};
use hdf5_reader::storage::Storage;

use super::volume::{Links, Volume, fault, find_start, symbol};
use crate::error::{Result, bad, require};
use crate::formats::span::Span;
use crate::input::shortened;

/// As in the HDF5 library.
const MOST_HOPS: usize = 16;
const SOFT_LINK: u32 = 2;

#[derive(Clone)]
pub struct Object {
    pub volume: Arc<Volume>,
    pub address: u64,
}

impl Object {
    pub fn root(volume: Arc<Volume>) -> Self {
        Self { address: volume.root, volume }
    }

    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.volume, &other.volume) && self.address == other.address
    }

    pub fn links(&self) -> Result<Arc<Links>> {
        let volume = &*self.volume;
        let mut listed = volume.listed.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(links) = listed.get(&self.address) {
            return Ok(links.clone());
        }
        let header = volume.header(self.address)?;
        let mut links = Links::new();
        for body in header.bodies(MSG_LINK) {
            add_link(volume, body, &mut links).map_err(fault)?;
        }
        if let Some(HdfMessage::SymbolTable(table)) = volume.message(&header, MSG_SYMBOL_TABLE)? {
            add_symbols(volume, &table, &mut links).map_err(fault)?;
        }
        if let Some(HdfMessage::LinkInfo(info)) = volume.message(&header, MSG_LINK_INFO)?
            && !volume.is_undefined(info.fractal_heap_address)
        {
            add_dense_links(volume, &info, &mut links).map_err(fault)?;
        }
        Ok(listed.entry(self.address).or_insert(Arc::new(links)).clone())
    }

    /// Where one of this group's links leads.
    pub fn follow(&self, link: &LinkTarget) -> Result<Self> {
        self.hop(link, &mut 0).map_err(|error| match link {
            LinkTarget::Hard { .. } => error,
            LinkTarget::Soft { path } => error.at(format!("a link to {}", shortened(path))),
            LinkTarget::External { filename, path } => {
                error.at(format!("an external link to {} in {}", shortened(path), shortened(filename)))
            }
        })
    }

    fn hop(&self, link: &LinkTarget, hops: &mut usize) -> Result<Self> {
        let (start, path) = match link {
            LinkTarget::Hard { address } => return Ok(Self { address: *address, ..self.clone() }),
            LinkTarget::Soft { path } if path.starts_with('/') => (Self::root(self.volume.clone()), path),
            LinkTarget::Soft { path } => (self.clone(), path),
            LinkTarget::External { filename, path } => (Self::root(self.neighbour(Path::new(filename))?), path),
        };
        *hops += 1;
        require!(*hops <= MOST_HOPS, "the links go round in a circle");
        let mut object = start;
        for name in path.split('/').filter(|name| !["", "."].contains(name)) {
            let links = object.links()?;
            object = object.hop(links.get(name).ok_or_else(|| bad!("there is no `{}`", shortened(name)))?, hops)?;
        }
        Ok(object)
    }

    /// A linked file is looked for beside this one, and by its bare name if it has moved with it.
    fn neighbour(&self, name: &Path) -> Result<Arc<Volume>> {
        let folder = self.volume.span.path().parent().unwrap_or(Path::new(""));
        let places = [folder.join(name), folder.join(name.file_name().unwrap_or_default())];
        let file =
            Span::of_file(places.iter().find(|place| place.exists()).ok_or_else(|| bad!("that file is missing"))?)?;
        Volume::open(&file, find_start(&file)?.ok_or_else(|| bad!("that is no HDF5 file"))?)
    }
}

fn add_link(volume: &Volume, body: &[u8], links: &mut Links) -> std::result::Result<(), Fault> {
    let link = link::parse(&mut Cursor::new(body), volume.offset_size, volume.length_size, body.len())?;
    links.insert(link.name, link.target);
    Ok(())
}

/// An old group has a B-tree of nodes, whose names lie in a heap.
fn add_symbols(volume: &Volume, table: &SymbolTableMessage, links: &mut Links) -> std::result::Result<(), Fault> {
    let Volume { offset_size, length_size, .. } = *volume;
    let heap = LocalHeap::parse_at_storage(volume, table.heap_address, offset_size, length_size)?;
    let names = volume.read_range(heap.data_segment_address, heap.data_segment_size as usize)?;
    let text = |offset: u64| {
        let rest = names.as_ref().get(offset as usize..).ok_or(Fault::OffsetOutOfBounds(offset))?;
        let name = rest.iter().take(1 << 12).take_while(|&&byte| byte != 0);
        Ok::<_, Fault>(String::from_utf8_lossy(&name.copied().collect::<Vec<u8>>()).into_owned())
    };
    let leaves = hdf5_reader::btree_v1::collect_btree_v1_leaves_storage;
    for (_, address) in leaves(volume, table.btree_address, offset_size, length_size, None, &[], None)? {
        let &[b'S', b'N', b'O', b'D', 1, _, low, high] = volume.read_range(address, 8)?.as_ref() else {
            return Err(Fault::InvalidSymbolTableNodeSignature);
        };
        let count = usize::from(u16::from_le_bytes([low, high]));
        let bytes =
            volume.read_range(address + 8, count * (usize::from(offset_size) + usize::from(length_size) + 24))?;
        let mut cursor = Cursor::new(bytes.as_ref());
        for _ in 0..count {
            let entry = symbol(&mut cursor, offset_size, length_size)?;
            let target = match entry.cache_type {
                SOFT_LINK => LinkTarget::Soft { path: text(Cursor::new(&entry.scratch).read_u32_le()?.into())? },
                _ => LinkTarget::Hard { address: entry.object_header_address },
            };
            links.insert(text(entry.link_name_offset)?, target);
        }
    }
    Ok(())
}

/// A large new group has its links in a fractal heap.
fn add_dense_links(volume: &Volume, info: &LinkInfoMessage, links: &mut Links) -> std::result::Result<(), Fault> {
    let Volume { offset_size, length_size, .. } = *volume;
    let heap = FractalHeap::parse_at_storage(volume, info.fractal_heap_address, offset_size, length_size)?;
    let tree = BTreeV2Header::parse_at_storage(volume, info.btree_name_index_address, offset_size, length_size)?;
    let mut blocks = FractalHeapDirectBlockCache::default();
    for record in btree_v2::collect_btree_v2_records_storage(volume, &tree, offset_size, length_size, None, &[], None)?
    {
        let BTreeV2Record::LinkNameHash { heap_id, .. } = record else { return Err(Fault::UnsupportedLinkType(0)) };
        add_link(
            volume,
            &heap.get_object_storage_cached(&heap_id, volume, offset_size, length_size, &mut blocks)?,
            links,
        )?;
    }
    Ok(())
}
