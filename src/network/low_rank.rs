//! Follows W⁻¹ and the rate through changes of a few users, by low-rank updates.

use std::sync::Arc;

use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Mat, Par};

use super::Network;
use super::cholesky::{CholeskyEvaluator, logdet_of_identity_plus, solve_identity_plus};
use super::shape::Shape;
use super::whitened::Whitened;
use crate::error::Result;
use crate::linalg::lanes::{ComplexLanes, vectorized};
use crate::linalg::profile::Profile;
use crate::linalg::triangle::{Triangle, vectors};
use crate::linalg::{Matrix, product};

/// Rounding errors, in units of ε, that may build up before W⁻¹ is computed afresh.
const WEAR_LIMIT: f64 = 2000.0;

/// Use: [`LowRankEvaluator::focus`] on some users, ask what other covariances of theirs would give, then [`LowRankEvaluator::commit`].
/// While W is nearly singular its inverse is of no use, and every answer comes from a fresh factorisation.
pub struct LowRankEvaluator {
    network: Arc<Whitened>,
    fresh: CholeskyEvaluator,
    profile: Profile,
    rate: f64,
    inverse: Triangle,
    wear: f64,
    /// Every column of every gain matrix.
    gains: Vec<ComplexLanes>,
    users: Vec<usize>,
    /// The gains of the users in focus; later the other factor of the update.
    gathered: Vec<ComplexLanes>,
    /// W⁻¹ times their gains.
    solved: Vec<ComplexLanes>,
    gradient: Matrix,
}

impl LowRankEvaluator {
    pub fn new(network: &Network, profile: Profile) -> Result<Self> {
        let mut fresh = CholeskyEvaluator::new(network);
        let (rate, inverse) = invert(&mut fresh, &profile)?;
        Ok(Self {
            network: network.whitened.clone(),
            fresh,
            profile,
            rate,
            inverse,
            wear: 0.0,
            gains: vectors(network.whitened.gains.as_ref()),
            users: Vec::new(),
            gathered: Vec::new(),
            solved: Vec::new(),
            gradient: Matrix::zeros(0, 0),
        })
    }

    /// Whether changing `columns` transmit antennas in low rank is cheaper than a fresh evaluation.
    pub fn pays_off(shape: &Shape, columns: f64) -> bool {
        let all_columns = shape.tx_antennas().iter().sum::<usize>() as f64;
        let rows = all_columns.min(shape.rx_antennas as f64);
        // In flops; the constant stands for the small dense solves and their allocations.
        let update = 14.0 * rows * rows * columns + 250.0 * columns.powi(3) + 6e4;
        update < rows * rows * (3.0 * all_columns + 1.5 * rows)
    }

    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// Picks the users that may change next, and returns G† W⁻¹ G of their joined gains: for one user, its gradient.
    pub fn focus(&mut self, users: &[usize]) -> &Matrix {
        users.clone_into(&mut self.users);
        if self.fresh.is_nearly_singular() {
            self.gradient = self.fresh.joint_gradient(users);
            return &self.gradient;
        }
        self.gathered.clear();
        for &user in users {
            let columns = &self.network.columns[user];
            let blocks = self.inverse.blocks;
            self.gathered.extend(&self.gains[columns.start * blocks..columns.end * blocks]);
        }
        self.solved.resize(self.gathered.len(), ComplexLanes::default());
        self.gradient = vectorized!(|isa| {
            self.inverse.multiply(isa, &self.gathered, &mut self.solved);
            self.inverse.gram(isa, &self.gathered, &self.solved)
        });
        &self.gradient
    }

    /// The rate if the users in focus took their covariances from `profile`.
    pub fn rate_with(&self, profile: &Profile) -> Result<f64> {
        if self.fresh.is_nearly_singular() {
            let mut changed = self.profile.clone();
            self.users.iter().for_each(|&user| changed.set(user, &profile.get(user)));
            return self.network.factorize_by_beams(&changed).map(|(rate, _)| rate);
        }
        Ok(self.rate + logdet_of_identity_plus(product(&self.change(profile), &self.gradient))?)
    }

    /// The users in focus take their covariances from `profile`: W⁻¹ loses T (I + ΔΓ)⁻¹ Δ T†, with T = W⁻¹ G.
    pub fn commit(&mut self, profile: &Profile) -> Result<()> {
        let change = self.change(profile);
        for &user in &self.users {
            self.profile.set(user, &profile.get(user));
        }
        if self.fresh.is_nearly_singular() {
            return self.refresh();
        }
        let product = product(&change, &self.gradient);
        let Ok(core) = solve_identity_plus(product.clone(), &change) else { return self.refresh() };
        // A change that swings an eigenvalue of W by a large factor costs as many roundings.
        self.wear += 1.0 + (change.norm() + core.norm()) * self.gradient.norm();
        if self.wear > WEAR_LIMIT || self.wear.is_nan() {
            return self.refresh();
        }
        self.rate += logdet_of_identity_plus(product)?;
        let core = -core;
        vectorized!(|isa| {
            self.inverse.combine(isa, &self.solved, &core, &mut self.gathered);
            self.inverse.add_outer(isa, &self.gathered, &self.solved);
        });
        Ok(())
    }

    /// The block-diagonal Δ between `profile` and the tracked one, over the users in focus.
    fn change(&self, profile: &Profile) -> Matrix {
        let mut change = Matrix::zeros(self.gradient.nrows(), self.gradient.nrows());
        let mut start = 0;
        for &user in &self.users {
            let slot = self.network.layout.slots[user];
            for j in 0..slot.antennas {
                for i in 0..slot.antennas {
                    change[(start + i, start + j)] = profile.entry(slot, i, j) - self.profile.entry(slot, i, j);
                }
            }
            start += slot.antennas;
        }
        change
    }

    fn refresh(&mut self) -> Result<()> {
        (self.rate, self.inverse) = invert(&mut self.fresh, &self.profile)?;
        self.wear = 0.0;
        Ok(())
    }
}

/// The rate and W⁻¹, afresh.
fn invert(factored: &mut CholeskyEvaluator, profile: &Profile) -> Result<(f64, Triangle)> {
    let rate = factored.factorize(profile)?;
    if factored.is_nearly_singular() {
        factored.ready_gradients();
    }
    let mut inverse = Mat::identity(factored.factor().nrows(), factored.factor().nrows());
    solve_lower_triangular_in_place(factored.factor(), inverse.as_mut(), Par::Seq);
    solve_upper_triangular_in_place(factored.factor().adjoint(), inverse.as_mut(), Par::Seq);
    Ok((rate, Triangle::new(inverse.as_ref())))
}
