//! The members of a group, and where their links lead.

use std::path::Path;
use std::sync::{Arc, PoisonError};

use hdf5_reader::btree_v2::{self, BTreeV2Header, BTreeV2Record};
use hdf5_reader::error::Error as Fault;
use hdf5_reader::fractal_heap::{FractalHeap, FractalHeapDirectBlockCache};
use hdf5_reader::io::Cursor;
use hdf5_reader::local_heap::LocalHeap;
use hdf5_reader::messages::link::{self, LinkTarget};
use hdf5_reader::messages::symbol_table_msg::SymbolTableMessage;
use hdf5_reader::messages::{HdfMessage, MSG_LINK, MSG_LINK_INFO, MSG_SYMBOL_TABLE};
use hdf5_reader::storage::Storage;

use super::volume::{Links, SHARED_FLAG, Volume, fault, find_start, symbol};
use crate::error::{Result, bad, require};
use crate::formats::span::ByteSpan;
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
        if let Some(HdfMessage::LinkInfo(info)) = volume.message(&header, MSG_LINK_INFO)? {
            for body in heap_objects(volume, info.fractal_heap_address, info.btree_name_index_address).map_err(fault)? {
                add_link(volume, &body, &mut links).map_err(fault)?;
            }
        }
        Ok(listed.entry(self.address).or_insert(Arc::new(links)).clone())
    }

    /// What this group calls the object at an address.
    pub fn name_of(&self, wanted: u64) -> Option<String> {
        let links = self.links().ok()?;
        let found = links.iter().find(|(_, link)| matches!(link, LinkTarget::Hard { address } if *address == wanted));
        found.map(|(name, _)| name.clone())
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

    /// A linked file is looked for from this one's folder. As in the HDF5 library, one with an absolute path may have
    /// moved there.
    fn neighbour(&self, name: &Path) -> Result<Arc<Volume>> {
        let folder = self.volume.span.path().parent().unwrap_or(Path::new(""));
        let is_absolute = name.is_absolute() || name.to_string_lossy().get(1..3) == Some(":/");
        let has_moved = is_absolute && !folder.join(name).exists();
        let place = folder.join(if has_moved { name.file_name().unwrap_or_default() } else { name.as_os_str() });
        require!(place.exists(), "that file is missing");
        let file = ByteSpan::of_file(&place)?;
        let volume = Volume::open(&file, find_start(&file)?.ok_or_else(|| bad!("that is no HDF5 file"))?)?;
        if has_moved {
            let name = name.file_name().unwrap_or_default().display();
            volume.moved_link.get_or_init(|| format!("the linked {name} is not at the link's own path"));
        }
        Ok(volume)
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

/// Many links or attributes lie in a fractal heap, with a B-tree of their names.
pub fn heap_objects(volume: &Volume, heap: u64, tree: u64) -> std::result::Result<Vec<Vec<u8>>, Fault> {
    if volume.is_undefined(heap) {
        return Ok(Vec::new());
    }
    let Volume { offset_size, length_size, .. } = *volume;
    let heap = FractalHeap::parse_at_storage(volume, heap, offset_size, length_size)?;
    let tree = BTreeV2Header::parse_at_storage(volume, tree, offset_size, length_size)?;
    let mut blocks = FractalHeapDirectBlockCache::default();
    let mut objects = Vec::new();
    for record in btree_v2::collect_btree_v2_records_storage(volume, &tree, offset_size, length_size, None, &[], None)?
    {
        let heap_id = match record {
            BTreeV2Record::AttributeNameHash { flags, .. } if flags & SHARED_FLAG != 0 => continue,
            BTreeV2Record::LinkNameHash { heap_id, .. } | BTreeV2Record::AttributeNameHash { heap_id, .. } => heap_id,
            _ => return Err(Fault::UnsupportedLinkType(0)),
        };
        objects.push(heap.get_object_storage_cached(&heap_id, volume, offset_size, length_size, &mut blocks)?);
    }
    Ok(objects)
}
