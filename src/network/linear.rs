//! log det W and its gradients for a network with very few rows.

use faer::MatRef;

use super::low_rank::pays_off;
use super::set::NetworkSet;
use super::whitened::Whitened;
use crate::error::Result;
use crate::linalg::lanes::WIDTH;
use crate::linalg::logdet::{eliminate_packed, log_of_pivots};
use crate::linalg::{Complex64, Isa, Lanes, Matrix, Profile, unrolled, vectorized};

/// The kernel for at most four rows. W is linear in the real parameters of Q, so it is a weighted sum of stored matrices.
#[derive(Clone, Debug)]
pub struct Linear {
    rows: usize,
    noise: [Lanes; 4],
    /// For each parameter: its place in the profile, its lane, and the packed matrix that it multiplies.
    terms: Vec<(usize, usize, [Lanes; 4])>,
}

impl Linear {
    /// There is none for a larger network. Nor is there for a strong one, whose pivots must be looked at.
    pub fn new(network: &Whitened) -> Option<Self> {
        let rows = network.rows();
        if rows > 4 || network.layout.batches.iter().any(|batch| batch.antennas > 4) || network.is_strong {
            return None;
        }
        let pack = |entry: &dyn Fn(usize, usize) -> Complex64| {
            let mut packed = [Lanes::ZERO; 4];
            for index in 0..rows * rows {
                let i = index / rows;
                let j = index % rows;
                packed[index / WIDTH].0[index % WIDTH] = if i >= j { entry(i, j).re } else { entry(j, i).im };
            }
            packed
        };
        let mut terms = Vec::new();
        for (user, slot) in network.layout.slots.iter().enumerate() {
            let gain = network.gain(user);
            for index in 0..slot.antennas * slot.antennas {
                let a = index / slot.antennas;
                let b = index % slot.antennas;
                let outer = |i: usize, j: usize, a: usize, b: usize| gain[(i, a)] * gain[(j, b)].conj();
                let term = pack(&|i, j| match a.cmp(&b) {
                    std::cmp::Ordering::Equal => outer(i, j, a, a),
                    std::cmp::Ordering::Greater => outer(i, j, a, b) + outer(i, j, b, a),
                    std::cmp::Ordering::Less => Complex64::I * (outer(i, j, b, a) - outer(i, j, a, b)),
                });
                terms.push((slot.start + index, slot.lane, term));
            }
        }
        let noise = pack(&|i, j| if i == j { network.noise[i].into() } else { Complex64::ZERO });
        Some(Self { rows, noise, terms })
    }

    #[inline(always)]
    pub fn logdet(&self, isa: impl Isa, profile: &Profile) -> f64 {
        let rows = self.rows;
        unrolled!(rows in [2, 4] => {
            let factor = self.factorize(isa, rows, profile);
            log_of_pivots(rows, |k| factor[k * rows + k])
        })
    }

    /// The sum rate, and each user's gradient X_k† D⁻¹ X_k, with W = L D L† and X = L⁻¹ G. The kernel must be that of
    /// this network.
    pub fn gradients(&self, network: &Whitened, profile: &Profile) -> Result<(f64, Vec<Matrix>)> {
        let rows = self.rows;
        vectorized!(|isa| unrolled!(rows in [2, 4] => {
            let factor = self.factorize(isa, rows, profile);
            let rate = network.rate(log_of_pivots(rows, |k| factor[k * rows + k]))?;
            let mut gradients = Vec::with_capacity(network.columns.len());
            for user in 0..network.columns.len() {
                gradients.push(gradient(rows, &factor, network.gain(user)));
            }
            Ok((rate, gradients))
        }))
    }

    /// Returns D on the diagonal and L D below it, packed.
    #[inline(always)]
    fn factorize(&self, isa: impl Isa, rows: usize, profile: &Profile) -> [f64; 16] {
        let mut sum = self.noise;
        for (index, lane, term) in &self.terms {
            let weight = Lanes::splat(profile.parameter(*index, *lane));
            for part in 0..(rows * rows).div_ceil(WIDTH) {
                sum[part] = isa.mul_add(weight, term[part], sum[part]);
            }
        }
        let mut packed = std::array::from_fn(|index| sum[index / WIDTH].0[index % WIDTH]);
        eliminate_packed(rows, &mut packed);
        packed
    }
}

#[inline(always)]
fn gradient(rows: usize, factor: &[f64; 16], gain: MatRef<Complex64>) -> Matrix {
    let size = gain.ncols();
    // A column of X, and the same column of D⁻¹ X.
    let mut solved = [[Complex64::ZERO; 4]; 4];
    let mut scaled = solved;
    for column in 0..size {
        for i in 0..rows {
            let mut entry = gain[(i, column)];
            for k in 0..i {
                entry -= Complex64::new(factor[i * rows + k], factor[k * rows + i]) * scaled[column][k];
            }
            solved[column][i] = entry;
            scaled[column][i] = entry * factor[i * rows + i].recip();
        }
    }
    let mut entries = vec![Complex64::ZERO; size * size];
    for j in 0..size {
        for i in j..size {
            let mut entry = Complex64::ZERO;
            for row in 0..rows {
                entry += solved[i][row].conj() * scaled[j][row];
            }
            entries[i * size + j] = entry.conj();
            entries[j * size + i] = if i == j { entry.re.into() } else { entry };
        }
    }
    Matrix::from_vec(size, size, entries)
}

/// The [`Linear`] kernels of four networks of one shape, each in its own lane.
pub struct FourNetworks {
    rows: usize,
    base_rates: Lanes,
    /// The packed noise, and then the packed matrix of each parameter.
    noise: [Lanes; 16],
    terms: Vec<Lanes>,
}

impl FourNetworks {
    /// There is none unless a [`Receiver`](super::receiver::Receiver) would measure each with a [`Linear`] kernel.
    pub fn new(sets: [&NetworkSet; WIDTH]) -> Option<Self> {
        let first = &sets[0].shape;
        let kernel = |set: &&NetworkSet| {
            let shape = &set.shape;
            let is_alike = shape.rx_antennas == first.rx_antennas && shape.tx_antennas() == first.tx_antennas();
            let may_update = pays_off(shape.rx_antennas, shape.columns(), 0.0);
            let network = set.only().filter(|_| is_alike && shape.is_static_narrowband() && !may_update)?;
            Some((Linear::new(network)?, network.base_rate))
        };
        let kernels: Vec<(Linear, f64)> = sets.iter().map(kernel).collect::<Option<_>>()?;
        let Linear { rows, ref terms, .. } = kernels[0].0;
        let entry = |packed: &[Lanes; 4], index: usize| packed[index / WIDTH].0[index % WIDTH];
        let of_term = |index: usize| {
            Lanes::from_fn(|lane| entry(&kernels[lane].0.terms[index / (rows * rows)].2, index % (rows * rows)))
        };
        Some(Self {
            rows,
            base_rates: Lanes::from_fn(|lane| kernels[lane].1),
            noise: std::array::from_fn(|index| Lanes::from_fn(|lane| entry(&kernels[lane].0.noise, index))),
            terms: (0..terms.len() * rows * rows).map(of_term).collect(),
        })
    }

    /// The sum rate of each run of a profile that is laid out side by side. It is not finite for a run that broke down.
    #[inline]
    pub fn rates(&self, profile: &Profile) -> Lanes {
        let rows = self.rows;
        vectorized!(|isa| unrolled!(rows in [2, 4] => {
            let mut packed = self.noise;
            for (&weight, term) in profile.parameters().iter().zip(self.terms.chunks_exact(rows * rows)) {
                for (sum, &entry) in packed.iter_mut().zip(term) {
                    *sum = isa.mul_add(weight, entry, *sum);
                }
            }
            eliminate_packed(rows, &mut packed);
            let mut rates = self.base_rates;
            for (lane, rate) in rates.0.iter_mut().enumerate() {
                *rate += log_of_pivots(rows, |k| packed[k * rows + k].0[lane]);
            }
            rates
        }))
    }
}
