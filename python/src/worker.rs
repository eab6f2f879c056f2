//! Long work goes on other threads, while the caller's waits without the GIL and looks for Ctrl-C.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use mxl::{Error, Event};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::errors::raised;

const POLL: Duration = Duration::from_millis(50);
/// Work that has not stopped by then, such as a learner asleep, is left to stop by itself.
const GRACE: Duration = Duration::from_millis(500);
/// As much as Python's own threads have on Linux.
const STACK_BYTES: usize = 8 << 20;

/// What the caller and the workers tell each other.
#[derive(Default)]
pub struct Signals {
    is_stopped: AtomicBool,
    exception: Mutex<Option<PyErr>>,
    progress: Mutex<(u64, u64)>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Signals {
    /// Ends the work. The first exception is the one that the caller gets.
    pub fn stop(&self, exception: PyErr) {
        let mut first = locked(&self.exception);
        if !self.is_stopped.swap(true, Ordering::SeqCst) {
            *first = Some(exception);
        }
    }

    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(Ordering::SeqCst)
    }

    pub fn hear(&self, event: Event) -> ControlFlow<()> {
        if let Event::Progress { done, total, .. } = event {
            let mut progress = locked(&self.progress);
            *progress = (done.max(progress.0), total);
        }
        if self.is_stopped() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// Calls `progress` with what is done and the total, on the caller's thread.
pub fn wait_for<T: Send + 'static>(
    py: Python,
    signals: &Arc<Signals>,
    progress: Option<&Bound<PyAny>>,
    work: impl FnOnce(&Signals) -> mxl::Result<T> + Send + 'static,
) -> PyResult<T> {
    let (sender, mut receiver) = mpsc::channel();
    let shared = signals.clone();
    // Nobody listens if the caller has left.
    let body = move || drop(sender.send(work(&shared)));
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(body)?;
    let mut wait = |time: Duration| {
        let receiver = &mut receiver;
        py.detach(move || receiver.recv_timeout(time))
    };
    let report = || {
        let state = *locked(&signals.progress);
        py.check_signals()?;
        progress.map_or(Ok(()), |progress| progress.call1(state).map(drop))
    };
    loop {
        let received = wait(POLL);
        if let Err(exception) = report() {
            signals.stop(exception);
        }
        let exception = locked(&signals.exception).take();
        match (received, exception) {
            (Err(RecvTimeoutError::Timeout), None) => {}
            (Err(RecvTimeoutError::Timeout), Some(exception)) => {
                drop(wait(GRACE));
                return Err(exception);
            }
            (_, Some(exception)) => return Err(exception),
            (Ok(outcome), None) => return outcome.map_err(raised),
            (Err(RecvTimeoutError::Disconnected), None) => {
                return Err(PyRuntimeError::new_err("mxl panicked, which is a fault of ours; stderr says where"));
            }
        }
    }
}

/// Each call has a pool of its own, since the threads of a shared one would not survive a `fork`.
pub fn on_pool<T: Send>(
    threads: usize,
    calls_python: bool,
    work: impl FnOnce() -> mxl::Result<T> + Send,
) -> mxl::Result<T> {
    let most = 4 * std::thread::available_parallelism().map_or(1, usize::from);
    let live = |thread: rayon::ThreadBuilder| {
        if calls_python {
            // Python then keeps one state for the thread, and does not make one for each call.
            Python::attach(|py| py.detach(|| thread.run()));
        } else {
            thread.run();
        }
    };
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads.min(most))
        .stack_size(STACK_BYTES)
        .build_scoped(live, |pool| pool.install(work))
        .map_err(|error| Error::Input(format!("cannot start {threads} threads: {error}")))?
}
