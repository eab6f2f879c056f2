//! The maximum of one cell's problem within a power limit: once, or frame after frame.

use super::ascent::Ascent;
use super::config::ProblemConfig;
use super::interface::{Evaluation, Problem};
use crate::error::{Result, bad};
use crate::linalg::{Blocks, Matrix, PowerLimit, Profile};
use crate::network::antenna_roots::{AntennaRoots, Hill};
use crate::network::waterfill::best_response;
use crate::network::{Optimum, Shape, TOLERANCE};
use crate::progress::Progress;

/// A frame's optimum under a limit for each antenna is certified to this share of its value.
const FRAME_TOLERANCE: f64 = 1e-6;
/// Water-filling has reached a frame's optimum once a round of all users gains less than this share of the rate.
const LEAST_GAIN: f64 = 1e-8;
const MOST_ROUNDS: usize = 1000;

struct ProblemHill<'a> {
    problem: &'a mut dyn Problem,
    /// The certificate may be this share of the value, or of the `unit` if that is larger.
    tolerance: f64,
    unit: f64,
    progress: Progress<'a>,
}

impl Hill for ProblemHill<'_> {
    fn at(&mut self, covariances: &[Matrix]) -> Result<(f64, Vec<Matrix>)> {
        self.progress.check_cancelled()?;
        let packed = Profile::from_matrices(&self.problem.shape().layout, covariances);
        let (evaluation, gradients) = self.problem.gradients(&packed)?;
        Ok((evaluation.value, gradients))
    }

    fn doubt(&self, value: f64, gradients: &[Matrix], covariances: &[Matrix]) -> Result<f64> {
        Ok(self.problem.certificate(PowerLimit::PerAntenna, gradients, covariances)?
            / (self.tolerance * value.max(self.unit)))
    }
}

fn unit(config: &ProblemConfig, shape: &Shape) -> f64 {
    config.objective.scale(shape.users()).min(1.0)
}

/// `config` is that by which the problem was posed.
pub fn optimum(problem: &mut dyn Problem, config: &ProblemConfig, progress: Progress) -> Result<Optimum> {
    if config.power_limit.is_total() {
        return problem.optimum(progress)?.ok_or_else(|| bad!("this problem has no optimum"));
    }
    let mut roots = AntennaRoots::uniform(&problem.shape().tx_antennas(), config.blocks());
    let unit = unit(config, problem.shape());
    let covariances = roots.climb(&mut ProblemHill { problem, tolerance: TOLERANCE, unit, progress })?;
    let packed = Profile::from_matrices(&problem.shape().layout, &covariances);
    let (Evaluation { value, rate }, gradients) = problem.gradients(&packed)?;
    let certificate = problem.certificate(config.power_limit, &gradients, &covariances)?;
    Ok(Optimum { value, rate, certificate, covariances })
}

/// Follows the optimum of a channel that moves. Each frame starts from the last one's.
pub struct MovingOptimum {
    solver: Solver,
    unit: f64,
}

enum Solver {
    /// For the sum rate, where each subcarrier has a covariance of its own.
    WaterFilling,
    Ascent(Blocks),
    Roots(AntennaRoots),
}

impl MovingOptimum {
    pub fn new(config: &ProblemConfig, shape: &Shape) -> Self {
        let solver = match config.power_limit {
            PowerLimit::PerAntenna => Solver::Roots(AntennaRoots::uniform(&shape.tx_antennas(), config.blocks())),
            _ if config.objective.is_sum_rate() && config.subbands == shape.subcarriers => Solver::WaterFilling,
            _ => Solver::Ascent(config.blocks()),
        };
        Self { solver, unit: unit(config, shape) }
    }

    /// Takes the covariances from the last frame's optimum to that of the problem's frame.
    pub fn follow(&mut self, problem: &mut dyn Problem, covariances: &mut Profile, progress: Progress) -> Result<()> {
        let best = match &mut self.solver {
            Solver::WaterFilling => return water_fill(problem, covariances),
            Solver::Ascent(blocks) => {
                let ascent = Ascent { unit: self.unit, saves_power: blocks.saves_power };
                ascent.solve(problem, Some(covariances.matrices()), progress)?.covariances
            }
            Solver::Roots(roots) => {
                roots.loosen();
                roots.climb(&mut ProblemHill {
                    problem,
                    tolerance: FRAME_TOLERANCE,
                    unit: 1e-9 * self.unit,
                    progress,
                })?
            }
        };
        best.iter().enumerate().for_each(|(user, own)| covariances.set(user, own));
        Ok(())
    }
}

fn water_fill(problem: &mut dyn Problem, covariances: &mut Profile) -> Result<()> {
    let mut before = f64::NEG_INFINITY;
    for _ in 0..MOST_ROUNDS {
        for user in 0..covariances.layout.users() {
            let (Evaluation { rate, .. }, gradient) = problem.user_gradient(covariances, user)?;
            if user == 0 && rate - std::mem::replace(&mut before, rate) <= LEAST_GAIN * rate {
                return Ok(());
            }
            covariances.set(user, &best_response(&gradient, &covariances.get(user))?);
        }
    }
    Ok(())
}
