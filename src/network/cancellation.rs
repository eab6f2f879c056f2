//! Successive interference cancellation: each user is decoded against those who come after it.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};

use crate::error::Result;
use crate::linalg::{Complex64, Matrix, as_faer, as_faer_mut, eigen};

/// Users by falling received power at the uniform profile, over all subcarriers; equals keep their order.
pub fn strongest_first(band: &[&[Matrix]]) -> Vec<usize> {
    let power = |user: usize| band.iter().map(|gains| gains[user].norm_squared() / gains[user].ncols() as f64).sum();
    let powers: Vec<f64> = (0..band[0].len()).map(power).collect();
    let mut order: Vec<usize> = (0..powers.len()).collect();
    order.sort_by(|&a, &b| powers[b].total_cmp(&powers[a]));
    order
}

/// G_k† N_k⁻¹ G_k of every user, where N_k = I + Σ G_j V_j V_j† G_j† over the users after k in `order`.
///
/// It keeps a root of N⁻¹, which loses half as many digits as N⁻¹ itself when users differ widely in power.
pub fn cancelled_grams(gains: &[Matrix], precoders: &[Matrix], order: &[usize]) -> Result<Vec<Matrix>> {
    let rows = gains[0].nrows();
    let mut root = Mat::<Complex64>::identity(rows, rows);
    let mut grams = vec![Matrix::zeros(0, 0); gains.len()];
    for &user in order.iter().rev() {
        let mut whitened = Matrix::zeros(rows, gains[user].ncols());
        matmul(as_faer_mut(&mut whitened), Accum::Replace, &root, as_faer(&gains[user]), Complex64::ONE, Par::Seq);
        grams[user] = whitened.ad_mul(&whitened);

        // (I + A A†)^(−1/2) = I − A f(A†A) A†, with f(x) = 1/(1 + x + √(1 + x)).
        let signal = whitened * &precoders[user];
        let raised = |power: f64| 1.0 + power.max(0.0);
        let core = eigen(&signal.ad_mul(&signal))?.map(|power| 1.0 / (raised(power) + raised(power).sqrt()));
        let mut projected = Mat::zeros(signal.ncols(), rows);
        matmul(&mut projected, Accum::Replace, as_faer(&signal).adjoint(), &root, Complex64::ONE, Par::Seq);
        matmul(&mut root, Accum::Add, as_faer(&(signal * core)), &projected, -Complex64::ONE, Par::Seq);
    }
    Ok(grams)
}
