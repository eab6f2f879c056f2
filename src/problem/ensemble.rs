//! Many networks for one profile: the subcarriers of a band, the frames of a run, or both.

use super::mean_rate::Packed;
use super::optimum::{self, Optimum};
use super::process::ChannelProcess;
use super::shape::Shape;
use super::{check_covariances, check_gains, mean_optimum};
use crate::error::{Error, Result, require};
use crate::linalg::lanes::{ComplexLanes, vectorized};
use crate::linalg::profile::{Layout, Profile};
use crate::linalg::{Complex64, Matrix};
use crate::progress::Progress;

/// Networks of one shape that share one covariance per user. Rates and gradients are means over them.
///
/// ```
/// use mxl::{Complex64, Ensemble, Matrix};
///
/// // A user who is heard through its first antenna twice as often as through its second.
/// let through = |antenna: usize| vec![Matrix::from_fn(1, 2, |_, own| Complex64::from(f64::from(own == antenna)))];
/// let best = Ensemble::new(&[through(0), through(0), through(1)])?.optimum()?;
/// assert!((best.rate - 2.0 / 3.0 * 2f64.ln()).abs() < 1e-8);
/// # Ok::<(), mxl::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Ensemble {
    shape: Shape,
    packed: Packed,
}

impl Ensemble {
    /// Takes the gain matrices of each network, as [`Network::new`](super::Network::new) does.
    ///
    /// # Errors
    /// If there is no network, one is not acceptable, or their shapes differ.
    pub fn new(networks: &[Vec<Matrix>]) -> Result<Self> {
        require!(!networks.is_empty(), "there is no network");
        let sizes = |gains: &[Matrix]| gains.iter().map(Matrix::shape).collect::<Vec<_>>();
        for (index, gains) in networks.iter().enumerate() {
            check_gains(gains).map_err(|error| error.at(format!("network {index}")))?;
            require!(
                sizes(gains) == sizes(&networks[0]),
                "network {index} has other users or antenna counts than network 0"
            );
        }
        let antennas: Vec<usize> = networks[0].iter().map(Matrix::ncols).collect();
        let shape = Shape::new(networks[0][0].nrows(), Layout::new(&antennas));
        let mut packed = Packed::with_capacity(&shape, networks.len());
        for gains in networks {
            packed.push(&shape, &gains.iter().flatten().copied().collect::<Vec<_>>())?;
        }
        Ok(Self { shape, packed })
    }

    /// Every subcarrier of these frames.
    pub(crate) fn of_frames(
        process: &dyn ChannelProcess,
        frames: impl ExactSizeIterator<Item = u64>,
        progress: Progress,
    ) -> Result<Self> {
        let shape = process.shape().clone();
        let mut packed = Packed::with_capacity(&shape, frames.len() * shape.subcarriers);
        let mut motion = process.start();
        for frame in frames {
            progress.check_cancelled()?;
            for entries in motion.frame(frame)?.chunks_exact(shape.entries()) {
                packed.push(&shape, entries)?;
            }
        }
        Ok(Self { shape, packed })
    }

    /// The covariances I/M_k.
    pub fn uniform(&self) -> Vec<Matrix> {
        Profile::uniform(&self.shape.layout).matrices()
    }

    /// The mean of log det W, in nats.
    ///
    /// # Errors
    /// Here and in the methods below: as for [`Network::sum_rate`](super::Network::sum_rate).
    pub fn sum_rate(&self, covariances: &[Matrix]) -> Result<f64> {
        check_covariances(&self.shape.layout, covariances)?;
        self.mean(vectorized!(|isa| self.packed.sum(isa, covariances, None))?)
    }

    /// The means of G_k† W⁻¹ G_k.
    pub fn gradients(&self, covariances: &[Matrix]) -> Result<Vec<Matrix>> {
        Ok(self.rate_and_gradients(covariances)?.1)
    }

    /// An upper bound on what any other fixed profile gains: Σ_k λ_max(∇_k) − tr(∇_k Q_k), with the mean gradients.
    pub fn certificate(&self, covariances: &[Matrix]) -> Result<f64> {
        optimum::certificate(&self.gradients(covariances)?, covariances)
    }

    /// The best fixed profile, once the certificate is below 1e-9·max(1, R) or stops falling.
    ///
    /// # Errors
    /// If the gains are too extreme for double precision.
    pub fn optimum(&self) -> Result<Optimum> {
        self.optimum_with(Progress::IGNORED)
    }

    pub(crate) fn optimum_with(&self, progress: Progress) -> Result<Optimum> {
        mean_optimum::solve(self.uniform(), &|covariances| {
            progress.check_cancelled().and_then(|()| self.rate_and_gradients(covariances))
        })
    }

    pub(super) fn rate_and_gradients(&self, covariances: &[Matrix]) -> Result<(f64, Vec<Matrix>)> {
        check_covariances(&self.shape.layout, covariances)?;
        let triangle = |size: usize| size * (size + 1) / 2;
        let mut sums = vec![ComplexLanes::default(); covariances.iter().map(|own| triangle(own.nrows())).sum()];
        let rate = self.mean(vectorized!(|isa| self.packed.sum(isa, covariances, Some(&mut sums)))?)?;
        let mut means = sums.iter().map(|sum| Complex64::new(sum.re.sum(), sum.im.sum()) / self.packed.count as f64);
        let gradient = |covariance: &Matrix| {
            let size = covariance.nrows();
            let lower: Vec<Complex64> = means.by_ref().take(triangle(size)).collect();
            Matrix::from_fn(size, size, |i, j| match i.cmp(&j) {
                std::cmp::Ordering::Equal => lower[triangle(i) + i].re.into(),
                std::cmp::Ordering::Greater => lower[triangle(i) + j],
                std::cmp::Ordering::Less => lower[triangle(j) + i].conj(),
            })
        };
        Ok((rate, covariances.iter().map(gradient).collect()))
    }

    fn mean(&self, sum: f64) -> Result<f64> {
        if sum.is_finite() {
            Ok(sum / self.packed.count as f64)
        } else {
            Err(Error::numerical("the received covariance is not finite and positive definite"))
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::linalg::hermitian::gaussian;
    use crate::network::receiver::{Uplink, mean_matrix};
    use crate::network::{Network, formulas};
    use crate::testing::{assert_close, assert_same, cases, covariance, stream};

    /// Each is a common part and its own, so that they range from alike to unrelated. Users differ by up to 40 dB.
    fn networks() -> impl Strategy<Value = Vec<Vec<Matrix>>> {
        let users = prop::collection::vec((1..5usize, -1.0..1.0f64), 1..9);
        (any::<u64>(), 1..7usize, users, 1..12usize, 0.0..1.5f64).prop_map(|(seed, rows, users, count, spread)| {
            let mut stream = stream(seed);
            let common: Vec<Matrix> = users.iter().map(|&(size, _)| gaussian(rows, size, &mut stream)).collect();
            let mut gain = |(common, &(size, level)): (&Matrix, &(usize, f64))| {
                (common + gaussian(rows, size, &mut stream).scale(spread * spread)).scale(10f64.powf(level))
            };
            (0..count).map(|_| common.iter().zip(&users).map(&mut gain).collect()).collect()
        })
    }

    proptest! {
        #![proptest_config(cases(150))]
        #[test]
        fn means_agree_with_the_plain_formulas(networks in networks(), seed: u64) {
            let profile: Vec<Matrix> =
                networks[0].iter().map(|gain| covariance(gain.ncols(), 2, &mut stream(seed))).collect();
            let rate =
                networks.iter().map(|gains| formulas::rate(gains, &profile)).sum::<f64>() / networks.len() as f64;
            let ensemble = Ensemble::new(&networks).unwrap();
            assert_close(ensemble.sum_rate(&profile).unwrap(), rate, 1e-10);

            let shape = Shape { subcarriers: networks.len(), ..ensemble.shape.clone() };
            let mut moving = Uplink::moving(&shape);
            moving.load(&networks.iter().flatten().flatten().copied().collect::<Vec<_>>()).unwrap();
            let still =
                Uplink::of_band(&networks.iter().map(|gains| Network::new(gains.clone()).unwrap()).collect::<Vec<_>>());
            let packed = Profile::from_matrices(&shape.layout, &profile);
            for mut uplink in [moving, still] {
                assert_close(uplink.rate(&packed).unwrap(), rate, 1e-10);
                assert_close(uplink.factored().evaluate(&packed).unwrap(), rate, 1e-10);
                for (user, found) in ensemble.gradients(&profile).unwrap().iter().enumerate() {
                    let expected = mean_matrix(networks.iter().map(|gains| formulas::gradient(gains, &profile, user)));
                    assert_same(found, &expected, 1e-9 * expected.norm());
                    assert_same(&uplink.factored().gradient(user), &expected, 1e-9 * expected.norm());
                }
            }
        }

        #[test]
        fn the_best_fixed_profile_is_certified_and_feasible(networks in networks()) {
            let best = Ensemble::new(&networks).unwrap().optimum().unwrap();
            let mean = |user: usize| {
                mean_matrix(networks.iter().map(|gains| formulas::gradient(gains, &best.covariances, user)))
            };
            let gradients: Vec<Matrix> = (0..networks[0].len()).map(mean).collect();
            prop_assert!(
                optimum::certificate(&gradients, &best.covariances).unwrap() <= 2e-9 * best.rate.max(1.0),
                "{}",
                best.certificate
            );
            for covariance in &best.covariances {
                prop_assert!(crate::linalg::covariance::defect(covariance, &mut Vec::new()).is_none());
            }
            if let [only] = &networks[..] {
                assert_close(best.rate, Network::new(only.clone()).unwrap().optimum().unwrap().rate, 1e-7);
            }
        }
    }
}
