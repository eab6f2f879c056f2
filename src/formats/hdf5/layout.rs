//! Where a dataset's bytes lie.

use hdf5_reader::messages::layout::DataLayout;
use hdf5_reader::messages::{HdfMessage, MSG_DATA_LAYOUT};

use super::volume::Volume;
use crate::error::{Result, bad, require};

const COMPACT: u8 = 0;
const CONTIGUOUS: u8 = 1;
const CHUNKED: u8 = 2;
const VIRTUAL: u8 = 3;
const SINGLE_CHUNK: u8 = 1;

pub struct Layout {
    pub data: DataLayout,
    /// Whether chunks that reach past the array's edge skip the filters.
    pub has_raw_edges: bool,
}

pub fn parse(volume: &Volume, body: &[u8]) -> Result<Layout> {
    require!(
        !matches!(body, [4 | 5, VIRTUAL, ..]),
        "a virtual dataset, which is not read; give its source files, or copy it to an ordinary dataset"
    );
    let has_raw_edges = matches!(body, [4 | 5, CHUNKED, flags, ..] if flags & 1 == 1);
    let restated = upgraded(body, volume.offset_size.into()).or_else(|| widened(body, volume.length_size.into()));
    let body = restated.as_deref().unwrap_or(body);
    match volume.parse(MSG_DATA_LAYOUT, body)? {
        HdfMessage::DataLayout(message) => Ok(Layout { data: message.layout, has_raw_edges }),
        _ => Err(bad!("the file is damaged: a dataset has no layout")),
    }
}

/// Versions 1 and 2, as early MATLAB releases wrote them, in the form of version 3. hdf5-reader misplaces their fields.
fn upgraded(body: &[u8], offset_size: usize) -> Option<Vec<u8>> {
    let &[1 | 2, rank, class, _, _, _, _, _, ref rest @ ..] = body else { return None };
    let (address, rest) = rest.split_at_checked(if class == COMPACT { 0 } else { offset_size })?;
    // The last length is that of an element, in bytes.
    let (lengths, rest) = rest.split_at_checked(4 * usize::from(rank))?;
    Some(match class {
        COMPACT => {
            let (size, data) = rest.split_first_chunk::<4>()?;
            [&[3, class], &size[..2], data].concat()
        }
        CONTIGUOUS => {
            let mut lengths = lengths.as_chunks::<4>().0.iter().map(|bytes| u64::from(u32::from_le_bytes(*bytes)));
            [&[3, class], address, &lengths.try_fold(1, u64::checked_mul)?.to_le_bytes()].concat()
        }
        _ => [&[3, class, rank], address, lengths].concat(),
    })
}

/// Versions 4 and 5 with their count of bytes in eight bytes, which hdf5-reader expects whatever the file's lengths.
fn widened(body: &[u8], length_size: usize) -> Option<Vec<u8>> {
    let end = match *body {
        [4 | 5, CONTIGUOUS, ..] => body.len(),
        [4 | 5, CHUNKED, flags, rank, width, ..] if flags & 2 != 0 => {
            let index_type = 5 + usize::from(rank) * usize::from(width);
            (body.get(index_type) == Some(&SINGLE_CHUNK)).then_some(index_type + 1 + length_size)?
        }
        _ => return None,
    };
    let (before, after) = body.split_at_checked(end)?;
    Some([before, [0; 8].get(length_size..)?, after].concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_class_becomes_its_version_3_form() {
        let address = 0x0e00u64.to_le_bytes();
        let lengths = [3u32, 1, 2].map(u32::to_le_bytes).concat();
        let head = |class| [2, 3, class, 0, 0, 0, 0, 0];
        for (old, new) in [
            ([&head(0)[..], &lengths, &[6, 0, 0, 0], b"abcdef"].concat(), [&[3, 0, 6, 0][..], b"abcdef"].concat()),
            ([&head(1)[..], &address, &lengths].concat(), [&[3, 1][..], &address, &6u64.to_le_bytes()].concat()),
            ([&head(2)[..], &address, &lengths].concat(), [&[3, 2, 3][..], &address, &lengths].concat()),
        ] {
            assert_eq!(upgraded(&new, 8), None);
            assert_eq!(upgraded(&old, 8), Some(new));
        }
    }
}
