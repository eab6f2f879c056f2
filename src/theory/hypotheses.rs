//! Which of the paper's hypotheses a pair of schedules meets.

use super::NetworkConstants;
use super::bounds::Bounds;
use crate::linalg::safe_radius;

/// scale · t^−decay · T^−horizon_decay.
#[derive(Clone, Copy, Debug)]
pub struct PowerLaw {
    pub scale: f64,
    pub decay: f64,
    pub horizon_decay: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Policy {
    pub step: PowerLaw,
    pub radius: PowerLaw,
    pub horizon: f64,
}

impl Policy {
    fn first(&self, law: PowerLaw) -> f64 {
        law.scale * self.horizon.powf(-law.horizon_decay)
    }

    /// γ_1/δ_1.
    pub fn ratio(&self) -> f64 {
        self.first(self.step) / self.first(self.radius)
    }

    /// sup γ_t/δ_(t+1), which (H3) bounds. It is at t = 1 unless the radius falls faster than the step.
    pub fn lagged_ratio(&self) -> f64 {
        if self.radius.decay > self.step.decay { f64::INFINITY } else { self.ratio() * self.radius.decay.exp2() }
    }

    fn limit(constants: &NetworkConstants) -> f64 {
        safe_radius(constants.antennas as usize)
    }

    pub fn h0(&self, constants: &NetworkConstants) -> bool {
        self.first(self.radius) < Self::limit(constants)
    }

    pub fn ha(&self, bounds: &Bounds) -> bool {
        self.ratio() < bounds.ratio_limit() && self.radius.scale < Self::limit(&bounds.constants)
    }

    /// (H0) to (H4), (Ha) and (Hb), for the learners with a callback.
    pub fn with_offset(&self, bounds: &Bounds) -> Vec<(&'static str, bool)> {
        let alpha = self.step.decay;
        let beta = self.radius.decay;
        vec![
            ("H0", self.h0(&bounds.constants)),
            ("H1", 0.5 < alpha && alpha <= 1.0),
            ("H2", alpha + beta > 1.0),
            ("H3", self.lagged_ratio() < bounds.ratio_limit()),
            // δ_t/δ_(t+1) ≤ 2^β for every power law.
            ("H4", true),
            ("Ha", self.ha(bounds)),
            ("Hb", beta <= alpha && alpha <= 1.0 && alpha + beta > 1.0),
        ]
    }

    /// (H0), and Theorem 1's Σγ = ∞, Σγδ < ∞ and Σγ²/δ² < ∞, for MXL0.
    pub fn without_offset(&self, constants: &NetworkConstants) -> Vec<(&'static str, bool)> {
        let alpha = self.step.decay;
        let beta = self.radius.decay;
        vec![
            ("H0", self.h0(constants)),
            ("Theorem 1(a)", alpha <= 1.0),
            ("Theorem 1(b)", alpha + beta > 1.0),
            ("Theorem 1(c)", alpha - beta > 0.5),
        ]
    }

    /// Whether these are the constant schedules T^−step and T^−radius.
    pub fn is_horizon_tuned(&self, step: f64, radius: f64) -> bool {
        [self.step.decay, self.radius.decay, self.step.horizon_decay, self.radius.horizon_decay]
            == [0.0, 0.0, step, radius]
    }

    /// Whether the schedules have the form, and the δ < r, of Theorem 2.
    pub fn fits_theorem_2(&self, constants: &NetworkConstants) -> bool {
        self.is_horizon_tuned(0.75, 0.25) && self.radius.scale < Self::limit(constants)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn theorem_2_asks_for_its_own_exponents_and_a_radius_below_r() {
        let constants = NetworkConstants { users: 2.0, antennas: 2.0, lipschitz: 1.0, smoothness: 1.0 };
        let fits = |step_decay: f64, radius: f64| {
            let law = |scale, horizon_decay| PowerLaw { scale, decay: 0.0, horizon_decay };
            Policy { step: law(1.0, step_decay), radius: law(radius, 0.25), horizon: 100.0 }.fits_theorem_2(&constants)
        };
        assert_eq!([fits(0.75, 0.7), fits(0.5, 0.7), fits(0.75, 0.71)], [true, false, false]);
    }

    #[test]
    fn hypotheses_at_their_edges() {
        // As printed, h = 2/(dLK) = 1/3.
        let bounds = Bounds::printed(NetworkConstants { users: 2.0, antennas: 2.0, lipschitz: 1.0, smoothness: 1.0 });
        let unmet = |step: f64, alpha: f64, radius: f64, beta: f64| {
            let law = |scale, decay| PowerLaw { scale, decay, horizon_decay: 0.0 };
            let policy = Policy { step: law(step, alpha), radius: law(radius, beta), horizon: 100.0 };
            let all = [policy.with_offset(&bounds), policy.without_offset(&bounds.constants)[1..].to_vec()].concat();
            all.into_iter().filter(|(_, met)| !met).map(|(name, _)| name).collect::<Vec<_>>()
        };
        assert_eq!(unmet(0.1, 0.9, 0.6, 0.2), [""; 0]);
        assert_eq!(unmet(0.19, 0.9, 0.6, 0.2), ["H3"]);
        assert_eq!(unmet(0.1, 0.5, 0.6, 0.5), ["H1", "H2", "Hb", "Theorem 1(b)", "Theorem 1(c)"]);
        assert_eq!(unmet(0.1, 1.1, 0.71, 0.2), ["H0", "H1", "Ha", "Hb", "Theorem 1(a)"]);
    }
}
