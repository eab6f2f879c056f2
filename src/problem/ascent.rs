//! The best fixed covariances for any objective.
//!
//! All users water-fill on the one channel that would have their mean gradient. Covariances that this leaves as they are
//! meet the conditions of optimality exactly, and otherwise it gives a direction of ascent. Anderson's mixing of the latest
//! steps speeds that up, and a step counts only if the value does not fall.

use std::collections::VecDeque;

use nalgebra::{DMatrix, DVector};

use super::interface::{Evaluation, Problem};
use crate::error::Result;
use crate::linalg::{Matrix, PowerLimit, Profile, inner};
use crate::network::waterfill::nearest_covariance;
use crate::network::{Optimum, TOLERANCE};
use crate::progress::Progress;

const MEMORY: usize = 16;
const MOST_STEPS: usize = 5000;
/// So many steps without progress are a stall.
const PATIENCE: usize = 100;
const LEAST_SHARE: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct Ascent {
    /// Tolerances are relative to the value, or to this if it is larger.
    pub unit: f64,
    pub saves_power: bool,
}

/// Gives the point with these covariances.
type Locate<'a> = dyn FnMut(Vec<Matrix>) -> Result<Point> + 'a;

struct Point {
    covariances: Vec<Matrix>,
    value: f64,
    rate: f64,
    certificate: f64,
    gradients: Vec<Matrix>,
    /// The step to the water-filling.
    direction: Vec<Matrix>,
}

impl Point {
    fn new(covariances: Vec<Matrix>, problem: &mut dyn Problem) -> Result<Self> {
        let packed = Profile::from_matrices(&problem.shape().layout, &covariances);
        let (Evaluation { value, rate }, gradients) = problem.gradients(&packed)?;
        let certificate = problem.certificate(PowerLimit::Total, &gradients, &covariances)?;
        let responses = problem.responses(value, &gradients, &covariances)?;
        let direction = responses.into_iter().zip(&covariances).map(|(response, own)| response - own).collect();
        Ok(Self { covariances, value, rate, certificate, gradients, direction })
    }

    fn ahead(&self, share: f64) -> Vec<Matrix> {
        self.covariances.iter().zip(&self.direction).map(|(own, direction)| own + direction.scale(share)).collect()
    }

    fn is_no_worse_than(&self, other: &Self, unit: f64) -> bool {
        self.value >= other.value - 1e-14 * other.value.max(unit)
    }

    fn optimum(&self) -> Optimum {
        let Self { value, rate, certificate, .. } = *self;
        Optimum { value, rate, certificate, covariances: self.covariances.clone() }
    }
}

impl Ascent {
    pub fn at_full_power(unit: f64) -> Self {
        Self { unit, saves_power: false }
    }

    /// Without a `start`, it starts from the uniform covariances.
    pub fn solve(self, problem: &mut dyn Problem, start: Option<Vec<Matrix>>, progress: Progress) -> Result<Optimum> {
        let Self { unit, saves_power } = self;
        let start = match start {
            Some(start) => start.iter().map(|own| nearest_covariance(own, saves_power)).collect::<Result<_>>()?,
            None => Profile::uniform(&problem.shape().layout).matrices(),
        };
        let mut locate =
            |covariances: Vec<Matrix>| progress.check_cancelled().and_then(|()| Point::new(covariances, problem));
        let mut point = locate(start)?;
        let mut best = point.optimum();
        let mut earlier: VecDeque<Point> = VecDeque::new();
        let mut share: f64 = 1.0;
        let mut stalled = 0;
        for _ in 0..MOST_STEPS {
            if best.certificate <= TOLERANCE * best.value.max(unit) || stalled == PATIENCE {
                break;
            }
            let mixed = mix(&point, &earlier, share, saves_power)?.map(&mut locate).transpose()?;
            let next = match mixed.filter(|mixed| mixed.is_no_worse_than(&point, unit)) {
                Some(mixed) => mixed,
                None => search(&point, &mut share, unit, &mut locate)?,
            };
            earlier.push_front(std::mem::replace(&mut point, next));
            earlier.truncate(MEMORY);
            stalled += 1;
            if point.certificate < best.certificate || point.value > best.value * (1.0 + 1e-13) {
                best = point.optimum();
                stalled = 0;
            }
        }
        Ok(best)
    }
}

/// Goes a share of the way to the water-filling. The share is cut while the step goes well past the highest value on that line.
fn search(point: &Point, share: &mut f64, unit: f64, locate: &mut Locate) -> Result<Point> {
    let slope =
        |at: &Point| at.gradients.iter().zip(&point.direction).map(|(gradient, own)| inner(gradient, own)).sum::<f64>();
    *share = (1.5 * *share).min(1.0);
    loop {
        let next = locate(point.ahead(*share))?;
        let overshoots = slope(point) > 1e-13 * unit && slope(&next) < -0.7 * slope(point);
        if (next.is_no_worse_than(point, unit) && !overshoots) || *share <= LEAST_SHARE {
            return Ok(next);
        }
        *share /= 2.0;
    }
}

/// A step from the affine combination of the latest points whose directions cancel best.
fn mix(point: &Point, earlier: &VecDeque<Point>, share: f64, saves_power: bool) -> Result<Option<Vec<Matrix>>> {
    if earlier.is_empty() {
        return Ok(None);
    }
    // A weak user's direction counts for as little as its rate does.
    let weights: Vec<f64> = point.gradients.iter().map(Matrix::norm).collect();
    let dot = |a: &[Matrix], b: &[Matrix]| {
        a.iter().zip(b).zip(&weights).map(|((a, b), weight)| weight * inner(a, b)).sum::<f64>()
    };
    let difference =
        |other: &Point| point.direction.iter().zip(&other.direction).map(|(own, other)| own - other).collect();
    let differences: Vec<Vec<Matrix>> = earlier.iter().map(difference).collect();
    let count = differences.len();
    let ridge = |i: usize, j: usize| if i == j { 1.0 + 1e-10 } else { 1.0 };
    // Cholesky's method reads only the lower triangle.
    let entry = |i: usize, j: usize| if i < j { 0.0 } else { ridge(i, j) * dot(&differences[i], &differences[j]) };
    let gram = DMatrix::from_fn(count, count, entry);
    let right = DVector::from_fn(count, |i, _| dot(&differences[i], &point.direction));
    let shares = gram.cholesky().map(|factor| factor.solve(&right));
    let Some(shares) = shares.filter(|shares| shares.iter().all(|share| share.is_finite())) else { return Ok(None) };

    let own = point.ahead(share);
    let mut mixed = own.clone();
    for (other, &weight) in earlier.iter().zip(shares.iter()) {
        for ((sum, own), other) in mixed.iter_mut().zip(&own).zip(other.ahead(share)) {
            *sum += (other - own).scale(weight);
        }
    }
    mixed.iter().map(|own| nearest_covariance(own, saves_power)).collect::<Result<_>>().map(Some)
}
