//! What limits a user's power, and how any covariance is brought within the limit of each antenna.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Matrix;
use super::blocks::{mean_trace, subbands_of};
use super::covariance::SLACK;

/// It is added to the diagonal before scaling, or the rounding errors of a silent antenna would be scaled up too.
const RIDGE: f64 = 1e-12;

/// What limits a user's transmit power.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PowerLimit {
    /// The trace of its covariance is at most 1.
    #[default]
    Total,
    /// Each of its M antennas has at most 1/M of that, as with one amplifier for each antenna.
    PerAntenna,
}

impl PowerLimit {
    pub(crate) fn is_total(&self) -> bool {
        *self == Self::Total
    }

    /// By how much a user's power, or that of its strongest antenna, is above this limit.
    pub(crate) fn excess(self, covariance: &Matrix) -> f64 {
        match self {
            Self::Total => mean_trace(covariance) - 1.0,
            Self::PerAntenna => {
                antenna_powers(covariance).into_iter().fold(0.0, f64::max) - 1.0 / covariance.nrows() as f64
            }
        }
    }
}

/// The diagonal of a user's matrix, as a mean over its subbands.
pub fn antenna_powers(covariance: &Matrix) -> Vec<f64> {
    let size = covariance.nrows();
    let subbands = subbands_of(covariance);
    let sum =
        |antenna: usize| (0..subbands).map(|subband| covariance[(antenna, subband * size + antenna)].re).sum::<f64>();
    (0..size).map(|antenna| sum(antenna) / subbands as f64).collect()
}

/// Adds one diagonal to each subband.
pub fn with_diagonal(mut matrix: Matrix, term: impl Fn(usize) -> f64) -> Matrix {
    let size = matrix.nrows();
    for column in 0..matrix.ncols() {
        matrix[(column % size, column)].re += term(column % size);
    }
    matrix
}

/// The real diagonal of V Q, summed over the subbands. It is what a rise of each antenna's power by some share gains.
pub fn antenna_slopes(gradient: &Matrix, covariance: &Matrix) -> Vec<f64> {
    (0..gradient.nrows()).map(|antenna| gradient.row(antenna).dotc(&covariance.row(antenna)).re).collect()
}

/// The map Q ↦ S Q S with a diagonal S, which takes a covariance of any trace up to 1 into the limit of each antenna.
pub struct AntennaScaling {
    /// The entry of S for each antenna, or None for one that is left as it is.
    factors: Vec<Option<f64>>,
    /// The covariance with its ridge.
    original: Matrix,
}

impl AntennaScaling {
    /// The user's power is shared equally by its antennas, unless it holds some back and meets the limit already. If it
    /// `saves_power`, only the antennas above the limit are scaled, since the others may be right to spend less.
    pub fn new(covariance: Matrix, saves_power: bool) -> Self {
        let size = covariance.nrows() as f64;
        let power = mean_trace(&covariance);
        if power < 1.0 - SLACK && PowerLimit::PerAntenna.excess(&covariance) <= 0.0 {
            return Self { factors: vec![None; covariance.nrows()], original: covariance };
        }
        let original = with_diagonal(covariance, |_| RIDGE);
        let target = if saves_power { 1.0 } else { power.min(1.0) } / size;
        let factor = |own: f64| (!saves_power || own > target).then(|| (target / own.max(RIDGE)).sqrt());
        Self { factors: antenna_powers(&original).into_iter().map(factor).collect(), original }
    }

    pub fn scaled(&self) -> Matrix {
        self.on_both_sides(&self.original)
    }

    /// The gradient in the original covariance, from that at the scaled one.
    pub fn pulled_back(&self, gradient: &Matrix) -> Matrix {
        let scaled = self.on_both_sides(gradient);
        let slopes = antenna_slopes(&scaled, &self.original);
        let powers = antenna_powers(&self.original);
        let subbands = subbands_of(gradient) as f64;
        // More power on a scaled antenna is scaled away again.
        with_diagonal(scaled, |antenna| {
            self.factors[antenna].map_or(0.0, |_| -slopes[antenna] / (subbands * powers[antenna]))
        })
    }

    fn on_both_sides(&self, matrix: &Matrix) -> Matrix {
        let factor = |index: usize| self.factors[index % self.factors.len()].unwrap_or(1.0);
        matrix.map_with_location(|row, column, entry| entry * (factor(row) * factor(column)))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::linalg::blocks::side_by_side;
    use crate::linalg::covariance::defect;
    use crate::linalg::{gaussian_hermitian, inner, traceless};
    use crate::testing::{assert_close, assert_same, cases, covariance, stream};

    proptest! {
        #![proptest_config(cases(200))]
        #[test]
        fn any_covariance_is_brought_within_the_limit(
            seed: u64, size in 1..6usize, rank in 1..6usize, subbands in 1..4usize, saves_power: bool, has_silent_antenna: bool,
        ) {
            let stream = &mut stream(seed);
            let mut own = side_by_side((0..subbands).map(|_| covariance(size, rank, stream)));
            if has_silent_antenna && size > 1 {
                own = own.map_with_location(|row, column, entry| entry * f64::from(row != 0 && column % size != 0));
                own = own.unscale(mean_trace(&own));
            }
            let sent = AntennaScaling::new(own, saves_power).scaled();
            prop_assert_eq!(defect(&sent, &mut Vec::new()), None);
            prop_assert!(PowerLimit::PerAntenna.excess(&sent) < 1e-14);
            prop_assert!(saves_power || (mean_trace(&sent) - 1.0).abs() < 1e-12);
            assert_same(&AntennaScaling::new(sent.clone(), saves_power).scaled(), &sent, 1e-10);
        }

        #[test]
        fn the_pulled_back_gradient_is_the_derivative(seed: u64, size in 2..5usize, subbands in 1..3usize, saves_power: bool) {
            let stream = &mut stream(seed);
            let own = side_by_side((0..subbands).map(|_| covariance(size, size + 2, stream)));
            let gradient = side_by_side((0..subbands).map(|_| gaussian_hermitian(size, stream)));
            let change = side_by_side((0..subbands).map(|_| traceless(&gaussian_hermitian(size, stream))));
            let value = |step: f64| inner(&gradient, &AntennaScaling::new(&own + change.scale(step), saves_power).scaled());
            let slope = inner(&AntennaScaling::new(own.clone(), saves_power).pulled_back(&gradient), &change);
            assert_close(slope, (value(1e-7) - value(-1e-7)) / 2e-7, 1e-5);
        }
    }

    #[test]
    fn a_user_who_holds_power_back_within_the_limit_is_left_alone() {
        let one_antenna = Matrix::from_fn(2, 2, |row, column| (0.5 * f64::from(row + column == 0)).into());
        for own in [Matrix::zeros(2, 2), one_antenna] {
            assert_eq!(AntennaScaling::new(own.clone(), false).scaled(), own);
        }
    }
}
