//! Whether a matrix can be transmitted: a quick test that allocates nothing.

use super::blocks::{mean_trace, split, subbands_of};
use super::hermitian::asymmetry;
use super::{Complex64, Matrix};

/// Room for a learner's rounding, in the asymmetry, the trace and the least eigenvalue.
pub const SLACK: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Defect {
    NotFinite,
    NotHermitian,
    TraceAboveOne,
    Indefinite,
}

/// The first of the four defects that a user's covariances have. They stand side by side.
pub fn defect(matrix: &Matrix, scratch: &mut Vec<Complex64>) -> Option<Defect> {
    if !matrix.is_square() {
        let subbands = subbands_of(matrix) as f64;
        let of_a_share = split(matrix).find_map(|covariance| defect(&covariance.unscale(subbands), scratch));
        of_a_share.or((mean_trace(matrix) > 1.0 + SLACK).then_some(Defect::TraceAboveOne))
    } else if !matrix.iter().all(|entry| entry.is_finite()) {
        Some(Defect::NotFinite)
    } else if asymmetry(matrix) > SLACK {
        Some(Defect::NotHermitian)
    } else if matrix.trace().re > 1.0 + SLACK {
        Some(Defect::TraceAboveOne)
    } else if !is_above(matrix, -SLACK, scratch) {
        Some(Defect::Indefinite)
    } else {
        None
    }
}

/// Whether every eigenvalue is above `floor`: then, and only then, all pivots of A − floor·I are positive.
fn is_above(matrix: &Matrix, floor: f64, scratch: &mut Vec<Complex64>) -> bool {
    let size = matrix.nrows();
    scratch.clear();
    scratch.extend_from_slice(matrix.as_slice());
    for k in 0..size {
        let pivot = scratch[k * size + k].re - floor;
        if pivot <= 0.0 || pivot.is_nan() {
            return false;
        }
        for column in k + 1..size {
            let multiplier = scratch[k * size + column].conj() / pivot;
            for row in column..size {
                let change = scratch[k * size + row] * multiplier;
                scratch[column * size + row] -= change;
            }
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::linalg::hermitian::{eigen, gaussian_hermitian};
    use crate::testing::{cases, stream};

    proptest! {
        #![proptest_config(cases(300))]
        #[test]
        fn agrees_with_eigenvalues(
            seed: u64,
            values in prop::collection::vec(prop::sample::select(vec![0.0, 0.0, 0.07, 0.3, -1e-10, -3e-9, -0.2]), 1..10),
        ) {
            let matrix = eigen(&gaussian_hermitian(values.len(), &mut stream(seed))).unwrap().rebuild(values.clone());
            let expected = if values.iter().sum::<f64>() > 1.0 + SLACK {
                Some(Defect::TraceAboveOne)
            } else {
                values.iter().any(|&value| value < -SLACK).then_some(Defect::Indefinite)
            };
            prop_assert_eq!(defect(&matrix, &mut Vec::new()), expected);
        }
    }
}
