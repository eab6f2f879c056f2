//! Matrices as files that NumPy and MATLAB open.

use std::fs::File;
use std::io::{Cursor, Write};
use std::path::Path;

use super::mat5::{self, CELL_CLASS, COMPLEX_FLAG, DOUBLE_CLASS, HEADER_BYTES, MATRIX};
use super::span::ByteSpan;
use crate::input::decode::read_text;
use crate::limits::TEXT_BYTES;
use crate::linalg::blocks::{split, subbands_of};
use crate::linalg::{Complex64, Matrix};

/// Every file that mxl writes has these words, if its format has a place for a comment.
pub const MARK: &str = "written by mxl";

/// Without subbands, and with them.
const CSV_HEADERS: [&str; 2] = ["user,row,column,real,imaginary", "user,subband,row,column,real,imaginary"];

/// The formats in which covariances are saved on their own.
#[derive(Clone, Copy)]
pub enum SavedFormat {
    Npz,
    Mat,
    Csv,
}

impl SavedFormat {
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_string_lossy().to_lowercase().as_str() {
            "npz" => Some(Self::Npz),
            "mat" => Some(Self::Mat),
            "csv" => Some(Self::Csv),
            _ => None,
        }
    }

    pub fn encode(self, covariances: &[Matrix]) -> Vec<u8> {
        match self {
            Self::Npz => npz(&Stack::of_covariances(covariances)),
            Self::Mat => mat("Q", &Stack::of_covariances(covariances)),
            Self::Csv => csv(covariances),
        }
    }

    /// Whether [`Self::encode`] wrote a file. The mark alone does not show that, since it stays when variables are added.
    pub fn holds_only_covariances(self, path: &Path) -> bool {
        let is_own = match self {
            Self::Npz => is_own_npz(path),
            Self::Mat => is_own_mat(path),
            Self::Csv => is_own_csv(path),
        };
        is_own == Some(true)
    }
}

fn is_own_npz(path: &Path) -> Option<bool> {
    let archive = zip::ZipArchive::new(File::open(path).ok()?).ok()?;
    let is_numbered = |user: usize| archive.index_for_name(&format!("Q_{user}.npy")).is_some();
    Some(archive.comment() == MARK.as_bytes() && (0..archive.len()).all(is_numbered))
}

fn is_own_mat(path: &Path) -> Option<bool> {
    let file = ByteSpan::of_file(path).ok()?;
    let has_mark = String::from_utf8_lossy(&file.head(HEADER_BYTES).ok()?).contains(MARK);
    Some(has_mark && matches!(&mat5::open(&file).ok()?[..], [(name, _)] if name == "Q"))
}

/// A comment would stop readers such as pandas, so the mark is how the numbers are spelt: `5e-1`, where other programs
/// write `0.5` or `5e-01`.
fn is_own_csv(path: &Path) -> Option<bool> {
    let text = read_text(path, TEXT_BYTES).ok()?;
    let mut lines = text.lines();
    lines.next().filter(|header| CSV_HEADERS.contains(header))?;
    let is_own = |cell: &str| cell.parse::<f64>().is_ok_and(|number| format!("{number:e}") == cell);
    Some(lines.all(|line| line.rsplit(',').take(2).all(is_own)))
}

/// Matrices of one shape, as an array with the axes `outer` in front of theirs.
pub struct Stack {
    name: String,
    outer: Vec<usize>,
    shape: (usize, usize),
    /// They are stored row by row.
    entries: Vec<Complex64>,
    /// NumPy then gets no imaginary parts.
    is_real: bool,
}

impl Stack {
    /// An empty stack for matrices of this shape.
    pub fn new(name: String, outer: Vec<usize>, shape: (usize, usize)) -> Self {
        Self { name, outer, shape, entries: Vec::new(), is_real: false }
    }

    pub fn of_reals(name: &str, matrix: &nalgebra::DMatrix<f64>) -> Self {
        let mut stack = Self { is_real: true, ..Self::new(name.to_owned(), Vec::new(), matrix.shape()) };
        stack.push(&matrix.map(Complex64::from));
        stack
    }

    /// `Q_0`, `Q_1`, …, each with an axis for the subbands in front if there are several.
    pub fn of_covariances(covariances: &[Matrix]) -> Vec<Self> {
        let of_user = |(user, matrix): (usize, &Matrix)| {
            let outer = if matrix.is_square() { Vec::new() } else { vec![subbands_of(matrix)] };
            let mut stack = Self::new(format!("Q_{user}"), outer, (matrix.nrows(), matrix.nrows()));
            split(matrix).for_each(|own| stack.push(&own));
            stack
        };
        covariances.iter().enumerate().map(of_user).collect()
    }

    #[cfg(test)]
    pub fn of_gains(gains: &[Matrix]) -> Vec<Self> {
        let of_user = |(user, gain): (usize, &Matrix)| {
            let entries = gain.transpose().as_slice().to_vec();
            Self { entries, ..Self::new(format!("G_{user}"), Vec::new(), gain.shape()) }
        };
        gains.iter().enumerate().map(of_user).collect()
    }

    pub fn push(&mut self, matrix: &Matrix) {
        self.entries.extend(matrix.transpose().iter());
    }

    /// MATLAB's first axis varies fastest. There is at most one axis in front of the matrices.
    fn in_matlab_order(&self) -> impl Iterator<Item = &Complex64> {
        let (rows, columns) = self.shape;
        let places = (0..columns).flat_map(move |column| (0..rows).map(move |row| row * columns + column));
        places.flat_map(move |place| self.entries.iter().skip(place).step_by(rows * columns))
    }

    fn header(&self) -> Vec<u8> {
        let lengths: String = self.outer.iter().map(|length| format!("{length}, ")).collect();
        let (rows, columns) = self.shape;
        let kind = if self.is_real { "<f8" } else { "<c16" };
        let header = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({lengths}{rows}, {columns}), }}");
        [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:<117}\n").as_bytes()].concat()
    }
}

/// An archive of complex128 and float64 arrays.
pub fn npz(stacks: &[Stack]) -> Vec<u8> {
    let write = || -> zip::result::ZipResult<Vec<u8>> {
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        let options = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        for stack in stacks {
            archive.start_file(format!("{}.npy", stack.name), options)?;
            archive.write_all(&stack.header())?;
            let parts =
                stack.entries.iter().flat_map(|entry| [entry.re, entry.im]).step_by(1 + usize::from(stack.is_real));
            archive.write_all(&parts.flat_map(f64::to_le_bytes).collect::<Vec<_>>())?;
        }
        archive.set_comment(MARK)?;
        Ok(archive.finish()?.into_inner())
    };
    write().expect("writing to memory cannot fail")
}

/// A version 5 MAT file with one cell array, such as `Q{1}`, `Q{2}`, …
pub fn mat(name: &str, stacks: &[Stack]) -> Vec<u8> {
    let mut bytes = format!("{:<116}", format!("MATLAB 5.0 MAT-file, {MARK}")).into_bytes();
    bytes.resize(HEADER_BYTES - 4, 0);
    bytes.extend(b"\x00\x01IM");
    let cell = |stack: &Stack| {
        let part = |of: fn(&Complex64) -> f64| {
            element(9, &stack.in_matlab_order().map(of).flat_map(f64::to_le_bytes).collect::<Vec<_>>())
        };
        let parts = [part(|entry| entry.re), part(|entry| entry.im)];
        let shape = [&stack.outer[..], &[stack.shape.0, stack.shape.1]].concat();
        array(DOUBLE_CLASS | COMPLEX_FLAG, &shape, "", parts.concat())
    };
    bytes.extend(array(CELL_CLASS, &[1, stacks.len()], name, stacks.iter().flat_map(cell).collect()));
    bytes
}

fn words(numbers: &[usize]) -> Vec<u8> {
    numbers.iter().flat_map(|&number| (number as u32).to_le_bytes()).collect()
}

fn element(kind: usize, content: &[u8]) -> Vec<u8> {
    let mut bytes = [&words(&[kind, content.len()]), content].concat();
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}

pub(super) fn array(flags: usize, shape: &[usize], name: &str, content: Vec<u8>) -> Vec<u8> {
    let parts = [element(6, &words(&[flags, 0])), element(5, &words(shape)), element(1, name.as_bytes()), content];
    element(MATRIX, &parts.concat())
}

/// A row per entry, with indices from 0. There is a column for the subband if there are several.
fn csv(covariances: &[Matrix]) -> Vec<u8> {
    let has_subbands = covariances.iter().any(|matrix| !matrix.is_square());
    let mut text = format!("{}\n", CSV_HEADERS[usize::from(has_subbands)]);
    for (user, matrix) in covariances.iter().enumerate() {
        for (subband, own) in split(matrix).enumerate() {
            let place = if has_subbands { format!("{user},{subband}") } else { user.to_string() };
            for (row, entries) in own.row_iter().enumerate() {
                for (column, entry) in entries.iter().enumerate() {
                    text += &format!("{place},{row},{column},{:e},{:e}\n", entry.re, entry.im);
                }
            }
        }
    }
    text.into_bytes()
}
