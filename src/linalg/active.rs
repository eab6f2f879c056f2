//! Operations on the matrices of a profile's active users. Those of the others stay exactly as they are, whoever shares
//! their batch.

use super::lanes::{Isa, Lanes, unrolled};
use super::per_user::{ActiveSet, Each};
use super::profile::{Layout, Profile};
use super::square::{normalized_square, squared_norm};

impl Profile {
    /// X_k += a_k B_k.
    #[inline(always)]
    pub fn add_active(&mut self, active: &ActiveSet, factor: impl Fn(Each) -> Lanes, other: &Self) {
        for (index, (batch, mask)) in self.layout.batches.iter().zip(active.masks()).enumerate() {
            if !mask.is_zero() {
                let factor = mask.select(factor(Each(index)), Lanes::ZERO);
                for (own, &term) in self.data[batch.entries.clone()].iter_mut().zip(&other.data[batch.entries.clone()])
                {
                    *own += factor * term;
                }
            }
        }
    }

    /// X_k = keep·X_k + a_k B_k.
    #[inline(always)]
    pub fn fade_and_add_active(&mut self, active: &ActiveSet, keep: f64, factor: impl Fn(Each) -> Lanes, other: &Self) {
        for (index, (batch, mask)) in self.layout.batches.iter().zip(active.masks()).enumerate() {
            if !mask.is_zero() {
                let keep = mask.select(keep.into(), 1.0.into());
                let factor = mask.select(factor(Each(index)), Lanes::ZERO);
                for (own, &term) in self.data[batch.entries.clone()].iter_mut().zip(&other.data[batch.entries.clone()])
                {
                    *own = keep * *own + factor * term;
                }
            }
        }
    }

    /// X_k = X_k / ‖X_k‖_2.
    #[inline(always)]
    pub fn normalize_active(&mut self, active: &ActiveSet) {
        for (batch, mask) in self.layout.batches.iter().zip(active.masks()) {
            if !mask.is_zero() {
                let size = batch.antennas;
                let entries = &mut self.data[batch.entries.clone()];
                let norm = unrolled!(size in [2, 3, 4] => squared_norm(size, entries)).sqrt();
                let factor = mask.select(norm.recip(), 1.0.into());
                entries.iter_mut().for_each(|entry| *entry = *entry * factor);
            }
        }
    }

    /// ‖X_k‖_2².
    #[inline(always)]
    pub fn squared_norm(&self, each: Each) -> Lanes {
        let batch = &self.layout.batches[each.0];
        let size = batch.antennas;
        unrolled!(size in [2, 3, 4] => squared_norm(size, &self.data[batch.entries.clone()]))
    }

    /// X_k = P_k + δ (s_k (C_k − P_k) + Z_k) for the active users, and P_k for the others.
    #[inline(always)]
    pub fn set_perturbed(&mut self, active: &ActiveSet, perturbation: &Perturbation, shrink: impl Fn(Each) -> Lanes) {
        let Perturbation { point, centre, directions, radius } = *perturbation;
        for (index, (batch, &mask)) in self.layout.batches.iter().zip(active.masks()).enumerate() {
            let radius = mask * radius;
            let pull = radius * shrink(Each(index));
            let entries = batch.entries.clone();
            let targets = centre.data[entries.clone()].iter().zip(&directions.data[entries.clone()]);
            let own = self.data[entries.clone()].iter_mut().zip(&point.data[entries]);
            for ((out, &point), (&centre, &direction)) in own.zip(targets) {
                *out = point + pull * (centre - point) + radius * direction;
            }
        }
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        for (own, &entry) in self.data.iter_mut().zip(&other.data) {
            *own = entry;
        }
    }

    pub fn is_finite(&self) -> bool {
        self.data.iter().flat_map(|lanes| lanes.0).all(f64::is_finite)
    }

    /// Every user at I/√M, the root of the uniform profile.
    pub fn uniform_roots(layout: &std::sync::Arc<Layout>) -> Self {
        let mut roots = Self::uniform(layout);
        roots.data.iter_mut().for_each(|entry| *entry = entry.sqrt());
        roots
    }
}

/// P, C, Z and δ of [`Profile::set_perturbed`].
pub struct Perturbation<'a> {
    pub point: &'a Profile,
    pub centre: &'a Profile,
    pub directions: &'a Profile,
    pub radius: f64,
}

/// Scratch space for Q_k = A_k²/‖A_k‖².
#[derive(Clone, Debug)]
pub struct Squarer {
    scratch: Vec<Lanes>,
}

impl Squarer {
    pub fn new(layout: &Layout) -> Self {
        Self { scratch: vec![Lanes::ZERO; layout.batches.iter().map(|batch| batch.entries.len()).max().unwrap_or(0)] }
    }

    #[inline(always)]
    pub fn apply_active(&mut self, isa: impl Isa, active: &ActiveSet, roots: &Profile, out: &mut Profile) {
        for (batch, mask) in roots.layout.batches.iter().zip(active.masks()) {
            if !mask.is_zero() {
                let size = batch.antennas;
                let root = &roots.data[batch.entries.clone()];
                unrolled!(size in [2, 3, 4] => normalized_square(isa, size, root, &mut self.scratch));
                for (old, &new) in out.data[batch.entries.clone()].iter_mut().zip(&self.scratch) {
                    *old = mask.select(new, *old);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::linalg::Matrix;
    use crate::linalg::exponential::Exponential;
    use crate::linalg::hermitian::{gaussian_hermitian, normalized_exp};
    use crate::linalg::lanes::vectorized;
    use crate::linalg::per_user::PerUser;
    use crate::testing::{assert_close, assert_same, cases, stream};

    proptest! {
        #![proptest_config(cases(60))]
        #[test]
        fn active_users_follow_the_formulas_and_the_others_keep_every_bit(
            seed: u64, users in prop::collection::vec((1..6usize, any::<bool>()), 1..14),
        ) {
            let layout = Layout::new(&users.iter().map(|user| user.0).collect::<Vec<_>>());
            let stream = &mut stream(seed);
            let mut draw = || Profile::from_matrices(&layout, &users.iter().map(|user| gaussian_hermitian(user.0, stream)).collect::<Vec<_>>());
            let [x, b, c] = [draw(), draw(), draw()];
            let mut active = ActiveSet::all(&layout);
            active.change(|chosen| chosen.retain(|&user| users[user].1));
            let a = PerUser::from_fn(&layout, |user| user as f64 - 2.5);

            let check = |operation: &dyn Fn(&mut Profile), formula: &dyn Fn(usize) -> Matrix| {
                let mut found = x.clone();
                operation(&mut found);
                for (user, &(_, is_active)) in users.iter().enumerate() {
                    if is_active { assert_same(&found.get(user), &formula(user), 1e-12) } else { assert_eq!(found.get(user), x.get(user)) }
                }
            };
            check(&|x| x.add_active(&active, |k| a[k], &b), &|k| x.get(k) + b.get(k).scale(a.get(k)));
            check(&|x| x.fade_and_add_active(&active, 0.3, |k| a[k], &b), &|k| x.get(k).scale(0.3) + b.get(k).scale(a.get(k)));
            check(&|x| x.normalize_active(&active), &|k| x.get(k).normalize());
            check(
                &|out| out.set_perturbed(&active, &Perturbation { point: &x, centre: &c, directions: &b, radius: 0.2 }, |k| a[k]),
                &|k| x.get(k) + ((c.get(k) - x.get(k)).scale(a.get(k)) + b.get(k)).scale(0.2),
            );
            check(
                &|out| vectorized!(|isa| Squarer::new(&layout).apply_active(isa, &active, &b, out)),
                &|k| (b.get(k) * b.get(k)).unscale(b.get(k).norm_squared()),
            );

            let mut mapped = Profile::zeros(&layout);
            Exponential::new(&layout).apply_active(&active, &b, &mut mapped);
            let mut norms = a.clone();
            norms.update_active(&active, |k, _| b.squared_norm(k));
            for (user, &(_, is_active)) in users.iter().enumerate() {
                assert_close(norms.get(user), if is_active { b.get(user).norm_squared() } else { a.get(user) }, 1e-12);
                if is_active {
                    assert_same(&mapped.get(user), &normalized_exp(&b.get(user)), 1e-12);
                }
            }
        }
    }
}
