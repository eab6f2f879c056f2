//! Covariances as squares of Hermitian roots, Q = A²/‖A‖². Any root gives a feasible covariance.

use std::sync::Arc;

use crate::algorithm::{Covariances, State};
use crate::linalg::active::Squarer;
use crate::linalg::{Isa, Lanes, Layout, MaskedBatch, Profile};

#[derive(Clone)]
pub struct Roots {
    /// The roots A, at unit norm.
    pub roots: Profile,
    perturbed: Profile,
    squarer: Squarer,
    pub covariances: Covariances,
}

impl Roots {
    pub fn uniform(layout: &Arc<Layout>) -> Self {
        Self {
            roots: Profile::uniform_roots(layout),
            perturbed: Profile::zeros(layout),
            squarer: Squarer::new(layout),
            covariances: Covariances::uniform(layout),
        }
    }

    /// The query becomes Q̂ = (A + δZ)² / ‖A + δZ‖².
    #[inline(always)]
    pub fn perturb(&mut self, isa: impl Isa, batch: MaskedBatch, radius: Lanes, directions: &Profile) {
        self.perturbed.copy(batch.whole(), &self.roots);
        self.perturbed.add(batch, radius, directions);
        self.squarer.apply(isa, batch, &self.perturbed, &mut self.covariances.query);
    }

    /// Each term a B is added to A, which is then scaled to unit norm. The iterate becomes its square.
    #[inline(always)]
    pub fn move_by(&mut self, isa: impl Isa, batch: MaskedBatch, terms: &[(Lanes, &Profile)]) {
        for &(factor, matrices) in terms {
            self.roots.add(batch, factor, matrices);
        }
        self.roots.normalize(batch);
        self.squarer.apply(isa, batch, &self.roots, &mut self.covariances.iterate);
    }

    pub fn exchange_state(&mut self, state: &mut State) {
        state.matrices("roots", &mut self.roots);
        self.covariances.exchange_state(state);
    }
}
