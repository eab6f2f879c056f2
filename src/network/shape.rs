//! The sizes of a network.

use std::sync::Arc;

use super::association::Association;
use crate::linalg::{Complex64, Layout, Matrix};

#[derive(Clone, Debug)]
pub struct Shape {
    /// The antennas of one base station.
    pub rx_antennas: usize,
    pub layout: Arc<Layout>,
    pub subcarriers: usize,
    /// Whether the channel differs from frame to frame.
    pub moves: bool,
    /// There is none for a single cell.
    pub association: Option<Arc<Association>>,
}

impl Shape {
    /// The shape of a static, narrowband network.
    pub fn new(rx_antennas: usize, layout: Arc<Layout>) -> Self {
        Self { rx_antennas, layout, subcarriers: 1, moves: false, association: None }
    }

    pub fn of_gains(gains: &[Matrix]) -> Self {
        Self::new(gains[0].nrows(), Layout::new(&gains.iter().map(Matrix::ncols).collect::<Vec<_>>()))
    }

    /// The shape of one of so many equal runs of its subcarriers.
    pub fn of_subband(&self, subbands: usize) -> Self {
        Self { subcarriers: self.subcarriers / subbands, ..self.clone() }
    }

    /// Whether it is what the paper assumes: one matrix a user, which never changes.
    pub fn is_static_narrowband(&self) -> bool {
        self.subcarriers == 1 && !self.moves
    }

    /// The transmit antennas of all users, ΣM_k.
    pub fn columns(&self) -> usize {
        self.layout.slots.iter().map(|slot| slot.antennas).sum()
    }

    pub fn cells(&self) -> usize {
        self.association.as_ref().map_or(1, |association| association.cells())
    }

    /// The number of entries in all users' gains on one subcarrier.
    pub fn entries(&self) -> usize {
        self.cells() * self.rx_antennas * self.columns()
    }

    /// The users' gains, from their entries one after another, column by column.
    pub fn matrices(&self, mut entries: &[Complex64]) -> Vec<Matrix> {
        let mut gains = Vec::with_capacity(self.users());
        for slot in &self.layout.slots {
            let (own, rest) = entries.split_at(self.rx_antennas * slot.antennas);
            gains.push(Matrix::from_column_slice(self.rx_antennas, slot.antennas, own));
            entries = rest;
        }
        gains
    }

    /// The gains by subcarrier, by cell and by user, from the entries of a frame. A column of those has the antennas of all
    /// base stations.
    pub fn all_gains(&self, entries: &[Complex64]) -> Vec<Matrix> {
        let stacked = Self { rx_antennas: self.cells() * self.rx_antennas, ..self.clone() };
        let mut all = Vec::new();
        for subcarrier in entries.chunks_exact(self.entries()) {
            let gains = stacked.matrices(subcarrier);
            match &self.association {
                Some(association) => {
                    all.extend((0..self.cells()).flat_map(|cell| association.at_station(cell, &gains)))
                }
                None => all.extend(gains),
            }
        }
        all
    }

    pub fn users(&self) -> usize {
        self.layout.users()
    }

    pub fn tx_antennas(&self) -> Vec<usize> {
        self.layout.antennas()
    }

    /// Table I's overhead of full feedback to `users`. Each base station sends its users' M × M matrices for each
    /// subband, or each W itself where that is smaller.
    pub fn matrix_feedback(&self, users: std::ops::Range<usize>) -> u64 {
        let own = |user: usize| self.layout.blocks.subbands * self.layout.slots[user].antennas.pow(2);
        let least = |own: usize| own.min(self.subcarriers * self.rx_antennas.pow(2)) as u64;
        match &self.association {
            None => least(users.map(own).sum()),
            Some(association) => {
                let of_cell =
                    |members: &Vec<usize>| members.iter().copied().filter(|user| users.contains(user)).map(own).sum();
                association.members.iter().map(of_cell).map(least).sum()
            }
        }
    }
}
