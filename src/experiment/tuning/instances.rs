//! The channel of each tuning run, made when it is first needed.

use std::sync::{Arc, OnceLock};

use crate::error::Result;
use crate::experiment::runs::instance::Instance;

/// A channel, or why it cannot be had.
type Made = std::result::Result<Arc<Instance>, String>;

pub struct TuningInstances {
    kept: Vec<OnceLock<Made>>,
}

impl TuningInstances {
    /// The channels of so many runs are kept. Later runs serve only the last test, which needs each once or twice.
    pub fn new(runs: usize) -> Self {
        Self { kept: (0..runs).map(|_| OnceLock::new()).collect() }
    }

    pub fn get(&self, draw: usize, make: impl FnOnce() -> Result<Instance>) -> Made {
        let make = || make().map(Arc::new).map_err(|error| error.to_string());
        match self.kept.get(draw) {
            Some(kept) => kept.get_or_init(make).clone(),
            None => make(),
        }
    }
}

/// Which draw of the channel a tuning run gets. On a channel that moves, a reference costs more than many runs do, so the
/// runs beyond `tuning_runs` take the same draws again, with other seeds.
pub fn draw_of(run: usize, tuning_runs: usize, moves: bool) -> usize {
    if moves { run % tuning_runs } else { run }
}
