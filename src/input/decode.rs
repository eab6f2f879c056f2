//! Bytes to text, as editors and spreadsheets really save them.

use std::io::Read;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

use crate::error::{Result, bad, require};

/// The encoding of a long table is told from so many bytes at its start, where its words are.
const TELLING_BYTES: usize = 1 << 16;

/// Reads a whole text file of at most `limit` bytes. The error does not name the file.
pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    let mut bytes = Vec::new();
    let file = std::fs::File::open(path).map_err(|error| bad!("cannot open: {error}"))?;
    let stated = file.metadata().map_or(0, |metadata| metadata.len());
    if stated <= limit {
        bytes.reserve_exact(stated as usize + 1);
        file.take(limit + 1).read_to_end(&mut bytes).map_err(|error| bad!("cannot read: {error}"))?;
    }
    require!(
        stated.max(bytes.len() as u64) <= limit,
        "the file is larger than the limit of {} MiB for text",
        limit >> 20
    );
    decode(&bytes)
}

/// Line ends become `\n`, no-break spaces become spaces, and invisible marks go.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..bytes.len().min(TELLING_BYTES)], bytes.len() <= TELLING_BYTES);
    let decoded = detector.guess(None, Utf8Detection::Allow).decode(bytes).0;
    let decoded = decoded.trim_end_matches(['\0', '\u{1a}']);
    require!(
        !decoded.contains('\0'),
        "this is not a text file, or it is UTF-16 without a byte-order mark; save text as UTF-8"
    );
    let mut text = String::with_capacity(decoded.len());
    let mut previous = ' ';
    for character in decoded.chars() {
        match character {
            '\n' if previous == '\r' => {}
            '\r' => text.push('\n'),
            '\u{a0}' | '\u{202f}' => text.push(' '),
            '\u{feff}' | '\u{200b}' => {}
            other => text.push(other),
        }
        previous = character;
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn saved_forms_read_alike() {
        let windows = "a: 1\r\nb: café\r\n";
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        let marked = format!("\u{feff}{windows}");
        for bytes in [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            b"a:\xa01\rb: caf\xe9\r\x1a".to_vec(),
        ] {
            assert_eq!(decode(&bytes).unwrap(), "a: 1\nb: café\n");
        }
        assert!(decode(&utf16(windows, u16::to_le_bytes)).unwrap_err().to_string().contains("byte-order mark"));
    }
}
