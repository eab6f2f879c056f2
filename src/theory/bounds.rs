//! The bounds of Lemmas B.1, C.1 and D.1 and of Theorems 2, 4 and 5.
//!
//! They are written with z ≥ ‖Z‖_* and κ ≥ ‖Q̂_k − Q_k‖_2/δ left open; z = 1/2 and κ = 2 give the printed forms.

use super::{Edition, NetworkConstants};

/// The coefficients γ and δ of a schedule, before any power of t or T.
#[derive(Clone, Copy, Debug)]
pub struct StepAndRadius {
    pub step: f64,
    pub radius: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub constants: NetworkConstants,
    pub edition: Edition,
}

impl Bounds {
    pub fn printed(constants: NetworkConstants) -> Self {
        Self { constants, edition: Edition::Printed }
    }

    pub fn corrected(constants: NetworkConstants) -> Self {
        Self { constants, edition: Edition::Corrected }
    }

    fn z(&self) -> f64 {
        self.edition.direction_norm(self.constants.antennas)
    }

    fn kappa(&self) -> f64 {
        self.edition.query_distance(self.constants.antennas)
    }

    /// h, the limit on γ/δ in (H3) and (Ha): 1/(z d L K).
    pub fn ratio_limit(&self) -> f64 {
        1.0 / (self.z() * self.constants.dimension() * self.constants.lipschitz * self.constants.users)
    }

    /// Lemma B.1: the bias of user k is at most κ K λ_k δ.
    pub fn bias(&self, own_smoothness: f64, radius: f64) -> f64 {
        self.kappa() * self.constants.users * own_smoothness * radius
    }

    /// What the bias costs in Lemma C.1, per unit of γ_t: 2κK²λδ.
    pub fn bias_cost(&self, radius: f64) -> f64 {
        2.0 * self.constants.users * self.bias(self.constants.smoothness, radius)
    }

    /// Lemma B.1: ‖V_k‖_* when |R − ρ| ≤ `spread`.
    pub fn one_shot_norm(&self, spread: f64, radius: f64) -> f64 {
        let factor = if self.edition == Edition::Printed { 0.5f64.powf(self.constants.users) } else { self.z() };
        self.constants.dimension() * factor * spread / radius
    }

    /// Lemma D.1 for constant schedules: ‖V_k‖_* ≤ 2κ√d/(h − γ/δ), and no bound unless γ/δ < h.
    pub fn offset_norm(&self, tuning: StepAndRadius) -> f64 {
        2.0 * self.kappa() * self.constants.dimension().sqrt()
            / (self.ratio_limit() - tuning.step / tuning.radius).max(0.0)
    }

    /// (D.9) for γ/t^α and δ/t^β, over the frames up to `frames`: (1 + 2^α)(κ√d/h) max_t Σ_s q^(t−s) (t/s)^β, with
    /// q = γ/(hδ). The sum is over s ≤ t; as printed it has no end, and diverges.
    pub fn decaying_offset_norm(&self, tuning: StepAndRadius, [alpha, beta]: [f64; 2], frames: u64) -> f64 {
        let contraction = tuning.step / tuning.radius / self.ratio_limit();
        let mut sum: f64 = 1.0;
        let mut largest = sum;
        for frame in 2..=frames {
            sum = 1.0 + contraction * (frame as f64 / (frame - 1) as f64).powf(beta) * sum;
            largest = largest.max(sum);
        }
        (1.0 + alpha.exp2()) * self.kappa() * self.constants.dimension().sqrt() / self.ratio_limit() * largest
    }

    /// The norm that Theorem 2 takes from Lemma B.1. As printed, it is twice the lemma's.
    pub fn theorem_2_norm(&self, optimum: f64, radius: f64) -> f64 {
        self.one_shot_norm(optimum, radius) * if self.edition == Edition::Printed { 2.0 } else { 1.0 }
    }

    /// Lemma C.1(iii): Σ log M/(π_k γ) + 2κK²λδ + Kγ‖V‖²/2, with `inactivity` the mean of 1/π_k.
    fn gap(&self, tuning: StepAndRadius, norm: f64, inactivity: f64) -> f64 {
        let NetworkConstants { users, antennas, .. } = self.constants;
        users * inactivity * antennas.ln() / tuning.step
            + self.bias_cost(tuning.radius)
            + users * tuning.step * norm * norm / 2.0
    }

    /// A of Theorem 2: the expected gap is at most A/T^¼.
    pub fn a(&self, tuning: StepAndRadius, optimum: f64) -> f64 {
        self.gap(tuning, self.theorem_2_norm(optimum, tuning.radius), 1.0)
    }

    /// B_π of Theorem 5, which is B of Theorem 4 when every π_k is 1: the expected gap is at most B/√T.
    pub fn b(&self, tuning: StepAndRadius, marginals: &[f64]) -> f64 {
        let mean_wait = marginals.iter().map(|chance| 1.0 / chance).sum::<f64>() / marginals.len() as f64;
        self.gap(tuning, self.offset_norm(tuning), mean_wait)
    }

    /// Azuma's inequality gives a tail of exp(−ε²T/this), for estimates of at most the given norm.
    pub fn tail_constant(&self, norm: f64) -> f64 {
        32.0 * (self.constants.users * norm).powi(2)
    }

    /// C of Theorem 4 when every π_k is 1, and otherwise C_π of Theorem 5.
    pub fn c(&self, tuning: StepAndRadius, marginals: &[f64]) -> f64 {
        let norm = self.offset_norm(tuning);
        if marginals.iter().all(|&chance| chance == 1.0) {
            return self.tail_constant(norm);
        }
        let imbalance =
            marginals.iter().map(|chance| (1.0 / chance - 1.0).max(1.0)).sum::<f64>() / marginals.len() as f64;
        (1.0 + imbalance / 2.0 + imbalance * tuning.step * norm / 4.0).powi(2) * self.tail_constant(norm)
    }
}

/// Freedman's inequality: the chance that a martingale gets as far as `level`·√T from zero within T frames, if each
/// increment has a variance of at most 1 given the past, and a size of at most `increment_bound`.
pub fn freedman_tail(level: f64, increment_bound: f64, frames: f64) -> f64 {
    let inflation = 1.0 + increment_bound * level / (3.0 * frames.sqrt());
    (2.0 * (-level * level / (2.0 * inflation)).exp()).min(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    /// The chance that a walk of fair steps of ±1 ever reaches the level is exact, from the law of its position.
    #[test]
    fn freedmans_bound_holds_for_a_coin_and_is_within_a_factor_of_eight() {
        let frames = 400;
        for barrier in [40, 50, 60] {
            let mut inside = vec![0.0; 2 * barrier + 1];
            inside[barrier] = 1.0;
            for _ in 0..frames {
                let stepped = inside.windows(3).map(|around| (around[0] + around[2]) / 2.0);
                inside = [0.0].into_iter().chain(stepped).chain([0.0]).collect();
            }
            let chance = 1.0 - inside.iter().sum::<f64>();
            let bound = freedman_tail(barrier as f64 / 20.0, 1.0, f64::from(frames));
            assert!(chance < bound && bound < 8.0 * chance, "{chance} and {bound}");
        }
    }

    /// The formulas of docs/errata.md.
    #[test]
    fn the_corrected_edition_is_the_errata() {
        let k = 3.0f64;
        let m = 4.0f64;
        let d = 15.0f64;
        let l = 0.2;
        let lambda = 0.7;
        let optimum = 5.0f64;
        let bounds = Bounds::corrected(NetworkConstants { users: k, antennas: m, lipschitz: l, smoothness: lambda });
        let gamma = 0.01;
        let delta = 0.25;
        let tuning = StepAndRadius { step: gamma, radius: delta };
        let z = 0.75f64.sqrt();
        let h = 1.0 / (z * d * l * k);
        let gap = |v: f64| k * m.ln() / gamma + 2.0 * m * k * k * lambda * delta + k * gamma * v * v / 2.0;
        let callback = 2.0 * m * d.sqrt() / (h - gamma / delta);
        let series =
            |t: i32| (1..=t).map(|s| (gamma / delta / h).powi(t - s) * (f64::from(t) / f64::from(s)).powf(0.4)).sum();
        let decaying = (1.0 + 2f64.powf(0.7)) * m * d.sqrt() / h * (1..=50).map(series).fold(0.0, f64::max);
        for (found, expected) in [
            (bounds.bias(0.3, delta), m * k * 0.3 * delta),
            (bounds.a(tuning, optimum), gap(d * z * optimum / delta)),
            (bounds.b(tuning, &[1.0; 3]), gap(callback)),
            (bounds.c(tuning, &[1.0; 3]), 32.0 * (k * callback).powi(2)),
            (bounds.decaying_offset_norm(tuning, [0.7, 0.4], 50), decaying),
            (bounds.decaying_offset_norm(tuning, [0.0, 0.0], 50), callback),
        ] {
            assert_close(found / expected, 1.0, 1e-13);
        }
    }

    /// The theorems' own expressions, typed in as they stand in the paper.
    #[test]
    fn the_printed_edition_is_the_paper() {
        let k = 3.0f64;
        let m = 4.0f64;
        let d = 15.0f64;
        let l = 0.2;
        let lambda = 0.7;
        let optimum = 5.0f64;
        let bounds = Bounds::printed(NetworkConstants { users: k, antennas: m, lipschitz: l, smoothness: lambda });
        let gamma = 0.01;
        let delta = 0.25;
        let tuning = StepAndRadius { step: gamma, radius: delta };
        let slack = 2.0 / (d * l * k) - gamma / delta;
        let shared = k / gamma * m.ln() + 4.0 * k * k * lambda * delta;
        let c = 512.0 * d * k * k / (slack * slack);
        let asynchronous =
            1.0 + 3.0 / 2.0 + 3.0 * d.powf(1.5) * l * k * gamma * delta / (2.0 * delta - d * l * k * gamma);
        for (found, printed) in [
            (
                bounds.a(tuning, optimum),
                shared + 2f64.powf(1.0 - 2.0 * k) * (optimum * d).powi(2) * k * gamma / (delta * delta),
            ),
            (bounds.b(tuning, &[1.0; 3]), shared + 8.0 * k * d * gamma / (slack * slack)),
            (bounds.b(tuning, &[0.25; 3]) - bounds.b(tuning, &[1.0; 3]), 3.0 * k * m.ln() / gamma),
            (bounds.c(tuning, &[1.0; 3]), c),
            (bounds.c(tuning, &[0.25; 3]), asynchronous * asynchronous * c),
        ] {
            assert_close(found / printed, 1.0, 1e-13);
        }
    }
}
