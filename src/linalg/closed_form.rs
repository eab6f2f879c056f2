//! The mirror map Λ(Y) = exp Y / tr exp Y in closed form, for two and for three antennas.

use std::f64::consts::LOG2_E;

use super::lanes::{ComplexLanes, Isa, Lanes};

/// 1/n!, from n = 0 on.
pub const INVERSE_FACTORIALS: [f64; 17] = {
    let mut table = [1.0; 17];
    let mut degree = 1;
    while degree < table.len() {
        table[degree] = table[degree - 1] / degree as f64;
        degree += 1;
    }
    table
};

/// A packed matrix of 3 × 3.
type Table = [Lanes; 9];

const DIAGONAL: [usize; 3] = [0, 4, 8];

/// Λ(Y) = I/2 + tanh(r)/(2r) · Y₀, where ±r are the eigenvalues of the traceless part Y₀.
#[inline(always)]
pub fn two_by_two(used: usize, scores: &[Lanes], out: &mut [Lanes]) {
    let half_gap = (scores[0] - scores[3]) * 0.5;
    let im = scores[1];
    let re = scores[2];
    let radius = (half_gap * half_gap + re * re + im * im + Lanes::splat(1e-300)).sqrt();
    let decay = Lanes::from_fn(|lane| match radius.0[lane] {
        _ if lane >= used => 1.0,
        // Beside 1, the exponential would be lost in rounding.
        20.0.. => 0.0,
        radius => (-2.0 * radius).exp(),
    });
    let one = Lanes::splat(1.0);
    // Adding 0·r turns an overflowed radius into NaN, where it would otherwise give I/2 silently.
    let factor = (one - decay + radius * 0.0) / ((one + decay) * (radius * 2.0));
    let half = Lanes::splat(0.5);
    out[..4].copy_from_slice(&[half + factor * half_gap, factor * im, factor * re, half - factor * half_gap]);
}

/// One batch of three antennas, on its way from Y to Λ(Y).
///
/// Write the traceless part of Y as sU, with tr U² = 6. By Cayley and Hamilton, U³ = 3U + det U. Only the eigenvalue λ
/// that is farthest from the other two is taken from that cubic, since close roots would lose half of their digits.
/// With the projector P on its eigenvector, U = λP − (λ/2)(I − P) + Z. The rest Z has the eigenvalues 0 and ±g, and g
/// is read off its entries. The result is the square of exp(Y/2), so rounding cannot make it indefinite.
#[derive(Clone, Debug, Default)]
pub struct ThreeByThree {
    /// Where the batch starts in a profile.
    pub start: usize,
    /// These are s, λ and g.
    scale: Lanes,
    isolated: Lanes,
    half_gap: Lanes,
    determinant: Lanes,
    /// It holds U, and later Z.
    rest: Table,
    /// It holds U², and later P.
    projector: Table,
    /// exp(Y/2) is a multiple of the sum of P, Z and I with these weights.
    weights: [Lanes; 3],
}

/// Each stage is a long chain of operations that wait for one another. So all batches go through one stage before any
/// goes through the next, and the processor works on several at once.
#[inline(always)]
pub fn three_by_three(isa: impl Isa, batches: &mut [ThreeByThree], scores: &[Lanes], out: &mut [Lanes]) {
    for batch in &mut *batches {
        batch.normalize(isa, &scores[batch.start..][..9]);
    }
    for batch in &mut *batches {
        let size = largest_root(isa, batch.determinant.abs());
        batch.isolated = batch.determinant.below(0.0).select(-size, size);
    }
    for batch in &mut *batches {
        batch.split(isa);
    }
    for batch in &mut *batches {
        batch.weigh(isa);
    }
    for batch in &*batches {
        batch.square_and_normalize(isa, &mut out[batch.start..][..9]);
    }
}

impl ThreeByThree {
    #[inline(always)]
    fn normalize(&mut self, isa: impl Isa, scores: &[Lanes]) {
        let mut traceless = Table::default();
        traceless.copy_from_slice(scores);
        shift(&mut traceless, trace(scores) * (-1.0 / 3.0));
        let square = squared(isa, &traceless);
        self.scale = (trace(&square) * (1.0 / 6.0) + 1e-300).sqrt();
        // Adding 0·s turns an overflowed scale into NaN.
        let shrink = self.scale.recip() + self.scale * 0.0;
        for entry in 0..9 {
            self.rest[entry] = traceless[entry] * shrink;
            self.projector[entry] = square[entry] * (shrink * shrink);
        }
        self.determinant = inner(isa, &self.rest, &self.projector) * (1.0 / 3.0);
    }

    /// P = (U² + λU + λ² − 3)/(3λ² − 3).
    #[inline(always)]
    fn split(&mut self, isa: impl Isa) {
        let isolated = self.isolated;
        let normalize = (isolated * isolated * 3.0 - 3.0).recip();
        shift(&mut self.projector, isolated * isolated - 3.0);
        for (projector, rest) in self.projector.iter_mut().zip(&mut self.rest) {
            *projector = isa.mul_add(isolated, *rest, *projector) * normalize;
            *rest = isa.mul_add(isolated * -1.5, *projector, *rest);
        }
        shift(&mut self.rest, isolated * 0.5);
        self.half_gap = (inner(isa, &self.rest, &self.rest) * 0.5 + 1e-300).sqrt();
    }

    #[inline(always)]
    fn weigh(&mut self, isa: impl Isa) {
        let is_least = self.isolated.below(0.0);
        // These are the eigenvalues of exp(Y/2), over the largest of them.
        let lesser = decay(isa, (self.isolated * 1.5 - self.half_gap).abs() * (self.scale * 0.5));
        let of_isolated = is_least.select(lesser, 1.0.into());
        let of_upper = is_least.select(1.0.into(), lesser);
        let of_lower = of_upper * decay(isa, self.half_gap * self.scale);
        let mean = (of_upper + of_lower) * 0.5;
        self.weights = [of_isolated - mean, (of_upper - of_lower) * (self.half_gap * 2.0).recip(), mean];
    }

    #[inline(always)]
    fn square_and_normalize(&self, isa: impl Isa, out: &mut [Lanes]) {
        let mut root = Table::default();
        for (entry, sum) in root.iter_mut().enumerate() {
            *sum = isa.mul_add(self.weights[1], self.rest[entry], self.weights[0] * self.projector[entry]);
        }
        shift(&mut root, self.weights[2]);
        let square = squared(isa, &root);
        let normalize = trace(&square).recip();
        for (out, entry) in out.iter_mut().zip(square) {
            *out = entry * normalize;
        }
    }
}

#[inline(always)]
fn trace(table: &[Lanes]) -> Lanes {
    table[0] + table[4] + table[8]
}

#[inline(always)]
fn squared(isa: impl Isa, table: &Table) -> Table {
    let [d0, im10, im20, re10, d1, im21, re20, re21, d2] = *table;
    let a10 = ComplexLanes { re: re10, im: im10 };
    let a20 = ComplexLanes { re: re20, im: im20 };
    let a21 = ComplexLanes { re: re21, im: im21 };
    let s10 = a10.scale(d0 + d1).plus_conjugate_product(isa, a21, a20);
    let s20 = a20.scale(d0 + d2).plus_product(isa, a21, a10);
    let s21 = a21.scale(d1 + d2).plus_conjugate_product(isa, a10, a20);
    let n10 = isa.mul_add(im10, im10, re10 * re10);
    let n20 = isa.mul_add(im20, im20, re20 * re20);
    let n21 = isa.mul_add(im21, im21, re21 * re21);
    let s0 = isa.mul_add(d0, d0, n10 + n20);
    let s1 = isa.mul_add(d1, d1, n10 + n21);
    let s2 = isa.mul_add(d2, d2, n20 + n21);
    [s0, s10.im, s20.im, s10.re, s1, s21.im, s20.re, s21.re, s2]
}

/// tr AB, in three sums that do not wait for one another.
#[inline(always)]
fn inner(isa: impl Isa, a: &Table, b: &Table) -> Lanes {
    let diagonal = isa.mul_add(a[8], b[8], isa.mul_add(a[4], b[4], a[0] * b[0]));
    let real = isa.mul_add(a[7], b[7], isa.mul_add(a[6], b[6], a[3] * b[3]));
    let imaginary = isa.mul_add(a[5], b[5], isa.mul_add(a[2], b[2], a[1] * b[1]));
    isa.mul_add(real + imaginary, 2.0.into(), diagonal)
}

/// Adds a multiple of the identity.
#[inline(always)]
fn shift(table: &mut Table, amount: Lanes) {
    for entry in DIAGONAL {
        table[entry] += amount;
    }
}

/// The largest root of t³ − 3t = c, for c from 0 to 2. The chord from √3 to 2 is off by 0.015 at most, and each of
/// Halley's steps cubes that error.
#[inline(always)]
fn largest_root(isa: impl Isa, constant: Lanes) -> Lanes {
    let least = 3f64.sqrt();
    let mut root = isa.mul_add(constant, (1.0 - least / 2.0).into(), least.into());
    for _ in 0..2 {
        let shifted_square = isa.mul_add(root, root, (-3.0).into());
        let value = isa.mul_add(shifted_square, root, -constant);
        let slope = isa.mul_add(root * 3.0, root, (-3.0).into());
        root = root - value * slope / isa.neg_mul_add(value, root * 3.0, slope * slope);
    }
    root
}

/// exp(−x) for x ≥ 0, in all lanes at once. It stops falling at exp(−300), whose square is still a normal number.
#[inline(always)]
fn decay(isa: impl Isa, x: Lanes) -> Lanes {
    /// A sum with this number is rounded to a whole number, which then stands in its lowest bits.
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    /// ln 2 in two parts. The first is so short that its multiples are exact.
    const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];

    let x = x.min(300.0);
    let rounded = isa.mul_add(x, LOG2_E.into(), ROUNDER.into());
    let halvings = rounded - ROUNDER;
    let rest = isa.mul_add(halvings, LN_2[1].into(), isa.mul_add(halvings, LN_2[0].into(), -x));
    // The rest is at most (ln 2)/2, where the series of degree 13 is exact to rounding.
    let rest_squared = rest * rest;
    let mut even = Lanes::splat(INVERSE_FACTORIALS[12]);
    let mut odd = Lanes::splat(INVERSE_FACTORIALS[13]);
    for half_degree in (0..6).rev() {
        even = isa.mul_add(even, rest_squared, INVERSE_FACTORIALS[2 * half_degree].into());
        odd = isa.mul_add(odd, rest_squared, INVERSE_FACTORIALS[2 * half_degree + 1].into());
    }
    let power_of_two = Lanes::from_fn(|lane| f64::from_bits(1023u64.wrapping_sub(rounded.0[lane].to_bits()) << 52));
    isa.mul_add(odd, rest, even) * power_of_two
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::linalg::hermitian::{eigen, gaussian_hermitian, normalized_exp};
    use crate::linalg::lanes::{Portable, vectorized};
    use crate::linalg::{Layout, Profile};
    use crate::testing::{assert_close, assert_same, cases, stream};

    proptest! {
        #![proptest_config(cases(500))]
        #[test]
        fn the_decay_is_the_exponential(exponent in -20.0..8.2f64) {
            let x = exponent.exp2();
            for found in [decay(Portable, x.into()), vectorized!(|isa| decay(isa, x.into()))] {
                assert_close(found.0[0] * x.exp(), 1.0, 1e-15);
            }
        }

        /// A learner whose optimum has rank two comes here: two scores stay close, and the third runs away.
        #[test]
        fn two_close_eigenvalues_lose_only_what_their_conditioning_demands(
            seed: u64, gap_exponent in -12..2i32, distance_exponent in -3..9i32, sign in prop::sample::select(&[-1.0, 1.0]),
        ) {
            let distance = 10f64.powi(distance_exponent);
            let basis = eigen(&gaussian_hermitian(3, &mut stream(seed))).unwrap();
            let score = basis.rebuild([0.0, 10f64.powi(gap_exponent), sign * distance]);
            let layout = Layout::new(&[3]);
            let packed = Profile::from_matrices(&layout, std::slice::from_ref(&score));
            let mut outs = [Profile::zeros(&layout), Profile::zeros(&layout)];
            three_by_three(Portable, &mut [ThreeByThree::default()], &packed.data, &mut outs[0].data);
            vectorized!(|isa| three_by_three(isa, &mut [ThreeByThree::default()], &packed.data, &mut outs[1].data));
            for found in outs.map(|out| out.get(0)) {
                assert_same(&found, &normalized_exp(&score), 1e-14 + 2e-15 * distance);
                assert_close(found.trace().re, 1.0, 1e-15);
                prop_assert!(eigen(&found).unwrap().smallest() > -1e-15);
            }
        }
    }
}
