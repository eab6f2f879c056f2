//! Content hashes, for the keys of stored results.

use serde::Serialize;
use sha2::{Digest, Sha256};

/// The first 128 bits of SHA-256, in hexadecimal.
pub fn digest(bytes: impl AsRef<[u8]>) -> String {
    let hash = Sha256::digest(bytes);
    format!("{:032x}", u128::from_be_bytes(std::array::from_fn(|index| hash[index])))
}

pub fn digest_of(settings: &impl Serialize) -> String {
    digest(serde_json::to_vec(settings).expect("settings have only text keys"))
}
