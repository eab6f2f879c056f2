//! The sizes of a network: all that a method may know of it before the first frame.

use std::sync::Arc;

use crate::linalg::profile::Layout;

#[derive(Clone, Debug)]
pub struct Shape {
    pub rx_antennas: usize,
    pub layout: Arc<Layout>,
}

impl Shape {
    pub fn users(&self) -> usize {
        self.layout.users()
    }

    pub fn tx_antennas(&self) -> Vec<usize> {
        self.layout.slots.iter().map(|slot| slot.antennas).collect()
    }

    /// Table I's overhead of full feedback to `users`: their M × M matrices, or W itself where that is smaller.
    pub fn matrix_feedback(&self, users: std::ops::Range<usize>) -> u64 {
        let own: usize = self.layout.slots[users].iter().map(|slot| slot.antennas.pow(2)).sum();
        own.min(self.rx_antennas.pow(2)) as u64
    }
}
