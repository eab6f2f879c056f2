//! What a user learns of its effective channel H from noisy pilots.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::linalg::{Matrix, gaussian};
use crate::network::waterfill::effective_modes;
use crate::seed::Stream;

/// How the pilots become an estimate of H†H.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Estimator {
    /// From this frame's pilots as they are.
    OneShot,
    /// From this frame's pilots, without the bias of the noise and of the unseen directions.
    Debiased,
    /// The debiased estimates of all the user's turns, the i-th with the weight i.
    #[default]
    Averaged,
}

#[derive(Clone, Copy, Debug)]
pub struct Pilots {
    /// Directions a frame; a user with fewer antennas sends as many as it has.
    pub count: usize,
    /// The standard deviation of each received entry, after whitening.
    pub noise: f64,
    pub estimator: Estimator,
}

impl Pilots {
    /// Sends pilots through a [raised channel](crate::network::waterfill::raised_channel). It gives what is received, and
    /// the pilots' directions.
    pub fn send(&self, raised: &Matrix, rx_antennas: usize, stream: &mut Stream) -> Result<(Matrix, Matrix)> {
        let modes = effective_modes(raised)?;
        let size = modes.values.len();
        let count = self.count.min(size);
        // The noise is isotropic, so any H with H†H = G† W_k⁻¹ G stands in for W_k^(−1/2) G.
        let entry = |i: usize, j: usize| {
            if i < size { modes.vectors[(j, i)].conj() * modes.values[i].sqrt() } else { 0.0.into() }
        };
        let channel = Matrix::from_fn(rx_antennas, size, entry);
        let directions = gaussian(size, count, stream).qr().q();
        let seen = channel * &directions + gaussian(rx_antennas, count, stream).scale(self.noise);
        Ok((seen, directions))
    }
}

/// What one user remembers of its pilots.
#[derive(Clone, Default)]
pub struct ChannelEstimate {
    turns: u64,
    average: Option<Matrix>,
}

impl ChannelEstimate {
    /// Takes what was received of some pilots, and estimates H†H.
    pub fn update(&mut self, pilots: Pilots, seen: &Matrix, directions: &Matrix) -> Matrix {
        let (size, count) = directions.shape();
        match pilots.estimator {
            Estimator::OneShot => {
                let estimate = (seen * directions.adjoint()).scale(size as f64 / count as f64);
                estimate.ad_mul(&estimate)
            }
            Estimator::Debiased => debiased(seen, directions, pilots.noise),
            Estimator::Averaged => {
                // Early turns met other interference, so they fade.
                self.turns += 1;
                let average = self.average.get_or_insert_with(|| Matrix::zeros(size, size));
                let change = debiased(seen, directions, pilots.noise) - &*average;
                *average += change.scale(2.0 / (self.turns + 1) as f64);
                average.clone()
            }
        }
    }
}

/// An estimate whose mean is E = H†H.
///
/// Noise adds Nσ² I to the Gram matrix of what was seen. The rest is P E P for a random projector P of rank n, whose
/// mean is [n(nM − 1) E + n(M − n) tr(E) I] / (M(M² − 1)), with the trace (n/M) tr E.
fn debiased(seen: &Matrix, directions: &Matrix, noise: f64) -> Matrix {
    let (size, count) = directions.shape();
    let noise_power = Matrix::identity(count, count).scale(seen.nrows() as f64 * noise * noise);
    let projected = directions * (seen.ad_mul(seen) - noise_power) * directions.adjoint();
    if count == size {
        return projected;
    }
    let m = size as f64;
    let n = count as f64;
    let isotropic = Matrix::identity(size, size).scale((m - n) * projected.trace().re);
    (projected.scale(m * m - 1.0) - isotropic).scale(m / (n * (n * m - 1.0)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::eigen;
    use crate::testing::{assert_same, stream};

    #[test]
    fn debiased_pilots_have_the_channel_as_their_mean_and_plain_ones_do_not() {
        let channel = gaussian(5, 3, &mut stream(0));
        let gram = channel.ad_mul(&channel);
        let raised = eigen(&gram).unwrap().map(|gain| gain / (1.0 + gain));
        for count in 1..=3 {
            let mean = |estimator: Estimator| {
                let pilots = Pilots { count, noise: 0.7, estimator };
                let stream = &mut stream(1);
                let estimate = |_| {
                    let (seen, directions) = pilots.send(&raised, 5, stream).unwrap();
                    ChannelEstimate::default().update(pilots, &seen, &directions)
                };
                (0..20_000).map(estimate).sum::<Matrix>().unscale(20_000.0)
            };
            assert_same(&mean(Estimator::Debiased), &gram, 0.05 * gram.norm());
            assert!((mean(Estimator::OneShot) - &gram).norm() > 0.3 * gram.norm());
        }
    }
}
