//! A matrix product whose small entries survive the cancellation of large terms.

use faer::{Mat, MatRef};

use super::Complex64;

/// Products of two numbers with so many bits, and sums of 2¹³ of them, are exact in double precision.
const LEADING_BITS: i32 = 20;

/// A†B with a millionth of the usual rounding, for at most 4096 rows. The product of the leading bits is exact, and
/// only the small rest is rounded.
pub fn precise_adjoint_product(left: MatRef<Complex64>, right: MatRef<Complex64>) -> Mat<Complex64> {
    let left_leading = leading_bits(left);
    let right_leading = leading_bits(right);
    let left_rest = left - &left_leading;
    let right_rest = right - &right_leading;
    let rest = left_leading.adjoint() * right_rest + left_rest.adjoint() * right;
    left_leading.adjoint() * right_leading + rest
}

/// Each entry, rounded to a multiple of one power of two.
fn leading_bits(matrix: MatRef<Complex64>) -> Mat<Complex64> {
    let exponent = matrix.norm_max().max(1e-150).log2().ceil() as i32;
    let step = 2f64.powi(exponent - LEADING_BITS);
    let rounded = |part: f64| (part / step).round() * step;
    Mat::from_fn(matrix.nrows(), matrix.ncols(), |row, column| {
        let entry = matrix[(row, column)];
        Complex64::new(rounded(entry.re), rounded(entry.im))
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    proptest! {
        #![proptest_config(cases(100))]
        /// With c = a + d, the product a·b − c·b is −d·b: its terms are 2⁴⁰ times larger than itself.
        #[test]
        fn a_sum_that_cancels_keeps_its_digits(a in 1i64 << 44..1 << 45, b in 1i64 << 44..1 << 45, d in 16..32i64) {
            let column = |entries: [i64; 2]| Mat::from_fn(2, 1, |row, _| Complex64::I * entries[row] as f64);
            let product = precise_adjoint_product(column([a, -(a + d)]).as_ref(), column([b, b]).as_ref())[(0, 0)];
            prop_assert!((product / (-d * b) as f64 - 1.0).norm() < 1e-9, "{product}");
        }
    }
}
