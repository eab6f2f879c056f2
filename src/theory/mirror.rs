//! The entropic regulariser of Appendix A, its conjugate, and the Fenchel coupling.

use crate::error::Result;
use crate::linalg::{Matrix, eigen, inner};

/// h(Q) = tr(Q log Q).
pub fn entropy(covariance: &Matrix) -> Result<f64> {
    Ok(eigen(covariance)?.values.iter().filter(|&&value| value > 0.0).map(|value| value * value.ln()).sum())
}

/// h*(Y) = log tr exp Y.
pub fn conjugate(scores: &Matrix) -> Result<f64> {
    let found = eigen(scores)?;
    Ok(found.largest() + found.values.iter().map(|value| (value - found.largest()).exp()).sum::<f64>().ln())
}

/// F(Q, Y) = h(Q) + h*(Y) − ⟨Y, Q⟩.
pub fn coupling(covariance: &Matrix, scores: &Matrix) -> Result<f64> {
    Ok(entropy(covariance)? + conjugate(scores)? - inner(scores, covariance))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn on_diagonal_matrices_the_coupling_is_the_kullback_leibler_divergence() {
        let diagonal =
            |values: [f64; 3]| Matrix::from_fn(3, 3, |i, j| if i == j { values[i].into() } else { 0.0.into() });
        let scores = diagonal([0.5f64, 0.3, 0.2].map(|share| share.ln() + 800.0));
        let divergence = 0.75 * 1.5f64.ln() + 0.25 * (0.25f64 / 0.3).ln();
        assert_close(coupling(&diagonal([0.75, 0.25, 0.0]), &scores).unwrap(), divergence, 1e-12);
    }
}
