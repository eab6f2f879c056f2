//! One number for each user, and the set of active users.
//!
//! A formula is written once, as `|batch| a[batch] * b[batch]`, and is worked out for the four users of a batch at a time.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use super::lanes::{Lanes, WIDTH};
use super::profile::Layout;

/// Up to four users whose numbers lie side by side.
#[derive(Clone, Copy)]
pub struct Batch(pub(super) usize);

/// The active users of a batch. What is assigned through it leaves the others exactly as they are.
#[derive(Clone, Copy)]
pub struct MaskedBatch {
    pub(super) index: usize,
    pub(super) mask: Lanes,
}

impl MaskedBatch {
    /// The batch with its passive users too.
    #[inline(always)]
    pub fn whole(self) -> Batch {
        Batch(self.index)
    }

    /// Keeps the users for whom the condition is not 0, if there are any.
    #[inline(always)]
    pub fn with(self, condition: Lanes) -> Option<Self> {
        let mask = condition.select(self.mask, Lanes::ZERO);
        (!mask.is_zero()).then_some(Self { mask, ..self })
    }

    /// Keeps the users for whom the condition is 0, if there are any.
    #[inline(always)]
    pub fn without(self, condition: Lanes) -> Option<Self> {
        self.with(condition.select(Lanes::ZERO, 1.0.into()))
    }
}

#[derive(Clone, Debug)]
pub struct PerUser {
    layout: Arc<Layout>,
    batches: Vec<Lanes>,
}

impl PerUser {
    pub fn from_fn(layout: &Arc<Layout>, value: impl Fn(usize) -> f64) -> Self {
        let lanes = |users: &[usize]| Lanes::from_fn(|lane| users.get(lane).map_or(0.0, |&user| value(user)));
        Self { layout: layout.clone(), batches: layout.batches.iter().map(|batch| lanes(&batch.users)).collect() }
    }

    pub fn zeros(layout: &Arc<Layout>) -> Self {
        Self::from_fn(layout, |_| 0.0)
    }

    /// The rows of each user's blocks. With one block, that is its antenna count M_k.
    pub fn orders(layout: &Arc<Layout>) -> Self {
        Self::from_fn(layout, |user| layout.blocks.order(layout.slots[user].antennas) as f64)
    }

    pub fn users(&self) -> usize {
        self.layout.users()
    }

    #[inline(always)]
    pub fn batches(&self) -> impl Iterator<Item = Batch> + use<> {
        (0..self.batches.len()).map(Batch)
    }

    #[inline]
    pub fn get(&self, user: usize) -> f64 {
        let slot = self.layout.slots[user];
        self.batches[slot.batch].0[slot.lane]
    }

    #[inline]
    pub fn set(&mut self, user: usize, value: f64) {
        let slot = self.layout.slots[user];
        self.batches[slot.batch].0[slot.lane] = value;
    }

    #[inline(always)]
    pub fn fill(&mut self, value: f64) {
        self.batches.fill(Lanes::splat(value));
    }

    /// Gives every user a new number, from its batch and its old number.
    #[inline(always)]
    pub fn update(&mut self, formula: impl Fn(Batch, Lanes) -> Lanes) {
        for (index, own) in self.batches.iter_mut().enumerate() {
            *own = formula(Batch(index), *own);
        }
    }

    #[inline(always)]
    pub fn assign(&mut self, batch: MaskedBatch, value: Lanes) {
        let own = &mut self.batches[batch.index];
        *own = batch.mask.select(value, *own);
    }
}

impl Index<MaskedBatch> for PerUser {
    type Output = Lanes;

    #[inline(always)]
    fn index(&self, batch: MaskedBatch) -> &Lanes {
        &self.batches[batch.index]
    }
}

impl IndexMut<Batch> for PerUser {
    #[inline(always)]
    fn index_mut(&mut self, whole: Batch) -> &mut Lanes {
        &mut self.batches[whole.0]
    }
}

impl Index<Batch> for PerUser {
    type Output = Lanes;

    #[inline(always)]
    fn index(&self, whole: Batch) -> &Lanes {
        &self.batches[whole.0]
    }
}

/// One number for each of 4, 8 or 16 runs [side by side](Layout::side_by_side), or for the one run of any other layout.
#[derive(Clone, Copy, Debug)]
pub struct PerRun([Lanes; Self::MOST / WIDTH]);

impl PerRun {
    pub const MOST: usize = 16;

    /// Fewer runs are repeated, so that a batch finds its own numbers without a division.
    #[inline(always)]
    pub fn from_fours(runs: usize, mut four: impl FnMut(usize) -> Lanes) -> Self {
        let mut all = [Lanes::ZERO; Self::MOST / WIDTH];
        for index in 0..all.len() {
            all[index] = if index * WIDTH < runs { four(index) } else { all[index - runs.div_ceil(WIDTH)] };
        }
        Self(all)
    }

    #[inline(always)]
    pub fn get(&self, run: usize) -> f64 {
        self.0[run / WIDTH % self.0.len()].0[run % WIDTH]
    }
}

impl From<f64> for PerRun {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self([value.into(); Self::MOST / WIDTH])
    }
}

impl Index<Batch> for PerRun {
    type Output = Lanes;

    #[inline(always)]
    fn index(&self, whole: Batch) -> &Lanes {
        &self.0[whole.0 % self.0.len()]
    }
}

/// The users who act in a frame.
#[derive(Clone, Debug)]
pub struct ActiveUsers {
    users: Vec<usize>,
    /// It is 1 for an active user, and else 0.
    mask: PerUser,
}

impl ActiveUsers {
    pub fn all(layout: &Arc<Layout>) -> Self {
        Self { users: (0..layout.users()).collect(), mask: PerUser::from_fn(layout, |_| 1.0) }
    }

    pub fn users(&self) -> &[usize] {
        &self.users
    }

    pub fn contains(&self, user: usize) -> bool {
        self.mask.get(user) != 0.0
    }

    #[inline]
    pub fn change(&mut self, choose: impl FnOnce(&mut Vec<usize>)) {
        choose(&mut self.users);
        self.mask.fill(0.0);
        for &user in &self.users {
            self.mask.set(user, 1.0);
        }
    }

    /// Goes through all batches, with or without active users.
    #[inline(always)]
    pub fn batches(&self) -> impl Iterator<Item = Batch> + use<> {
        self.mask.batches()
    }

    /// The active users of a batch, if there are any.
    #[inline(always)]
    pub fn among(&self, whole: Batch) -> Option<MaskedBatch> {
        let mask = self.mask[whole];
        if mask.is_zero() { None } else { Some(MaskedBatch { index: whole.0, mask }) }
    }

    #[inline(always)]
    pub(super) fn masks(&self) -> &[Lanes] {
        &self.mask.batches
    }
}
