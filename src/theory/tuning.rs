//! The tuning of Corollaries 1 and 2: Lemma D.2, Tables II and III, and the true minimiser.

use super::NetworkConstants;
use super::bounds::{Bounds, StepAndRadius};

/// Lemma D.2's f(γ, δ) = a/γ + 2bδ + cγ/(h − γ/δ)² + e/(h − γ/δ). The lemma calls e "d".
#[derive(Clone, Copy, Debug)]
pub struct GapBound {
    a: f64,
    b: f64,
    c: f64,
    e: f64,
    h: f64,
}

/// What a corollary is about.
#[derive(Clone, Copy, Debug)]
pub struct Case {
    /// Corollary 2, with π_k = 1/K, or else Corollary 1.
    pub coordinate: bool,
    /// The failure probability α of part (b); None for part (a), in expectation.
    pub risk: Option<f64>,
}

impl GapBound {
    /// √T times the bound on the gap: B_π, plus √(C_π log(1/α)) for part (b).
    pub fn new(bounds: &Bounds, case: Case) -> Self {
        let NetworkConstants { users, antennas, .. } = bounds.constants;
        let h = bounds.ratio_limit();
        // The norm of an estimate is `norm`/(h − γ/δ).
        let norm = bounds.offset_norm(StepAndRadius { step: 0.0, radius: 1.0 }) * h;
        let tail = case.risk.map_or(0.0, |risk| (bounds.tail_constant(norm) * -risk.ln()).sqrt());
        let (inactivity, imbalance) = if case.coordinate { (users, (users - 1.0).max(1.0)) } else { (1.0, 0.0) };
        Self {
            a: users * inactivity * antennas.ln(),
            b: bounds.bias_cost(0.5),
            c: users * norm * norm / 2.0 + tail * imbalance * norm / 4.0,
            e: tail * (1.0 + imbalance / 2.0),
            h,
        }
    }

    pub fn at(&self, StepAndRadius { step, radius }: StepAndRadius) -> f64 {
        let slack = (self.h - step / radius).max(0.0);
        self.a / step + 2.0 * self.b * radius + (self.c * step / slack + self.e) / slack
    }

    /// The point of Lemma D.2, and the value that the lemma states for it.
    pub fn lemma(&self) -> (StepAndRadius, f64) {
        let Self { a, b, c, e, h } = *self;
        let root = (c / a).sqrt();
        let sum = 2.0 * (a * c).sqrt() + e;
        let tuning = StepAndRadius {
            step: h / (root + (root * 2.0 * b * h / sum).sqrt()),
            radius: (sum / (root * 2.0 * b * h)).sqrt(),
        };
        (tuning, sum / h + 2.0 * (2.0 * b * sum / (root * h)).sqrt())
    }

    /// The lemma's value is at most this many times the minimum, which is at least its first term, (2√(ac) + e)/h, and
    /// at least 2√(2ab/h).
    pub fn worst_factor(&self) -> f64 {
        1.0 + (2.0 + self.e / (self.a * self.c).sqrt()).sqrt()
    }

    /// The least value. For a given u = γ/δ the best γ has a closed form, and what is left is convex in u.
    pub fn minimum(&self) -> f64 {
        let best_for = |ratio: f64| {
            let step = (self.a / (2.0 * self.b / ratio + self.c / (self.h - ratio).powi(2))).sqrt();
            self.at(StepAndRadius { step, radius: step / ratio })
        };
        let mut low = 0.0;
        let mut high = self.h;
        for _ in 0..100 {
            let left = low + (high - low) / 3.0;
            let right = high - (high - low) / 3.0;
            if best_for(left) < best_for(right) { high = right } else { low = left }
        }
        best_for((low + high) / 2.0)
    }
}

/// A row of Table II or III as printed, with what its corollary promises for √T times the gap.
pub fn printed_row(constants: &NetworkConstants, case: Case) -> (StepAndRadius, f64) {
    let NetworkConstants { users: k, antennas: m, lipschitz: l, smoothness: lambda } = *constants;
    let d = constants.dimension();
    let log_m = m.ln();
    let (step, radius, promise) = match (case.coordinate, case.risk.map(|risk| -risk.ln())) {
        (false, None) => (
            (log_m / (d * l * k * k)).sqrt() / (lambda.sqrt() + (2.0 * d * l * k).sqrt()),
            (d * l / lambda * log_m).sqrt() / 2.0,
            2.0 * l * (1.0 + 2f64.powf(0.75) * (lambda / l).sqrt() / d) * (k.powi(4) * m.powi(6) * log_m).sqrt(),
        ),
        (true, None) => (
            (log_m / (lambda * l * k * d)).sqrt() / (1.0 + (2.0 * l * k / lambda).sqrt() * d),
            (l * k * d * log_m / lambda).sqrt() / 2.0,
            2.0 * l * (1.0 + (lambda / l).sqrt()) * (k.powi(5) * m.powi(6) * log_m).sqrt(),
        ),
        (false, Some(log_risk)) => {
            let phi = (1.0 / log_risk.sqrt() + 4.0 / log_m.sqrt()).sqrt();
            let root = (2.0 / log_risk).sqrt();
            (
                phi / l.sqrt() / ((2.0 * l).sqrt() * d * phi + (root * lambda).sqrt()) * log_m.sqrt() / (k * d.sqrt()),
                phi / 2.0 * (l / lambda / root * d * log_m).sqrt(),
                2.0 * phi
                    * phi
                    * l
                    * (1.0 + (2.0 * lambda / l * root).sqrt() / (phi * d))
                    * (log_risk * k.powi(4) * d.powi(3) * log_m).sqrt(),
            )
        }
        (true, Some(log_risk)) => {
            let chi = (2f64.sqrt() * (1.0 - 1.0 / k) + 1.0 / (2.0 * k * log_risk.sqrt())).sqrt();
            let psi = (chi / (k * log_risk.sqrt()).sqrt() + (2.0 / log_m).sqrt() * (1.0 + 1.0 / k)).sqrt();
            let size = (k * d).powf(0.75);
            let root = log_risk.powf(0.375);
            (
                psi / ((chi * l * lambda).sqrt() + 2.0 * root * chi * psi * l * size)
                    * log_risk.powf(0.125)
                    * log_m.sqrt()
                    / size,
                psi / 2.0 * (l / (chi * lambda)).sqrt() * (log_risk.sqrt() * k * d).powf(0.25) * log_m.sqrt(),
                4.0 * l
                    * (psi * psi + psi * (lambda / (chi * l)).sqrt() / (root * k.powf(0.75) * d))
                    * (log_risk * k.powi(6) * d.powi(3) * log_m).sqrt(),
            )
        }
    };
    (StepAndRadius { step, radius }, promise)
}

/// What γ should be in row (a) of Table II, or of Table III, with the paper's own constants.
pub fn mended_step(constants: &NetworkConstants, coordinate: bool) -> f64 {
    let NetworkConstants { users: k, antennas: m, lipschitz: l, smoothness: lambda } = *constants;
    let d = constants.dimension();
    let together = (m.ln() / (d * l * k * k)).sqrt() / (lambda.sqrt() + d * (2.0 * l).sqrt());
    if coordinate { together * k.sqrt() } else { together }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    const PROBLEM: NetworkConstants = NetworkConstants { users: 5.0, antennas: 3.0, lipschitz: 0.7, smoothness: 0.3 };

    /// γ, δ and the promise, worked out separately in Python from the typeset tables.
    #[test]
    fn the_rows_are_those_of_tables_two_and_three() {
        for (coordinate, risk, expected) in [
            (false, None, [1.10302806802e-02, 2.26425646673e+00, 1.12681539861e+03]),
            (false, Some(0.02), [9.14326203227e-03, 5.56676998428e+00, 7.42971148566e+03]),
            (true, None, [9.12239170503e-03, 5.06303137810e+00, 3.66476510931e+03]),
            (true, Some(0.02), [1.91936154005e-03, 3.20965356015e+00, 3.25825547584e+04]),
        ] {
            let (tuning, promise) = printed_row(&PROBLEM, Case { coordinate, risk });
            for (found, expected) in [tuning.step, tuning.radius, promise].into_iter().zip(expected) {
                assert_close(found / expected, 1.0, 1e-10);
            }
        }
    }

    #[test]
    fn the_lemma_states_its_own_value_and_the_mended_rows_are_its_steps() {
        for coordinate in [false, true] {
            let objective = |risk| GapBound::new(&Bounds::printed(PROBLEM), Case { coordinate, risk });
            assert_close(mended_step(&PROBLEM, coordinate) / objective(None).lemma().0.step, 1.0, 1e-13);
            let (tuning, value) = objective(Some(0.02)).lemma();
            assert_close(objective(Some(0.02)).at(tuning) / value, 1.0, 1e-12);
        }
        // 1 + √(2 + 42/6).
        assert_eq!(GapBound { a: 4.0, b: 1.0, c: 9.0, e: 42.0, h: 1.0 }.worst_factor(), 4.0);
    }

    #[test]
    fn the_objective_is_the_theorems_bound_and_its_minimum_is_below_a_grid() {
        let bounds = Bounds::corrected(NetworkConstants { users: 4.0, antennas: 3.0, lipschitz: 0.5, smoothness: 0.2 });
        for (coordinate, chance) in [(false, 1.0), (true, 0.25)] {
            let objective = GapBound::new(&bounds, Case { coordinate, risk: Some(0.05) });
            let (tuning, value) = objective.lemma();
            let theorem = bounds.b(tuning, &[chance; 4]) + (bounds.c(tuning, &[chance; 4]) * 20f64.ln()).sqrt();
            assert_close(theorem / value, 1.0, 1e-12);
            let factors = || (-40..=40).map(|index| 1.05f64.powi(index));
            let grid = factors().flat_map(|a| {
                factors().map(move |b| objective.at(StepAndRadius { step: a * tuning.step, radius: b * tuning.radius }))
            });
            assert!((1.0..1.002).contains(&(grid.fold(f64::INFINITY, f64::min) / objective.minimum())));
        }
    }
}
