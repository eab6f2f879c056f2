//! NumPy, MATLAB, HDF5, safetensors and text files as arrays. A file is recognised by its content.

pub(crate) mod array;
pub(crate) mod contents;
mod foreign;
mod hdf5;
pub(crate) mod keys;
mod literal;
pub(crate) mod long;
mod mat4;
mod mat5;
pub(crate) mod npy;
mod number;
pub(crate) mod parts;
mod records;
mod safetensors;
pub(crate) mod save;
pub(crate) mod span;
#[cfg(test)]
mod tests;
pub(crate) mod text;
pub(crate) mod variables;

use std::path::Path;

use crate::error::{Result, bad, require};
use contents::Contents;
use long::IndexNames;
use span::ByteSpan;
use text::TableOptions;

/// Lists what a file holds. Arrays are not read yet. The error does not name the file.
pub fn open(path: &Path, table: &TableOptions, index_names: IndexNames) -> Result<Contents> {
    let file = ByteSpan::of_file(path)?;
    let head = file.head(512)?;
    require!(!head.is_empty(), "the file is empty");
    let mat_version = mat5::version(&head);
    let (format, variables) = if head.starts_with(npy::MAGIC) {
        ("NumPy .npy", npy::open(&file, index_names)?)
    } else if matches!(head[..], [b'P', b'K', 3 | 5, ..]) {
        ("NumPy .npz", npy::open_archive(&file, index_names)?)
    } else if safetensors::is_header(&head) {
        ("safetensors", safetensors::open(&file, index_names)?)
    } else if mat_version == Some(0x0100) && !head.starts_with(hdf5::SIGNATURE) {
        ("MAT 5/7", mat5::open(&file)?)
    } else if let Some(start) = hdf5::find_start(&file)?.filter(|_| !foreign::is_tar(&head)) {
        // The header's text can say 7.0 in a 7.3 file, so only the version word counts.
        let is_matlab = start > 0 && mat_version == Some(0x0200);
        (if is_matlab { "MAT 7.3" } else { "HDF5" }, hdf5::open(&file, start, is_matlab, index_names)?)
    } else if head.starts_with(b"MATLAB ") && head.windows(8).any(|word| word == b"MAT-file") {
        return Err(bad!("the header of this MAT file is truncated or damaged"));
    } else if let Some(what) = foreign::of_bytes(&head) {
        return Err(bad!("{what}"));
    } else if mat4::is_header(&head) {
        ("MAT 4", mat4::open(&file)?)
    } else {
        return text::open(path, table, index_names);
    };
    require!(
        *table == TableOptions::default(),
        "entries, header, row_numbers and blocks are for text tables, and this is a {format} file"
    );
    let mut contents = Contents::new(format, variables);
    if head.starts_with(b"HDF5-based Julia") || head.starts_with(b"Julia data file") {
        contents.notes.push("the axes are in HDF5's order, the reverse of Julia's".to_owned());
    }
    Ok(contents)
}
