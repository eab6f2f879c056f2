//! log det of a Hermitian positive definite matrix, by LDL† elimination in 4 × 4 tiles.

use std::ops::{Add, Div, Mul, Sub};

use super::lanes::{ComplexLanes, Isa, Lanes, WIDTH};
use super::octet::{ComplexOctet, OctetIsa};

/// The lower triangle of a matrix padded to whole tiles. An element holds four rows of one column.
#[derive(Clone, Debug)]
pub struct Tiled {
    blocks: usize,
    elements: Vec<ComplexLanes>,
    /// −conj(row)/pivot of the four rows being eliminated.
    multipliers: Vec<ComplexLanes>,
    inverse_pivots: Vec<f64>,
}

const SAFE_PRODUCTS: std::ops::Range<f64> = 1e-100..1e100;

/// Sums logarithms by multiplying, since a logarithm costs as much as a small factorisation.
pub struct LogProduct {
    logarithm: f64,
    product: f64,
}

impl LogProduct {
    pub const EMPTY: Self = Self { logarithm: 0.0, product: 1.0 };

    #[inline(always)]
    pub fn push(&mut self, pivot: f64) {
        self.product *= pivot;
        // A pivot that is not positive lands here at once, and leaves NaN or −∞.
        if !SAFE_PRODUCTS.contains(&self.product) {
            *self = Self { logarithm: self.total(), product: 1.0 };
        }
    }

    #[inline(always)]
    pub fn total(&self) -> f64 {
        self.logarithm + self.product.ln()
    }
}

/// Where block-row `block` begins: row b holds 4(b + 1) columns.
#[inline(always)]
fn row_start(block: usize) -> usize {
    WIDTH * block * (block + 1) / 2
}

impl Tiled {
    pub fn new(blocks: usize) -> Self {
        Self {
            blocks,
            elements: vec![ComplexLanes::default(); row_start(blocks)],
            multipliers: vec![ComplexLanes::default(); WIDTH * blocks],
            inverse_pivots: vec![0.0; WIDTH * blocks],
        }
    }

    /// The four columns of one tile on or below the diagonal.
    #[inline(always)]
    pub fn tile(&mut self, row_block: usize, column_block: usize) -> &mut [ComplexLanes] {
        &mut self.elements[row_start(row_block) + WIDTH * column_block..][..WIDTH]
    }

    /// Overwrites the matrix. The result is not finite unless the matrix is positive definite.
    #[inline(always)]
    pub fn logdet<I: OctetIsa>(&mut self, isa: I) -> f64 {
        let mut determinant = LogProduct::EMPTY;
        for block in 0..self.blocks {
            let done = WIDTH * block;
            let row = &self.elements[row_start(block)..][..done];
            for ((multiplier, entry), &inverse) in self.multipliers.iter_mut().zip(row).zip(&self.inverse_pivots) {
                // With plain products, the compiler would gather and scatter across the entries under AVX-512.
                let re = isa.neg_mul_add(entry.re, inverse.into(), Lanes::ZERO);
                let im = isa.mul_add(entry.im, inverse.into(), Lanes::ZERO);
                *multiplier = ComplexLanes { re, im };
            }

            let mut diagonal = self.reduced_tile(isa, block, done);
            let mut within = [ComplexLanes::default(); WIDTH];
            for column in 0..WIDTH {
                let pivot = diagonal[column].re.0[column];
                determinant.push(pivot);
                self.inverse_pivots[done + column] = 1.0 / pivot;
                within[column] = diagonal[column].conj().scale(Lanes::splat(-1.0 / pivot));
                eliminate(isa, &mut diagonal, column, &within[column]);
            }

            let mut next = block + 1;
            while I::IS_WIDE && next + 1 < self.blocks {
                self.eliminate_two_tiles(isa, next, block, &within);
                next += 2;
            }
            for below in next..self.blocks {
                let mut tile = self.reduced_tile(isa, below, done);
                for (column, multipliers) in within.iter().enumerate() {
                    eliminate(isa, &mut tile, column, multipliers);
                }
                self.tile(below, block).copy_from_slice(&tile);
            }
        }
        determinant.total()
    }

    /// The pivots of the latest [`Self::logdet`].
    pub fn pivots(&self) -> impl Iterator<Item = f64> {
        self.inverse_pivots.iter().map(|inverse| inverse.recip())
    }

    /// The tile that starts at column `done`, less what the columns before it account for.
    #[inline(always)]
    fn reduced_tile(&self, isa: impl Isa, row_block: usize, done: usize) -> [ComplexLanes; WIDTH] {
        let (earlier, own) = self.elements[row_start(row_block)..][..done + WIDTH].split_at(done);
        let mut tile = [own[0], own[1], own[2], own[3]];
        for (&entry, multipliers) in earlier.iter().zip(&self.multipliers) {
            for (column, sum) in tile.iter_mut().enumerate() {
                *sum = sum.plus_product(isa, entry, multipliers.broadcast(column));
            }
        }
        tile
    }

    /// What [`Self::reduced_tile`] and [`eliminate`] do, for the tiles of the row blocks `upper` and `upper + 1` at once.
    #[inline(always)]
    fn eliminate_two_tiles(&mut self, isa: impl OctetIsa, upper: usize, block: usize, within: &[ComplexLanes; WIDTH]) {
        let done = WIDTH * block;
        let first = &self.elements[row_start(upper)..][..done + WIDTH];
        let second = &self.elements[row_start(upper + 1)..][..done + WIDTH];
        let mut tile = [ComplexOctet::zero(isa); WIDTH];
        for (column, sum) in tile.iter_mut().enumerate() {
            *sum = ComplexOctet::join(first[done + column], second[done + column]);
        }
        for ((&first, &second), multipliers) in first.iter().zip(second).zip(&self.multipliers[..done]) {
            for (column, sum) in tile.iter_mut().enumerate() {
                *sum = sum.plus_product(isa, ComplexOctet::join(first, second), multipliers.lane(column));
            }
        }
        for column in 0..WIDTH {
            for later in column + 1..WIDTH {
                tile[later] = tile[later].plus_product(isa, tile[column], within[column].lane(later));
            }
        }
        for (column, sum) in tile.iter().enumerate() {
            let [first, second] = sum.halves();
            self.tile(upper, block)[column] = first;
            self.tile(upper + 1, block)[column] = second;
        }
    }
}

#[inline(always)]
fn eliminate(isa: impl Isa, tile: &mut [ComplexLanes; WIDTH], column: usize, multipliers: &ComplexLanes) {
    for later in column + 1..WIDTH {
        tile[later] = tile[later].plus_product(isa, tile[column], multipliers.broadcast(later));
    }
}

/// Eliminates in a packed matrix of at most four rows, laid out like a lane of a [`super::profile::Profile`]. That leaves
/// the pivots on its diagonal. An entry is one number, or the [`Lanes`] of four matrices.
#[inline(always)]
pub fn eliminate_packed<T>(size: usize, packed: &mut [T; 16])
where
    T: Copy + From<f64> + Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Div<Output = T>,
{
    for k in 0..size {
        let inverse = T::from(1.0) / packed[k * size + k];
        for i in k + 1..size {
            let re = packed[i * size + k];
            let im = packed[k * size + i];
            packed[i * size + i] = packed[i * size + i] - (re * re + im * im) * inverse;
            for j in k + 1..i {
                let other_re = packed[j * size + k];
                let other_im = packed[k * size + j];
                packed[i * size + j] = packed[i * size + j] - (re * other_re + im * other_im) * inverse;
                packed[j * size + i] = packed[j * size + i] - (im * other_re - re * other_im) * inverse;
            }
        }
    }
}

/// The log-determinant of a matrix with so many pivots.
#[inline(always)]
pub fn log_of_pivots(size: usize, pivot: impl Fn(usize) -> f64) -> f64 {
    let mut determinant = LogProduct::EMPTY;
    for k in 0..size {
        determinant.push(pivot(k));
    }
    determinant.total()
}

/// The same for four matrices, with the same bits.
#[inline(always)]
pub fn logs_of_pivots(pivots: &[Lanes]) -> Lanes {
    let mut product = Lanes::splat(1.0);
    let mut is_safe = true;
    for &pivot in pivots {
        product = product * pivot;
        for own in &product.0 {
            is_safe &= SAFE_PRODUCTS.contains(own);
        }
    }
    if is_safe {
        return Lanes::from_fn(|lane| product.0[lane].ln());
    }
    Lanes::from_fn(|lane| log_of_pivots(pivots.len(), |k| pivots[k].0[lane]))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::linalg::Matrix;
    use crate::linalg::hermitian::{eigen, gaussian_hermitian};
    use crate::linalg::lanes::{Portable, vectorized};
    use crate::testing::{assert_close, cases, stream};

    fn tiled(matrix: &Matrix) -> Tiled {
        let mut tiled = Tiled::new(matrix.nrows() / WIDTH);
        for block in 0..tiled.blocks {
            for column in 0..WIDTH * (block + 1) {
                let entry = |lane| matrix[(WIDTH * block + lane, column)];
                tiled.tile(block, column / WIDTH)[column % WIDTH] = ComplexLanes {
                    re: Lanes::from_fn(|lane| entry(lane).re),
                    im: Lanes::from_fn(|lane| entry(lane).im),
                };
            }
        }
        tiled
    }

    proptest! {
        #![proptest_config(cases(40))]
        #[test]
        fn agrees_with_eigenvalues_and_refuses_indefinite_matrices(
            seed: u64, blocks in 1..7usize, exponent in -60..60i32,
        ) {
            let basis = eigen(&gaussian_hermitian(WIDTH * blocks, &mut stream(seed))).unwrap();
            let values: Vec<f64> =
                basis.values.iter().map(|value| (0.5 + value.abs()) * 10f64.powi(exponent)).collect();
            let matrix = basis.rebuild(values.clone());
            let expected = values.iter().map(|value| value.ln()).sum::<f64>();
            let tolerance = 1e-12 * expected.abs().max(1.0);
            assert_close(vectorized!(|isa| tiled(&matrix).logdet(isa)), expected, tolerance);
            assert_close(tiled(&matrix).logdet(Portable), expected, tolerance);
            // Two negative eigenvalues leave the determinant positive.
            let indefinite = basis.rebuild(values.iter().enumerate().map(|(i, &v)| if i < 2 { -v } else { v }));
            prop_assert!(!tiled(&indefinite).logdet(Portable).is_finite());
        }
    }
}
