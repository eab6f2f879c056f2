//! Content hashes, for the keys of stored results and the index of a folder.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use serde::Serialize;
use sha2::{Digest, Sha256};

/// The first 128 bits of SHA-256, in hexadecimal.
pub fn digest(bytes: impl AsRef<[u8]>) -> String {
    shortened(&Sha256::digest(bytes))
}

/// It holds no copy of them.
pub fn digest_of_numbers(numbers: impl Iterator<Item = f64>) -> String {
    let mut hasher = Sha256::new();
    numbers.for_each(|number| hasher.update(number.to_le_bytes()));
    shortened(&hasher.finalize())
}

/// It leaves out carriage returns, since a checkout on Windows adds them and that is no edit.
pub fn digest_of_file(path: &Path) -> io::Result<String> {
    let mut reader = BufReader::with_capacity(1 << 16, File::open(path)?);
    let mut hasher = Sha256::new();
    loop {
        let bytes = reader.fill_buf()?;
        let length = bytes.len();
        if length == 0 {
            return Ok(shortened(&hasher.finalize()));
        }
        bytes.split(|&byte| byte == b'\r').for_each(|piece| hasher.update(piece));
        reader.consume(length);
    }
}

fn shortened(hash: &[u8]) -> String {
    format!("{:032x}", u128::from_be_bytes(std::array::from_fn(|index| hash[index])))
}

pub fn digest_of(settings: &impl Serialize) -> String {
    digest(serde_json::to_vec(settings).expect("settings have only text keys"))
}
