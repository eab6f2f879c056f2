//! Bytes of a file, perhaps compressed, read only where they are wanted. No file stays open, as there may be thousands.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::SystemTime;

use flate2::CrcReader;
use flate2::read::{DeflateDecoder, ZlibDecoder};

use crate::error::{Error, Result, bad, require};
use crate::limits::FILE_BYTES;

/// Compressed bytes that have been inflated from their start so often are kept inflated.
const RESTARTS: usize = 8;
/// An inflater is worth its own memory only for a span above this length.
const WORTH_RESUMING: u64 = 1 << 20;
/// Records at most this far apart are fetched in one read, of at most [`LONGEST_READ`].
const NEAR: usize = 4096;
const LONGEST_READ: usize = 1 << 18;

#[derive(Clone, Copy, PartialEq)]
pub enum Packing {
    Plain,
    /// A member of a zip archive, with its CRC.
    Stored(u32),
    Deflated(u32),
    Zlib,
}

#[derive(Clone)]
pub struct ByteSpan(Arc<Shared>);

struct Shared {
    file: Arc<Origin>,
    start: u64,
    /// Once inflated.
    length: u64,
    packing: Packing,
    held: OnceLock<Vec<u8>>,
    idle: Mutex<Vec<Inflater>>,
    restarts: AtomicUsize,
    verified: OnceLock<()>,
}

#[derive(Default)]
struct Origin {
    path: PathBuf,
    length: u64,
    modified: Option<SystemTime>,
}

impl ByteSpan {
    pub fn of_file(path: &Path) -> Result<Self> {
        let metadata = std::fs::metadata(path).map_err(|error| bad!("cannot open: {error}"))?;
        require!(metadata.is_file(), "this is not a regular file; for a folder, give a pattern such as folder/*.csv");
        File::open(path).map_err(|error| bad!("cannot open: {error}"))?;
        let file = Origin { path: path.to_owned(), length: metadata.len(), modified: metadata.modified().ok() };
        Ok(Self::new(Arc::new(file), 0, metadata.len(), Packing::Plain))
    }

    pub fn of_bytes(bytes: Vec<u8>) -> Self {
        let span = Self::new(Arc::default(), 0, bytes.len() as u64, Packing::Plain);
        span.0.held.get_or_init(|| bytes);
        span
    }

    fn new(file: Arc<Origin>, start: u64, length: u64, packing: Packing) -> Self {
        Self(Arc::new(Shared {
            file,
            start,
            length,
            packing,
            held: OnceLock::new(),
            idle: Mutex::default(),
            restarts: AtomicUsize::new(0),
            verified: OnceLock::new(),
        }))
    }

    /// A part of a plain span of a file. `length` counts inflated bytes.
    pub fn part(&self, offset: u64, length: u64, packing: Packing) -> Self {
        Self::new(self.0.file.clone(), self.0.start.saturating_add(offset), length, packing)
    }

    pub fn length(&self) -> u64 {
        self.0.length
    }

    pub fn path(&self) -> &Path {
        &self.0.file.path
    }

    pub fn cursor(&self) -> Cursor<'_> {
        Cursor { span: self, file: None, inflater: None }
    }

    pub fn bytes(&self, offset: u64, length: usize) -> Result<Vec<u8>> {
        self.cursor().bytes(offset, length)
    }

    /// The first bytes, or all if there are fewer.
    pub fn head(&self, length: usize) -> Result<Vec<u8>> {
        self.bytes(0, self.length().min(length as u64) as usize)
    }

    /// Hands over the record of `size` bytes at `start + index·size`, for each of some rising indices.
    pub fn fetch(&self, start: u64, size: usize, indices: &[usize], take: &mut dyn FnMut(&[u8])) -> Result<()> {
        self.verify()?;
        let mut cursor = self.cursor();
        let mut buffer = Vec::new();
        let mut rest = indices;
        while let Some(&first) = rest.first() {
            let joins = |pair: &&[usize]| {
                pair[1] == pair[0]
                    || ((pair[1] - pair[0] - 1) * size <= NEAR && (pair[1] - first) * size < LONGEST_READ)
            };
            let (near, later) = rest.split_at(1 + rest.windows(2).take_while(joins).count());
            buffer.resize((near[near.len() - 1] - first + 1) * size, 0);
            cursor.read_at(start.saturating_add((first * size) as u64), &mut buffer)?;
            for index in near {
                take(&buffer[(index - first) * size..][..size]);
            }
            rest = later;
        }
        Ok(())
    }

    /// Tests the checksum, once. A stored member too long to hold is not read whole for its sake.
    pub fn verify(&self) -> Result<()> {
        let expected = match self.0.packing {
            _ if self.0.verified.get().is_some() => return Ok(()),
            Packing::Plain => return Ok(()),
            Packing::Stored(_) if self.length() > FILE_BYTES => return Ok(()),
            Packing::Stored(checksum) | Packing::Deflated(checksum) => Some(checksum),
            Packing::Zlib => None,
        };
        // zlib tests its own checksum at the end of its stream, which asking for a little more reaches.
        let wanted = self.length().saturating_add(if expected.is_some() { 0 } else { 8 });
        let mut reader = CrcReader::new(self.stream().take(wanted));
        let length = io::copy(&mut reader, &mut io::sink()).map_err(unreadable)?;
        require!(length >= self.length(), "the file is truncated: {length} of {} bytes are there", self.length());
        require!(
            expected.is_none_or(|checksum| checksum == reader.crc().sum()),
            "the data are damaged: their checksum is wrong"
        );
        self.0.verified.get_or_init(|| ());
        Ok(())
    }

    fn stream(&self) -> Box<dyn Read + Send> {
        let raw = Reopening { file: self.0.file.clone(), position: self.0.start };
        match self.0.packing {
            Packing::Plain | Packing::Stored(_) => Box::new(BufReader::with_capacity(1 << 16, raw)),
            Packing::Deflated(_) => Box::new(DeflateDecoder::new(raw)),
            Packing::Zlib => Box::new(ZlibDecoder::new(raw)),
        }
    }

    /// An inflater that has not passed `offset`, or none once the bytes are held.
    fn inflater_before(&self, offset: u64) -> io::Result<Option<Inflater>> {
        let mut idle = self.0.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let usable = (0..idle.len()).filter(|&index| idle[index].position <= offset);
        if let Some(nearest) = usable.max_by_key(|&index| idle[index].position) {
            return Ok(Some(idle.remove(nearest)));
        }
        if self.0.restarts.fetch_add(1, Ordering::Relaxed) < RESTARTS || self.length() > FILE_BYTES {
            return Ok(Some(Inflater { stream: self.stream(), position: 0 }));
        }
        if self.0.held.get().is_none() {
            let mut bytes = Vec::new();
            self.stream().take(self.length()).read_to_end(&mut bytes)?;
            self.0.held.get_or_init(|| bytes);
        }
        idle.clear();
        Ok(None)
    }
}

impl Origin {
    fn open(&self) -> io::Result<File> {
        let file = File::open(&self.path)?;
        let metadata = file.metadata()?;
        if metadata.len() != self.length || metadata.modified().ok() != self.modified {
            return Err(io::Error::other("it changed while it was being read"));
        }
        Ok(file)
    }
}

struct Reopening {
    file: Arc<Origin>,
    position: u64,
}

impl Read for Reopening {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.open()?;
        file.seek(SeekFrom::Start(self.position))?;
        let count = file.read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

struct Inflater {
    stream: Box<dyn Read + Send>,
    position: u64,
}

/// Reads anywhere in a span, and forwards most cheaply.
pub struct Cursor<'a> {
    span: &'a ByteSpan,
    /// With its position in the file.
    file: Option<(BufReader<File>, u64)>,
    inflater: Option<Inflater>,
}

impl Cursor<'_> {
    pub fn bytes(&mut self, offset: u64, length: usize) -> Result<Vec<u8>> {
        self.check_range(offset, length)?;
        check_size(length as u64)?;
        let mut bytes = vec![0; length];
        self.read_at(offset, &mut bytes)?;
        Ok(bytes)
    }

    pub fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.check_range(offset, buffer.len())?;
        self.fill(offset, buffer).map_err(unreadable)
    }

    fn check_range(&self, offset: u64, length: usize) -> Result<()> {
        require!(
            offset.saturating_add(length as u64) <= self.span.length(),
            "the file is truncated or damaged: {length} bytes are missing at byte {offset}"
        );
        Ok(())
    }

    fn fill(&mut self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let shared = &self.span.0;
        if let Some(held) = shared.held.get() {
            return held.get(offset as usize..).unwrap_or_default().read_exact(buffer);
        }
        if matches!(shared.packing, Packing::Plain | Packing::Stored(_)) {
            let (mut file, position) = match self.file.take() {
                Some(open) => open,
                None => (BufReader::with_capacity(1024, shared.file.open()?), 0),
            };
            let target = shared.start.saturating_add(offset).min(shared.file.length);
            file.seek_relative(target as i64 - position as i64)?;
            file.read_exact(buffer)?;
            self.file = Some((file, target + buffer.len() as u64));
            return Ok(());
        }
        let inflater = match self.inflater.take() {
            Some(own) if own.position <= offset => Some(own),
            _ => self.span.inflater_before(offset)?,
        };
        let Some(mut inflater) = inflater else { return self.fill(offset, buffer) };
        io::copy(&mut (&mut inflater.stream).take(offset - inflater.position), &mut io::sink())?;
        inflater.stream.read_exact(buffer)?;
        inflater.position = offset + buffer.len() as u64;
        self.inflater = Some(inflater);
        Ok(())
    }
}

impl Drop for Cursor<'_> {
    fn drop(&mut self) {
        let Some(inflater) = self.inflater.take().filter(|_| self.span.length() > WORTH_RESUMING) else { return };
        let mut idle = self.span.0.idle.lock().unwrap_or_else(PoisonError::into_inner);
        if idle.len() == RESTARTS {
            idle.remove(0);
        }
        idle.push(inflater);
    }
}

pub fn check_size(bytes: u64) -> Result<()> {
    require!(
        bytes <= FILE_BYTES,
        "this would take {} MiB in memory; the limit is {} MiB",
        bytes >> 20,
        FILE_BYTES >> 20
    );
    Ok(())
}

pub fn unreadable(error: impl std::fmt::Display) -> Error {
    bad!("the file is truncated or damaged ({error})")
}
