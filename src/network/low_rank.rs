//! Follows W⁻¹ and the rate through changes of a few users, by low-rank updates.

use std::sync::Arc;

use super::cholesky::{CholeskyEvaluator, logdet_of_identity_plus, solve_identity_plus};
use super::whitened::Whitened;
use crate::error::Result;
use crate::linalg::triangle::{Triangle, vectors};
use crate::linalg::{ComplexLanes, Matrix, Profile, product, vectorized};

/// So many rounding errors, in units of ε, may build up before W⁻¹ is computed afresh.
const WEAR_LIMIT: f64 = 2000.0;

/// It answers for any covariances. It is quick where they differ from those of the last call only in the users that
/// the last call was about.
pub struct LowRankEvaluator {
    network: Arc<Whitened>,
    fresh: CholeskyEvaluator,
    /// The covariances that `rate` and `inverse` belong to.
    followed: Profile,
    rate: f64,
    /// While W is nearly singular there is no inverse, and every answer comes from a fresh factorisation.
    inverse: Option<Triangle>,
    wear: f64,
    /// Every column of every gain matrix.
    gains: Vec<ComplexLanes>,
    changed: Vec<usize>,
    /// The users in focus, their joined gains G, then T = W⁻¹ G and Γ = G† T.
    focus: Vec<usize>,
    gathered: Vec<ComplexLanes>,
    solved: Vec<ComplexLanes>,
    gradient: Matrix,
}

/// Whether changing so many transmit antennas in low rank is cheaper than a fresh evaluation.
#[inline]
pub fn pays_off(rx_antennas: usize, all_antennas: usize, changing: f64) -> bool {
    let rows = all_antennas.min(rx_antennas) as f64;
    // These are flops. The constant stands for the small dense solves and their allocations.
    let update = 14.0 * rows * rows * changing + 250.0 * changing.powi(3) + 6e4;
    update < rows * rows * (3.0 * all_antennas as f64 + 1.5 * rows)
}

impl LowRankEvaluator {
    pub fn new(network: &Arc<Whitened>, covariances: &Profile) -> Result<Self> {
        let mut fresh = CholeskyEvaluator::new(network);
        let (rate, inverse) = fresh.invert(covariances)?;
        Ok(Self {
            network: network.clone(),
            fresh,
            followed: covariances.clone(),
            rate,
            inverse,
            wear: 0.0,
            gains: vectors(network.gains.as_ref()),
            changed: Vec::new(),
            focus: Vec::new(),
            gathered: Vec::new(),
            solved: Vec::new(),
            gradient: Matrix::zeros(0, 0),
        })
    }

    /// The sum rate of a `query` that differs from the `iterate` in few users.
    pub fn rate_near(&mut self, iterate: &Profile, query: &Profile) -> Result<f64> {
        self.follow(iterate)?;
        query.find_changes(iterate, &mut self.changed);
        if self.changed.is_empty() {
            return Ok(self.rate);
        }
        if !self.focus_on_changed() {
            return self.network.factorize_by_beams(query).map(|(rate, _)| rate);
        }
        Ok(self.rate + logdet_of_identity_plus(product(&self.change(query), &self.gradient))?)
    }

    /// The sum rate, and one user's gradient.
    pub fn gradient(&mut self, covariances: &Profile, user: usize) -> Result<(f64, Matrix)> {
        self.follow(covariances)?;
        self.changed.clear();
        self.changed.push(user);
        if !self.focus_on_changed() {
            return Ok((self.rate, self.fresh.at(covariances)?.gradient(user)));
        }
        Ok((self.rate, self.gradient.clone()))
    }

    /// The user's gradient while it is silent. It is quick for users who take turns.
    pub fn effective_channel(&mut self, covariances: &Profile, user: usize) -> Result<Matrix> {
        self.gradient(covariances, user)?;
        self.followed.silence(user);
        if self.inverse.is_none() || self.update(&-covariances.get(user)).is_none() {
            (self.rate, self.inverse) = self.fresh.invert(&self.followed)?;
            self.wear = 0.0;
        }
        if !self.focus_on_changed() {
            return Ok(self.fresh.at(&self.followed)?.gradient(user));
        }
        Ok(self.gradient.clone())
    }

    /// Returns false if there is no inverse to do it with.
    fn focus_on_changed(&mut self) -> bool {
        let Some(inverse) = &self.inverse else { return false };
        self.focus.clone_from(&self.changed);
        self.gathered.clear();
        for &user in &self.focus {
            let columns = &self.network.columns[user];
            self.gathered.extend(&self.gains[columns.start * inverse.blocks..columns.end * inverse.blocks]);
        }
        self.solved.resize(self.gathered.len(), ComplexLanes::default());
        self.gradient = vectorized!(|isa| {
            inverse.multiply(isa, &self.gathered, &mut self.solved);
            inverse.gram(isa, &self.gathered, &self.solved)
        });
        true
    }

    fn follow(&mut self, covariances: &Profile) -> Result<()> {
        covariances.find_changes(&self.followed, &mut self.changed);
        if self.changed.is_empty() {
            return Ok(());
        }
        let is_in_focus = self.changed.iter().all(|user| self.focus.contains(user));
        if !is_in_focus || self.update(&self.change(covariances)).is_none() {
            (self.rate, self.inverse) = self.fresh.invert(covariances)?;
            self.wear = 0.0;
        }
        self.followed.copy_from(covariances);
        self.focus.clear();
        Ok(())
    }

    /// W⁻¹ loses T (I + ΔΓ)⁻¹ Δ T†. It does nothing, and returns None, if that would cost too much precision.
    fn update(&mut self, change: &Matrix) -> Option<()> {
        let product = product(change, &self.gradient);
        let core = -solve_identity_plus(product.clone(), change).ok()?;
        // A change that swings an eigenvalue of W by a large factor costs as many roundings.
        self.wear += 1.0 + (change.norm() + core.norm()) * self.gradient.norm();
        let inverse = self.inverse.as_mut().filter(|_| self.wear <= WEAR_LIMIT)?;
        self.rate += logdet_of_identity_plus(product).ok()?;
        vectorized!(|isa| {
            inverse.combine(isa, &self.solved, &core, &mut self.gathered);
            inverse.add_outer(isa, &self.gathered, &self.solved);
        });
        Some(())
    }

    /// The block-diagonal Δ from the followed covariances to these, over the users in focus.
    fn change(&self, covariances: &Profile) -> Matrix {
        let mut change = Matrix::zeros(self.gradient.nrows(), self.gradient.nrows());
        let mut start = 0;
        for &user in &self.focus {
            let slot = self.network.layout.slots[user];
            for j in 0..slot.antennas {
                for i in 0..slot.antennas {
                    change[(start + i, start + j)] = covariances.entry(slot, i, j) - self.followed.entry(slot, i, j);
                }
            }
            start += slot.antennas;
        }
        change
    }
}
