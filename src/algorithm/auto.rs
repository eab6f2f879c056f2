//! MXL0-auto: a scalar learner with nothing to tune. It is ours, not the paper's, and has no convergence proof.
//!
//! A user keeps a Hermitian root A of its covariance, Q = A²/‖A‖². It transmits the square of A + δZ, which is always
//! feasible, and moves A by γ u Z, where u is the observed change of rate over its recent root mean square. The step γ
//! grows while successive moves agree and shrinks while they cancel. `docs/auto.md` has the rule in full.

use super::PackedLearner;
use super::explorer::{Explorer, Team};
use crate::linalg::lanes::{Isa, Lanes, unrolled, vectorized};
use crate::linalg::profile::Profile;
use crate::linalg::square::{normalized_square, squared_norm};

/// Frames at the uniform profile, which show the noise of the observations.
const LISTENING_FRAMES: u32 = 8;
/// The first and the largest step, times √D; and the least, from which it can still grow again.
const FIRST_STEP: f64 = 0.2;
const LARGEST_STEP: f64 = 1.0;
const LEAST_STEP: f64 = 1e-8;
/// δ/γ without noise. Much below 2, the iterate's own motion drowns the signal.
const RADIUS_PER_STEP: f64 = 2.0;
const LARGEST_RADIUS: f64 = 0.4;
/// With noise σ, δ² is at least this times σM/√t, which balances the cost of exploring and the error of estimating.
const NOISY_RADIUS: f64 = 2.5;
/// And γ is at most this times δ·rms/(σ√t), so that the noise averages out.
const NOISY_STEP: f64 = 5.0;
/// Moves are compared over this share of D frames.
const MEMORY: f64 = 1.0 / 3.0;
/// The change of log γ over that time, per unit of agreement.
const ADAPTATION: f64 = 0.4;
const MOST_AGREEMENT: f64 = 4.0;
/// Weights of the latest observation in the baseline ρ, and in the mean square.
const BASELINE_WEIGHT: f64 = 1.0 / 3.0;
const SQUARE_WEIGHT: f64 = 0.1;

/// The scalars of four users.
#[derive(Clone, Copy, Debug, Default)]
struct State {
    step: Lanes,
    radius: Lanes,
    baseline: Lanes,
    /// σ; while listening, the sum of squared deviations.
    noise: Lanes,
    mean_square: Lanes,
    /// What the squared length of the path would be if moves were independent.
    energy: Lanes,
    /// Frames in which the user was active.
    frames: Lanes,
}

#[derive(Clone, Debug)]
pub struct Auto {
    /// D: the dimensions explored in a frame by all users together, on average.
    dimension: f64,
    listened: u32,
    explorer: Explorer,
    states: Vec<State>,
    roots: Profile,
    /// The fading sum of the moves u Z.
    path: Profile,
    perturbed: Profile,
    iterate: Profile,
    query: Profile,
}

impl Auto {
    pub fn new(team: &Team) -> Self {
        let explorer = Explorer::new(team);
        let layout = explorer.directions.layout.clone();
        let shares = team.activation.marginals(team.antennas.len());
        let explored =
            team.antennas.iter().zip(shares).map(|(size, share)| (size * size - 1) as f64 * share).sum::<f64>();
        // Whenever a user is active, at least one user's dimensions are explored.
        let dimension = explored.max(3.0);
        let mut roots = Profile::uniform(&layout);
        for batch in &layout.batches {
            roots.data[batch.entries.clone()].iter_mut().for_each(|entry| *entry = entry.sqrt());
        }
        Self {
            dimension,
            listened: 0,
            explorer,
            states: vec![
                State { step: Lanes::splat(FIRST_STEP / dimension.sqrt()), ..State::default() };
                layout.batches.len()
            ],
            roots,
            path: Profile::zeros(&layout),
            perturbed: Profile::zeros(&layout),
            iterate: Profile::uniform(&layout),
            query: Profile::uniform(&layout),
        }
    }

    /// Welford's running mean and deviation.
    #[cold]
    fn listen(&mut self, observed: &[Lanes]) {
        self.listened += 1;
        for (state, &observed) in self.states.iter_mut().zip(observed) {
            let deviation = observed - state.baseline;
            state.baseline += deviation * (1.0 / f64::from(self.listened));
            state.noise += deviation * (observed - state.baseline);
            if self.listened == LISTENING_FRAMES {
                state.noise = (state.noise * (1.0 / f64::from(LISTENING_FRAMES - 1))).sqrt();
            }
        }
    }

    #[inline(always)]
    fn perturb(&mut self, isa: impl Isa) {
        for ((batch, state), &mask) in self.roots.layout.batches.iter().zip(&mut self.states).zip(&self.explorer.mask) {
            let size = batch.antennas;
            let entries = batch.entries.clone();
            if mask.is_zero() {
                self.query.data[entries.clone()].copy_from_slice(&self.iterate.data[entries]);
                continue;
            }
            let for_noise = (state.noise * (NOISY_RADIUS * size as f64)
                / (state.frames + Lanes::splat(self.dimension)).sqrt())
            .sqrt();
            state.radius = (state.step * RADIUS_PER_STEP).max(for_noise).min(Lanes::splat(LARGEST_RADIUS));
            for index in entries.clone() {
                self.perturbed.data[index] =
                    self.roots.data[index] + state.radius * self.explorer.directions.data[index];
            }
            let perturbed = &self.perturbed.data[entries.clone()];
            let query = &mut self.query.data[entries.clone()];
            unrolled!(size in [2, 3, 4] => normalized_square(isa, size, perturbed, query));
            for (query, &iterate) in query.iter_mut().zip(&self.iterate.data[entries]) {
                *query = mask.select(*query, iterate);
            }
        }
    }

    #[inline(always)]
    fn ascend(&mut self, isa: impl Isa, observed: &[Lanes]) {
        let one = Lanes::splat(1.0);
        let fading = 1.0 / (1.0 + MEMORY * self.dimension);
        let Profile { layout, data: roots } = &mut self.roots;
        for (index, (batch, state)) in layout.batches.iter().zip(&mut self.states).enumerate() {
            let mask = self.explorer.mask[index];
            let change = observed[index] - state.baseline;
            state.baseline += change * BASELINE_WEIGHT;
            if mask.is_zero() {
                continue;
            }
            state.frames += mask;
            let weight = mask * (one / state.frames.max(one)).max(Lanes::splat(SQUARE_WEIGHT));
            state.mean_square += weight * (change * change - state.mean_square);
            let rms = (state.mean_square + Lanes::splat(1e-200)).sqrt();
            let signal = mask * change / rms;
            let keep = one - mask * fading;

            let size = batch.antennas;
            let entries = batch.entries.clone();
            let root = &mut roots[entries.clone()];
            let path = &mut self.path.data[entries.clone()];
            for ((root, path), &direction) in
                root.iter_mut().zip(path.iter_mut()).zip(&self.explorer.directions.data[entries.clone()])
            {
                *root += state.step * signal * direction;
                *path = keep * *path + signal * direction;
            }
            let iterate = &mut self.iterate.data[entries];
            let (root_norm, path_square) =
                unrolled!(size in [2, 3, 4] => (squared_norm(size, root).sqrt(), squared_norm(size, path)));
            // A passive user's numbers must stay exactly as they are, whoever shares its batch.
            let rescale = mask.select(one / root_norm, one);
            root.iter_mut().for_each(|entry| *entry = *entry * rescale);
            let squared = &mut self.perturbed.data[..size * size];
            unrolled!(size in [2, 3, 4] => normalized_square(isa, size, root, squared));
            iterate.iter_mut().zip(&*squared).for_each(|(old, &new)| *old = mask.select(new, *old));

            state.energy = keep * keep * state.energy + signal * signal;
            let agreement =
                (path_square / (state.energy + Lanes::splat(1e-200))).min(Lanes::splat(MOST_AGREEMENT)) - one;
            let for_noise =
                state.radius * rms * NOISY_STEP / (state.noise * (state.frames + Lanes::splat(self.dimension)).sqrt());
            let adapted = (state.step * (one + agreement * (ADAPTATION * fading))).min(for_noise);
            state.step = mask.select(
                adapted.min(Lanes::splat(LARGEST_STEP / self.dimension.sqrt())).max(Lanes::splat(LEAST_STEP)),
                state.step,
            );
        }
    }
}

impl PackedLearner for Auto {
    #[inline]
    fn ask(&mut self) -> f64 {
        vectorized!(|isa| {
            self.explorer.draw();
            if self.listened == LISTENING_FRAMES {
                self.perturb(isa);
            }
        });
        1.0
    }

    #[inline]
    fn tell(&mut self, observed: &[Lanes]) {
        if self.listened < LISTENING_FRAMES {
            self.listen(observed)
        } else {
            vectorized!(|isa| self.ascend(isa, observed))
        }
    }

    fn query(&self) -> &Profile {
        &self.query
    }

    fn iterate(&self) -> &Profile {
        &self.iterate
    }

    fn explorer(&self) -> &Explorer {
        &self.explorer
    }
}
