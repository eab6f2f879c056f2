//! Q = A²/‖A‖² on a packed batch: a map from Hermitian matrices onto the covariances that needs only one product.

use super::lanes::{ComplexLanes, Isa, Lanes};
use super::profile::BatchLayout;

/// The squared Frobenius norm of each lane.
#[inline(always)]
pub fn squared_norm(size: usize, batch: &[Lanes]) -> Lanes {
    let batch = &batch[..size * size];
    let mut sum = Lanes::ZERO;
    for i in 0..size {
        for j in 0..size {
            let entry = batch[i * size + j];
            sum += entry * entry * if i == j { 1.0 } else { 2.0 };
        }
    }
    sum
}

#[inline(never)]
pub fn squared_norm_of_blocks(layout: &BatchLayout, batch: &[Lanes]) -> Lanes {
    let places = layout.blocks.places(layout.antennas);
    places.fold(Lanes::ZERO, |sum, (size, entries)| sum + squared_norm(size, &batch[entries]))
}

#[inline(never)]
pub fn trace_of_blocks(layout: &BatchLayout, batch: &[Lanes]) -> Lanes {
    layout.blocks.diagonal(layout.antennas).fold(Lanes::ZERO, |sum, entry| sum + batch[entry])
}

#[inline(always)]
pub fn scaled_square(isa: impl Isa, size: usize, scale: Lanes, root: &[Lanes], out: &mut [Lanes]) {
    let root = &root[..size * size];
    let out = &mut out[..size * size];
    for i in 0..size {
        for j in 0..=i {
            let mut sum = ComplexLanes::default();
            for k in 0..size {
                sum = sum.plus_product(isa, entry(size, root, i, k), entry(size, root, k, j));
            }
            // On the diagonal the second write wins.
            out[j * size + i] = sum.im * scale;
            out[i * size + j] = sum.re * scale;
        }
    }
}

#[inline(always)]
fn entry(size: usize, batch: &[Lanes], row: usize, column: usize) -> ComplexLanes {
    let own = batch[row * size + column];
    let mirrored = batch[column * size + row];
    match row.cmp(&column) {
        std::cmp::Ordering::Equal => ComplexLanes { re: own, im: Lanes::ZERO },
        std::cmp::Ordering::Greater => ComplexLanes { re: own, im: mirrored },
        std::cmp::Ordering::Less => ComplexLanes { re: mirrored, im: -own },
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::linalg::hermitian::gaussian_hermitian;
    use crate::linalg::lanes::vectorized;
    use crate::linalg::profile::{Layout, Profile};
    use crate::testing::{assert_same, cases, stream};

    proptest! {
        #![proptest_config(cases(60))]
        #[test]
        fn agrees_with_the_dense_product(seed: u64, size in 1..10usize) {
            let root = gaussian_hermitian(size, &mut stream(seed));
            let layout = Layout::new(&[size]);
            let packed = Profile::from_matrices(&layout, std::slice::from_ref(&root));
            let mut out = Profile::zeros(&layout);
            vectorized!(|isa| scaled_square(
                isa,
                size,
                squared_norm(size, &packed.data).recip(),
                &packed.data,
                &mut out.data
            ));
            assert_same(&out.get(0), &(&root * &root).unscale(root.norm_squared()), 1e-14);
        }
    }
}
