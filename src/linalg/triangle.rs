//! A Hermitian matrix of which only the lower 4 × 4 tiles are kept, for products with a few vectors and low-rank
//! updates. General matrix products spend most of their time packing at these shapes.
//!
//! A vector is one [`ComplexLanes`] for each block of four rows; several vectors lie one after another.

use faer::MatRef;

use super::lanes::{ComplexLanes, Isa, Lanes, WIDTH};
use super::{Complex64, Matrix};

pub struct Triangle {
    pub blocks: usize,
    /// By block of columns, from the diagonal down. An element of a tile holds four rows of one column.
    tiles: Vec<[ComplexLanes; WIDTH]>,
}

fn element(matrix: MatRef<Complex64>, block: usize, column: usize) -> ComplexLanes {
    let entry = |lane: usize| {
        let row = WIDTH * block + lane;
        if row < matrix.nrows() && column < matrix.ncols() { matrix[(row, column)] } else { Complex64::ZERO }
    };
    ComplexLanes { re: Lanes::from_fn(|lane| entry(lane).re), im: Lanes::from_fn(|lane| entry(lane).im) }
}

/// The columns of a matrix as vectors, padded with zeros.
pub fn vectors(matrix: MatRef<Complex64>) -> Vec<ComplexLanes> {
    let blocks = matrix.nrows().div_ceil(WIDTH);
    (0..matrix.ncols() * blocks).map(|index| element(matrix, index % blocks, index / blocks)).collect()
}

impl Triangle {
    pub fn new(matrix: MatRef<Complex64>) -> Self {
        let blocks = matrix.nrows().div_ceil(WIDTH);
        let tile =
            |row: usize, column: usize| std::array::from_fn(|offset| element(matrix, row, WIDTH * column + offset));
        Self {
            blocks,
            tiles: (0..blocks).flat_map(|column| (column..blocks).map(move |row| tile(row, column))).collect(),
        }
    }

    /// out = A·vectors. Each tile below the diagonal also serves for its mirror image.
    #[inline(always)]
    pub fn multiply(&self, isa: impl Isa, vectors: &[ComplexLanes], out: &mut [ComplexLanes]) {
        out.fill(ComplexLanes::default());
        let mut rest = &self.tiles[..];
        for block in 0..self.blocks {
            let (strip, later) = rest.split_at(self.blocks - block);
            rest = later;
            for (vector, out) in vectors.chunks_exact(self.blocks).zip(out.chunks_exact_mut(self.blocks)) {
                let own = &vector[block];
                for (tile, sum) in strip.iter().zip(&mut out[block..]) {
                    let mut total = *sum;
                    for (column, &entry) in tile.iter().enumerate() {
                        total = total.plus_product(isa, entry, own.broadcast(column));
                    }
                    *sum = total;
                }
                let mut mirrored = [ComplexLanes::default(); WIDTH];
                for (tile, &weight) in strip.iter().zip(&vector[block..]).skip(1) {
                    for (sum, &entry) in mirrored.iter_mut().zip(tile) {
                        *sum = sum.plus_conjugate_product(isa, entry, weight);
                    }
                }
                out[block].re += Lanes::from_fn(|lane| mirrored[lane].re.sum());
                out[block].im += Lanes::from_fn(|lane| mirrored[lane].im.sum());
            }
        }
    }

    /// A += left·right†, which must be Hermitian.
    #[inline(always)]
    pub fn add_outer(&mut self, isa: impl Isa, left: &[ComplexLanes], right: &[ComplexLanes]) {
        let blocks = self.blocks;
        let mut tiles = self.tiles.iter_mut();
        for column_block in 0..blocks {
            for (row_block, stored) in (column_block..blocks).zip(tiles.by_ref()) {
                let mut tile = *stored;
                let mut start = 0;
                while start < left.len() {
                    let rows = left[start + row_block];
                    let columns = &right[start + column_block];
                    for (column, sum) in tile.iter_mut().enumerate() {
                        *sum = sum.plus_conjugate_product(isa, columns.broadcast(column), rows);
                    }
                    start += blocks;
                }
                *stored = tile;
            }
        }
    }

    /// left†·right, which must be Hermitian.
    #[inline(always)]
    pub fn gram(&self, isa: impl Isa, left: &[ComplexLanes], right: &[ComplexLanes]) -> Matrix {
        let mut gram = Matrix::zeros(left.len() / self.blocks, left.len() / self.blocks);
        for (i, left) in left.chunks_exact(self.blocks).enumerate() {
            for (j, right) in right.chunks_exact(self.blocks).enumerate().take(i + 1) {
                let mut sum = ComplexLanes::default();
                for (&a, &b) in left.iter().zip(right) {
                    sum = sum.plus_conjugate_product(isa, a, b);
                }
                gram[(i, j)] = Complex64::new(sum.re.sum(), if i == j { 0.0 } else { sum.im.sum() });
                gram[(j, i)] = gram[(i, j)].conj();
            }
        }
        gram
    }

    /// out = vectors·weights.
    #[inline(always)]
    pub fn combine(&self, isa: impl Isa, vectors: &[ComplexLanes], weights: &Matrix, out: &mut [ComplexLanes]) {
        out.fill(ComplexLanes::default());
        for (j, out) in out.chunks_exact_mut(self.blocks).enumerate() {
            for (i, vector) in vectors.chunks_exact(self.blocks).enumerate() {
                let weight = ComplexLanes::splat(weights[(i, j)].re, weights[(i, j)].im);
                for (sum, &entry) in out.iter_mut().zip(vector) {
                    *sum = sum.plus_product(isa, entry, weight);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::linalg::as_faer;
    use crate::linalg::hermitian::{gaussian, gaussian_hermitian};
    use crate::linalg::lanes::{Portable, vectorized};
    use crate::testing::{assert_same, cases, stream};

    /// V† (A + U C U†) V through every kernel.
    #[inline(always)]
    fn quadratic_form(isa: impl Isa, a: &Matrix, u: &Matrix, c: &Matrix, v: &Matrix) -> Matrix {
        let mut triangle = Triangle::new(as_faer(a));
        let u = vectors(as_faer(u));
        let v = vectors(as_faer(v));
        let mut left = u.clone();
        let mut product = v.clone();
        triangle.combine(isa, &u, c, &mut left);
        triangle.add_outer(isa, &left, &u);
        triangle.multiply(isa, &v, &mut product);
        triangle.gram(isa, &v, &product)
    }

    proptest! {
        #![proptest_config(cases(60))]
        #[test]
        fn agrees_with_dense_products(seed: u64, size in 1..20usize, rank in 1..6usize, width in 1..6usize) {
            let stream = &mut stream(seed);
            let a = gaussian_hermitian(size, stream);
            let c = gaussian_hermitian(rank, stream);
            let u = gaussian(size, rank, stream);
            let v = gaussian(size, width, stream);
            let expected = v.adjoint() * (&a + &u * &c * u.adjoint()) * &v;
            assert_same(&quadratic_form(Portable, &a, &u, &c, &v), &expected, 1e-12 * expected.norm());
            assert_same(&vectorized!(|isa| quadratic_form(isa, &a, &u, &c, &v)), &expected, 1e-12 * expected.norm());
        }
    }
}
