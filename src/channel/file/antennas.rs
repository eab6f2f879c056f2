//! The key `tx_antennas`: which columns of a file's matrices are whose antennas.

use std::ops::Range;

use super::gather::MISSING;
use crate::error::{Result, require};
use crate::limits;
use crate::linalg::{Complex64, Matrix};

/// Parts the one matrix of a file that has no axis of users. `snapshots` matrices stand side by side in it.
pub fn parted(joint: &Matrix, counts: &[usize], snapshots: usize) -> Result<Vec<Matrix>> {
    limits::check_users(counts)?;
    let width = joint.ncols() / snapshots;
    let total: usize = counts.iter().sum();
    require!(total == width, "the counts add up to {total}, and the matrix has {width} columns");
    let starts = counts.iter().scan(0, |end, count| Some(std::mem::replace(end, *end + count)));
    starts.zip(counts).map(|(start, count)| columns(joint, start..start + count, snapshots)).collect()
}

/// Cuts off each user's padding, which must be zero or missing.
pub fn trimmed(gains: &[Matrix], counts: &[usize], snapshots: usize) -> Result<Vec<Matrix>> {
    limits::check_users(counts)?;
    let trim = |(user, (gain, &count)): (usize, (&Matrix, &usize))| {
        let width = gain.ncols() / snapshots;
        require!(count <= width, "user {user} is to have {count} antennas, and has only {width} columns");
        let is_padding =
            |column: usize| gain.column(column).iter().all(|entry| *entry == Complex64::ZERO || entry.is_nan());
        require!(
            (0..gain.ncols()).filter(|column| column % width >= count).all(is_padding),
            "user {user} is to have {count} antennas, and its other columns are not zero; `select` leaves out antennas"
        );
        columns(gain, 0..count, snapshots).map_err(|error| error.at(format!("user {user}")))
    };
    gains.iter().zip(counts).enumerate().map(trim).collect()
}

fn columns(gain: &Matrix, own: Range<usize>, snapshots: usize) -> Result<Matrix> {
    let width = gain.ncols() / snapshots;
    let entry = |row: usize, column: usize| gain[(row, column / own.len() * width + own.start + column % own.len())];
    let taken = Matrix::from_fn(gain.nrows(), own.len() * snapshots, entry);
    require!(taken.iter().all(|entry| entry.is_finite()), "an entry of its antennas is infinite or {MISSING}");
    Ok(taken)
}
