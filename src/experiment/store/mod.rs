//! Finished runs on disk, one file each: `mxl-store/v1/BUILD/ke/key.json`.
//!
//! The key covers a run's settings and channel, and the folder its build, so an entry never goes stale. Its first
//! line is the digest of the rest, which tells a damaged entry from a whole one.

pub(crate) mod drafts;
pub(crate) mod folder;
pub(crate) mod index;
pub(crate) mod provenance;
pub(crate) mod study;
pub(crate) mod whole_file;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::PathBuf;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::plan::Plan;
use super::plan::job::Job;
use super::runs::outcome::Outcome;
use super::store::folder::{Folder, STORE};
use super::store::provenance::BUILD;
use super::store::whole_file::Durability;
use crate::digest::digest;
use crate::error::Result;

const VERSION: &str = "v1";

/// Why a run has to be computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    New,
    Changed,
    OtherBuild,
    Damaged,
    Forced,
    Unstorable,
}

impl std::fmt::Display for Reason {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::New => "new",
            Self::Changed => "changed",
            Self::OtherBuild => "from another build",
            Self::Damaged => "damaged",
            Self::Forced => "forced",
            Self::Unstorable => "of a learner without a fingerprint",
        })
    }
}

pub struct RunStore {
    root: PathBuf,
    other_builds: Vec<String>,
    /// The keys that each job's runs had when it was last planned here. They serve only to explain.
    earlier: BTreeMap<String, BTreeSet<String>>,
}

impl RunStore {
    /// Reads only; the folder need not exist.
    pub fn open(folder: &Folder) -> Self {
        let root = folder.path(STORE).join(VERSION);
        let builds = fs::read_dir(&root).into_iter().flatten().flatten().filter(|entry| entry.path().is_dir());
        let other_builds = builds
            .map(|entry| entry.file_name().to_string_lossy().into_owned())
            .filter(|build| build != BUILD)
            .collect();
        let earlier: BTreeMap<String, BTreeSet<String>> = fs::read(root.join("planned.json"))
            .ok()
            .and_then(|bytes| serde_json::from_slice(&bytes).ok())
            .unwrap_or_default();
        Self { root, other_builds, earlier }
    }

    pub fn load(&self, job: &Job, run: usize, key: &str) -> std::result::Result<Outcome, Reason> {
        if !job.is_storable() {
            return Err(Reason::Unstorable);
        }
        match fs::read(self.entry(BUILD, key)) {
            Ok(bytes) => decode(&bytes).filter(|outcome: &Outcome| !outcome.trace.is_empty()).ok_or(Reason::Damaged),
            Err(_) if self.other_builds.iter().any(|build| self.entry(build, key).exists()) => Err(Reason::OtherBuild),
            Err(_) => {
                let was_other =
                    self.earlier.get(&job.title()).is_some_and(|keys| run < keys.len() && !keys.contains(&key[..8]));
                Err(if was_other { Reason::Changed } else { Reason::New })
            }
        }
    }

    /// An entry that is no run, such as a trial of the tuner. None if it is missing or damaged.
    pub fn read<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        decode(&fs::read(self.entry(BUILD, key)).ok()?)
    }

    pub fn save(&self, key: &str, entry: &impl Serialize) -> Result<()> {
        let body = serde_json::to_string(entry).expect("an entry has only text keys") + "\n";
        whole_file::replace(&self.entry(BUILD, key), Durability::Unsynced, |writer| {
            write!(writer, "{}\n{body}", digest(&body))
        })
    }

    /// Also shows, before any work, that the folder can be written.
    pub fn remember(&self, plan: &Plan) -> Result<()> {
        let keys = |job: &Job| job.keys().map(|key| key[..8].to_owned()).collect::<BTreeSet<_>>();
        let planned: BTreeMap<_, _> = plan.jobs.iter().map(|job| (job.title(), keys(job))).collect();
        whole_file::replace(&self.root.join("planned.json"), Durability::Unsynced, |writer| {
            Ok(serde_json::to_writer(writer, &planned)?)
        })
    }

    fn entry(&self, build: &str, key: &str) -> PathBuf {
        self.root.join(build).join(&key[..2]).join(format!("{key}.json"))
    }
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    let (stated, body) = std::str::from_utf8(bytes).ok()?.split_once('\n')?;
    serde_json::from_str(body).ok().filter(|_| stated == digest(body))
}
