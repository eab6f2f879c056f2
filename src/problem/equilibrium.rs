//! The search for a Nash equilibrium of the game between cells, by best responses.

use super::game::{Game, roots};
use super::interface::{Evaluation, Problem};
use crate::error::Result;
use crate::linalg::{Matrix, Profile};
use crate::network::TOLERANCE;

use crate::progress::Progress;

/// Whole best responses may cycle. The search then starts again with steps that go only a share of the way.
const SHARES: [f64; 3] = [1.0, 0.5, 0.1];
const MOST_ROUNDS: usize = 2000;
/// A search has stalled after so many rounds in which the gains did not fall to this share of their least so far.
const PATIENCE: usize = 60;
const PROGRESS: f64 = 0.9;
/// The gap is quadratic in the distance from the equilibrium, so a search goes on to this share of the tolerance.
const POLISH: f64 = 1e-4;

/// Where a search for a Nash equilibrium has ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Equilibrium {
    /// Whether the Nash gap is below 1e-9·max(1, `rate`). If not, the other fields are of the nearest point that was met.
    pub is_found: bool,
    /// What the cells could still gain, each on its own, in nats.
    pub nash_gap: f64,
    /// The sum of the cells' rates, in nats.
    pub rate: f64,
    /// The sum of the cells' objectives.
    pub(crate) value: f64,
    /// The share of the way to its best response that a cell went in each turn. Below 1, whole responses had failed.
    pub share: f64,
    /// One covariance per user.
    pub covariances: Vec<Matrix>,
}

pub fn find(game: &mut Game, progress: Progress) -> Result<Equilibrium> {
    let mut nearest = respond_in_turns(game, SHARES[0], progress)?;
    for &share in &SHARES[1..] {
        if nearest.is_found {
            break;
        }
        let damped = respond_in_turns(game, share, progress)?;
        if damped.is_found || damped.nash_gap < nearest.nash_gap {
            nearest = damped;
        }
    }
    Ok(nearest)
}

/// From the uniform covariances, the cells take turns to go a share of the way to their best responses.
fn respond_in_turns(game: &mut Game, share: f64, progress: Progress) -> Result<Equilibrium> {
    let layout = game.shape().layout.clone();
    let uniform = Profile::uniform(&layout);
    let enough = POLISH * TOLERANCE * game.evaluate(&uniform)?.value.max(1.0);
    let mut covariances = uniform.matrices();
    let mut precoders = covariances.iter().map(roots).collect::<Result<Vec<_>>>()?;
    let mut nearest = covariances.clone();
    let mut least_gains = f64::INFINITY;
    let mut stalled = 0;
    for _ in 0..MOST_ROUNDS {
        let mut gains = 0.0;
        for (cell, members) in game.association.members.iter().enumerate() {
            let response = game.best_response(cell, &covariances, &precoders, progress)?;
            gains += response.gain;
            for (&user, best) in members.iter().zip(response.covariances) {
                covariances[user] = covariances[user].scale(1.0 - share) + best.scale(share);
                precoders[user] = roots(&covariances[user])?;
            }
        }
        stalled += 1;
        if gains < PROGRESS * least_gains {
            least_gains = gains;
            nearest.clone_from(&covariances);
            stalled = 0;
        }
        if least_gains <= enough || stalled as f64 >= PATIENCE as f64 / share {
            break;
        }
    }
    let nash_gap = game.nash_gap_of(&nearest, progress)?;
    let Evaluation { value, rate } = game.evaluate(&Profile::from_matrices(&layout, &nearest))?;
    Ok(Equilibrium {
        is_found: nash_gap <= TOLERANCE * value.max(1.0),
        nash_gap,
        rate,
        value,
        share,
        covariances: nearest,
    })
}
