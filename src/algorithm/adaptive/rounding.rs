//! Whether the rates that a user of IWF0 reads are rounded, and to which step.
//!
//! Rounded rates are whole multiples of one step, in whatever unit they were rounded. Euclid's algorithm finds that
//! step from the changes within a turn. On exact rates it finds none, so they are left as they are.

use serde::{Deserialize, Serialize};

/// The error of double precision in a difference of two readings, as a share of the rate.
const READING_ERROR: f64 = 4.0 * f64::EPSILON;
/// A step below this share of the rate cannot be told from that error.
const LEAST_STEP: f64 = 1e-11;
/// The few changes of one turn may all be multiples of several steps by chance, but hardly of more than so many.
const LARGEST_CHANCE_FACTOR: u32 = 8;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub enum Rounding {
    #[default]
    Unknown,
    /// One turn had this step. A channel with symmetries can give that by chance.
    Suspected(Length),
    /// Two turns or more had this step.
    Confirmed(Length),
    Absent,
}

/// A positive difference of rates, with a bound on its error.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Length {
    value: f64,
    error: f64,
}

impl Rounding {
    /// The step in nats, or 0 unless it is confirmed.
    pub fn step(&self) -> f64 {
        if let Self::Confirmed(step) = self { step.value } else { 0.0 }
    }

    /// Takes the readings of one turn.
    pub fn observe(&mut self, rates: &[f64]) {
        let level = rates.iter().map(|rate| rate.abs()).fold(0.0, f64::max);
        let error = READING_ERROR * level;
        let changes = rates.iter().map(|rate| Length { value: (rate - rates[0]).abs(), error });
        let mut changes = changes.filter(|change| change.value > error);
        let Some(first) = changes.next() else {
            // No probe changed the rate, so there may be a step after all.
            if matches!(self, Self::Absent) {
                *self = Self::Unknown;
            }
            return;
        };
        let start = match *self {
            Self::Absent => return,
            Self::Unknown => first,
            Self::Suspected(step) | Self::Confirmed(step) => common_step(step, first),
        };
        let common = changes.fold(start, common_step);
        let mut candidates = (1..=LARGEST_CHANCE_FACTOR).map(|factor| common.divided_by(f64::from(factor)));
        let step = candidates.find(|step| step.value > LEAST_STEP * level && step.divides(rates[0], error));
        *self = match (step, *self) {
            (None, _) => Self::Absent,
            (Some(step), Self::Unknown) => Self::Suspected(step),
            (Some(step), _) => Self::Confirmed(step),
        };
    }
}

impl Length {
    fn divided_by(self, count: f64) -> Self {
        Self { value: self.value / count, error: self.error / count }
    }

    fn divides(self, rate: f64, error: f64) -> bool {
        let multiple = (rate / self.value).round();
        (rate - multiple * self.value).abs() <= error + multiple.abs() * self.error
    }
}

/// The longest length of which both are whole multiples, within their errors.
fn common_step(first: Length, second: Length) -> Length {
    let mut dividend = first.value;
    let mut divisor = second.value;
    // The steps in each length, by the latest two convergents of the continued fraction of their ratio.
    let mut earlier = [0.0, 1.0];
    let mut latest = [1.0, 0.0];
    loop {
        let remainder = dividend % divisor;
        let quotient = ((dividend - remainder) / divisor).round();
        let in_first = quotient * latest[0] + earlier[0];
        let in_second = quotient * latest[1] + earlier[1];
        let is_a_real_remainder = remainder > in_second * first.error + in_first * second.error;
        if !is_a_real_remainder {
            let first_is_finer = first.error * in_second < second.error * in_first;
            return if first_is_finer { first.divided_by(in_first) } else { second.divided_by(in_second) };
        }
        earlier = std::mem::replace(&mut latest, [in_first, in_second]);
        dividend = std::mem::replace(&mut divisor, remainder);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::seed::uniform;
    use crate::testing::{cases, stream};

    /// The step after four turns of ten readings that differ by up to a thousandth.
    fn step_found(seed: u64, level: f64, read: impl Fn(f64) -> f64) -> f64 {
        let mut stream = stream(seed);
        let mut rounding = Rounding::default();
        for _ in 0..4 {
            let rates: Vec<f64> = (0..10).map(|_| read(level * (1.0 + 1e-3 * uniform(&mut stream)))).collect();
            rounding.observe(&rates);
        }
        rounding.step()
    }

    #[test]
    fn equal_changes_of_exact_rates_are_no_step_and_ties_reopen_the_question() {
        let mut rounding = Rounding::default();
        for change in [1e-3, 1e-10, 1e-10] {
            rounding.observe(&[0.0, change, change, change, change].map(|change| 2f64.ln() + change));
            assert_eq!(rounding.step(), 0.0);
        }
        for (rates, step) in [([2.0, 2.0, 2.0], 0.0), ([2.0, 2.25, 2.0], 0.0), ([2.0, 2.5, 2.75], 0.25)] {
            rounding.observe(&rates);
            assert_eq!(rounding.step(), step);
        }
    }

    proptest! {
        #![proptest_config(cases(500))]
        #[test]
        fn the_step_is_found_in_any_unit_and_exact_rates_have_none(
            seed: u64, exponent in -20..10i32, share in -8.0..-4.0f64, unit in 0.1..10.0f64,
        ) {
            let level = 1.5 * 2f64.powi(exponent);
            let step = level * 10f64.powf(share);
            prop_assert!((step_found(seed, level, |rate| (rate / step).round() * step) / step - 1.0).abs() < 1e-6);
            let single_step = 2f64.powi(exponent - 23) / unit;
            prop_assert!(
                (step_found(seed, level, |rate| f64::from(rate as f32) / unit) / single_step - 1.0).abs() < 1e-6
            );
            prop_assert_eq!(step_found(seed, level, |rate| rate), 0.0);
        }
    }
}
