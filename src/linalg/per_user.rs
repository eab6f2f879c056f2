//! One number for each user, and the set of active users.
//!
//! A formula is written once, as `|k| a[k] * b[k]`, and is worked out for the four users of a batch at a time.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::lanes::Lanes;
use super::profile::Layout;

/// The k of a formula. It stands for every user.
#[derive(Clone, Copy)]
pub struct Batch(pub(super) usize);

/// The k of a formula that stands for the active users. What is assigned through it leaves the others exactly as they are.
#[derive(Clone, Copy)]
pub struct MaskedBatch {
    pub(super) batch: usize,
    pub(super) mask: Lanes,
}

impl MaskedBatch {
    /// Those of them for whom the condition is not 0, if there are any.
    #[inline(always)]
    pub fn with(self, condition: Lanes) -> Option<Self> {
        let mask = condition.select(self.mask, Lanes::ZERO);
        (!mask.is_zero()).then_some(Self { mask, ..self })
    }

    /// Those for whom it is.
    #[inline(always)]
    pub fn without(self, condition: Lanes) -> Option<Self> {
        self.with(condition.select(Lanes::ZERO, 1.0.into()))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PerUser {
    #[serde(with = "super::profile::as_antennas")]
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

    /// M_k.
    pub fn antennas(layout: &Arc<Layout>) -> Self {
        Self::from_fn(layout, |user| layout.slots[user].antennas as f64)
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

    /// Gives every user a new number, from k and its old one.
    #[inline(always)]
    pub fn update(&mut self, formula: impl Fn(Batch, Lanes) -> Lanes) {
        for (index, own) in self.batches.iter_mut().enumerate() {
            *own = formula(Batch(index), *own);
        }
    }

    #[inline(always)]
    pub fn assign(&mut self, k: MaskedBatch, value: Lanes) {
        let own = &mut self.batches[k.batch];
        *own = k.mask.select(value, *own);
    }
}

impl Index<MaskedBatch> for PerUser {
    type Output = Lanes;

    #[inline(always)]
    fn index(&self, k: MaskedBatch) -> &Lanes {
        &self.batches[k.batch]
    }
}

impl IndexMut<Batch> for PerUser {
    #[inline(always)]
    fn index_mut(&mut self, each: Batch) -> &mut Lanes {
        &mut self.batches[each.0]
    }
}

impl Index<Batch> for PerUser {
    type Output = Lanes;

    #[inline(always)]
    fn index(&self, each: Batch) -> &Lanes {
        &self.batches[each.0]
    }
}

/// The users who act in a frame.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ActiveUsers {
    users: Vec<usize>,
    /// 1 for an active user, and else 0.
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

    /// Goes through all users, active or not.
    #[inline(always)]
    pub fn everyone(&self) -> impl Iterator<Item = Batch> + use<> {
        (0..self.mask.batches.len()).map(Batch)
    }

    /// The active ones among the users that k stands for, if there are any.
    #[inline(always)]
    pub fn among(&self, each: Batch) -> Option<MaskedBatch> {
        let mask = self.mask[each];
        if mask.is_zero() { None } else { Some(MaskedBatch { batch: each.0, mask }) }
    }

    #[inline(always)]
    pub(super) fn masks(&self) -> &[Lanes] {
        &self.mask.batches
    }
}
