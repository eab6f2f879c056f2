//! What noise, fading and rounding leave in an alternating sum of a user's rates.

use std::sync::Arc;

use crate::algorithm::State;
use crate::algorithm::screen::Correction;
use crate::linalg::{Batch, Lanes, Layout, PerUser};

/// The weight of the latest silent group, once there have been enough.
const WEIGHT: f64 = 0.1;
/// This stands for a least change that has not been seen yet.
const UNSEEN: f64 = 1e100;
/// A change below this share of the rate is the rounding of doubles, and not of a link.
const LEAST_RESOLUTION: f64 = 1e-11;
/// A leap is seven standard deviations, which chance does not reach.
const SQUARED_LEAP: f64 = 50.0;

#[derive(Clone)]
pub struct Disturbance {
    /// The latest four rates, the newest last.
    rates: [PerUser; 4],
    /// The mean squares of the two sums, over frames without dither.
    short: PerUser,
    long: PerUser,
    silent_groups: f64,
    /// The mean rate of the latest silent group, and the mean square of its change from one to the next.
    level: PerUser,
    drift: PerUser,
    /// The least change from a frame to the next that was not zero, and whether the dither ever changed nothing.
    least_change: PerUser,
    has_tied: PerUser,
}

impl Disturbance {
    pub fn new(layout: &Arc<Layout>) -> Self {
        let zeros = PerUser::zeros(layout);
        Self {
            rates: std::array::from_fn(|_| zeros.clone()),
            short: zeros.clone(),
            long: zeros.clone(),
            silent_groups: 0.0,
            level: zeros.clone(),
            drift: zeros.clone(),
            least_change: PerUser::from_fn(layout, |_| UNSEEN),
            has_tied: zeros,
        }
    }

    pub fn exchange_state(&mut self, state: &mut State) {
        for (index, rates) in self.rates.iter_mut().enumerate() {
            state.numbers(&format!("disturbance.rates.{index}"), rates);
        }
        state.numbers("disturbance.short", &mut self.short);
        state.numbers("disturbance.long", &mut self.long);
        state.value("disturbance.silent_groups", &mut self.silent_groups);
        state.numbers("disturbance.level", &mut self.level);
        state.numbers("disturbance.drift", &mut self.drift);
        state.numbers("disturbance.least_change", &mut self.least_change);
        state.numbers("disturbance.has_tied", &mut self.has_tied);
    }

    #[inline(always)]
    pub fn record(&mut self, observed: &PerUser) {
        self.rates.rotate_left(1);
        self.rates[3].update(|batch, _| observed[batch]);
    }

    /// Compares the latest two rates, between which the dither may have changed its sign.
    #[inline(always)]
    pub fn look_for_rounding(&mut self, batch: Batch, has_flipped: bool) {
        let change = (self.rates[3][batch] - self.rates[2][batch]).abs();
        self.least_change[batch] = change.select(self.least_change[batch].min(change), self.least_change[batch]);
        if has_flipped {
            self.has_tied[batch] = change.select(self.has_tied[batch], 1.0.into());
        }
    }

    /// Takes the latest four frames, which had no dither.
    pub fn listen(&mut self, users: impl Iterator<Item = Batch>) {
        self.silent_groups += 1.0;
        let weight = self.silent_groups.recip().max(WEIGHT);
        for batch in users {
            let squares = [0, 1, 2].map(|first| self.pair(batch, first) * self.pair(batch, first));
            let short = (squares[0] + squares[1] + squares[2]) * (1.0 / 3.0);
            let long = self.long_sum(batch) * self.long_sum(batch);
            self.short[batch] = self.short[batch] + (short - self.short[batch]) * weight;
            self.long[batch] = self.long[batch] + (long - self.long[batch]) * weight;
        }
    }

    /// Replaces all that a user has heard, as a wild reading was among it.
    pub fn correct(&mut self, &Correction { user, mean, variance }: &Correction) {
        self.rates.iter_mut().for_each(|rates| rates.set(user, mean));
        self.short.set(user, variance * (2.0 / 4.0));
        self.long.set(user, variance * (20.0 / 64.0));
        self.level.set(user, mean);
        self.drift.set(user, 0.0);
        self.least_change.set(user, UNSEEN);
    }

    /// Takes the same four frames, and gives 1 where their mean has leapt as only another channel makes it.
    pub fn follow_level(&mut self, batch: Batch) -> Lanes {
        let level = (self.rates[0][batch] + self.rates[1][batch] + self.rates[2][batch] + self.rates[3][batch]) * 0.25;
        let change = if self.silent_groups > 1.0 { level - self.level[batch] } else { 0.0.into() };
        let least = level * LEAST_RESOLUTION;
        let usual = self.drift[batch].max(self.variances(batch)[0]).max(least * least);
        self.level[batch] = level;
        self.drift[batch] =
            self.drift[batch] + (change * change - self.drift[batch]) * self.silent_groups.recip().max(WEIGHT);
        (usual * SQUARED_LEAP).below(change * change) * f64::from(self.silent_groups * WEIGHT > 1.0)
    }

    #[inline(always)]
    fn pair(&self, batch: Batch, first: usize) -> Lanes {
        (self.rates[first][batch] - self.rates[first + 1][batch]) * 0.5
    }

    /// The latest rates with the weights (1, −1)/2.
    #[inline(always)]
    pub fn short_sum(&self, batch: Batch) -> Lanes {
        self.pair(batch, 2)
    }

    /// The latest rates with the weights (1, −3, 3, −1)/8.
    #[inline(always)]
    pub fn long_sum(&self, batch: Batch) -> Lanes {
        (self.pair(batch, 0) - self.pair(batch, 1) * 2.0 + self.pair(batch, 2)) * 0.25
    }

    /// Gives 1 for a user whose rate has ever changed, and else 0.
    #[inline(always)]
    pub fn has_heard(&self, batch: Batch) -> Lanes {
        self.least_change[batch].below(UNSEEN)
    }

    /// The variances that the short and the long sum would have without any signal.
    #[inline(always)]
    pub fn variances(&self, batch: Batch) -> [Lanes; 2] {
        let step = self.least_change[batch];
        let is_rounded =
            self.has_tied[batch] * self.has_heard(batch) * (self.rates[3][batch].abs() * LEAST_RESOLUTION).below(step);
        let rounding = is_rounded.select(step * step * (1.0 / 12.0), 0.0.into());
        [self.short[batch] + rounding * (2.0 / 4.0), self.long[batch] + rounding * (20.0 / 64.0)]
    }
}
