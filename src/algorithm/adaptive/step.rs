//! A step that sets itself: it grows while successive moves agree, and shrinks while they cancel.

use crate::algorithm::{Activation, Context, State};
use crate::linalg::{Lanes, MaskedBatch, PerUser, Profile};

/// The step is at most the first of these over √D, and at least the second, from which it can still grow again.
const LARGEST_STEP: f64 = 1.0;
const LEAST_STEP: f64 = 1e-8;
const MOST_AGREEMENT: f64 = 4.0;
/// Moves are compared over this share of D moves.
const MEMORY: f64 = 1.0 / 3.0;
/// Late rates make a learner swing about the optimum. It sees that its moves cancel only if it remembers a whole swing, which
/// is so many moves for each frame of delay. And the steps of one delay together may be at most so long.
const MEMORY_PER_DELAY: f64 = 4.0;
const LONGEST_BLIND_WAY: f64 = 0.35;
/// It keeps 0/0 out of a quotient.
pub const TINY: f64 = 1e-200;

#[derive(Clone)]
pub struct AdaptiveStep {
    /// D is the number of unknowns that all users together explore in a frame, on average.
    pub dimension: f64,
    delay: f64,
    /// Each user's step γ.
    pub size: PerUser,
    /// P is the fading sum of the moves u Z. E is what ‖P‖² would be if the moves were independent.
    pub path: Profile,
    pub energy: PerUser,
}

impl AdaptiveStep {
    /// The step starts at `first` over √D.
    pub fn new(context: &Context, activation: &Activation, first: f64) -> Self {
        let layout = context.layout();
        let shares = activation.marginals(context.antennas.len());
        let unknowns =
            context.antennas.iter().zip(shares).map(|(&size, share)| context.blocks.unknowns(size) as f64 * share);
        // Whenever a user is active, at least one user's unknowns are explored.
        let dimension = unknowns.sum::<f64>().max(3.0);
        let size = PerUser::from_fn(&layout, |_| first / dimension.sqrt());
        Self {
            dimension,
            delay: context.delay as f64,
            size,
            path: Profile::zeros(&layout),
            energy: PerUser::zeros(&layout),
        }
    }

    /// The least number of moves that are compared.
    #[inline(always)]
    pub fn memory(&self) -> f64 {
        1.0 + MEMORY * self.dimension + MEMORY_PER_DELAY * self.delay
    }

    /// Takes the move u Z, with P ← (1 − f)P + uZ and E ← (1 − f)²E + u². Returns min(‖P‖²/E, 4), which is about 1 for
    /// independent moves.
    #[inline(always)]
    pub fn agreement(&mut self, batch: MaskedBatch, signal: Lanes, directions: &Profile, fading: Lanes) -> Lanes {
        let keep = -fading + 1.0;
        self.path.fade_and_add(batch, keep, signal, directions);
        self.energy.assign(batch, self.energy[batch] * (keep * keep) + signal * signal);
        (self.path.squared_norm(batch) / (self.energy[batch] + TINY)).min(MOST_AGREEMENT)
    }

    /// γ ← γ(1 + growth), within its own limits and below the `ceiling`.
    #[inline(always)]
    pub fn grow(&mut self, batch: MaskedBatch, growth: Lanes, ceiling: Lanes) {
        let grown = (self.size[batch] * (growth + 1.0)).min(ceiling);
        let largest = (LARGEST_STEP / self.dimension.sqrt()).min(LONGEST_BLIND_WAY / self.delay);
        self.size.assign(batch, grown.min(largest).max(LEAST_STEP));
    }

    pub fn exchange_state(&mut self, state: &mut State) {
        state.value("dimension", &mut self.dimension);
        state.numbers("step", &mut self.size);
        state.matrices("path", &mut self.path);
        state.numbers("energy", &mut self.energy);
    }
}
