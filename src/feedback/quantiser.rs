//! One real number a message in a few bits, by adaptive differential quantisation (Jayant, 1973).
//!
//! What is sent is the level of the number's difference from its last decoded value, on a uniform grid. The grid's step
//! follows from the levels alone, so both ends have the same. `docs/link.md` has the rule in full.

/// The first grid reaches so far to each side of 0.
const FIRST_RANGE: f64 = 32.0;
/// The level of the number is found once a step is at most this share of it, or after so many messages.
const SETTLED_SHARE: f64 = 1.0 / 2048.0;
const MOST_SETTLING: u32 = 48;
/// The step grows at least so much after an outer level. With one bit, it grows by the second factor after two equal signs.
const GROWTH: f64 = 1.6;
const ONE_BIT_GROWTH: f64 = 1.8;
/// A step that had fallen without limit would take long to grow again.
const LEAST_STEP: f64 = 1e-20;
const MANY_BITS: u32 = 16;

#[derive(Clone, Copy, Debug)]
pub struct Quantiser {
    bits: u32,
    decoded: f64,
    step: f64,
    /// The sign of the last level, or 0 before the first.
    sign: f64,
    phase: Phase,
    messages: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    /// The number lay beyond the grid in every message so far.
    Widening,
    Narrowing,
    Following,
}

impl Quantiser {
    pub fn new(bits: u32) -> Self {
        let step = FIRST_RANGE / f64::from(1u32 << (bits - 1));
        Self { bits, decoded: 0.0, step, sign: 0.0, phase: Phase::Widening, messages: 0 }
    }

    pub fn is_settling(&self) -> bool {
        self.phase != Phase::Following
    }

    /// Gives the value that the far end decodes.
    pub fn send(&mut self, number: f64) -> f64 {
        let difference = number - self.decoded;
        let sign = if difference < 0.0 { -1.0 } else { 1.0 };
        let level = (difference.abs() / self.step).floor().min(self.levels() - 1.0);
        self.decoded += sign * (level + 0.5) * self.step;
        let step = if self.is_settling() { self.settle(sign, level) } else { self.step * self.factor(sign, level) };
        self.step = step.max(self.decoded.abs() * self.least_share()).max(LEAST_STEP);
        self.sign = sign;
        self.decoded
    }

    /// The least step, over the decoded value. With many bits the grid always spans half of that value, so that a sudden
    /// probe after a quiet time is not clipped.
    fn least_share(&self) -> f64 {
        let exponent = if self.bits >= MANY_BITS { self.bits } else { 24 + self.bits / 2 };
        0.5f64.powi(exponent as i32)
    }

    /// On each side of 0.
    fn levels(&self) -> f64 {
        f64::from(1u32 << (self.bits - 1))
    }

    /// The next step, while the first messages close in on the number.
    fn settle(&mut self, sign: f64, level: f64) -> f64 {
        if level < self.levels() - 1.0 || sign == -self.sign {
            self.phase = Phase::Narrowing;
        }
        let fine = SETTLED_SHARE * self.decoded.abs();
        let is_narrowing = self.phase == Phase::Narrowing;
        self.messages += 1;
        if (is_narrowing && self.step <= fine) || self.messages == MOST_SETTLING {
            self.phase = Phase::Following;
            return self.step;
        }
        if is_narrowing { (self.step / self.levels().max(2.0)).max(fine / 2.0) } else { 2.0 * self.step }
    }

    fn factor(&self, sign: f64, level: f64) -> f64 {
        // Beyond four bits, half of the bits are room for sudden jumps.
        let first_outer = f64::from(1u32 << if self.bits <= 4 { self.bits.saturating_sub(2) } else { self.bits / 2 });
        match self.bits {
            1 if sign == self.sign => ONE_BIT_GROWTH,
            2.. if level >= first_outer => GROWTH.max((level + 0.5) / first_outer),
            1 | 2 => 0.8,
            _ => 0.9,
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::seed::normal;
    use crate::testing::{cases, stream};

    proptest! {
        #![proptest_config(cases(200))]
        #[test]
        fn a_message_has_no_more_values_than_its_bits_allow(
            bits in 1..5u32,
            history in prop::collection::vec(-50.0..50.0, 0..60),
        ) {
            let mut quantiser = Quantiser::new(bits);
            for number in history {
                quantiser.send(number);
            }
            let numbers = (-400..400).map(|index| quantiser.decoded + f64::from(index) / 20.0 * quantiser.step);
            let mut values: Vec<f64> = numbers.map(|number| quantiser.clone().send(number)).collect();
            values.dedup();
            prop_assert_eq!(values.len(), 1 << bits);
        }

        #[test]
        fn it_finds_a_number_of_any_size(bits in 1..33u32, exponent in -5.0..6.0f64) {
            let number = 10f64.powf(exponent);
            let mut quantiser = Quantiser::new(bits);
            while quantiser.is_settling() {
                quantiser.send(number);
            }
            prop_assert!((quantiser.decoded / number - 1.0).abs() < 1e-3, "{quantiser:?}");
        }

        #[test]
        fn many_bits_do_not_clip_a_jump_after_a_quiet_time(bits in 16..33u32, jump in -5.0..5.0f64) {
            let mut quantiser = Quantiser::new(bits);
            for _ in 0..1000 {
                quantiser.send(13.0);
            }
            let error = quantiser.send(13.0 + jump) - (13.0 + jump);
            prop_assert!(error.abs() < 13.0 * 0.5f64.powi(bits as i32));
        }
    }

    #[test]
    fn the_error_is_a_share_of_the_changes_and_falls_with_the_bits() {
        for (bits, largest_share) in [(1, 1.5), (2, 0.7), (4, 0.2), (8, 0.05), (12, 0.01)] {
            for size in [1e-4, 0.1] {
                let mut quantiser = Quantiser::new(bits);
                let stream = &mut stream(0);
                let mut error = |_| {
                    let number = 13.0 + size * normal(stream);
                    (quantiser.send(number) - number).powi(2)
                };
                let squares: Vec<f64> = (0..3000).map(&mut error).collect();
                let share = (squares[1000..].iter().sum::<f64>() / 2000.0).sqrt() / size;
                assert!(share < largest_share, "{bits} bits, {size}: {share}");
            }
        }
    }
}
