//! How many threads a job gets.

use std::num::NonZeroUsize;

use crate::error::{Result, bad};

/// Runs `work` on so many threads; with 0, on the caller's rayon pool, which by default has all cores.
pub fn install<T: Send>(threads: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let is_on_such_a_pool = rayon::current_thread_index().is_some() && rayon::current_num_threads() == threads;
    if threads == 0 || is_on_such_a_pool {
        return work();
    }
    // Threads far beyond the cores only cost memory.
    let most = 4 * std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.min(most)).build();
    pool.map_err(|error| bad!("cannot start {threads} threads: {error}"))?.install(work)
}
