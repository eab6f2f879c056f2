//! A checked plan on its way to results.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use super::event::{Callback, Monitor};
use super::{publish, threads};
use crate::error::Result;
use crate::experiment::execute::{Shard, Work};
use crate::experiment::folder::Folder;
use crate::experiment::plan::{Job, Plan};
use crate::experiment::provenance::Provenance;
use crate::experiment::results::Results;
use crate::experiment::store::{Reason, Store};
use crate::seed::Seed;
use crate::warning::Note;

/// A sweep can have thousands of channels, and only so many are described.
const MOST_CHANNELS: usize = 12;

/// How a plan is worked through. None of it changes a number.
#[derive(Clone, Copy, Debug, Default)]
pub struct Conduct {
    pub threads: usize,
    pub force: bool,
    /// Compute and store only this share, and publish nothing.
    pub shard: Option<Shard>,
}

pub struct Execution {
    pub plan: Plan,
    pub folder: Option<Folder>,
    pub conduct: Conduct,
}

impl Execution {
    /// Refuses a folder in which someone else's file would be replaced.
    pub fn new(plan: Plan, folder: Option<PathBuf>, conduct: Conduct) -> Result<Self> {
        let folder = folder.map(Folder::new);
        if let Some(folder) = &folder {
            publish::check_free(folder, &plan)?;
        }
        Ok(Self { plan, folder, conduct })
    }

    /// What was read, and the size and SNR of each channel's first realisation.
    pub fn notes(&self) -> Vec<Note> {
        let mut seen = HashSet::new();
        let distinct = self.plan.jobs.iter().filter(|job| seen.insert(Arc::as_ptr(&job.source))).take(MOST_CHANNELS);
        let notes = |job: &Job| {
            let sharing = self.plan.jobs.iter().filter(|other| Arc::ptr_eq(&other.source, &job.source));
            let frames = sharing.map(|other| other.frames).fold(job.frames, u64::max);
            let summary = job.source.summary(Seed::new(job.seed, 0), frames);
            let first = summary.map_or_else(|error| error.to_string(), |summary| summary.to_string());
            job.source
                .notes
                .iter()
                .cloned()
                .chain([Note::Remark(format!("channel of run 0: {first}"))])
                .collect::<Vec<_>>()
        };
        let learners: BTreeSet<String> = self.plan.jobs.iter().filter_map(Job::learner_note).collect();
        let mut said = HashSet::new();
        distinct
            .flat_map(notes)
            .chain(learners.into_iter().map(Note::Remark))
            .filter(|note| said.insert(note.clone()))
            .collect()
    }

    /// How many runs are still to be computed, and a line that says why. It writes nothing.
    pub fn survey(&self) -> (usize, String) {
        let store = self.folder.as_ref().map(Store::open);
        let work = self.work(store.as_ref());
        (work.pending_runs(), self.tally(&work))
    }

    pub fn run(&self, callback: &Callback) -> Result<Results> {
        // Runs that share the processor would time each other.
        let threads = if self.plan.manifest.timing { 1 } else { self.conduct.threads };
        threads::install(threads, || self.run_here(&Monitor::new(callback)))
    }

    fn run_here(&self, monitor: &Monitor) -> Result<Results> {
        let started = Instant::now();
        let mut provenance =
            Provenance { notes: self.notes().iter().map(Note::to_string).collect(), ..Provenance::now() };
        provenance.notes.iter().try_for_each(|note| monitor.note(note))?;
        let store = self.folder.as_ref().map(Store::open);
        let mut work = self.work(store.as_ref());
        monitor.note(&self.tally(&work))?;
        if let Some(count) = work.reasons.get(&Reason::Damaged) {
            monitor.note(&format!("warning: {count} stored runs are damaged, and are computed again"))?;
        }
        if let Some(store) = &store {
            store.remember(&self.plan)?;
        }
        provenance.computed = work.pending_runs();
        provenance.reused = work.reused;
        let total = work.pending_frames();
        work.compute(&|frames| monitor.advance(frames, total))?;

        let mut results = work.results();
        if results.failures() > 0 {
            // A custom learner may have failed because the caller is cancelling, which must publish nothing.
            monitor.confirm(total)?;
        }
        provenance.seconds = started.elapsed().as_secs_f64();
        if let (Some(folder), None) = (&self.folder, self.conduct.shard) {
            publish::write(folder, &self.plan, &mut results, provenance)?;
        }
        Ok(results)
    }

    fn work<'a>(&'a self, store: Option<&'a Store>) -> Work<'a> {
        Work::new(&self.plan, store, self.conduct.shard, self.conduct.force)
    }

    fn tally(&self, work: &Work) -> String {
        let reasons: Vec<String> = work.reasons.iter().map(|(reason, count)| format!("{count} {reason}")).collect();
        let reasons = if reasons.is_empty() { String::new() } else { format!(" ({})", reasons.join(", ")) };
        format!("{}: {} runs stored, {} to compute{reasons}", self.plan.manifest.name, work.reused, work.pending_runs())
    }
}
