//! How long work reports its progress, and how it is cancelled.

use crate::error::Result;

/// A listener that is told of the work done since its last call. It answers with an error to cancel the rest.
#[derive(Clone, Copy)]
pub struct Progress<'a>(pub &'a (dyn Fn(u64) -> Result<()> + Sync));

impl Progress<'_> {
    /// Nobody listens, and nobody cancels.
    pub const IGNORED: Progress<'static> = Progress(&|_| Ok(()));

    pub fn advance(self, work: u64) -> Result<()> {
        self.0(work)
    }

    /// Work that has no unit to count calls this all along.
    pub fn check_cancelled(self) -> Result<()> {
        self.advance(0)
    }
}
