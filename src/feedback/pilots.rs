//! What a user learns of its effective channel H from noisy pilots.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::linalg::hermitian::Eigen;
use crate::linalg::{Matrix, gaussian};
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

/// One user's pilots, and what it remembers of them.
pub struct Sounder {
    pilots: Pilots,
    stream: Stream,
    turns: u64,
    average: Matrix,
}

impl Sounder {
    pub fn new(pilots: Pilots, tx_antennas: usize, stream: Stream) -> Self {
        let pilots = Pilots { count: pilots.count.min(tx_antennas), ..pilots };
        Self { pilots, stream, turns: 0, average: Matrix::zeros(tx_antennas, tx_antennas) }
    }

    /// Real numbers fed back in a turn.
    pub fn scalars(&self, rx_antennas: usize) -> u64 {
        (2 * rx_antennas * self.pilots.count) as u64
    }

    /// Sends pilots through the channel with these modes of H†H, and estimates H†H.
    pub fn estimate(&mut self, modes: &Eigen, rx_antennas: usize) -> Matrix {
        let size = modes.values.len();
        let Pilots { count, noise, estimator } = self.pilots;
        // The noise is isotropic, so any H with H†H = G† W_k⁻¹ G stands in for W_k^(−1/2) G.
        let entry = |i: usize, j: usize| {
            if i < size { modes.vectors[(j, i)].conj() * modes.values[i].sqrt() } else { 0.0.into() }
        };
        let channel = Matrix::from_fn(rx_antennas, size, entry);
        let directions = gaussian(size, count, &mut self.stream).qr().q();
        let seen = channel * &directions + gaussian(rx_antennas, count, &mut self.stream).scale(noise);
        match estimator {
            Estimator::OneShot => {
                let estimate = (seen * directions.adjoint()).scale(size as f64 / count as f64);
                estimate.ad_mul(&estimate)
            }
            Estimator::Debiased => debiased(&seen, &directions, noise),
            Estimator::Averaged => {
                // Early turns met other interference, so they fade.
                self.turns += 1;
                let change = debiased(&seen, &directions, noise) - &self.average;
                self.average += change.scale(2.0 / (self.turns + 1) as f64);
                self.average.clone()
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
        let modes = eigen(&gram).unwrap();
        for count in 1..=3 {
            let mean = |estimator: Estimator| {
                let mut sounder = Sounder::new(Pilots { count, noise: 0.7, estimator }, 3, stream(1));
                (0..20_000).map(|_| sounder.estimate(&modes, 5)).sum::<Matrix>().unscale(20_000.0)
            };
            assert_same(&mean(Estimator::Debiased), &gram, 0.05 * gram.norm());
            assert!((mean(Estimator::OneShot) - &gram).norm() > 0.3 * gram.norm());
        }
    }
}
