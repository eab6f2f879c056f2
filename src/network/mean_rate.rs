//! The sum of log det W, and of its gradients, over many networks of one shape. Four networks share the SIMD lanes.

use super::precision::{factorize_by_beams, finite_rate, is_safe, is_strong, total_power};
use super::shape::Shape;
use super::whitened::{Whitened, column_ranges};
use crate::error::Result;
use crate::linalg::beams::{Beam, Beams};
use crate::linalg::lanes::WIDTH;
use crate::linalg::logdet::LogProduct;
use crate::linalg::{Complex64, ComplexLanes, Isa, Lanes, Matrix, from_faer, unrolled, vectorized};

/// [G_1 … G_K] of four networks at a time, row by row. Rows and networks are padded with zeros, which add nothing.
/// A strong network is stored whitened.
#[derive(Clone, Debug)]
pub struct Packed {
    /// N, made even.
    rows: usize,
    columns: usize,
    groups: Vec<ComplexLanes>,
    /// The diagonal of each group's noise covariance, which is 1 unless a network is whitened.
    noise: Vec<Lanes>,
    /// The sum of what whitening has taken out of the rates.
    base_rate: f64,
    pub count: usize,
    /// What is received of each user at the uniform covariances, summed over the networks.
    pub powers: Vec<f64>,
}

/// What one group needs while it is worked on. It takes its sizes when it is used.
#[derive(Default)]
pub struct Workspace {
    beams: Beams,
    /// Each beam as it is received, and later L⁻¹ G. Both are stored row by row.
    product: Vec<ComplexLanes>,
    /// The lower triangle of W = L D L†, and later of L D.
    received: Vec<ComplexLanes>,
    inverse_pivots: Vec<Lanes>,
}

impl Packed {
    pub fn with_capacity(shape: &Shape, count: usize) -> Self {
        let rows = shape.rx_antennas.next_multiple_of(2);
        let columns = shape.columns();
        let groups = Vec::with_capacity(count.div_ceil(WIDTH) * rows * columns);
        let noise = Vec::with_capacity(count.div_ceil(WIDTH) * rows);
        Self { rows, columns, groups, noise, base_rate: 0.0, count: 0, powers: vec![0.0; shape.users()] }
    }

    /// Takes one network's gains, column by column.
    pub fn push(&mut self, shape: &Shape, entries: &[Complex64]) -> Result<()> {
        for (power, columns) in self.powers.iter_mut().zip(column_ranges(&shape.layout)) {
            let own = &entries[columns.start * shape.rx_antennas..columns.end * shape.rx_antennas];
            *power += own.iter().map(Complex64::norm_sqr).sum::<f64>() / columns.len() as f64;
        }
        let first_row = self.count / WIDTH * self.rows;
        self.noise.resize(first_row + self.rows, Lanes::splat(1.0));
        if !is_strong(total_power(entries), shape.rx_antennas) {
            self.push_gains(entries);
            return Ok(());
        }
        let whitened = Whitened::new(shape.matrices(entries))?;
        for (lanes, &noise) in self.noise[first_row..].iter_mut().zip(&whitened.noise) {
            lanes.0[self.count % WIDTH] = noise;
        }
        self.base_rate += whitened.base_rate;
        self.push_gains(from_faer(whitened.gains.as_ref()).as_slice());
        Ok(())
    }

    fn push_gains(&mut self, entries: &[Complex64]) {
        let size = self.rows * self.columns;
        let lane = self.count % WIDTH;
        let start = self.count / WIDTH * size;
        self.groups.resize(start + size, ComplexLanes::default());
        for (column, entries) in entries.chunks_exact(entries.len() / self.columns).enumerate() {
            for (row, entry) in entries.iter().enumerate() {
                let own = &mut self.groups[start + row * self.columns + column];
                own.re.0[lane] = entry.re;
                own.im.0[lane] = entry.im;
            }
        }
        self.count += 1;
    }

    /// Replaces the networks with the subcarriers of a frame that is not strong. It does not keep their `powers`.
    pub fn load(&mut self, shape: &Shape, entries: &[Complex64]) {
        self.count = shape.subcarriers;
        let size = self.rows * self.columns;
        self.noise.resize(self.count.div_ceil(WIDTH) * self.rows, Lanes::splat(1.0));
        self.groups.resize(self.count.div_ceil(WIDTH) * size, ComplexLanes::default());
        let length = entries.len() / self.count;
        for (group, four) in self.groups.chunks_exact_mut(size).zip(entries.chunks(WIDTH * length)) {
            // A lane without a subcarrier is filled from the first one, and silenced.
            let is_used = Lanes::from_fn(|lane| f64::from(lane * length < four.len()));
            let lanes: [&[Complex64]; WIDTH] =
                std::array::from_fn(|lane| &four[lane * length % four.len()..][..length]);
            vectorized!(|_isa| {
                for column in 0..self.columns {
                    let own = lanes.map(|entries| &entries[column * shape.rx_antennas..][..shape.rx_antennas]);
                    for row in 0..shape.rx_antennas {
                        let re = Lanes::from_fn(|lane| own[lane][row].re);
                        let im = Lanes::from_fn(|lane| own[lane][row].im);
                        group[row * self.columns + column] = ComplexLanes { re, im }.scale(is_used);
                    }
                }
            });
        }
    }

    /// The entries that [`Self::load`] was given.
    pub fn unload(&self, shape: &Shape) -> Vec<Complex64> {
        let mut entries = Vec::with_capacity(self.count * shape.entries());
        for network in 0..self.count {
            let group = &self.groups[network / WIDTH * self.rows * self.columns..];
            for column in 0..self.columns {
                entries
                    .extend((0..shape.rx_antennas).map(|row| group[row * self.columns + column].lane(network % WIDTH)));
            }
        }
        entries
    }

    /// The noise and the gains of each four networks.
    pub fn groups(&self) -> impl Iterator<Item = (&[Lanes], &[ComplexLanes])> {
        self.noise.chunks_exact(self.rows).zip(self.groups.chunks_exact(self.rows * self.columns))
    }

    pub fn mean_rate(&self, covariances: &[Matrix], work: &mut Workspace) -> Result<f64> {
        Ok(vectorized!(|isa| self.sum(isa, covariances, work, None))? / self.count as f64)
    }

    pub fn mean_rate_and_gradients(&self, covariances: &[Matrix], work: &mut Workspace) -> Result<(f64, Vec<Matrix>)> {
        let triangle = |size: usize| size * (size + 1) / 2;
        let mut sums = vec![ComplexLanes::default(); covariances.iter().map(|own| triangle(own.nrows())).sum()];
        let rate = vectorized!(|isa| self.sum(isa, covariances, work, Some(&mut sums)))? / self.count as f64;
        let mut means = sums.iter().map(|sum| Complex64::new(sum.re.sum(), sum.im.sum()) / self.count as f64);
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

    /// Returns the sum of the rates, and adds the gradients to `sums`.
    #[inline(always)]
    fn sum(
        &self,
        isa: impl Isa,
        covariances: &[Matrix],
        work: &mut Workspace,
        mut sums: Option<&mut [ComplexLanes]>,
    ) -> Result<f64> {
        work.beams.clear();
        let mut first_antenna = 0;
        for covariance in covariances {
            work.beams.add_user(first_antenna, covariance)?;
            first_antenna += covariance.nrows();
        }
        work.product.resize(self.rows * self.columns.max(work.beams.iter().len()), ComplexLanes::default());
        work.received.resize(self.rows * self.rows, ComplexLanes::default());
        work.inverse_pivots.resize(self.rows, Lanes::ZERO);
        let mut determinant = LogProduct::EMPTY;
        for (noise, gains) in self.groups() {
            self.multiply(isa, gains, work);
            self.receive(isa, noise, work);
            if !self.factorize(isa, work) {
                work.received = factorize_by_beams(noise, gains, covariances)?;
                for (row, inverse) in work.inverse_pivots.iter_mut().enumerate() {
                    *inverse = work.received[row * self.rows + row].re.recip();
                }
            }
            for row in 0..self.rows {
                let pivots = work.received[row * self.rows + row].re;
                pivots.0.into_iter().for_each(|pivot| determinant.push(pivot));
            }
            if let Some(sums) = sums.as_deref_mut() {
                self.add_gradients(isa, gains, covariances, work, sums);
            }
        }
        finite_rate(self.base_rate + determinant.total())
    }

    /// Works out C, whose columns are √p G w for the beams. Near an optimum there are far fewer beams than antennas.
    /// A negative power gives NaN, which sends the group to [`factorize_by_beams`].
    #[inline(always)]
    fn multiply(&self, isa: impl Isa, gains: &[ComplexLanes], work: &mut Workspace) {
        let count = work.beams.iter().len();
        for (index, beam) in work.beams.iter().enumerate() {
            let amplitude = Lanes::splat(beam.power.sqrt());
            let column = &mut work.product[index..];
            let others = beam.others.len();
            unrolled!(others in [0, 1, 2, 3] => {
                let beam = Beam { others: &beam.others[..others], ..beam };
                for row in 0..self.rows {
                    column[row * count] = beam.received(isa, &gains[row * self.columns..][..self.columns]).scale(amplitude);
                }
            });
        }
    }

    /// W = noise + C C†, in tiles of 2 × 2.
    #[inline(always)]
    fn receive(&self, isa: impl Isa, noise: &[Lanes], work: &mut Workspace) {
        let rows = self.rows;
        let count = work.beams.iter().len();
        let pair = |row: usize| [&work.product[row * count..][..count], &work.product[(row + 1) * count..][..count]];
        for i in (0..rows).step_by(2) {
            let left = pair(i);
            for j in (0..=i).step_by(2) {
                let right = pair(j);
                let mut tile = [ComplexLanes::default(); 4];
                for column in 0..count {
                    for (index, sum) in tile.iter_mut().enumerate() {
                        *sum = sum.plus_conjugate_product(isa, right[index % 2][column], left[index / 2][column]);
                    }
                }
                work.received[i * rows + j..][..2].copy_from_slice(&tile[..2]);
                work.received[(i + 1) * rows + j..][..2].copy_from_slice(&tile[2..]);
            }
        }
        for (i, &noise) in noise.iter().enumerate() {
            work.received[i * rows + i].re += noise;
        }
    }

    /// Leaves D on the diagonal and L D below it. It stops, and returns false, at a pivot that is not safe.
    #[inline(always)]
    fn factorize(&self, isa: impl Isa, work: &mut Workspace) -> bool {
        let rows = self.rows;
        for k in 0..rows {
            let pivot = work.received[k * rows + k].re;
            if !pivot.0.into_iter().all(is_safe) {
                return false;
            }
            work.inverse_pivots[k] = pivot.recip();
            // The column is copied into the unused row above the diagonal, where its entries are neighbours.
            let (upper, lower) = work.received.split_at_mut((k + 1) * rows);
            let column = &mut upper[k * rows + k + 1..];
            for (below, row) in lower.chunks_exact_mut(rows).enumerate() {
                column[below] = row[k];
                let multiplier = row[k].scale(work.inverse_pivots[k] * -1.0);
                for (entry, &other) in row[k + 1..].iter_mut().zip(&column[..=below]) {
                    *entry = entry.plus_conjugate_product(isa, other, multiplier);
                }
            }
        }
        true
    }

    /// ∇_k = X_k† D⁻¹ X_k with X = L⁻¹ G: each user's lower triangle, row by row.
    #[inline(always)]
    fn add_gradients(
        &self,
        isa: impl Isa,
        gains: &[ComplexLanes],
        covariances: &[Matrix],
        work: &mut Workspace,
        sums: &mut [ComplexLanes],
    ) {
        let Self { rows, columns, .. } = *self;
        work.product[..gains.len()].copy_from_slice(gains);
        for i in 0..rows {
            let (solved, rest) = work.product.split_at_mut(i * columns);
            let row = &mut rest[..columns];
            for (k, earlier) in solved.chunks_exact(columns).enumerate() {
                let multiplier = work.received[i * rows + k].scale(work.inverse_pivots[k] * -1.0);
                for (own, &entry) in row.iter_mut().zip(earlier) {
                    *own = own.plus_product(isa, multiplier, entry);
                }
            }
            let mut sums = sums.iter_mut();
            let mut start = 0;
            for covariance in covariances {
                let own = &row[start..][..covariance.nrows()];
                for (a, entry) in own.iter().enumerate() {
                    let weighted = entry.scale(work.inverse_pivots[i]);
                    for (&other, sum) in own[..=a].iter().zip(sums.by_ref()) {
                        *sum = sum.plus_conjugate_product(isa, weighted, other);
                    }
                }
                start += own.len();
            }
        }
    }
}
