//! Operations on the matrices of a profile's active users. Those of the others stay exactly as they are, whoever shares
//! their batch.

use super::lanes::{Isa, Lanes, unrolled};
use super::per_user::{ActiveUsers, Batch, MaskedBatch, PerRun};
use super::profile::{Layout, Profile};
use super::square::{scaled_square, squared_norm, squared_norm_of_blocks, trace_of_blocks};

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
        let (count, start) = self.place(batch.whole());
        unrolled!(count in [4, 9, 16] => {
            for (own, &term) in self.data[start..][..count].iter_mut().zip(&other.data[start..][..count]) {
                *own += factor * term;
            }
        })
    }

    /// The same for all users, with a factor for each run.
    #[inline(always)]
    pub fn add_scaled(&mut self, factors: &PerRun, other: &Self) {
        for (index, batch) in self.layout.batches.iter().enumerate() {
            let (count, start) = (batch.entries.len(), batch.entries.start);
            unrolled!(count in [4] => {
                for (own, &term) in self.data[start..][..count].iter_mut().zip(&other.data[start..][..count]) {
                    *own += term * factors[Batch(index)];
                }
            })
        }
    }

    /// X_k = keep·X_k + a B_k.
    #[inline(always)]
    pub fn fade_and_add(&mut self, batch: MaskedBatch, keep: impl Into<Lanes>, factor: Lanes, other: &Self) {
        let keep = batch.mask.select(keep.into(), 1.0.into());
        let factor = batch.mask.select(factor, Lanes::ZERO);
        let (count, start) = self.place(batch.whole());
        unrolled!(count in [4, 9, 16] => {
            for (own, &term) in self.data[start..][..count].iter_mut().zip(&other.data[start..][..count]) {
                *own = keep * *own + factor * term;
            }
        })
    }

    /// X_k = X_k / ‖X_k‖_2.
    #[inline(always)]
    pub fn normalize(&mut self, batch: MaskedBatch) {
        let factor = batch.mask.select(self.squared_norm(batch).sqrt().recip(), 1.0.into());
        let (count, start) = self.place(batch.whole());
        unrolled!(count in [4, 9, 16] => {
            for entry in &mut self.data[start..][..count] {
                *entry = *entry * factor;
            }
        })
    }

    #[inline(always)]
    pub fn trace(&self, batch: MaskedBatch) -> Lanes {
        let layout = &self.layout.batches[batch.index];
        let entries = &self.data[layout.entries.clone()];
        if layout.is_one_block() {
            return entries.iter().step_by(layout.antennas + 1).fold(Lanes::ZERO, |sum, &entry| sum + entry);
        }
        trace_of_blocks(layout, entries)
    }

    /// ‖X_k‖_2².
    #[inline(always)]
    pub fn squared_norm(&self, batch: MaskedBatch) -> Lanes {
        let layout = &self.layout.batches[batch.index];
        let entries = &self.data[layout.entries.clone()];
        let size = layout.antennas;
        if layout.is_one_block() {
            return unrolled!(size in [2, 3, 4] => squared_norm(size, entries));
        }
        squared_norm_of_blocks(layout, entries)
    }

    /// X_k = B_k, for active and passive users.
    #[inline(always)]
    pub fn copy(&mut self, whole: Batch, other: &Self) {
        let (count, start) = self.place(whole);
        unrolled!(count in [4, 9, 16] => self.data[start..][..count].copy_from_slice(&other.data[start..][..count]))
    }

    /// How many entries the batch has, and where they start.
    #[inline(always)]
    fn place(&self, whole: Batch) -> (usize, usize) {
        let entries = &self.layout.batches[whole.0].entries;
        (entries.len(), entries.start)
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
            let radius = mask * radius[Batch(index)];
            let pull = radius * shrink(Batch(index));
            let (count, start) = (batch.entries.len(), batch.entries.start);
            unrolled!(count in [4] => {
                let targets = centre.data[start..][..count].iter().zip(&directions.data[start..][..count]);
                let own = self.data[start..][..count].iter_mut().zip(&point.data[start..][..count]);
                for ((out, &point), (&centre, &direction)) in own.zip(targets) {
                    *out = point + pull * (centre - point) + radius * direction;
                }
            })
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

    /// Every user at the root of the centre of its feasible set, which is I/√M for one block.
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
    pub radius: &'a PerRun,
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
        let layout = &roots.layout.batches[batch.index];
        let root = &roots.data[layout.entries.clone()];
        let out = &mut out.data[layout.entries.clone()];
        let size = layout.antennas;
        if layout.is_one_block() {
            return unrolled!(size in [2, 3, 4] => {
                self.square(isa, size, batch.mask, squared_norm(size, root).recip(), root, out)
            });
        }
        let scale = squared_norm_of_blocks(layout, root).recip();
        for (size, entries) in layout.blocks.places(size) {
            self.square(isa, size, batch.mask, scale, &root[entries.clone()], &mut out[entries]);
        }
    }

    #[inline(always)]
    fn square(&mut self, isa: impl Isa, size: usize, mask: Lanes, scale: Lanes, root: &[Lanes], out: &mut [Lanes]) {
        let squared = &mut self.scratch[..size * size];
        scaled_square(isa, size, scale, root, squared);
        for (old, &new) in out[..size * size].iter_mut().zip(&*squared) {
            *old = mask.select(new, *old);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::linalg::Matrix;
    use crate::linalg::exponential::Exponential;
    use crate::linalg::hermitian::normalized_exp;
    use crate::linalg::lanes::vectorized;
    use crate::linalg::per_user::PerUser;
    use crate::seed::normal;
    use crate::testing::{any_blocks, assert_close, assert_same, cases, stream};

    proptest! {
        #![proptest_config(cases(60))]
        #[test]
        fn active_users_follow_the_formulas_and_the_others_keep_every_bit(
            seed: u64,
            users in prop::collection::vec((1..6usize, any::<bool>()), 1..14),
            blocks in any_blocks(),
            level in prop_oneof![Just(1.0), Just(1e3)],
        ) {
            let layout = Layout::with_blocks(&users.iter().map(|user| user.0).collect::<Vec<_>>(), blocks);
            let stream = &mut stream(seed);
            let [x, b, c] = [(); 3].map(|()| {
                let mut profile = Profile::zeros(&layout);
                profile.for_each_parameter(|parameter| *parameter = normal(stream));
                profile
            });
            let mut active = ActiveUsers::all(&layout);
            active.change(|chosen| chosen.retain(|&user| users[user].1));
            let a = PerUser::from_fn(&layout, |user| user as f64 - 2.5);
            let of = Profile::block_diagonal;

            let actives = || active.batches().filter_map(|each| active.among(each));
            let check = |operation: &dyn Fn(&mut Profile), formula: &dyn Fn(usize) -> Matrix| {
                let mut found = x.clone();
                operation(&mut found);
                for (user, &(_, is_active)) in users.iter().enumerate() {
                    if is_active {
                        assert_same(&of(&found, user), &formula(user), 1e-12)
                    } else {
                        assert_eq!(of(&found, user), of(&x, user))
                    }
                }
            };
            check(&|x| x.add_active(&active, |k| a[k], &b), &|k| of(&x, k) + of(&b, k).scale(a.get(k)));
            check(&|x| actives().for_each(|k| x.fade_and_add(k, 0.3, a[k], &b)), &|k| {
                of(&x, k).scale(0.3) + of(&b, k).scale(a.get(k))
            });
            check(&|x| actives().for_each(|k| x.normalize(k)), &|k| of(&x, k).normalize());
            let perturbation = Perturbation { point: &x, centre: &c, directions: &b, radius: &0.2.into() };
            let perturbed = |k: usize| of(&x, k) + ((of(&c, k) - of(&x, k)).scale(a.get(k)) + of(&b, k)).scale(0.2);
            check(&|out| out.set_perturbed(&active, &perturbation, |k| a[k]), &perturbed);
            check(
                &|out| vectorized!(|isa| actives().for_each(|k| Squarer::new(&layout).apply(isa, k, &b, out))),
                &|k| (of(&b, k) * of(&b, k)).unscale(of(&b, k).norm_squared()),
            );

            let mut scores = b.clone();
            scores.set_scaled(level, &b);
            let mut mapped = Profile::zeros(&layout);
            Exponential::new(&layout).apply_active(&active, &scores, &mut mapped);
            let mut norms = a.clone();
            actives().for_each(|k| norms.assign(k, b.squared_norm(k) + b.trace(k)));
            let mut copied = x.clone();
            active.batches().for_each(|each| copied.copy(each, &b));
            for (user, &(_, is_active)) in users.iter().enumerate() {
                let own = of(&b, user);
                assert_eq!(of(&copied, user), own);
                let expected = if is_active { own.norm_squared() + own.trace().re } else { a.get(user) };
                assert_close(norms.get(user), expected, 1e-12);
                if is_active {
                    assert_same(&of(&mapped, user), &normalized_exp(&own.scale(level)), 1e-12 * level);
                }
            }
        }
    }
}
