//! White fading with Clarke's spectrum, as sums of sinusoids (Xiao, Zheng and Beaulieu, 2006).
//!
//! Each entry has its own angles, one in each of equal sectors, and its own phases. Over draws it is then stationary,
//! with unit power and the correlation J0(2π f_D t) exactly.

use std::f64::consts::TAU;

use crate::linalg::lanes::{WIDTH, turn_all};
use crate::linalg::{Complex64, ComplexLanes, Isa, Lanes, vectorized};
use crate::seed::{Seed, uniform};

const SINUSOIDS: usize = 16;
/// So many sinusoids turn in registers at once, through so many frames.
const TOGETHER: usize = 4;
const BLOCK: usize = 8;
/// Rounding errors of the turning are dropped after so many frames.
const ANCHOR_SPACING: u64 = 1 << 13;

#[derive(Clone, Copy, Default)]
struct Sinusoid {
    /// In turns a frame, and in turns.
    frequency: f64,
    phase: f64,
}

impl Sinusoid {
    fn turn(self, frames: u64) -> Complex64 {
        Complex64::cis(TAU * (self.frequency * frames as f64).fract())
    }

    fn at(self, frame: u64) -> Complex64 {
        Complex64::from_polar(
            1.0 / (SINUSOIDS as f64).sqrt(),
            TAU * ((self.frequency * frame as f64).fract() + self.phase),
        )
    }
}

pub struct Clarke {
    /// By entry.
    sinusoids: Vec<[Sinusoid; SINUSOIDS]>,
    /// What a frame multiplies each sinusoid by, for four entries at a time.
    turns: Vec<ComplexLanes>,
}

/// The frames from `start` on, for four entries at a time.
pub struct Block {
    start: Option<u64>,
    frames: Vec<[ComplexLanes; BLOCK]>,
    /// The sinusoids at the frame after those.
    state: Vec<ComplexLanes>,
    /// What skipping so many frames multiplies them by. An evenly spaced sample needs only two of these.
    leaps: Vec<(u64, Vec<ComplexLanes>)>,
}

impl Clarke {
    /// `entries` are the counts of each user's.
    pub fn new(doppler: f64, entries: impl Iterator<Item = usize>, seed: Seed) -> Self {
        let mut sinusoids = Vec::new();
        for (user, count) in entries.enumerate() {
            let stream = &mut seed.stream("sinusoids", user);
            let mut sinusoid = |sector: usize| {
                let angle = TAU * (sector as f64 + uniform(stream)) / SINUSOIDS as f64;
                Sinusoid { frequency: doppler * angle.cos(), phase: uniform(stream) }
            };
            sinusoids.extend((0..count).map(|_| std::array::from_fn(&mut sinusoid)));
        }
        let turns = in_lanes(&sinusoids, |sinusoid| sinusoid.turn(1));
        Self { sinusoids, turns }
    }

    pub fn block(&self) -> Block {
        Block {
            start: None,
            frames: vec![Default::default(); self.turns.len() / SINUSOIDS],
            state: Vec::new(),
            leaps: Vec::new(),
        }
    }

    pub fn fill(&self, frame: u64, block: &mut Block, entries: &mut [Complex64]) {
        const LENGTH: u64 = BLOCK as u64;
        let start = match block.start {
            Some(start) if (start..start + LENGTH).contains(&frame) => start,
            Some(start)
                if (start + LENGTH..start + 2 * LENGTH).contains(&frame) && !frame.is_multiple_of(ANCHOR_SPACING) =>
            {
                start + LENGTH
            }
            _ => {
                self.jump(frame, block);
                frame
            }
        };
        vectorized!(|isa| {
            if block.start.replace(start) != Some(start) {
                self.advance(isa, block);
            }
            let offset = (frame - start) as usize % BLOCK;
            let entry = |frames: &[ComplexLanes; BLOCK], lane: usize| {
                Complex64::new(frames[offset].re.0[lane], frames[offset].im.0[lane])
            };
            let (whole, rest) = entries.as_chunks_mut::<WIDTH>();
            for (four, frames) in whole.iter_mut().zip(&block.frames) {
                *four = std::array::from_fn(|lane| entry(frames, lane));
            }
            for (lane, last) in rest.iter_mut().enumerate() {
                *last = entry(&block.frames[whole.len()], lane);
            }
        });
    }

    /// Brings the sinusoids to a frame.
    fn jump(&self, frame: u64, block: &mut Block) {
        let skipped =
            block.start.and_then(|start| frame.checked_sub(start + BLOCK as u64)).filter(|&skipped| skipped > 0);
        if let Some(skipped) =
            skipped.filter(|skipped| block.leaps.len() < 2 && block.leaps.iter().all(|leap| leap.0 != *skipped))
        {
            block.leaps.push((skipped, in_lanes(&self.sinusoids, |sinusoid| sinusoid.turn(skipped))));
        }
        match block.leaps.iter().find(|leap| Some(leap.0) == skipped) {
            Some((_, turns)) => vectorized!(|isa| turn_all(isa, &mut block.state, turns)),
            None => block.state = in_lanes(&self.sinusoids, |sinusoid| sinusoid.at(frame)),
        }
    }

    #[inline(always)]
    fn advance(&self, isa: impl Isa, block: &mut Block) {
        let groups = block.state.chunks_exact_mut(SINUSOIDS).zip(self.turns.chunks_exact(SINUSOIDS));
        for (sums, (state, turns)) in block.frames.iter_mut().zip(groups) {
            *sums = Default::default();
            for (state, turns) in state.as_chunks_mut::<TOGETHER>().0.iter_mut().zip(turns.as_chunks::<TOGETHER>().0) {
                let mut own = *state;
                for sum in sums.iter_mut() {
                    sum.re += (own[0].re + own[1].re) + (own[2].re + own[3].re);
                    sum.im += (own[0].im + own[1].im) + (own[2].im + own[3].im);
                    for (own, turn) in own.iter_mut().zip(turns) {
                        let re = isa.neg_mul_add(own.im, turn.im, own.re * turn.re);
                        let im = isa.mul_add(own.im, turn.re, own.re * turn.im);
                        *own = ComplexLanes { re, im };
                    }
                }
                *state = own;
            }
        }
    }
}

fn in_lanes(sinusoids: &[[Sinusoid; SINUSOIDS]], value: impl Fn(Sinusoid) -> Complex64) -> Vec<ComplexLanes> {
    let mut packed = Vec::with_capacity(sinusoids.len().div_ceil(WIDTH) * SINUSOIDS);
    for four in sinusoids.chunks(WIDTH) {
        for index in 0..SINUSOIDS {
            let values: [Complex64; WIDTH] =
                std::array::from_fn(|lane| four.get(lane).map_or(Complex64::ZERO, |own| value(own[index])));
            packed.push(ComplexLanes {
                re: Lanes::from_fn(|lane| values[lane].re),
                im: Lanes::from_fn(|lane| values[lane].im),
            });
        }
    }
    packed
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    proptest! {
        #![proptest_config(cases(30))]
        #[test]
        fn turning_agrees_with_the_plain_sum(
            seed: u64, doppler in 0.0..2.0f64, count in 1..7usize, jumps in prop::collection::vec(0..20_000u64, 3),
        ) {
            let clarke = Clarke::new(doppler, [count].into_iter(), Seed::new(seed, 0));
            let mut block = clarke.block();
            let mut entries = vec![Complex64::ZERO; count];
            for frame in (0..9000).chain((9000..9500).step_by(11)).chain((9500..20_000).step_by(23)).chain(jumps) {
                clarke.fill(frame, &mut block, &mut entries);
                for (entry, sinusoids) in
                    entries.iter().zip(&clarke.sinusoids).filter(|_| frame % 97 == 0 || frame > 8990)
                {
                    let plain: Complex64 = sinusoids.iter().map(|sinusoid| sinusoid.at(frame)).sum();
                    prop_assert!((entry - plain).norm() < 1e-10);
                }
            }
        }
    }
}
