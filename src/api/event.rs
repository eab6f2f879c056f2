//! Progress and cancellation.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

use crate::error::{Error, Result};

/// Progress is reported at most this often.
const MILLISECONDS_APART: u64 = 50;

/// What a callback is told, from any thread, while work goes on. It answers `Break` to cancel.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A line for people: what was read, or how many runs are stored.
    Note(&'a str),
    /// So many frames are done. It comes about twenty times a second.
    #[non_exhaustive]
    Progress {
        /// So far.
        done: u64,
        /// In all.
        total: u64,
    },
}

pub type Callback<'a> = dyn Fn(Event) -> ControlFlow<()> + Sync + 'a;

/// Stands between many threads and one callback. Once that has said to stop, every call fails.
pub struct Monitor<'a> {
    callback: &'a Callback<'a>,
    started: Instant,
    /// In milliseconds from the start.
    next_report: AtomicU64,
    done: AtomicU64,
    is_cancelled: AtomicBool,
}

impl<'a> Monitor<'a> {
    pub fn new(callback: &'a Callback<'a>) -> Self {
        Self { callback, started: Instant::now(), next_report: 0.into(), done: 0.into(), is_cancelled: false.into() }
    }

    pub fn note(&self, text: &str) -> Result<()> {
        self.tell(Some(Event::Note(text)))
    }

    /// Counts `more` of `total` as done; 0 only looks for a cancellation.
    pub fn advance(&self, more: u64, total: u64) -> Result<()> {
        let done = self.done.fetch_add(more, Ordering::Relaxed) + more;
        let now = self.started.elapsed().as_millis() as u64;
        let postpone = |next: u64| (now >= next).then_some(now + MILLISECONDS_APART);
        let is_due = self.next_report.fetch_update(Ordering::Relaxed, Ordering::Relaxed, postpone).is_ok();
        let is_last = more > 0 && done == total;
        self.tell((is_due || is_last).then_some(Event::Progress { done, total }))
    }

    /// Counts as done whatever is missing up to `done`, as for work that turns out not to be needed.
    pub fn skip_to(&self, done: u64, total: u64) -> Result<()> {
        let missing = done.saturating_sub(self.done.load(Ordering::Relaxed));
        if missing == 0 { Ok(()) } else { self.advance(missing, total) }
    }

    /// Asks the callback, however lately it was asked.
    pub fn confirm(&self, total: u64) -> Result<()> {
        self.tell(Some(Event::Progress { done: self.done.load(Ordering::Relaxed), total }))
    }

    fn tell(&self, event: Option<Event>) -> Result<()> {
        if self.is_cancelled.load(Ordering::Relaxed) || event.is_some_and(|event| (self.callback)(event).is_break()) {
            self.is_cancelled.store(true, Ordering::Relaxed);
            return Err(Error::Cancelled);
        }
        Ok(())
    }
}
