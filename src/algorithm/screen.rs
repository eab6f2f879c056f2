//! Keeps a few wild readings from a learner, such as the rate 0 of a failed packet.
//!
//! A reading is wild if it is more than twice or less than half the last one, and its jump is ten times the usual one. The
//! learner then gets the last reading again. `docs/link.md` has the rule in full, and `listings/` its plain twin.

use std::sync::Arc;

use super::state::State;
use crate::linalg::{Batch, Lanes, Layout, PerUser};

/// So many first readings have no past to be judged by. They are judged together, once all are there.
pub const OPENING: usize = 8;
const MOST_WILD_IN_OPENING: usize = 2;
/// A wild jump is so many times the usual one.
const WILD_JUMP: f64 = 10.0;
/// In the opening, a wild deviation is so many times the third largest one. For a reading of 0, the second suffices.
const WILD_DEVIATION: f64 = 20.0;
const WILD_ZERO: f64 = 4.0;
/// The weight of the latest jump in their mean square.
const WEIGHT: f64 = 1.0 / 16.0;
/// At most one in so many readings is wild, after a burst of so many. More than that is another channel.
const SPACING: f64 = 5.0;
const BURST: f64 = 8.0;

#[derive(Clone)]
pub struct Screen {
    /// Each user's latest sound reading.
    pub rates: PerUser,
    squared_jump: PerUser,
    readings: u64,
    /// The count of readings at which a user's wild ones so far are forgiven.
    forgiven_at: PerUser,
    /// Each user's readings, until the opening is over.
    opening: Vec<Vec<f64>>,
}

/// A user has been misled in the opening. This is what its sound readings say.
pub struct Correction {
    pub user: usize,
    pub mean: f64,
    pub variance: f64,
}

#[inline(always)]
fn is_far(first: Lanes, second: Lanes) -> Lanes {
    first.abs().min(second.abs()).below((first - second).abs())
}

impl Screen {
    pub fn new(layout: &Arc<Layout>) -> Self {
        let zeros = PerUser::zeros(layout);
        Self { rates: zeros.clone(), squared_jump: zeros.clone(), readings: 0, forgiven_at: zeros, opening: Vec::new() }
    }

    /// Takes each user's reading into `rates`. Only the last reading of the opening can give corrections.
    #[inline(always)]
    pub fn take(&mut self, told: &PerUser) -> Option<Vec<Correction>> {
        self.readings += 1;
        if self.readings <= OPENING as u64 {
            return self.open(told);
        }
        for batch in told.batches() {
            let mut rate = told[batch];
            if !is_far(rate, self.rates[batch]).is_zero() {
                rate = self.judge(batch, rate);
            }
            let jump = rate - self.rates[batch];
            self.rates[batch] = rate;
            self.squared_jump[batch] = self.squared_jump[batch] * (1.0 - WEIGHT) + jump * jump * WEIGHT;
        }
        None
    }

    #[cold]
    fn judge(&mut self, batch: Batch, rate: Lanes) -> Lanes {
        let last = self.rates[batch];
        let now = self.readings as f64;
        let is_beyond_usual = (self.squared_jump[batch] * WILD_JUMP.powi(2)).below((rate - last) * (rate - last));
        // Until the rate has changed at all, a first probe may change it by much.
        let is_zero_or_huge = rate.select((last.abs() * WILD_JUMP).below(rate.abs()), 1.0.into());
        let is_sudden = self.squared_jump[batch].select(is_beyond_usual, is_zero_or_huge);
        let is_rare = self.forgiven_at[batch].below(now + (SPACING - 1.0) * BURST);
        let is_wild = last.select(is_far(rate, last) * is_sudden * is_rare, Lanes::ZERO);
        self.forgiven_at[batch] = is_wild.select(self.forgiven_at[batch].max(now) + SPACING, self.forgiven_at[batch]);
        is_wild.select(last, rate)
    }

    #[cold]
    fn open(&mut self, told: &PerUser) -> Option<Vec<Correction>> {
        self.rates.update(|batch, _| told[batch]);
        self.opening.resize_with(told.users(), Vec::new);
        self.opening.iter_mut().enumerate().for_each(|(user, own)| own.push(told.get(user)));
        if self.readings < OPENING as u64 {
            return None;
        }
        let mut corrections = Vec::new();
        for (user, readings) in std::mem::take(&mut self.opening).iter().enumerate() {
            let sound = sound_ones(readings);
            // Taken so, the mean of equal readings has no rounding, which would pass for a signal.
            let mean = sound[0] + sound.iter().map(|rate| rate - sound[0]).sum::<f64>() / sound.len() as f64;
            let variance = sound.iter().map(|rate| (rate - mean).powi(2)).sum::<f64>() / (sound.len() - 1) as f64;
            self.squared_jump.set(user, 2.0 * variance);
            if sound.len() < OPENING {
                self.rates.set(user, mean);
                corrections.push(Correction { user, mean, variance });
            }
        }
        Some(corrections)
    }

    pub fn exchange_state(&mut self, state: &mut State) {
        state.numbers("screen.rates", &mut self.rates);
        state.numbers("screen.squared_jump", &mut self.squared_jump);
        state.value("screen.readings", &mut self.readings);
        state.numbers("screen.forgiven_at", &mut self.forgiven_at);
        state.value("screen.opening", &mut self.opening);
    }
}

/// The readings of an opening without those that are far from their median, and far beyond the others.
fn sound_ones(readings: &[f64]) -> Vec<f64> {
    let sorted = |mut numbers: Vec<f64>| {
        numbers.sort_by(f64::total_cmp);
        numbers
    };
    let median = sorted(readings.to_vec())[OPENING / 2];
    let deviations = sorted(readings.iter().map(|rate| (rate - median).abs()).collect());
    let usual = deviations[OPENING - 1 - MOST_WILD_IN_OPENING];
    let is_wild = |rate: f64| {
        let factor = if rate == 0.0 { WILD_ZERO } else { WILD_DEVIATION };
        !is_far(rate.into(), median.into()).is_zero() && (rate - median).abs() > factor * usual
    };
    let sound: Vec<f64> = readings.iter().copied().filter(|&rate| !is_wild(rate)).collect();
    if median != 0.0 && sound.len() + MOST_WILD_IN_OPENING >= OPENING { sound } else { readings.to_vec() }
}
