//! The names that custom learners go by.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::fingerprint::Fingerprint;
use super::interface::{Failure, ScalarLearner, Setup};
use crate::error::{Result, bad, require};
use crate::input::suggestion;

type Build = dyn Fn(&Setup) -> std::result::Result<Box<dyn ScalarLearner>, Failure> + Send + Sync;

/// A [`ScalarLearner`] under a name, by which a manifest runs it as `{kind: custom, name: …}`.
#[derive(Clone)]
#[must_use]
pub struct CustomLearner {
    name: String,
    pub(crate) fingerprint: Fingerprint,
    handles_subbands: bool,
    build: Arc<Build>,
}

impl CustomLearner {
    /// `build` is called for each run, on any thread, and once before any work to check each setting.
    pub fn new<L: ScalarLearner + 'static>(
        name: impl Into<String>,
        build: impl Fn(&Setup) -> std::result::Result<L, Failure> + Send + Sync + 'static,
    ) -> Self {
        let build: Arc<Build> = Arc::new(move |setup| Ok(Box::new(build(setup)?)));
        let fingerprint = Fingerprint::missing("it has no fingerprint".to_owned());
        Self { name: name.into(), fingerprint, handles_subbands: false, build }
    }

    /// Lets the learner's runs be stored, and reused by the very same compiled program. Give a text that changes with
    /// whatever else decides the runs, such as a file that the learner reads. Without this, every run is computed afresh.
    pub fn fingerprint(self, fingerprint: impl Into<String>) -> Self {
        self.covered_by(Fingerprint::of_this_program(&fingerprint.into()))
    }

    #[doc(hidden)]
    pub fn covered_by(self, fingerprint: Fingerprint) -> Self {
        Self { fingerprint, ..self }
    }

    /// Says that the learner gives a covariance for each of [`Setup::subbands`]. Without this, a manifest with `subbands`
    /// refuses it.
    pub fn handles_subbands(self) -> Self {
        Self { handles_subbands: true, ..self }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn start(&self, setup: &Setup) -> std::result::Result<Box<dyn ScalarLearner>, Failure> {
        if setup.subbands() > 1 && !self.handles_subbands {
            return Err(
                "it does not say that it handles `subbands`. In Rust, register it with `handles_subbands`; in Python, \
                        give its constructor the parameter `subbands`"
                    .into(),
            );
        }
        let learner = (self.build)(setup)?;
        setup.check_unused()?;
        Ok(learner)
    }
}

impl std::fmt::Debug for CustomLearner {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("CustomLearner").field("name", &self.name).finish_non_exhaustive()
    }
}

/// The custom learners that a manifest or a claim may name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Registry(Arc<BTreeMap<String, CustomLearner>>);

impl Registry {
    /// A learner replaces an earlier one of its name.
    pub fn add(&mut self, learner: CustomLearner) {
        Arc::make_mut(&mut self.0).insert(learner.name.clone(), learner);
    }

    pub fn get(&self, name: &str) -> Result<&CustomLearner> {
        require!(
            !self.0.is_empty(),
            "name: no learner `{name}` is registered; give `--learner {name}=FILE.py:CLASS` or `--learner-command {name}=COMMAND`, \
             or in a program `Experiment::learner`, `Claim::learner` or `learners=`"
        );
        self.0.get(name).ok_or_else(|| bad!("name: unknown learner `{name}`; {}", suggestion(name, self.0.keys())))
    }
}
