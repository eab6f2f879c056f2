//! Successive interference cancellation: each user is decoded against those who come after it.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};

use super::precision::{BeamFactor, finite_rate};
use super::set::NetworkSet;
use super::whitened::column_ranges;
use crate::error::Result;
use crate::linalg::lanes::WIDTH;
use crate::linalg::{Complex64, ComplexLanes, Lanes, Matrix, as_faer, as_faer_mut, eigen};

/// Each user's rate, as a mean over the networks, if the users are decoded in this order.
pub fn successive_rates(networks: &NetworkSet, covariances: &[Matrix], order: &[usize]) -> Result<Vec<f64>> {
    let columns = column_ranges(&networks.shape.layout);
    let mut rates = vec![0.0; covariances.len()];
    // The user who is decoded last meets only the noise, so W is built up in the reverse order.
    let mut add_group = |noise: &[Lanes], gains: &[ComplexLanes], share: f64| -> Result<()> {
        let mut received = BeamFactor::new(noise, gains);
        for &user in order.iter().rev() {
            rates[user] += share * received.add_user(columns[user].start, &covariances[user])?.sum();
        }
        Ok(())
    };
    for network in &networks.separate {
        let (noise, gains) = network.in_lanes();
        add_group(&noise, &gains, 1.0 / (WIDTH * networks.separate.len()) as f64)?;
    }
    if let Some(packed) = &networks.packed {
        packed.groups().try_for_each(|(noise, gains)| add_group(noise, gains, 1.0 / packed.count as f64))?;
    }
    rates.into_iter().map(finite_rate).collect()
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
