//! Iterative weighted MMSE for the uplink.
//!
//! With Q_k = V_k V_k†, all users set V_k ← (S_k − ∇_k R + μ_k I)⁻¹ S_k V_k, where μ_k ≥ 0 is the least that keeps the
//! trace at most 1. S_k = G_k† N_k⁻¹ G_k, and N_k is the noise against which user k is decoded. The rate never falls.
//! Over a band, S_k and the gradient are means. Under a limit for each antenna, the same quadratic is minimised row by row.
//!
//! With cells, R is the sum over all cells, so a user counts the harm that it does to the others, and N_k includes the
//! other cells' interference. Each cell has one joint receiver. With one user a cell, that is the WMMSE of Shi, Razaviyayn,
//! Luo and He (2011).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::config::FOR_ANY_PROBLEM;
use crate::algorithm::{About, Built, Context, Method, MethodConfig, Request, Stroke};
use crate::error::Result;
use crate::feedback::{Decoding, DelayLine, Message, Need};
use crate::linalg::{Complex64, Matrix, PowerLimit, Profile, eigen};
use crate::network::Shape;
use crate::problem::{Extension, ProblemConfig};

pub const ABOUT: About = About {
    full_name: "iterative weighted minimum mean square error (IW-MMSE). Each user updates its precoder from a \
                matrix that is fed back. With several cells, all users cooperate for the sum over the cells",
    colour: 0x999933,
    dash: Stroke::DashDotDot,
    hint: "rounding at an extreme SNR, or a channel that outruns its feedback",
};

/// A mode with a smaller share of the user's gain than this may be rounding.
const LEAST_COST: f64 = 1e-7;
/// A precoder that underflows to zero could never grow again, so none falls below this norm.
const FAINTEST: f64 = 1e-100;
/// The rows of a precoder have settled once a sweep moves none by this share of the precoder's norm.
const LEAST_MOVE: f64 = 1e-9;
const MOST_SWEEPS: usize = 100;

fn is_joint(decoding: &Decoding) -> bool {
    *decoding == Decoding::Joint
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct IwmmseConfig {
    /// The receiver: joint (default), or sic with the strongest user first.
    #[serde(default, skip_serializing_if = "is_joint")]
    decoding: Decoding,
}

impl MethodConfig for IwmmseConfig {
    fn check_problem(&self, shape: &Shape, problem: &ProblemConfig) -> Result<()> {
        if !is_joint(&self.decoding) {
            problem.refuse(shape, &[Extension::Cells], "`decoding: sic`", "leave `decoding` out")?;
        }
        let refused = [Extension::Weights, Extension::EnergyEfficiency, Extension::Subbands];
        problem.refuse(shape, &refused, "`iwmmse`", FOR_ANY_PROBLEM)
    }

    fn keeps_any_power_limit(&self) -> bool {
        true
    }

    fn build(&self, context: &Context) -> Result<Built> {
        let root = |size: usize| Matrix::identity(size, size).unscale((size as f64).sqrt());
        Ok(Built::Method(Box::new(Iwmmse {
            decoding: self.decoding,
            power_limit: context.power_limit,
            precoders: context.antennas.iter().copied().map(root).collect(),
            in_flight: DelayLine::new(context.delay),
            iterate: Profile::uniform(&context.layout()),
        })))
    }
}

struct Iwmmse {
    decoding: Decoding,
    power_limit: PowerLimit,
    precoders: Vec<Matrix>,
    /// The rule holds only for the precoders at which its matrices were measured.
    in_flight: DelayLine<Vec<Matrix>>,
    iterate: Profile,
}

impl Method for Iwmmse {
    fn ask(&mut self) -> Result<Request> {
        Ok(Need::Mmse(self.decoding).into())
    }

    fn tell(&mut self, message: Option<&Message>) -> Result<()> {
        self.in_flight.rewind(&mut self.precoders);
        let Some(message) = message else {
            self.in_flight.resume(&mut self.precoders);
            return Ok(());
        };
        let (gradients, sent_grams) = message.matrices.split_at(self.precoders.len());
        let grams = if sent_grams.is_empty() { &message.known } else { sent_grams };
        for (user, (gram, gradient)) in grams.iter().zip(gradients).enumerate() {
            let precoder = &mut self.precoders[user];
            let scale = gram.trace().re;
            if scale < 1e-100 {
                continue;
            }
            let cost = (gram - gradient).unscale(scale);
            let pull = gram * &*precoder;
            match self.power_limit {
                PowerLimit::Total => *precoder = within_total_limit(&cost, &pull, scale, precoder.norm())?,
                PowerLimit::PerAntenna => sweep_rows(&cost, &pull.unscale(scale), precoder),
            }
            let amplitude = precoder.norm();
            if amplitude > 0.0 && amplitude < FAINTEST {
                precoder.scale_mut(FAINTEST / amplitude);
            }
            self.iterate.set(user, &(&*precoder * precoder.adjoint()));
        }
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.iterate
    }
}

/// (cost + μ I)⁻¹ pull / scale, with the least μ that keeps the power at most 1. `norm` is that of the last precoder.
fn within_total_limit(cost: &Matrix, pull: &Matrix, scale: f64, norm: f64) -> Result<Matrix> {
    let modes = eigen(cost)?;
    let mut rotated = modes.vectors.ad_mul(pull).unscale(scale);
    // A row that is only rounding, in a mode that costs nothing, belongs to the null space of G. The step is 0/0 there.
    let rounding = 1e-14 * norm;
    let term = |(row, value): (usize, &f64)| {
        let size = rotated.row(row).norm();
        (size > rounding || *value > LEAST_COST).then_some((size, value.max(0.0)))
    };
    let terms: Vec<Option<(f64, f64)>> = modes.values.iter().enumerate().map(term).collect();
    let multiplier = least_multiplier(&terms.iter().flatten().copied().collect::<Vec<_>>());
    for (mut row, term) in rotated.row_iter_mut().zip(terms) {
        row.scale_mut(term.map_or(0.0, |(_, value)| 1.0 / (value + multiplier)));
    }
    Ok(modes.vectors * rotated)
}

/// Lowers tr V† cost V − 2 Re tr V† pull over precoders whose rows have at most the power 1/M. Each row has its own
/// minimum in closed form, so the rate does not fall however few the sweeps are.
fn sweep_rows(cost: &Matrix, pull: &Matrix, precoder: &mut Matrix) {
    let antennas = precoder.nrows();
    let mut wanted = vec![Complex64::ZERO; antennas];
    for _ in 0..MOST_SWEEPS {
        let mut largest_move: f64 = 0.0;
        for antenna in 0..antennas {
            for (stream, (sum, column)) in wanted.iter_mut().zip(precoder.as_slice().chunks_exact(antennas)).enumerate()
            {
                let others = (0..antennas).filter(|&other| other != antenna);
                *sum = others.fold(pull[(antenna, stream)], |sum, other| sum - cost[(antenna, other)] * column[other]);
            }
            let power: f64 = wanted.iter().map(Complex64::norm_sqr).sum();
            let divisor = cost[(antenna, antenna)].re.max((power * antennas as f64).sqrt());
            if divisor > 0.0 {
                let shrink = divisor.recip();
                let mut squared_move = 0.0;
                for (own, wanted) in precoder.as_mut_slice()[antenna..].iter_mut().step_by(antennas).zip(&wanted) {
                    squared_move += (wanted * shrink - *own).norm_sqr();
                    *own = wanted * shrink;
                }
                largest_move = largest_move.max(squared_move.sqrt());
            }
        }
        if largest_move <= LEAST_MOVE * precoder.norm() {
            break;
        }
    }
}

/// The least μ ≥ 0 with Σ (b/(a + μ))² ≤ 1 over the pairs (b, a).
fn least_multiplier(terms: &[(f64, f64)]) -> f64 {
    // Newton's method on 1/√Σ, which is concave in μ, climbs to the root from any point below it.
    let mut multiplier = terms.iter().map(|(b, a)| b - a).fold(0.0, f64::max);
    for _ in 0..50 {
        let power: f64 = terms.iter().map(|(b, a)| (b / (a + multiplier)).powi(2)).sum();
        if power <= 1.0 + 1e-15 {
            break;
        }
        let slope: f64 = terms.iter().map(|(b, a)| b * b / (a + multiplier).powi(3)).sum();
        multiplier += power * (power.sqrt() - 1.0) / slope;
    }
    multiplier
}
