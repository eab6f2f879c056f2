//! The rate and all gradients of a network with few receive antennas, for four users at a time.
//!
//! General matrix products spend most of their time packing at these shapes.

use std::sync::Arc;

use super::precision::finite_rate;
use super::whitened::{Whitened, column_ranges};
use crate::error::Result;
use crate::linalg::logdet::LogProduct;
use crate::linalg::{Complex64, ComplexLanes, Isa, Lanes, Layout, Matrix, Profile, unrolled, vectorized};

const MOST_ROWS: usize = 16;
const MOST_ANTENNAS: usize = 4;

pub struct SmallNetwork {
    layout: Arc<Layout>,
    noise: Vec<f64>,
    base_rate: f64,
    /// The gains of each batch of users, row by row. A lane without a user has zeros.
    gains: Vec<Vec<ComplexLanes>>,
    /// The lower triangle of W, row by row, with each lane's users apart.
    received: Vec<ComplexLanes>,
    /// L of W = L D L†, row by row, and D⁻¹.
    factor: Vec<Complex64>,
    inverse_pivots: Vec<f64>,
    /// L⁻¹ G of one batch.
    solved: Vec<ComplexLanes>,
    /// The lower triangles of each batch's gradients, row by row, once they have been asked for.
    gradients: Vec<Vec<ComplexLanes>>,
}

impl SmallNetwork {
    /// The network must not be strong either, since no pivot is looked at.
    pub fn takes(rows: usize, layout: &Layout) -> bool {
        rows <= MOST_ROWS && layout.batches.iter().all(|batch| batch.antennas <= MOST_ANTENNAS)
    }

    /// It has unit noise, and no gains until they are [loaded](Self::load).
    pub fn new(rows: usize, layout: &Arc<Layout>) -> Self {
        Self {
            layout: layout.clone(),
            noise: vec![1.0; rows],
            base_rate: 0.0,
            gains: layout.batches.iter().map(|batch| vec![ComplexLanes::default(); rows * batch.antennas]).collect(),
            received: vec![ComplexLanes::default(); rows * rows],
            factor: vec![Complex64::ZERO; rows * rows],
            inverse_pivots: vec![0.0; rows],
            solved: vec![ComplexLanes::default(); rows * MOST_ANTENNAS],
            gradients: vec![Vec::new(); layout.batches.len()],
        }
    }

    pub fn of(network: &Whitened) -> Self {
        let mut own = Self::new(network.rows(), &network.layout);
        own.load(|column| network.gains.col_as_slice(column));
        Self { noise: network.noise.clone(), base_rate: network.base_rate, ..own }
    }

    /// Takes the gains of each transmit antenna.
    pub fn load<'a>(&mut self, column: impl Fn(usize) -> &'a [Complex64]) {
        for (slot, columns) in self.layout.slots.iter().zip(column_ranges(&self.layout)) {
            for (antenna, index) in columns.enumerate() {
                for (own, entry) in
                    self.gains[slot.batch][antenna..].iter_mut().step_by(slot.antennas).zip(column(index))
                {
                    own.re.0[slot.lane] = entry.re;
                    own.im.0[slot.lane] = entry.im;
                }
            }
        }
    }

    /// Gives the sum rate, and prepares the gradients at these covariances.
    pub fn factorize(&mut self, profile: &Profile) -> Result<f64> {
        let rows = self.noise.len();
        self.received.fill(ComplexLanes::default());
        self.gradients.iter_mut().for_each(Vec::clear);
        vectorized!(|isa| {
            for (batch, gains) in profile.layout.batches.iter().zip(&self.gains) {
                let has_user = Lanes::from_fn(|lane| f64::from(lane < batch.users.len()));
                let table = &profile.parameters()[batch.entries.start..];
                let size = batch.antennas;
                unrolled!(size in [2, 3, 4] => receive(isa, size, gains, table, has_user, &mut self.received));
            }
        });
        let mut determinant = LogProduct::EMPTY;
        for i in 0..rows {
            let (earlier, own) = self.factor.split_at_mut(i * rows);
            let mut pivot = self.noise[i] + self.received[i * rows + i].re.sum();
            // The row holds L D until it is complete.
            for j in 0..i {
                let ComplexLanes { re, im } = self.received[i * rows + j];
                own[j] = Complex64::new(re.sum(), im.sum());
                for k in 0..j {
                    let known = own[k] * earlier[j * rows + k].conj();
                    own[j] -= known;
                }
            }
            for (entry, &inverse) in own[..i].iter_mut().zip(&self.inverse_pivots) {
                pivot -= entry.norm_sqr() * inverse;
                *entry *= inverse;
            }
            self.inverse_pivots[i] = pivot.recip();
            determinant.push(pivot);
        }
        finite_rate(self.base_rate + determinant.total())
    }

    /// ∇_k R = X† D⁻¹ X, with X = L⁻¹ G_k.
    pub fn gradient(&mut self, user: usize) -> Matrix {
        let slot = self.layout.slots[user];
        let size = slot.antennas;
        if self.gradients[slot.batch].is_empty() {
            vectorized!(|isa| unrolled!(size in [2, 3, 4] => self.work_out_gradients(isa, size, slot.batch)));
        }
        let lower = &self.gradients[slot.batch];
        let mut entries = Vec::with_capacity(size * size);
        for j in 0..size {
            for i in 0..size {
                let entry = lower[i.max(j) * size + i.min(j)].lane(slot.lane);
                entries.push(Complex64::new(entry.re, f64::from(i.cmp(&j) as i8) * entry.im));
            }
        }
        Matrix::from_vec(size, size, entries)
    }

    #[inline(always)]
    fn work_out_gradients(&mut self, isa: impl Isa, size: usize, batch: usize) {
        let rows = self.noise.len();
        let solved = &mut self.solved[..rows * size];
        for (i, gains) in self.gains[batch].chunks_exact(size).enumerate() {
            for (antenna, &gain) in gains.iter().enumerate() {
                let mut sum = gain;
                for (k, entry) in self.factor[i * rows..][..i].iter().enumerate() {
                    sum = sum.plus_product(isa, ComplexLanes::splat(-entry.re, -entry.im), solved[k * size + antenna]);
                }
                solved[i * size + antenna] = sum;
            }
        }
        for i in 0..size {
            for j in 0..size {
                let mut sum = ComplexLanes::default();
                for (row, &inverse) in solved.chunks_exact(size).zip(&self.inverse_pivots).filter(|_| j <= i) {
                    sum = sum.plus_conjugate_product(isa, row[i].scale(inverse.into()), row[j]);
                }
                self.gradients[batch].push(sum);
            }
        }
    }
}

/// Adds G Q G† of one batch, whose covariances are the packed `table`.
#[inline(always)]
fn receive(
    isa: impl Isa,
    size: usize,
    gains: &[ComplexLanes],
    table: &[Lanes],
    has_user: Lanes,
    received: &mut [ComplexLanes],
) {
    let rows = gains.len() / size;
    let mut covariance = [[ComplexLanes::default(); MOST_ANTENNAS]; MOST_ANTENNAS];
    for i in 0..size {
        for j in 0..=i {
            let re = has_user.select(table[i * size + j], Lanes::ZERO);
            let im = if i == j { Lanes::ZERO } else { has_user.select(table[j * size + i], Lanes::ZERO) };
            covariance[j][i] = ComplexLanes { re, im: -im };
            covariance[i][j] = ComplexLanes { re, im };
        }
    }
    for (row, (own, sums)) in gains.chunks_exact(size).zip(received.chunks_exact_mut(rows)).enumerate() {
        let mut product = [ComplexLanes::default(); MOST_ANTENNAS];
        for i in 0..size {
            for j in 0..size {
                product[j] = product[j].plus_product(isa, own[i], covariance[i][j]);
            }
        }
        for (sum, other) in sums[..=row].iter_mut().zip(gains.chunks_exact(size)) {
            for j in 0..size {
                *sum = sum.plus_conjugate_product(isa, other[j], product[j]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::linalg::gaussian;
    use crate::linalg::hermitian::{gaussian_hermitian, normalized_exp};
    use crate::network::formulas;
    use crate::testing::{assert_close, assert_same, cases, stream};

    proptest! {
        #![proptest_config(cases(60))]
        #[test]
        fn it_gives_the_plain_rate_and_gradients(
            seed: u64, rows in 1..=MOST_ROWS, antennas in prop::collection::vec(1..=MOST_ANTENNAS, 1..14),
        ) {
            let stream = &mut stream(seed);
            let gains: Vec<Matrix> = antennas.iter().map(|&size| gaussian(rows, size, stream)).collect();
            let network = Whitened::new(gains.clone()).unwrap();
            let mut small = SmallNetwork::of(&network);
            for _ in 0..2 {
                let sent: Vec<Matrix> =
                    antennas.iter().map(|&size| normalized_exp(&gaussian_hermitian(size, stream))).collect();
                let rate = small.factorize(&Profile::from_matrices(&network.layout, &sent)).unwrap();
                assert_close(rate, formulas::rate(&gains, &sent), 1e-11);
                for user in 0..antennas.len() {
                    assert_same(&small.gradient(user), &formulas::gradient(&gains, &sent, user), 1e-10);
                }
            }
        }
    }
}
