//! One algorithm at one point of the sweep.

use std::sync::Arc;

use crate::algorithm::custom::fingerprint::Fingerprint;
use crate::algorithm::{Algorithm, Registry};
use crate::channel::Source;
use crate::digest::{digest, digest_of};
use crate::experiment::manifest::sweep::{Assignments, title};
use crate::experiment::tuning::channel::TuningChannel;
use crate::experiment::tuning::tuner::{Tuned, Tuner};
use crate::input::private::without_home;
use crate::problem::ProblemConfig;

/// A job is to be repeated `runs` times.
#[derive(Clone, Debug)]
pub struct Job {
    pub label: String,
    pub point: Arc<Assignments>,
    pub algorithm: Algorithm,
    pub frames: u64,
    pub seed: u64,
    pub runs: usize,
    pub source: Arc<Source>,
    pub problem: ProblemConfig,
    pub checkpoints_per_decade: usize,
    pub timed: bool,
    pub keeps_covariances: bool,
    pub keeps_user_rates: bool,
    pub registry: Registry,
    /// The search that must end before it can run.
    pub search: Option<Arc<Search>>,
    /// What its search has found.
    pub tuned: Option<Arc<Tuned>>,
}

/// The search for a job's settings.
#[derive(Debug)]
pub struct Search {
    pub tuner: Tuner,
    pub channel: TuningChannel,
    /// Equal for searches whose trials have the same problems.
    pub channel_identity: String,
    /// Equal for searches that have the same trials and the same winner.
    pub identity: String,
}

impl Search {
    pub fn new(job: &Job, tuner: Tuner, channel: TuningChannel) -> Self {
        let identities: Vec<String> = (0..tuner.runs).map(|run| channel.source.identity(channel.seed, run)).collect();
        let channel_identity = job.problem.identity(digest_of(&identities));
        let settings = (&job.algorithm, tuner.measure, job.frames, job.seed);
        let identity = digest_of(&(settings, &channel_identity, &channel.description));
        Self { tuner, channel, channel_identity, identity }
    }
}

impl Job {
    /// The key of each run. It covers all that decides the run's numbers, and nothing else: no label, no place in the
    /// manifest, no run count.
    pub fn keys(&self) -> impl Iterator<Item = String> {
        let Self { algorithm, frames, seed, checkpoints_per_decade, timed, keeps_covariances, .. } = self;
        let mut settings = digest_of(&(algorithm, frames, seed, checkpoints_per_decade, timed, keeps_covariances));
        if self.keeps_user_rates {
            settings = digest_of(&(settings, "user rates"));
        }
        if let Some(fingerprint) = self.fingerprint() {
            settings = digest_of(&(settings, fingerprint));
        }
        (0..self.runs).map(move |run| digest(format!("{settings} {run} {}", self.problem_identity(run))))
    }

    /// It is equal for runs with the same channel and problem.
    pub fn problem_identity(&self, run: usize) -> String {
        self.problem.identity(self.source.identity(self.seed, run))
    }

    /// The digest of its custom learner's code, if it runs one.
    pub fn fingerprint(&self) -> Option<&str> {
        Some(&self.custom_code()?.digest)
    }

    /// False for a custom learner that may have other code than its key covers. A learner's own runs can show that.
    pub fn is_storable(&self) -> bool {
        self.custom_code().and_then(Fingerprint::doubt).is_none()
    }

    /// Which version of a custom learner it runs, or why that is not known.
    pub fn learner_note(&self) -> Option<String> {
        let name = self.algorithm.custom_name()?;
        let code = self.custom_code()?;
        Some(match code.doubt() {
            Some(doubt) => {
                format!("learner `{name}`: its runs are not stored for reuse, since {}", without_home(&doubt))
            }
            None => format!("learner `{name}`: its fingerprint has the digest {}", code.digest),
        })
    }

    fn custom_code(&self) -> Option<&Fingerprint> {
        Some(&self.registry.get(self.algorithm.custom_name()?).ok()?.fingerprint)
    }

    pub fn title(&self) -> String {
        title(&self.label, &self.point)
    }

    /// The same job as if the manifest had the winner's keys in place of `tuning`.
    pub fn with_winner(&self, algorithm: &Algorithm, tuned: &Arc<Tuned>) -> Self {
        Self { algorithm: algorithm.clone(), search: None, tuned: Some(tuned.clone()), ..self.clone() }
    }
}
