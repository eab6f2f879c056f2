//! Operations on the matrices of a profile's active users. Those of the others stay exactly as they are, whoever shares
//! their batch.

use super::lanes::{Isa, Lanes, unrolled};
use super::per_user::{ActiveUsers, Batch, MaskedBatch};
use super::profile::{Layout, Profile};
use super::square::{normalized_square, squared_norm};

impl Profile {
    /// X_k += a_k B_k.
    #[inline(always)]
    pub fn add_active(&mut self, active: &ActiveUsers, factor: impl Fn(Batch) -> Lanes, other: &Self) {
        for whole in active.batches() {
            if let Some(batch) = active.among(whole) {
                self.add(batch, factor(whole), other);
            }
        }
    }

    /// X_k += a B_k.
    #[inline(always)]
    pub fn add(&mut self, batch: MaskedBatch, factor: Lanes, other: &Self) {
        let factor = batch.mask.select(factor, Lanes::ZERO);
        let (size, start) = self.place(batch);
        unrolled!(size in [2, 3, 4] => {
            for (own, &term) in self.data[start..][..size * size].iter_mut().zip(&other.data[start..][..size * size]) {
                *own += factor * term;
            }
        })
    }

    /// X_k = keep·X_k + a B_k.
    #[inline(always)]
    pub fn fade_and_add(&mut self, batch: MaskedBatch, keep: impl Into<Lanes>, factor: Lanes, other: &Self) {
        let keep = batch.mask.select(keep.into(), 1.0.into());
        let factor = batch.mask.select(factor, Lanes::ZERO);
        let (size, start) = self.place(batch);
        unrolled!(size in [2, 3, 4] => {
            for (own, &term) in self.data[start..][..size * size].iter_mut().zip(&other.data[start..][..size * size]) {
                *own = keep * *own + factor * term;
            }
        })
    }

    /// X_k = X_k / ‖X_k‖_2.
    #[inline(always)]
    pub fn normalize(&mut self, batch: MaskedBatch) {
        let (size, start) = self.place(batch);
        unrolled!(size in [2, 3, 4] => {
            let entries = &mut self.data[start..][..size * size];
            let factor = batch.mask.select(squared_norm(size, entries).sqrt().recip(), 1.0.into());
            for entry in entries {
                *entry = *entry * factor;
            }
        })
    }

    #[inline(always)]
    pub fn trace(&self, batch: MaskedBatch) -> Lanes {
        let (size, start) = self.place(batch);
        self.data[start..][..size * size].iter().step_by(size + 1).fold(Lanes::ZERO, |sum, &entry| sum + entry)
    }

    /// ‖X_k‖_2².
    #[inline(always)]
    pub fn squared_norm(&self, batch: MaskedBatch) -> Lanes {
        let (size, start) = self.place(batch);
        unrolled!(size in [2, 3, 4] => squared_norm(size, &self.data[start..][..size * size]))
    }

    /// X_k = B_k, for active and passive users.
    #[inline(always)]
    pub fn copy(&mut self, whole: Batch, other: &Self) {
        let layout = &self.layout.batches[whole.0];
        let size = layout.antennas;
        let start = layout.entries.start;
        unrolled!(size in [2, 3, 4] => {
            self.data[start..][..size * size].copy_from_slice(&other.data[start..][..size * size]);
        })
    }

    /// M_k, and where the M_k² entries start.
    #[inline(always)]
    fn place(&self, batch: MaskedBatch) -> (usize, usize) {
        let layout = &self.layout.batches[batch.index];
        (layout.antennas, layout.entries.start)
    }

    /// X_k = P_k + δ (s_k (C_k − P_k) + Z_k) for the active users, and P_k for the others.
    #[inline(always)]
    pub fn set_perturbed(
        &mut self,
        active: &ActiveUsers,
        perturbation: &Perturbation,
        shrink: impl Fn(Batch) -> Lanes,
    ) {
        let Perturbation { point, centre, directions, radius } = *perturbation;
        for (index, (batch, &mask)) in self.layout.batches.iter().zip(active.masks()).enumerate() {
            let radius = mask * radius;
            let pull = radius * shrink(Batch(index));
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
    pub fn apply(&mut self, isa: impl Isa, batch: MaskedBatch, roots: &Profile, out: &mut Profile) {
        let (size, start) = roots.place(batch);
        unrolled!(size in [2, 3, 4] => {
            let squared = &mut self.scratch[..size * size];
            normalized_square(isa, size, &roots.data[start..][..size * size], squared);
            for (old, &new) in out.data[start..][..size * size].iter_mut().zip(&*squared) {
                *old = batch.mask.select(new, *old);
            }
        })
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
            let mut draw = || {
                Profile::from_matrices(
                    &layout,
                    &users.iter().map(|user| gaussian_hermitian(user.0, stream)).collect::<Vec<_>>(),
                )
            };
            let [x, b, c] = [draw(), draw(), draw()];
            let mut active = ActiveUsers::all(&layout);
            active.change(|chosen| chosen.retain(|&user| users[user].1));
            let a = PerUser::from_fn(&layout, |user| user as f64 - 2.5);

            let actives = || active.batches().filter_map(|each| active.among(each));
            let check = |operation: &dyn Fn(&mut Profile), formula: &dyn Fn(usize) -> Matrix| {
                let mut found = x.clone();
                operation(&mut found);
                for (user, &(_, is_active)) in users.iter().enumerate() {
                    if is_active {
                        assert_same(&found.get(user), &formula(user), 1e-12)
                    } else {
                        assert_eq!(found.get(user), x.get(user))
                    }
                }
            };
            check(&|x| x.add_active(&active, |k| a[k], &b), &|k| x.get(k) + b.get(k).scale(a.get(k)));
            check(&|x| actives().for_each(|k| x.fade_and_add(k, 0.3, a[k], &b)), &|k| {
                x.get(k).scale(0.3) + b.get(k).scale(a.get(k))
            });
            check(&|x| actives().for_each(|k| x.normalize(k)), &|k| x.get(k).normalize());
            let perturbation = Perturbation { point: &x, centre: &c, directions: &b, radius: 0.2 };
            let perturbed = |k: usize| x.get(k) + ((c.get(k) - x.get(k)).scale(a.get(k)) + b.get(k)).scale(0.2);
            check(&|out| out.set_perturbed(&active, &perturbation, |k| a[k]), &perturbed);
            check(
                &|out| vectorized!(|isa| actives().for_each(|k| Squarer::new(&layout).apply(isa, k, &b, out))),
                &|k| (b.get(k) * b.get(k)).unscale(b.get(k).norm_squared()),
            );

            let mut mapped = Profile::zeros(&layout);
            Exponential::new(&layout).apply_active(&active, &b, &mut mapped);
            let mut norms = a.clone();
            actives().for_each(|k| norms.assign(k, b.squared_norm(k)));
            let mut copied = x.clone();
            active.batches().for_each(|each| copied.copy(each, &b));
            assert_eq!(copied.matrices(), b.matrices());
            for (user, &(_, is_active)) in users.iter().enumerate() {
                assert_close(norms.get(user), if is_active { b.get(user).norm_squared() } else { a.get(user) }, 1e-12);
                if is_active {
                    assert_same(&mapped.get(user), &normalized_exp(&b.get(user)), 1e-12);
                }
            }
        }
    }
}
