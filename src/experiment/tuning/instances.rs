//! The channel of each tuning run, made when it is first needed.

use std::sync::{Arc, OnceLock};

use crate::error::Result;
use crate::experiment::runs::instance::{Instance, Yardstick};

/// The channels of one search are kept whole if they take at most so many bytes together.
const KEPT_BYTES: u64 = 64 << 20;

/// A channel, or why it cannot be had.
type Made = std::result::Result<Arc<Instance>, String>;

pub struct TuningInstances {
    whole: Vec<OnceLock<Made>>,
    /// Of a large channel, only the reference is kept. It costs far more than drawing the gains again does.
    yardsticks: Vec<OnceLock<Yardstick>>,
}

impl TuningInstances {
    /// Something is kept of so many runs. Later runs serve only the last test, which needs each once or twice.
    pub fn new(runs: usize, bytes_of_each: u64, moves: bool) -> Self {
        let whole = if moves || bytes_of_each.saturating_mul(runs as u64) <= KEPT_BYTES { runs } else { 0 };
        Self { whole: vec![OnceLock::new(); whole], yardsticks: vec![OnceLock::new(); runs - whole] }
    }

    /// Whether several may be held at once.
    pub fn are_small(&self) -> bool {
        self.yardsticks.is_empty()
    }

    /// `make` is given the channel's yardstick, if that is known.
    pub fn get(&self, draw: usize, make: impl FnOnce(Option<&Yardstick>) -> Result<Instance>) -> Made {
        let yardstick = self.yardsticks.get(draw);
        let make = || make(yardstick.and_then(OnceLock::get)).map(Arc::new).map_err(|error| error.to_string());
        let instance = match self.whole.get(draw) {
            Some(kept) => kept.get_or_init(make).clone()?,
            None => make()?,
        };
        if let Some(kept) = yardstick {
            kept.get_or_init(|| instance.yardstick());
        }
        Ok(instance)
    }
}

/// Which draw of the channel a tuning run gets. On a channel that moves, a reference costs more than many runs do, so the
/// runs beyond `tuning_runs` take the same draws again, with other seeds.
pub fn draw_of(run: usize, tuning_runs: usize, moves: bool) -> usize {
    if moves { run % tuning_runs } else { run }
}
