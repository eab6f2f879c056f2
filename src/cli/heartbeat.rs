//! A line on stderr whenever the program has been silent for long, so that no wait looks like a hang.

use std::io::Write;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Under two seconds, with room for a busy machine. Each later wait is twice as long, up to a minute.
const FIRST_WAIT: Duration = Duration::from_millis(1800);
const LONGEST_WAIT: Duration = Duration::from_secs(60);

struct State {
    /// None while a bar shows the progress.
    activity: Option<String>,
    last_output: Option<Instant>,
    wait: Duration,
}

static STATE: Mutex<State> = Mutex::new(State { activity: None, last_output: None, wait: FIRST_WAIT });

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn start() {
    let started = Instant::now();
    doing("working");
    let watch = move || {
        loop {
            std::thread::sleep(Duration::from_millis(100));
            let mut state = state();
            let Some(activity) = &state.activity else { continue };
            if state.last_output.unwrap_or(started).elapsed() >= state.wait {
                let _ = writeln!(std::io::stderr(), "… {activity}, {:.0} s", started.elapsed().as_secs_f64());
                state.last_output = Some(Instant::now());
                state.wait = LONGEST_WAIT.min(2 * state.wait);
            }
        }
    };
    // The work goes on without it.
    let _ = std::thread::Builder::new().stack_size(1 << 16).spawn(watch);
}

pub fn doing(activity: impl Into<String>) {
    state().activity = Some(activity.into());
}

pub fn pause() {
    state().activity = None;
}

pub fn note_output() {
    let mut state = state();
    state.last_output = Some(Instant::now());
    state.wait = FIRST_WAIT;
}
