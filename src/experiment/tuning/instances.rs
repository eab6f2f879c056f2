//! The channel of each tuning run, made when it is first needed.

use std::sync::{Arc, OnceLock};

use super::tuner::Tuner;
use crate::channel::Source;
use crate::error::Result;
use crate::experiment::runs::instance::{Instance, ReferenceFrames, Yardstick};
use crate::experiment::runs::memory;
use crate::measure::Measure;
use crate::problem::ProblemConfig;
use crate::progress::Progress;
use crate::seed::Seed;

/// The channels of one search are kept whole if they take at most so many bytes together.
const KEPT_BYTES: u64 = 64 << 20;

pub struct TuningInstances<'a> {
    source: &'a Source,
    problem: &'a ProblemConfig,
    seed: Seed,
    frames: u64,
    measure: Measure,
    whole: Vec<OnceLock<Option<Arc<Instance>>>>,
    /// Of a large channel, only the reference is kept. It costs far more than drawing the gains again does.
    yardsticks: Vec<OnceLock<Yardstick>>,
}

impl<'a> TuningInstances<'a> {
    /// Something is kept of the tuner's runs. Later runs serve only the last test, which needs each once or twice.
    pub fn new(source: &'a Source, problem: &'a ProblemConfig, seed: Seed, tuner: &Tuner) -> Self {
        let Tuner { runs, frames, measure, .. } = *tuner;
        let bytes = memory::of_gains(&source.shape()).saturating_mul(runs as u64);
        // Cells that move have no reference, which is what makes any other channel that moves worth keeping.
        let kept = if (source.moves && source.association.is_none()) || bytes <= KEPT_BYTES { runs } else { 0 };
        let (whole, yardsticks) = (vec![OnceLock::new(); kept], vec![OnceLock::new(); runs - kept]);
        Self { source, problem, seed, frames, measure, whole, yardsticks }
    }

    /// Whether several may be held at once.
    pub fn are_small(&self) -> bool {
        self.yardsticks.is_empty()
    }

    /// There is none if the channel cannot be had, as with a realisation that is all zero.
    pub fn get(&self, run: usize, progress: Progress) -> Result<Option<Arc<Instance>>> {
        let draw = draw_of(run, self.whole.len() + self.yardsticks.len(), self.source.moves);
        let make = || self.make(draw, progress).ok().map(Arc::new);
        let instance = self.whole.get(draw).map_or_else(make, |kept| kept.get_or_init(make).clone());
        // A channel that is missing because the work was cancelled must not be taken for a bad one.
        progress.check_cancelled().map(|()| instance)
    }

    fn make(&self, draw: usize, progress: Progress) -> Result<Instance> {
        let seed = self.seed.with_run(draw as u64);
        let kept = self.yardsticks.get(draw).filter(|_| !self.source.moves);
        if let Some(yardstick) = kept.and_then(OnceLock::get) {
            return Instance::again(self.source, self.problem, seed, yardstick);
        }
        let instance = Instance::of(self.source, self.problem, seed, ReferenceFrames::Sample(self.frames), progress)?;
        if let Some(kept) = kept {
            kept.get_or_init(|| instance.yardstick());
        }
        Ok(instance.only_for(self.measure))
    }
}

/// Which draw of the channel a tuning run gets. On a channel that moves, a reference costs more than many runs do, so the
/// runs beyond `tuning_runs` take the same draws again, with other seeds.
pub fn draw_of(run: usize, tuning_runs: usize, moves: bool) -> usize {
    if moves { run % tuning_runs } else { run }
}
