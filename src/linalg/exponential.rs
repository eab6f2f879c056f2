//! The mirror map Λ(Y) = exp Y / tr exp Y, for four users at a time.
//!
//! M = 2 and M = 3 have [closed forms](super::closed_form). Larger sizes scale Y down, sum a Taylor series and square
//! back up, dividing by the trace at every squaring so that nothing overflows. A lane's result does not depend on its
//! neighbours.
//! Several blocks share the trace in proportion to tr exp Y_b, which is known by its logarithm.

use super::closed_form::{INVERSE_FACTORIALS, ThreeByThree, three_by_three, two_by_two};
use super::lanes::{ComplexLanes, Isa, Lanes, unrolled, vectorized};
use super::per_user::ActiveUsers;
use super::profile::{BatchLayout, Layout, Profile};

/// Up to this norm the series of degree 16 is exact to rounding: 0.8¹⁷/17! < 1e-16.
const SERIES_REACH: f64 = 0.8;

/// Scratch space for Λ. Scores that are not finite, or beyond 1e150, give NaN.
#[derive(Clone, Debug)]
pub struct Exponential {
    scratch: Vec<ComplexLanes>,
    log_traces: Vec<Lanes>,
    /// There is one for each batch of three antennas.
    threes: Vec<ThreeByThree>,
}

impl Exponential {
    pub fn new(layout: &Layout) -> Self {
        let largest = layout.batches.iter().map(|batch| batch.antennas * batch.antennas).max().unwrap_or(0);
        let threes =
            layout.batches.iter().filter(|batch| batch.antennas == 3).map(|_| ThreeByThree::default()).collect();
        Self { scratch: vec![ComplexLanes::default(); 6 * largest], log_traces: Vec::new(), threes }
    }

    pub fn apply(&mut self, scores: &Profile, out: &mut Profile) {
        self.apply_to(scores.layout.batches.iter(), scores, out);
    }

    /// The same where only the active users' scores have changed since `out` was last worked out.
    #[inline(always)]
    pub fn apply_active(&mut self, active: &ActiveUsers, scores: &Profile, out: &mut Profile) {
        let batches = scores.layout.batches.iter().zip(active.masks());
        self.apply_to(batches.filter(|(_, mask)| !mask.is_zero()).map(|(batch, _)| batch), scores, out);
    }

    #[inline(always)]
    fn apply_to<'a>(&mut self, batches: impl Iterator<Item = &'a BatchLayout>, scores: &Profile, out: &mut Profile) {
        let mut waiting = 0;
        for batch in batches {
            let own_scores = &scores.data[batch.entries.clone()];
            let own_out = &mut out.data[batch.entries.clone()];
            match batch.antennas {
                _ if !batch.is_one_block() => self.apply_blocks(batch, own_scores, own_out),
                1 => own_out[0] = Lanes::splat(1.0),
                2 => two_by_two(batch.users.len(), own_scores, own_out),
                3 => {
                    self.threes[waiting].start = batch.entries.start;
                    waiting += 1;
                }
                size => self.apply_series(size, own_scores, own_out),
            }
        }
        if waiting > 0 {
            self.apply_threes(waiting, scores, out);
        }
    }

    #[inline(never)]
    fn apply_threes(&mut self, count: usize, scores: &Profile, out: &mut Profile) {
        vectorized!(|isa| three_by_three(isa, &mut self.threes[..count], &scores.data, &mut out.data));
    }

    #[inline(never)]
    fn apply_series(&mut self, size: usize, scores: &[Lanes], out: &mut [Lanes]) {
        vectorized!(|isa| unrolled!(size in [4, 8] => {
            scale_and_square::<false>(isa, size, scores, out, &mut self.scratch)
        }));
    }

    #[inline(never)]
    fn apply_blocks(&mut self, batch: &BatchLayout, scores: &[Lanes], out: &mut [Lanes]) {
        self.log_traces.clear();
        for (size, entries) in batch.blocks.places(batch.antennas) {
            let scores = &scores[entries.clone()];
            let out = &mut out[entries];
            let mean = scores.iter().step_by(size + 1).fold(Lanes::ZERO, |sum, &entry| sum + entry) / size as f64;
            let of_traceless_part = match size {
                1 => {
                    out[0] = Lanes::splat(1.0);
                    Lanes::ZERO
                }
                _ => vectorized!(|isa| unrolled!(size in [2, 3] => {
                    scale_and_square::<true>(isa, size, scores, out, &mut self.scratch)
                })),
            };
            self.log_traces.push(mean + of_traceless_part);
        }
        let largest = self.log_traces.iter().fold(self.log_traces[0], |largest, &own| largest.max(own));
        let shares = &mut self.log_traces;
        shares.iter_mut().for_each(|share| *share = Lanes((*share - largest).0.map(f64::exp)));
        let total = shares.iter().fold(Lanes::ZERO, |sum, &share| sum + share);
        for ((_, entries), &share) in batch.blocks.places(batch.antennas).zip(&*shares) {
            let share = share / total;
            out[entries].iter_mut().for_each(|entry| *entry = *entry * share);
        }
    }
}

/// With `LOG_TRACE` it returns log tr exp Y₀ of the traceless part Y₀, and else zero.
#[inline(always)]
fn scale_and_square<const LOG_TRACE: bool>(
    isa: impl Isa,
    size: usize,
    scores: &[Lanes],
    out: &mut [Lanes],
    scratch: &mut [ComplexLanes],
) -> Lanes {
    let log_trace =
        |matrix: &[ComplexLanes]| if LOG_TRACE { Lanes(trace(size, matrix).0.map(f64::ln)) } else { Lanes::ZERO };
    let area = size * size;
    let scores = &scores[..area];
    let out = &mut out[..area];
    let (x1, rest) = scratch[..6 * area].split_at_mut(area);
    let (x2, rest) = rest.split_at_mut(area);
    let (x3, rest) = rest.split_at_mut(area);
    let (x4, rest) = rest.split_at_mut(area);
    let (sum, product) = rest.split_at_mut(area);

    let norm = unpack_traceless(size, scores, x1);
    let squarings = norm.0.map(halvings);
    // A norm that is not finite poisons its lane.
    let shrink = Lanes::from_fn(|lane| f64::from_bits(u64::from(1023 - squarings[lane]) << 52)) + norm * 0.0;
    x1.iter_mut().for_each(|entry| *entry = entry.scale(shrink));

    // Paterson–Stockmeyer: a polynomial in X⁴ whose coefficients are cubics in X.
    commuting_product(isa, size, x1, x1, x2);
    commuting_product(isa, size, x2, x1, x3);
    commuting_product(isa, size, x2, x2, x4);
    for index in 0..area {
        product[index] = x4[index].scale(Lanes::splat(INVERSE_FACTORIALS[16]));
    }
    for block in (0..4).rev() {
        let weight = |power: usize| Lanes::splat(INVERSE_FACTORIALS[4 * block + power]);
        for index in 0..area {
            let mut entry = product[index];
            for (power, term) in [(3, x3[index]), (2, x2[index]), (1, x1[index])] {
                entry.re = isa.mul_add(weight(power), term.re, entry.re);
                entry.im = isa.mul_add(weight(power), term.im, entry.im);
            }
            sum[index] = entry;
        }
        for i in 0..size {
            sum[i * size + i].re += weight(0);
        }
        if block > 0 {
            commuting_product(isa, size, sum, x4, product);
        }
    }

    // The exponential so far is `sum` times the exponential of this.
    let mut log_scale = Lanes::ZERO;
    for round in 0..squarings.into_iter().fold(0, u32::max) {
        commuting_product(isa, size, sum, sum, product);
        // Weights of exactly 0 and 1 leave the lanes that are done as they are.
        let take = Lanes::from_fn(|lane| if round < squarings[lane] { 1.0 } else { 0.0 });
        let keep = Lanes::splat(1.0) - take;
        if LOG_TRACE {
            log_scale += take * (log_scale + log_trace(product));
        }
        let take = take / trace(size, product);
        for index in 0..area {
            sum[index].re = isa.mul_add(take, product[index].re, keep * sum[index].re);
            sum[index].im = isa.mul_add(take, product[index].im, keep * sum[index].im);
        }
    }

    let normalize = Lanes::splat(1.0) / trace(size, sum);
    for i in 0..size {
        for j in 0..size {
            out[i * size + j] = normalize * if i >= j { sum[i * size + j].re } else { sum[j * size + i].im };
        }
    }
    log_scale + log_trace(sum)
}

/// Writes out the traceless part in full, and returns its Frobenius norm.
#[inline(always)]
fn unpack_traceless(size: usize, packed: &[Lanes], full: &mut [ComplexLanes]) -> Lanes {
    let mut mean = Lanes::ZERO;
    let mut squares = Lanes::ZERO;
    for i in 0..size {
        mean += packed[i * size + i] * (1.0 / size as f64);
    }
    for i in 0..size {
        let diagonal = packed[i * size + i] - mean;
        full[i * size + i] = ComplexLanes { re: diagonal, im: Lanes::ZERO };
        squares += diagonal * diagonal;
        for j in 0..i {
            let entry = ComplexLanes { re: packed[i * size + j], im: packed[j * size + i] };
            full[i * size + j] = entry;
            full[j * size + i] = entry.conj();
            squares += (entry.re * entry.re + entry.im * entry.im) * 2.0;
        }
    }
    squares.sqrt()
}

/// How often `norm` must be halved to come within the series' reach, read off its binary exponent.
#[inline(always)]
fn halvings(norm: f64) -> u32 {
    if norm.is_finite() { (((norm * (1.0 / SERIES_REACH)).to_bits() >> 52) as u32).saturating_sub(1022) } else { 0 }
}

#[inline(always)]
fn trace(size: usize, matrix: &[ComplexLanes]) -> Lanes {
    let mut sum = Lanes::ZERO;
    for i in 0..size {
        sum += matrix[i * size + i].re;
    }
    sum
}

/// The product of two commuting Hermitian matrices is Hermitian, so half of it is enough.
#[inline(always)]
fn commuting_product(isa: impl Isa, size: usize, a: &[ComplexLanes], b: &[ComplexLanes], out: &mut [ComplexLanes]) {
    for i in 0..size {
        for j in 0..i {
            let mut entry = ComplexLanes::default();
            for k in 0..size {
                entry = entry.plus_product(isa, a[i * size + k], b[k * size + j]);
            }
            out[i * size + j] = entry;
            out[j * size + i] = entry.conj();
        }
        let mut diagonal = Lanes::ZERO;
        for k in 0..size {
            let left = a[i * size + k];
            let right = b[i * size + k];
            diagonal = isa.mul_add(left.im, right.im, isa.mul_add(left.re, right.re, diagonal));
        }
        out[i * size + i] = ComplexLanes { re: diagonal, im: Lanes::ZERO };
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::linalg::Matrix;
    use crate::linalg::hermitian::{eigen, gaussian_hermitian, normalized_exp};
    use crate::linalg::lanes::Portable;
    use crate::testing::{assert_close, assert_same, cases, stream};

    fn fast(scores: &[Matrix]) -> Vec<Matrix> {
        let layout = Layout::new(&scores.iter().map(Matrix::nrows).collect::<Vec<_>>());
        let mut out = Profile::zeros(&layout);
        Exponential::new(&layout).apply(&Profile::from_matrices(&layout, scores), &mut out);
        out.matrices()
    }

    proptest! {
        #![proptest_config(cases(200))]
        #[test]
        fn agrees_with_eigenvectors(
            seed: u64, size in 1..11usize, exponents in prop::collection::vec(-20..100i32, 1..7),
        ) {
            let mut stream = stream(seed);
            let scores: Vec<_> =
                exponents.iter().map(|&e| gaussian_hermitian(size, &mut stream).scale(2f64.powi(e))).collect();
            for (score, found) in scores.iter().zip(fast(&scores)) {
                assert_same(&found, &normalized_exp(score), 1e-12);
                prop_assert_eq!(&found, &fast(std::slice::from_ref(score))[0], "a lane felt its neighbours");
            }
        }

        #[test]
        fn repeated_eigenvalues_lose_only_what_their_conditioning_demands(
            seed: u64, levels in prop::collection::vec(0..3u8, 2..9), exponent in 0..7i32,
        ) {
            let scale = 10f64.powi(exponent);
            let basis = eigen(&gaussian_hermitian(levels.len(), &mut stream(seed))).unwrap();
            let score = basis.rebuild(levels.iter().map(|&level| scale * f64::from(level)));
            let found = fast(std::slice::from_ref(&score)).remove(0);
            // Rounding Y moves a repeated eigenvalue by ε‖Y‖, whatever the method.
            assert_same(&found, &normalized_exp(&score), 1e-12 + 2e-14 * scale);
            assert_close(found.trace().re, 1.0, 1e-15);
            prop_assert!(eigen(&found).unwrap().smallest() > -1e-15);
        }

        #[test]
        fn the_portable_build_agrees(seed: u64, size in 3..9usize) {
            let score = gaussian_hermitian(size, &mut stream(seed)).scale(5.0);
            let layout = Layout::new(&[size]);
            let packed = Profile::from_matrices(&layout, std::slice::from_ref(&score));
            let mut out = Profile::zeros(&layout);
            scale_and_square::<false>(
                Portable,
                size,
                &packed.data,
                &mut out.data,
                &mut Exponential::new(&layout).scratch,
            );
            assert_same(&out.get(0), &normalized_exp(&score), 1e-12);
        }
    }

    #[test]
    fn overflowed_scores_give_nan_and_not_a_plausible_matrix() {
        for size in [2, 3] {
            let score = gaussian_hermitian(size, &mut stream(0)).scale(1e200);
            assert!(fast(&[score])[0][(0, 0)].is_nan());
        }
    }
}
