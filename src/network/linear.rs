//! log det W for a network with very few rows.

use super::low_rank::pays_off;
use super::set::NetworkSet;
use super::whitened::Whitened;
use crate::linalg::lanes::WIDTH;
use crate::linalg::logdet::{eliminate_packed, log_of_pivots, logs_of_pivots};
use crate::linalg::{Complex64, Isa, Lanes, Layout, PerRun, Profile, unrolled, vectorized};

/// The kernel for at most four rows. W is linear in the real parameters of Q, so it is a weighted sum of stored matrices.
#[derive(Clone, Debug)]
pub struct Linear {
    rows: usize,
    noise: [Lanes; 4],
    /// For each parameter: its place in the profile, its lane, and the packed matrix that it multiplies.
    terms: Vec<(usize, usize, [Lanes; 4])>,
}

impl Linear {
    /// It takes no larger network, and no strong one, whose pivots must be looked at.
    pub fn takes(network: &Whitened) -> bool {
        network.rows() <= 4 && network.layout.batches.iter().all(|batch| batch.antennas <= 4) && !network.is_strong
    }

    pub fn new(network: &Whitened) -> Self {
        let rows = network.rows();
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
        Self { rows, noise, terms }
    }

    #[inline(always)]
    pub fn logdet(&self, isa: impl Isa, profile: &Profile) -> f64 {
        let rows = self.rows;
        unrolled!(rows in [2, 4] => {
            let factor = self.factorize(isa, rows, profile);
            log_of_pivots(rows, |k| factor[k * rows + k])
        })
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

/// The [`Linear`] kernels of the networks of runs side by side.
pub struct LinearNetworks {
    rows: usize,
    fours: Vec<FourNetworks>,
}

/// Each network has its own lane.
struct FourNetworks {
    base_rates: Lanes,
    /// The packed noise, and then the packed matrix of each parameter.
    noise: [Lanes; 16],
    terms: Vec<Lanes>,
    /// The place of each parameter in the profile of all runs.
    places: Vec<usize>,
}

impl LinearNetworks {
    /// Whether a [`Receiver`](super::receiver::Receiver) measures this set with a [`Linear`] kernel.
    pub fn takes(set: &NetworkSet) -> bool {
        let shape = &set.shape;
        let may_update = pays_off(shape.rx_antennas, shape.columns(), 0.0);
        set.only().is_some_and(|network| Linear::takes(network)) && shape.is_static_narrowband() && !may_update
    }

    /// It [takes](Self::takes) all the sets, which have one shape. `layout` is that of all runs.
    pub fn new(sets: &[&NetworkSet], layout: &Layout) -> Self {
        let network = |run: usize| sets[run].only().expect("it is one network");
        let rows = network(0).rows();
        let area = rows * rows;
        let entry = |packed: &[Lanes; 4], index: usize| packed[index / WIDTH].0[index % WIDTH];
        let four = |first: usize| {
            let kernels: [Linear; WIDTH] = std::array::from_fn(|lane| Linear::new(network(first + lane)));
            let term = |index: usize| Lanes::from_fn(|lane| entry(&kernels[lane].terms[index / area].2, index % area));
            let slots = layout.slots[first..].iter().step_by(sets.len());
            FourNetworks {
                base_rates: Lanes::from_fn(|lane| network(first + lane).base_rate),
                noise: std::array::from_fn(|index| Lanes::from_fn(|lane| entry(&kernels[lane].noise, index))),
                terms: (0..kernels[0].terms.len() * area).map(term).collect(),
                places: slots.flat_map(|slot| slot.start..slot.start + slot.antennas.pow(2)).collect(),
            }
        };
        Self { rows, fours: (0..sets.len()).step_by(WIDTH).map(four).collect() }
    }

    /// The sum rate of each run. It is not finite for a run that broke down.
    #[inline]
    pub fn rates(&self, profile: &Profile) -> PerRun {
        let rows = self.rows;
        let mut pivots = [[Lanes::ZERO; 4]; PerRun::MOST / WIDTH];
        vectorized!(|isa| unrolled!(rows in [2, 4] => {
            for (four, pivots) in self.fours.iter().zip(&mut pivots) {
                let mut packed = four.noise;
                for (&place, term) in four.places.iter().zip(four.terms.chunks_exact(rows * rows)) {
                    let weight = profile.parameters()[place];
                    for (sum, &entry) in packed.iter_mut().zip(term) {
                        *sum = isa.mul_add(weight, entry, *sum);
                    }
                }
                eliminate_packed(rows, &mut packed);
                (0..rows).for_each(|k| pivots[k] = packed[k * rows + k]);
            }
            // In a pass of their own, the logarithms of all runs overlap.
            PerRun::from_fours(WIDTH * self.fours.len(), #[inline(always)] |four| {
                self.fours[four].base_rates + logs_of_pivots(&pivots[four][..rows])
            })
        }))
    }
}
