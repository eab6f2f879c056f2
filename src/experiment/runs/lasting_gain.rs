//! Whether the gain of the best fixed covariances on a channel that moves is more than the luck of its frames.
//!
//! Covariances that are fitted to some frames beat uniform on those frames, even where no covariances do so in the long run.
//! The gain grows with the square of the mean gradient at uniform. So the frames are cut into stretches, and that square is set
//! against what the scatter between the stretches would give by itself, as in an analysis of variance.

use crate::error::Result;
use crate::linalg::blocks::mean_trace;
use crate::linalg::power_limit::{antenna_powers, with_diagonal};
use crate::linalg::{Matrix, Profile};
use crate::network::{ChannelProcess, NetworkSet};
use crate::problem::ProblemConfig;
use crate::progress::Progress;

const STRETCHES: usize = 10;
/// Luck alone gives a ratio of 1, or up to 2 where fading has a long memory. At this ratio it is a fifth of the gain.
const LEAST_RATIO: f64 = 5.0;

/// `frames` are those on which the reference was taken.
pub fn is_lasting(
    process: &dyn ChannelProcess,
    problem: &ProblemConfig,
    frames: &[u64],
    progress: Progress,
) -> Result<bool> {
    let gradient_of = |stretch: &[u64]| {
        let [_, networks] = NetworkSet::of_process(process, None, problem.subbands, stretch.iter().copied(), progress)?;
        let (_, gradients) = problem.objective.on(&networks).gradients(&Profile::uniform(&networks.shape.layout))?;
        Ok(gradients.into_iter().map(|own| feasible_part(own, problem)).collect())
    };
    let count = STRETCHES.min(frames.len());
    let stretch = |index: usize| &frames[index * frames.len() / count..(index + 1) * frames.len() / count];
    let gradients = (0..count).map(stretch).map(gradient_of).collect::<Result<Vec<Vec<Matrix>>>>()?;
    let mut of_mean = 0.0;
    let mut scatter = 0.0;
    for user in 0..gradients[0].len() {
        let own = || gradients.iter().map(|stretch| &stretch[user]);
        let mean = own().sum::<Matrix>().unscale(count as f64);
        of_mean += mean.norm_squared();
        scatter += own().map(|gradient| (gradient - &mean).norm_squared()).sum::<f64>();
    }
    Ok((count * (count - 1)) as f64 * of_mean >= LEAST_RATIO * scatter)
}

/// At full power a user cannot spend more, and can spend less only if the objective lets it.
fn feasible_part(gradient: Matrix, problem: &ProblemConfig) -> Matrix {
    let levels = match problem.power_limit.is_total() {
        true => vec![mean_trace(&gradient) / gradient.nrows() as f64; gradient.nrows()],
        false => antenna_powers(&gradient),
    };
    let saves_power = problem.blocks().saves_power;
    with_diagonal(gradient, |antenna| if saves_power { -levels[antenna].max(0.0) } else { -levels[antenna] })
}
