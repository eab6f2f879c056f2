//! Antennas, subcarriers and last frames that are zero throughout. Most often they are padding, on which uniform
//! covariances would waste power, so that every method would seem to gain.

use super::axes::Role;
use super::dataset::{Dataset, Loaded};
use super::picks::Request;
use crate::error::{Result, bad};
use crate::linalg::{Complex64, Matrix};

/// A message lists the counts of at most so many users.
const MOST_LISTED: usize = 64;

/// Which indices of one realisation have an entry that is not zero.
pub struct Coverage {
    /// In any cell.
    rx: Vec<bool>,
    /// For each user.
    tx: Vec<Vec<bool>>,
    subcarriers: Vec<bool>,
    /// The count of frames up to the last such one.
    frames: usize,
}

impl Coverage {
    /// `first_frame` has each user's subcarriers side by side.
    pub fn of(first_frame: &[Matrix], loaded: &Loaded) -> Self {
        let mut coverage = Self {
            rx: vec![false; first_frame[0].nrows() / loaded.cells],
            tx: first_frame.iter().map(|gain| vec![false; gain.ncols() / loaded.subcarriers]).collect(),
            subcarriers: vec![false; loaded.subcarriers],
            frames: 0,
        };
        coverage.add(first_frame, 0);
        coverage
    }

    /// `gains` has the frames from `start` on side by side.
    pub fn add(&mut self, gains: &[Matrix], start: usize) {
        let subcarriers = self.subcarriers.len();
        let rx_antennas = self.rx.len();
        for (gain, tx) in gains.iter().zip(&mut self.tx) {
            let tx_antennas = tx.len();
            for (index, column) in gain.as_slice().chunks_exact(gain.nrows()).enumerate() {
                if column.iter().all(|entry| *entry == Complex64::ZERO) {
                    continue;
                }
                let snapshot = index / tx_antennas;
                tx[index % tx_antennas] = true;
                self.subcarriers[snapshot % subcarriers] = true;
                self.frames = self.frames.max(start + snapshot / subcarriers + 1);
                for (entry, row) in column.iter().zip((0..rx_antennas).cycle()) {
                    self.rx[row] |= *entry != Complex64::ZERO;
                }
            }
        }
    }

    /// A user or a realisation that is wholly zero is no padding.
    pub fn check(&self, dataset: &Dataset, loaded: &Loaded, request: &Request) -> Result<()> {
        if self.frames == 0 {
            return Ok(());
        }
        let length = |role: Role| loaded.lengths.get(&role).copied().unwrap_or(1);
        let is_open = |role: Role| !dataset.picker.selects_all(role, length(role));
        for (role, heard) in [(Role::Subcarrier, &self.subcarriers), (Role::Rx, &self.rx)] {
            if heard.contains(&false) && is_open(role) {
                return Err(refusal(role, heard, &dataset.picker.taken(role, length(role), request)?));
            }
        }
        if is_open(Role::Tx) && !dataset.states_tx_antennas() {
            self.check_users(dataset.picker.draws_from(Role::User))?;
        }
        match loaded.frames.filter(|&frames| frames > self.frames && dataset.picker.key_for(Role::Frame).is_none()) {
            Some(frames) => Err(bad!(
                "the last {} of {frames} frames are zero, as in a recording that ended early. Leave them out with \
                 `--select frame=:{}`, or keep them with `--select frame=:`",
                frames - self.frames,
                self.frames
            )),
            None => Ok(()),
        }
    }

    fn check_users(&self, are_drawn: bool) -> Result<()> {
        let is_padded = |heard: &Vec<bool>| heard.contains(&true) && heard.contains(&false);
        let Some(user) = self.tx.iter().position(is_padded) else { return Ok(()) };
        let count =
            |heard: &Vec<bool>| heard.iter().rposition(|&is_heard| is_heard).map_or(heard.len(), |last| last + 1);
        let is_at_the_end = |heard: &Vec<bool>| !is_padded(heard) || !heard[..count(heard)].contains(&false);
        let counts: Vec<String> = self.tx.iter().map(|heard| count(heard).to_string()).collect();
        let remedy = match self.tx.iter().all(is_at_the_end) {
            true if counts.len() <= MOST_LISTED && !are_drawn => {
                format!("Give each user's count, as in `--tx-antennas {}`", counts.join(","))
            }
            true => "Give the count of each of the file's users with `tx_antennas`".to_owned(),
            false => "Leave it out with `select`".to_owned(),
        };
        Err(bad!(
            "transmit antenna {} of user {user} is zero throughout, and uniform covariances would waste power on it. {remedy}, \
             or keep all antennas with `--select tx=:`",
            self.tx[user].iter().position(|&is_heard| !is_heard).unwrap_or(0)
        ))
    }
}

/// `indices` are those that the file has for the positions of `heard`.
fn refusal(role: Role, heard: &[bool], indices: &[usize]) -> crate::Error {
    let mut wanted: Vec<usize> =
        indices.iter().zip(heard).filter(|(_, is_heard)| **is_heard).map(|(&index, _)| index).collect();
    wanted.sort_unstable();
    let range = |run: &[usize]| format!("{}:{}", run[0], run[run.len() - 1] + 1);
    let ranges: Vec<String> = wanted.chunk_by(|a, b| a + 1 == *b).map(range).collect();
    bad!(
        "{} of {} {} are zero throughout, and would count in the rates and the SNR. Leave them out with `--select {axis}={}`, \
         or keep the whole axis with `--select {axis}=:`",
        heard.len() - wanted.len(),
        heard.len(),
        role.things(),
        ranges.join(","),
        axis = role.name()
    )
}
