//! A claim, from loading to its verdict.

use std::ops::ControlFlow;
use std::path::Path;

use super::event::{Callback, Event, Monitor};
use super::threads;
use crate::algorithm::{CustomLearner, Registry};
use crate::error::Result;
use crate::experiment::Document;
use crate::experiment::manifest::bundled;
use crate::experiment::manifest::document::Size;
use crate::verify::claim::{CheckedClaim, Report};

/// A claim to check, as `mxl verify` does. Nothing is printed or written.
///
/// ```
/// let report = mxl::Claim::bundled("bounded-norm")?.check(0)?;
/// assert_eq!(report.verdict, mxl::Verdict::Holds, "{report}");
/// # Ok::<(), mxl::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Claim {
    document: Document,
    registry: Registry,
    threads: usize,
}

impl Claim {
    /// Reads a claim. The paths in it are relative to its folder.
    ///
    /// # Errors
    /// Here and in the two below: if there is no such YAML mapping. Its keys are checked by [`Claim::check`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Document::open(path.as_ref()).map(Self::new)
    }

    /// Takes a claim's text. The paths in it are relative to the working folder.
    pub fn from_yaml(text: &str) -> Result<Self> {
        Document::parse(text, Path::new("claim")).map(Self::new)
    }

    /// Takes one of the claims that `mxl verify --list` names.
    pub fn bundled(id: &str) -> Result<Self> {
        bundled::document("verify", id).map(Self::new)
    }

    pub(crate) fn new(document: Document) -> Self {
        Self { document, registry: Registry::default(), threads: 0 }
    }

    /// Overrides a dotted key, as `--set` does. The value is read as YAML.
    ///
    /// # Errors
    /// If the key leads nowhere, or the value is no YAML.
    pub fn set(mut self, key: &str, value: impl std::fmt::Display) -> Result<Self> {
        self.document.set_text(key, &value.to_string())?;
        Ok(self)
    }

    /// Applies the claim's `full` overrides.
    pub fn full(mut self) -> Result<Self> {
        self.document.resize(Size::Full)?;
        Ok(self)
    }

    /// Lets the claim name this learner.
    pub fn learner(mut self, learner: CustomLearner) -> Self {
        self.registry.add(learner);
        self
    }

    /// Uses so many threads. The default, 0, is all cores. The findings do not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Runs every check with this seed.
    ///
    /// # Errors
    /// If the claim is not acceptable. A claim that does not hold is no error: see the report's verdict.
    pub fn check(&self, seed: u64) -> Result<Report> {
        self.check_with(seed, |_| ControlFlow::Continue(()))
    }

    /// The same with a callback, which is told of progress and may [cancel](crate::Error::Cancelled).
    pub fn check_with(&self, seed: u64, callback: impl Fn(Event) -> ControlFlow<()> + Sync) -> Result<Report> {
        let claim = self.prepare()?;
        threads::install(self.threads, || check(&claim, seed, &callback))
    }

    /// Everything before the work.
    pub(crate) fn prepare(&self) -> Result<CheckedClaim> {
        CheckedClaim::new(&self.document, self.registry.clone())
    }
}

pub fn check(claim: &CheckedClaim, seed: u64, callback: &Callback) -> Result<Report> {
    let monitor = Monitor::new(callback);
    claim.notes().iter().try_for_each(|note| monitor.note(&note.to_string()))?;
    claim.check(seed, &|frames, total| monitor.advance(frames, total))
}
