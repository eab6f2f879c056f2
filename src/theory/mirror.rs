//! The entropic regulariser of Appendix A, its conjugate, and the Fenchel coupling.

use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::hermitian::{eigen, inner};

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
