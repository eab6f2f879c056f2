//! One Hermitian matrix per user, laid out for SIMD.
//!
//! Users with the same antenna count M sit side by side in batches of four. A batch is M² [`Lanes`], read as a real
//! M × M table: the diagonal as it is, Re A[i][j] at (i, j) below it, and Im A[i][j] at the mirror place (j, i).
//! With several [blocks](super::blocks), their tables follow one another.

use std::ops::Range;
use std::sync::Arc;

use super::blocks::{Blocks, mean_trace};
use super::lanes::{Lanes, WIDTH};
use super::{Complex64, Matrix};

#[derive(Debug)]
pub struct BatchLayout {
    pub antennas: usize,
    pub blocks: Blocks,
    pub entries: Range<usize>,
    /// The user in each lane. Lanes past the end hold harmless filler.
    pub users: Vec<usize>,
}

impl BatchLayout {
    #[inline(always)]
    pub fn is_one_block(&self) -> bool {
        self.entries.len() == self.antennas * self.antennas
    }
}

/// Where a user's numbers are.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub batch: usize,
    pub lane: usize,
    pub start: usize,
    pub antennas: usize,
}

#[derive(Debug)]
pub struct Layout {
    pub blocks: Blocks,
    pub batches: Vec<BatchLayout>,
    pub slots: Vec<Slot>,
}

impl Layout {
    pub fn new(antennas: &[usize]) -> Arc<Self> {
        Self::with_blocks(antennas, Blocks::ONE)
    }

    /// 4, 8 or 16 runs of these users. A batch holds one user of four runs, and that user's batches follow one another.
    pub fn side_by_side(antennas: &[usize], runs: usize) -> Arc<Self> {
        Self::new(&antennas.iter().flat_map(|&size| std::iter::repeat_n(size, runs)).collect::<Vec<_>>())
    }

    pub fn with_blocks(antennas: &[usize], blocks: Blocks) -> Arc<Self> {
        let mut batches: Vec<BatchLayout> = Vec::new();
        let mut slots = Vec::with_capacity(antennas.len());
        for (user, &size) in antennas.iter().enumerate() {
            let latest = batches.iter().rposition(|batch| batch.antennas == size);
            let index = latest.filter(|&index| batches[index].users.len() < WIDTH).unwrap_or_else(|| {
                let start = batches.last().map_or(0, |batch| batch.entries.end);
                let entries = start..start + blocks.entries(size);
                batches.push(BatchLayout { antennas: size, blocks, entries, users: Vec::new() });
                batches.len() - 1
            });
            let batch = &mut batches[index];
            slots.push(Slot { batch: index, lane: batch.users.len(), start: batch.entries.start, antennas: size });
            batch.users.push(user);
        }
        Arc::new(Self { blocks, batches, slots })
    }

    pub fn users(&self) -> usize {
        self.slots.len()
    }

    pub fn antennas(&self) -> Vec<usize> {
        self.slots.iter().map(|slot| slot.antennas).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Profile {
    pub layout: Arc<Layout>,
    pub(super) data: Vec<Lanes>,
}

impl Profile {
    pub fn zeros(layout: &Arc<Layout>) -> Self {
        let length = layout.batches.last().map_or(0, |batch| batch.entries.end);
        Self { layout: layout.clone(), data: vec![Lanes::ZERO; length] }
    }

    /// Every user at the centre of its feasible set. Unless it may save power, its covariances are then I/M.
    pub fn uniform(layout: &Arc<Layout>) -> Self {
        let mut profile = Self::zeros(layout);
        for batch in &layout.batches {
            for entry in layout.blocks.diagonal(batch.antennas) {
                profile.data[batch.entries.start + entry] =
                    Lanes::splat(1.0 / layout.blocks.order(batch.antennas) as f64);
            }
        }
        profile
    }

    pub fn from_matrices(layout: &Arc<Layout>, matrices: &[Matrix]) -> Self {
        let mut profile = Self::zeros(layout);
        matrices.iter().enumerate().for_each(|(user, matrix)| profile.set(user, matrix));
        profile
    }

    #[inline(always)]
    pub fn entry(&self, slot: Slot, row: usize, column: usize) -> Complex64 {
        let at = |i: usize, j: usize| self.data[slot.start + i * slot.antennas + j].0[slot.lane % WIDTH];
        match row.cmp(&column) {
            std::cmp::Ordering::Equal => Complex64::new(at(row, row), 0.0),
            std::cmp::Ordering::Greater => Complex64::new(at(row, column), at(column, row)),
            std::cmp::Ordering::Less => Complex64::new(at(column, row), -at(row, column)),
        }
    }

    /// One real number of the packed layout, for a kernel that has worked out its place beforehand.
    #[inline(always)]
    pub fn parameter(&self, index: usize, lane: usize) -> f64 {
        self.data[index].0[lane % WIDTH]
    }

    /// All real numbers of the packed layout, batch by batch.
    #[inline(always)]
    pub fn parameters(&self) -> &[Lanes] {
        &self.data
    }

    /// One run of a profile that is laid out [side by side](Layout::side_by_side), in the layout of a single run.
    pub fn of_run(&self, run: usize, layout: &Arc<Layout>) -> Self {
        let runs = self.layout.users() / layout.users();
        let mut own = Self::zeros(layout);
        for (slot, shared) in layout.slots.iter().zip(self.layout.slots[run..].iter().step_by(runs)) {
            for entry in 0..slot.antennas * slot.antennas {
                own.data[slot.start + entry].0[slot.lane] = self.data[shared.start + entry].0[shared.lane];
            }
        }
        own
    }

    /// The user's covariances, side by side.
    pub fn get(&self, user: usize) -> Matrix {
        let Slot { start, lane, antennas, .. } = self.layout.slots[user];
        let subbands = self.layout.blocks.subbands;
        let area = antennas * antennas;
        let mut entries = vec![Complex64::ZERO; subbands * area];
        for subband in 0..subbands {
            let table = &self.data[start + subband * area..][..area];
            let columns = &mut entries[subband * area..][..area];
            let read = |place: usize| table[place].0[lane] * subbands as f64;
            for j in 0..antennas {
                columns[j * antennas + j] = read(j * antennas + j).into();
                for i in j + 1..antennas {
                    let below = Complex64::new(read(i * antennas + j), read(j * antennas + i));
                    columns[j * antennas + i] = below;
                    columns[i * antennas + j] = below.conj();
                }
            }
        }
        Matrix::from_vec(antennas, subbands * antennas, entries)
    }

    /// Reads the lower triangle of each covariance. A block of unspent power stays as it is.
    pub fn set(&mut self, user: usize, matrix: &Matrix) {
        let share = 1.0 / self.layout.blocks.subbands as f64;
        self.combine(user, matrix, 0.0, |_, new| new * share);
    }

    pub fn add_to_user(&mut self, user: usize, factor: f64, matrix: &Matrix) {
        let factor = factor / self.layout.blocks.subbands as f64;
        self.combine(user, matrix, 0.0, |old, term| old + term * factor);
    }

    /// Moves a user's scores along the gradient in its covariances. The mirror map ignores multiples of I, which would
    /// pile up and cost precision, so the move has no trace.
    pub fn add_gradient(&mut self, user: usize, step: f64, gradient: &Matrix) {
        let Slot { start, lane, antennas, .. } = self.layout.slots[user];
        let blocks = self.layout.blocks;
        let subbands = blocks.subbands as f64;
        let mean = subbands * mean_trace(gradient) * (1.0 / blocks.order(antennas) as f64);
        let factor = step * subbands;
        self.combine(user, gradient, -mean, |old, term| old + term * factor);
        if blocks.saves_power {
            self.data[start + blocks.entries(antennas) - 1].0[lane] -= mean * factor;
        }
    }

    /// The `shift` is added to the diagonal of the matrix first.
    #[inline]
    fn combine(&mut self, user: usize, matrix: &Matrix, shift: f64, rule: impl Fn(f64, f64) -> f64) {
        let Slot { start, lane, antennas, .. } = self.layout.slots[user];
        let area = antennas * antennas;
        for subband in 0..self.layout.blocks.subbands {
            let table = &mut self.data[start + subband * area..][..area];
            let columns = &matrix.as_slice()[subband * area..][..area];
            let mut apply = |place: usize, new: f64| table[place].0[lane] = rule(table[place].0[lane], new);
            for j in 0..antennas {
                apply(j * antennas + j, columns[j * antennas + j].re + shift);
                for i in j + 1..antennas {
                    let below = columns[j * antennas + i];
                    apply(i * antennas + j, below.re);
                    apply(j * antennas + i, below.im);
                }
            }
        }
    }

    /// Takes every user's covariance in one subband of `all`. This profile has one block.
    pub fn set_to_subband(&mut self, all: &Self, subband: usize) {
        let subbands = all.layout.blocks.subbands as f64;
        for (own, other) in self.layout.batches.iter().zip(&all.layout.batches) {
            let shares = &all.data[other.entries.start + subband * own.entries.len()..];
            for (entry, &share) in self.data[own.entries.clone()].iter_mut().zip(shares) {
                *entry = share * subbands;
            }
        }
    }

    /// The share of its power that a user spends.
    pub fn power(&self, user: usize) -> f64 {
        let Slot { start, lane, antennas, .. } = self.layout.slots[user];
        let diagonal = Blocks::at_full_power(self.layout.blocks.subbands).diagonal(antennas);
        diagonal.map(|entry| self.data[start + entry].0[lane]).sum()
    }

    /// Sets the user's matrix to zero.
    pub fn silence(&mut self, user: usize) {
        let Slot { batch, lane, .. } = self.layout.slots[user];
        self.data[self.layout.batches[batch].entries.clone()].iter_mut().for_each(|entry| entry.0[lane] = 0.0);
    }

    /// Goes through each user's real tables, row by row.
    pub fn for_each_parameter(&mut self, mut visit: impl FnMut(&mut f64)) {
        for slot in &self.layout.slots {
            let entries = &mut self.data[self.layout.batches[slot.batch].entries.clone()];
            entries.iter_mut().for_each(|entry| visit(&mut entry.0[slot.lane]));
        }
    }

    /// All of a user's blocks as one matrix, on which the plain twins work.
    #[cfg(test)]
    pub fn block_diagonal(&self, user: usize) -> Matrix {
        let slot = self.layout.slots[user];
        let order = self.layout.blocks.order(slot.antennas);
        let mut whole = Matrix::zeros(order, order);
        for (index, (size, entries)) in self.layout.blocks.places(slot.antennas).enumerate() {
            let own = Slot { start: slot.start + entries.start, antennas: size, ..slot };
            let block = Matrix::from_fn(size, size, |row, column| self.entry(own, row, column));
            whole.view_mut((index * slot.antennas, index * slot.antennas), (size, size)).copy_from(&block);
        }
        whole
    }

    pub fn without(&self, user: usize) -> Self {
        let mut others = self.clone();
        others.silence(user);
        others
    }

    /// Replaces `users` with those whose matrices differ between the two profiles.
    pub fn find_changes(&self, other: &Self, users: &mut Vec<usize>) {
        users.clear();
        for batch in &self.layout.batches {
            let pairs = self.data[batch.entries.clone()].iter().zip(&other.data[batch.entries.clone()]);
            let mut distances = [0.0; WIDTH];
            for (own, other) in pairs {
                for (lane, distance) in distances.iter_mut().enumerate() {
                    *distance += (own.0[lane] - other.0[lane]).abs();
                }
            }
            let changed = batch.users.iter().zip(distances).filter(|(_, distance)| *distance != 0.0);
            users.extend(changed.map(|(user, _)| user));
        }
        users.sort_unstable();
    }

    pub fn matrices(&self) -> Vec<Matrix> {
        (0..self.layout.users()).map(|user| self.get(user)).collect()
    }

    pub fn set_scaled(&mut self, factor: f64, other: &Self) {
        for (target, &source) in self.data.iter_mut().zip(&other.data) {
            *target = source * factor;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::linalg::hermitian::gaussian_hermitian;
    use crate::testing::{cases, stream};

    proptest! {
        #![proptest_config(cases(50))]
        #[test]
        fn matrices_survive_packing(seed: u64, antennas in prop::collection::vec(1..5usize, 1..20)) {
            let mut stream = stream(seed);
            let matrices: Vec<_> = antennas.iter().map(|&size| gaussian_hermitian(size, &mut stream)).collect();
            prop_assert_eq!(Profile::from_matrices(&Layout::new(&antennas), &matrices).matrices(), matrices);
        }
    }
}
