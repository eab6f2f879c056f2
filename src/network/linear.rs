//! log det W for a network with very few rows.

use super::whitened::Whitened;
use crate::linalg::lanes::WIDTH;
use crate::linalg::logdet::packed_logdet;
use crate::linalg::{Complex64, Isa, Lanes, Profile, unrolled};

/// The kernel for at most four rows. W is linear in the real parameters of Q, so it is a weighted sum of stored matrices.
#[derive(Clone, Debug)]
pub struct Linear {
    rows: usize,
    noise: [Lanes; 4],
    /// For each parameter: its place in the profile, its lane, and the packed matrix that it multiplies.
    terms: Vec<(usize, usize, [Lanes; 4])>,
}

impl Linear {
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
        Self { rows, noise: pack(&|i, j| if i == j { network.noise[i].into() } else { Complex64::ZERO }), terms }
    }

    #[inline(always)]
    pub fn logdet(&self, isa: impl Isa, profile: &Profile) -> f64 {
        let rows = self.rows;
        unrolled!(rows in [2, 4] => {
            let mut sum = self.noise;
            for (index, lane, term) in &self.terms {
                let weight = Lanes::splat(profile.parameter(*index, *lane));
                for part in 0..(rows * rows).div_ceil(WIDTH) {
                    sum[part] = isa.mul_add(weight, term[part], sum[part]);
                }
            }
            packed_logdet(rows, &mut std::array::from_fn(|index| sum[index / WIDTH].0[index % WIDTH]))
        })
    }
}
