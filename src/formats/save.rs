//! Matrices as files that NumPy and MATLAB open.

use std::io::{Cursor, Write};

use super::mat5::{CELL_CLASS, COMPLEX_FLAG, DOUBLE_CLASS, HEADER_BYTES, MATRIX};
use crate::linalg::Matrix;

/// One matrix per user, under a name such as `Q`.
pub type Named<'a> = (&'a str, &'a [Matrix]);

pub const ARCHIVE_COMMENT: &str = "written by mxl";

/// Matrices of one shape, as an array with the axes `outer` in front of theirs.
pub struct Stack {
    name: String,
    pub outer: Vec<usize>,
    shape: (usize, usize),
    /// Row by row.
    bytes: Vec<u8>,
}

impl Stack {
    /// Each user's matrix on its own: `Q_0`, `Q_1`, …
    pub fn each(&(name, matrices): &Named) -> Vec<Self> {
        let single = |(user, matrix): (usize, &Matrix)| {
            let mut stack =
                Self { name: format!("{name}_{user}"), outer: Vec::new(), shape: matrix.shape(), bytes: Vec::new() };
            stack.push(matrix);
            stack
        };
        matrices.iter().enumerate().map(single).collect()
    }

    pub fn push(&mut self, matrix: &Matrix) {
        self.bytes.extend(matrix.transpose().iter().flat_map(|entry| [entry.re, entry.im]).flat_map(f64::to_le_bytes));
    }

    fn header(&self) -> Vec<u8> {
        let lengths: String = self.outer.iter().map(|length| format!("{length}, ")).collect();
        let (rows, columns) = self.shape;
        let header = format!("{{'descr': '<c16', 'fortran_order': False, 'shape': ({lengths}{rows}, {columns}), }}");
        [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:<117}\n").as_bytes()].concat()
    }
}

/// An archive of complex128 arrays `Q_0`, `Q_1`, …
pub fn npz(sets: &[Named]) -> Vec<u8> {
    npz_of_stacks(sets.iter().flat_map(Stack::each))
}

pub fn npz_of_stacks(stacks: impl Iterator<Item = Stack>) -> Vec<u8> {
    let write = || -> zip::result::ZipResult<Vec<u8>> {
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        let options = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        for stack in stacks {
            archive.start_file(format!("{}.npy", stack.name), options)?;
            archive.write_all(&stack.header())?;
            archive.write_all(&stack.bytes)?;
        }
        archive.set_comment(ARCHIVE_COMMENT)?;
        Ok(archive.finish()?.into_inner())
    };
    write().expect("writing to memory cannot fail")
}

/// A version 5 MAT file with one cell array per name: `Q{1}`, `Q{2}`, …
pub fn mat(sets: &[Named]) -> Vec<u8> {
    let mut bytes = format!("{:<116}", format!("MATLAB 5.0 MAT-file, {ARCHIVE_COMMENT}")).into_bytes();
    bytes.resize(HEADER_BYTES - 4, 0);
    bytes.extend(b"\x00\x01IM");
    for (name, matrices) in sets {
        let cell = |matrix: &Matrix| {
            let part = |of: fn(&crate::Complex64) -> f64| {
                element(9, &matrix.iter().map(of).flat_map(f64::to_le_bytes).collect::<Vec<_>>())
            };
            let parts = [part(|entry| entry.re), part(|entry| entry.im)];
            array(DOUBLE_CLASS | COMPLEX_FLAG, matrix.shape(), "", parts.concat())
        };
        bytes.extend(array(CELL_CLASS, (1, matrices.len()), name, matrices.iter().flat_map(cell).collect()));
    }
    bytes
}

fn pair(first: usize, second: usize) -> Vec<u8> {
    [first as u32, second as u32].map(u32::to_le_bytes).concat()
}

fn element(kind: usize, content: &[u8]) -> Vec<u8> {
    let mut bytes = [&pair(kind, content.len()), content].concat();
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}

pub(super) fn array(flags: usize, (rows, columns): (usize, usize), name: &str, content: Vec<u8>) -> Vec<u8> {
    let parts = [element(6, &pair(flags, 0)), element(5, &pair(rows, columns)), element(1, name.as_bytes()), content];
    element(MATRIX, &parts.concat())
}

/// A row per entry, with indices from 0.
pub fn csv(matrices: &[Matrix]) -> Vec<u8> {
    let mut text = String::from("user,row,column,real,imaginary\n");
    for (user, matrix) in matrices.iter().enumerate() {
        for (row, entries) in matrix.row_iter().enumerate() {
            for (column, entry) in entries.iter().enumerate() {
                text += &format!("{user},{row},{column},{:?},{:?}\n", entry.re, entry.im);
            }
        }
    }
    text.into_bytes()
}
