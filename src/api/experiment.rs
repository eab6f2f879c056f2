//! A manifest, from loading to its results.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::event::Event;
use super::execution::{Execution, RunOptions};
use super::publish;
use crate::algorithm::{CustomLearner, Registry};
use crate::error::Result;
use crate::experiment::manifest::bundled;
use crate::experiment::manifest::document::Size;
use crate::experiment::{Document, Folder, Plan, Results};

/// A manifest to run, as `mxl run` does. Nothing is printed, and nothing is written without [`Experiment::out`].
///
/// ```
/// use mxl::{Experiment, Measure};
///
/// let manifest = "
/// network: {users: 3, rx_antennas: 2, tx_antennas: 2}
/// channel: {model: rayleigh}
/// algorithms: [{kind: mxl0-auto}]";
/// let results = Experiment::from_yaml(manifest)?.set("frames", 2000)?.run()?;
/// assert!(results.runs()[0].relative_gap(Measure::Transmitted).unwrap() < 0.01);
/// # Ok::<(), mxl::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Experiment {
    document: Document,
    registry: Registry,
    out: Option<PathBuf>,
    overwrite: bool,
    options: RunOptions,
}

impl Experiment {
    /// Reads a manifest. The paths in it are relative to its folder.
    ///
    /// # Errors
    /// Here and in the two below: if there is no such YAML mapping. Its keys are checked by [`Experiment::run`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Document::open(path.as_ref()).map(Self::new)
    }

    /// Takes a manifest's text. The paths in it are relative to the working folder.
    pub fn from_yaml(text: &str) -> Result<Self> {
        Document::parse(text, Path::new("manifest")).map(Self::new)
    }

    /// Takes one of the manifests that `mxl init` writes, such as `quickstart` or `suite/static-v1`.
    pub fn bundled(name: &str) -> Result<Self> {
        bundled::document("experiments", name).map(Self::new)
    }

    pub(crate) fn new(document: Document) -> Self {
        Self { document, registry: Registry::default(), out: None, overwrite: false, options: RunOptions::default() }
    }

    /// Overrides a dotted key, as `--set` does. The value is read as YAML.
    ///
    /// # Errors
    /// If the key leads nowhere, or the value is no YAML.
    pub fn set(mut self, key: &str, value: impl std::fmt::Display) -> Result<Self> {
        self.document.set_text(key, &value.to_string())?;
        Ok(self)
    }

    /// Applies the manifest's `quick` overrides.
    pub fn quick(mut self) -> Result<Self> {
        self.document.resize(Size::Quick)?;
        Ok(self)
    }

    /// Lets the manifest name this learner.
    pub fn learner(mut self, learner: CustomLearner) -> Self {
        self.registry.add(learner);
        self
    }

    /// Writes the results, figures and report to a folder, and reuses the runs that are stored there.
    pub fn out(self, folder: impl Into<PathBuf>) -> Self {
        Self { out: Some(folder.into()), ..self }
    }

    /// Lets the results replace what would otherwise be refused in that folder: another study, a file that mxl did not
    /// write or that was edited, or runs that nothing can compute again.
    pub fn overwrite(self, overwrite: bool) -> Self {
        Self { overwrite, ..self }
    }

    /// Computes again what is stored already.
    pub fn force(mut self, force: bool) -> Self {
        self.options.force = force;
        self
    }

    /// Uses so many threads. The default, 0, is all cores. The numbers do not depend on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.options.threads = threads;
        self
    }

    /// Checks the whole manifest, and then runs it.
    ///
    /// # Errors
    /// If the manifest is not acceptable, or the folder holds something else or cannot be written. A run that breaks down is no error: its
    /// record has an [`error`](crate::Run::error).
    pub fn run(&self) -> Result<Results> {
        self.run_with(|_| ControlFlow::Continue(()))
    }

    /// The same with a callback, which is told of progress and may [cancel](crate::Error::Cancelled).
    pub fn run_with(&self, callback: impl Fn(Event) -> ControlFlow<()> + Sync) -> Result<Results> {
        self.prepare(|_| self.out.clone())?.run(&callback)
    }

    /// Everything before the work. `folder` is given the name that the experiment's own folder would have.
    pub(crate) fn prepare(&self, folder: impl FnOnce(&str) -> Option<PathBuf>) -> Result<Execution> {
        let plan = Plan::new(&self.document, &self.registry)?;
        let folder = folder(&self.document.size.folder_name(&plan.manifest.name)).map(Folder::new);
        let prepare = |folder: Folder| publish::prepare(folder, &plan, &self.document, &self.registry, self.overwrite);
        let publication = folder.map(prepare).transpose()?;
        Ok(Execution { plan, publication, options: self.options, command: Vec::new() })
    }
}
