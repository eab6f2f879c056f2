//! One HDF5 file: its superblock, and the raw messages of its objects.
//!
//! hdf5-reader's own walk refuses a whole group for one member of a newer type, and skips links that lead nowhere. So
//! headers are walked here, and its parts serve for messages, B-trees, heaps and filters.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::sync::{Arc, Mutex, OnceLock};

use hdf5_reader::checksum::jenkins_lookup3;
use hdf5_reader::error::Error as Fault;
use hdf5_reader::io::Cursor;
use hdf5_reader::messages::link::LinkTarget;
use hdf5_reader::messages::shared::{self, SharedMessage};
use hdf5_reader::messages::{self, HdfMessage, MSG_CONTINUATION};
use hdf5_reader::storage::{Storage, StorageBuffer};
use hdf5_reader::superblock::Superblock;
use hdf5_reader::symbol_table::SymbolTableEntry;

use crate::error::{Error, Result, bad, require};
use crate::formats::span::{ByteSpan, Packing, unreadable};

pub const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
const LONGEST_HEADER: u64 = 64 << 20;
pub const SHARED_FLAG: u8 = 2;

pub type Links = BTreeMap<String, LinkTarget>;

pub struct Volume {
    /// From the superblock on, as addresses count.
    pub span: ByteSpan,
    pub offset_size: u8,
    pub length_size: u8,
    pub root: u64,
    /// By the group's address.
    pub listed: Mutex<HashMap<u64, Arc<Links>>>,
    /// What to tell whoever uses it, if it stands in for a missing file.
    pub moved_link: OnceLock<String>,
}

/// An object's messages, each with its type and flags.
pub struct Header(Vec<(u16, u8, Vec<u8>)>);

/// The superblock follows a user block of 0, 512, 1024, … bytes.
pub fn find_start(file: &ByteSpan) -> Result<Option<u64>> {
    let mut cursor = file.cursor();
    let mut start = 0;
    while start + 8 <= file.length() {
        if cursor.bytes(start, 8)? == SIGNATURE {
            return Ok(Some(start));
        }
        start = (2 * start).max(512);
    }
    Ok(None)
}

/// A feature that hdf5-reader lacks is no damage.
pub fn fault(error: Fault) -> Error {
    match error.to_string() {
        text if text.starts_with("unsupported") => bad!("an HDF5 feature that is not read: {text}"),
        text => unreadable(text),
    }
}

/// An entry of an old group. The place of its name has the size of a length, and hdf5-reader takes it for an address.
pub fn symbol(cursor: &mut Cursor, offset_size: u8, length_size: u8) -> std::result::Result<SymbolTableEntry, Fault> {
    let name = cursor.read_length(length_size)?.to_le_bytes();
    let name = name.get(..offset_size.into()).ok_or(Fault::OffsetOutOfBounds(0))?;
    let restated = [name, cursor.read_bytes(usize::from(offset_size) + 24)?].concat();
    SymbolTableEntry::parse(&mut Cursor::new(&restated), offset_size, length_size)
}

impl Storage for Volume {
    fn len(&self) -> u64 {
        self.span.length()
    }

    fn read_range(&self, offset: u64, length: usize) -> std::result::Result<StorageBuffer, Fault> {
        self.span.bytes(offset, length).map(StorageBuffer::from_vec).map_err(|_| Fault::OffsetOutOfBounds(offset))
    }
}

impl Volume {
    pub fn open(file: &ByteSpan, start: u64) -> Result<Arc<Self>> {
        let span = file.part(start, file.length() - start, Packing::Plain);
        let head = span.head(256)?;
        let superblock = Superblock::parse(&mut Cursor::new(&head)).map_err(fault)?;
        require!(
            superblock.eof_address <= file.length(),
            "the file is truncated: it has {} of {} bytes",
            file.length(),
            superblock.eof_address
        );
        let Superblock { version, offset_size, length_size, .. } = superblock;
        let root = if version < 2 {
            // The root's entry follows four addresses.
            let mut cursor = Cursor::new(&head);
            cursor.set_position(24 + 4 * u64::from(version) + 4 * u64::from(offset_size));
            symbol(&mut cursor, offset_size, length_size).map(|entry| entry.object_header_address)
        } else {
            superblock.root_object_header_address()
        };
        Ok(Arc::new(Self {
            span,
            offset_size,
            length_size,
            root: root.map_err(fault)?,
            listed: Mutex::default(),
            moved_link: OnceLock::new(),
        }))
    }

    pub fn is_undefined(&self, address: u64) -> bool {
        Cursor::is_undefined_offset(address, self.offset_size)
    }

    pub fn header(&self, address: u64) -> Result<Header> {
        let (form, first) = self.first_block(address)?;
        let mut blocks = VecDeque::from([first]);
        let mut found = Vec::new();
        let mut visited = HashSet::new();
        let mut total = 0u64;
        while let Some(block) = blocks.pop_front() {
            let mut cursor = Cursor::new(&block);
            while cursor.remaining() >= form.envelope() {
                let (kind, flags, body) = form.message(&mut cursor).map_err(fault)?;
                if kind != MSG_CONTINUATION {
                    found.push((kind, flags, body.to_vec()));
                    continue;
                }
                let mut body = Cursor::new(body);
                let address = body.read_offset(self.offset_size).map_err(fault)?;
                let length = body.read_length(self.length_size).map_err(fault)?;
                total = total.saturating_add(length);
                require!(
                    visited.insert(address) && total <= LONGEST_HEADER,
                    "the file is damaged: a header has no end"
                );
                let bytes = self.span.bytes(address, length as usize)?;
                blocks.push_back(if form == Form::Old { bytes } else { checked(bytes, 4)? });
            }
        }
        Ok(Header(found))
    }

    fn first_block(&self, address: u64) -> Result<(Form, Vec<u8>)> {
        let mut cursor = self.span.cursor();
        let start = cursor.bytes(address, 6)?;
        let mut size = |offset: u64, width: usize| -> Result<usize> {
            let size = Cursor::new(&cursor.bytes(address + offset, width)?).read_uvar(width).map_err(fault)?;
            require!(size <= LONGEST_HEADER, "the file is damaged: a header claims {size} bytes");
            Ok(size as usize)
        };
        match start[..] {
            [1, ..] => Ok((Form::Old, self.span.bytes(address + 16, size(8, 4)?)?)),
            [b'O', b'H', b'D', b'R', 2, flags] => {
                let times = if flags & 0x20 == 0 { 0 } else { 16 };
                let limits = if flags & 0x10 == 0 { 0 } else { 4 };
                let width = 1 << (flags & 3);
                let prefix = 6 + times + limits + width;
                let bytes = self.span.bytes(address, prefix + size((prefix - width) as u64, width)? + 4)?;
                Ok((Form::New { is_ordered: flags & 4 != 0 }, checked(bytes, prefix)?))
            }
            _ => Err(bad!("the file is damaged: there is no object at byte {address}")),
        }
    }

    /// The body of the message of this type, wherever it is kept.
    pub fn body(&self, header: &Header, kind: u16) -> Result<Option<Vec<u8>>> {
        let Some((_, flags, body)) = header.0.iter().find(|(own, ..)| *own == kind) else { return Ok(None) };
        if flags & SHARED_FLAG == 0 {
            return Ok(Some(body.clone()));
        }
        match shared::parse(&mut Cursor::new(body), kind, self.offset_size, self.length_size, body.len())
            .map_err(fault)?
        {
            SharedMessage::SharedInOhdr { address, .. } => {
                Ok(self.header(address)?.bodies(kind).next().map(<[u8]>::to_vec))
            }
            SharedMessage::SharedInSohm { .. } => {
                Err(bad!("HDF5's table of shared messages is not read; copy it with h5repack"))
            }
        }
    }

    pub fn message(&self, header: &Header, kind: u16) -> Result<Option<HdfMessage>> {
        self.body(header, kind)?.map(|body| self.parse(kind, &body)).transpose()
    }

    pub fn parse(&self, kind: u16, body: &[u8]) -> Result<HdfMessage> {
        messages::parse_message(kind, body.len(), &mut Cursor::new(body), self.offset_size, self.length_size)
            .map_err(fault)
    }
}

impl Header {
    pub fn has(&self, kind: u16) -> bool {
        self.0.iter().any(|(own, ..)| *own == kind)
    }

    /// Of the messages that are not shared.
    pub fn bodies(&self, kind: u16) -> impl Iterator<Item = &[u8]> {
        self.0
            .iter()
            .filter(move |(own, flags, _)| *own == kind && flags & SHARED_FLAG == 0)
            .map(|(.., body)| &body[..])
    }
}

/// How the messages of a header are wrapped.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Old,
    New { is_ordered: bool },
}

impl Form {
    fn envelope(self) -> u64 {
        match self {
            Self::Old => 8,
            Self::New { is_ordered } => 4 + 2 * u64::from(is_ordered),
        }
    }

    fn message<'a>(self, cursor: &mut Cursor<'a>) -> std::result::Result<(u16, u8, &'a [u8]), Fault> {
        let start = cursor.position();
        let kind = if self == Self::Old { cursor.read_u16_le()? } else { cursor.read_u8()?.into() };
        let length = cursor.read_u16_le()?;
        let flags = cursor.read_u8()?;
        cursor.set_position(start + self.envelope());
        Ok((kind, flags, cursor.read_bytes(length.into())?))
    }
}

/// What lies between a block's prefix and its checksum.
fn checked(block: Vec<u8>, prefix: usize) -> Result<Vec<u8>> {
    let whole =
        block.split_last_chunk::<4>().filter(|(content, sum)| jenkins_lookup3(content) == u32::from_le_bytes(**sum));
    let content = whole.and_then(|(content, _)| content.get(prefix..));
    content.map(<[u8]>::to_vec).ok_or_else(|| bad!("the file is damaged: a header's checksum is wrong"))
}
