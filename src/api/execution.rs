//! A checked plan on its way to results.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;
use std::time::Instant;

use super::event::{Callback, Monitor};
use super::publication::Publication;
use super::{publish, threads};
use crate::error::Result;
use crate::experiment::runs::execute::{Shard, Work};
use crate::experiment::runs::memory;
use crate::experiment::store::{Reason, RunStore};
use crate::experiment::tuning::stage::TuningStage;
use crate::experiment::{Folder, Job, Plan, Provenance, Results};

use crate::progress::Progress;
use crate::seed::Seed;
use crate::warning::Note;

/// A sweep can have thousands of channels, and only so many are described.
const MOST_CHANNELS: usize = 12;
const CHANNEL_NOTE: &str = "channel of run 0";

/// How a plan is worked through. None of it changes a number.
#[derive(Clone, Copy, Debug, Default)]
pub struct RunOptions {
    pub threads: usize,
    pub force: bool,
    /// Compute and store only this share, and publish nothing.
    pub shard: Option<Shard>,
}

pub struct Execution {
    pub plan: Plan,
    pub publication: Option<Publication>,
    pub options: RunOptions,
    /// The `mxl` command that asked for it, if any did.
    pub command: Vec<String>,
}

pub struct Survey {
    /// The plan with the winners of the searches that are stored.
    pub plan: Plan,
    pub searches: usize,
    pub runs: usize,
    /// An upper bound on the frames of both.
    pub most_frames: u64,
    /// For people: what is stored, and why the rest is not.
    pub lines: Vec<String>,
}

impl Execution {
    pub fn folder(&self) -> Option<&Folder> {
        self.publication.as_ref().map(|publication| &publication.folder)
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
                .chain([Note::Remark(format!("{CHANNEL_NOTE}: {first}"))])
                .collect::<Vec<_>>()
        };
        let mut said = HashSet::new();
        distinct
            .flat_map(notes)
            .chain(self.learner_notes().into_iter().map(Note::Remark))
            .filter(|note| said.insert(note.clone()))
            .collect()
    }

    fn learner_notes(&self) -> BTreeSet<String> {
        self.plan.jobs.iter().filter_map(Job::learner_note).collect()
    }

    /// What is still to be computed. It writes nothing.
    pub fn survey(&self) -> Survey {
        let store = self.folder().map(RunStore::open);
        let tuning = self.tuning(store.as_ref());
        let plan = tuning.tuned_plan();
        let work = self.work(&plan, store.as_ref());
        let lines = self.tuning_tally(&tuning).into_iter().chain([self.tally(&work)]).collect();
        let frames = tuning.most_frames().saturating_add(work.pending_frames());
        Survey { searches: tuning.pending(), runs: work.pending_runs(), most_frames: frames, lines, plan }
    }

    pub fn run(&self, callback: &Callback) -> Result<Results> {
        let monitor = Monitor::new(callback);
        self.on_threads_that_fit(&monitor, || self.run_here(&monitor))
    }

    /// How many runs the memory has room for at once. It refuses a plan for which there is no room.
    pub fn runs_that_fit(&self) -> Result<usize> {
        let mut run_bytes = 0;
        let mut result_bytes = 0;
        for jobs in self
            .plan
            .jobs
            .chunk_by(|a, b| Arc::ptr_eq(&a.source, &b.source) && a.problem.subbands == b.problem.subbands)
        {
            let shape = jobs[0].source.shape();
            let delay = jobs.iter().map(|job| job.algorithm.link.delay()).max().unwrap_or(0);
            run_bytes = run_bytes
                .max(memory::of_run(&shape, &jobs[0].problem) + memory::of_delay(&shape, &jobs[0].problem, delay));
            result_bytes += jobs.iter().map(|job| memory::of_results(job, &shape)).sum::<u64>();
        }
        let shards = self.options.shard.unwrap_or(Shard::WHOLE).count as u64;
        memory::runs_that_fit(run_bytes, result_bytes / shards).map_err(|error| error.at(&self.plan.manifest.name))
    }

    fn on_threads_that_fit<T: Send>(&self, monitor: &Monitor, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let most = self.runs_that_fit()?;
        let wanted = if self.options.threads == 0 { rayon::current_num_threads() } else { self.options.threads };
        if most >= wanted {
            return threads::install(self.options.threads, work);
        }
        monitor.note(&format!(
            "the memory has room for {most} of these runs at once, so only {most} of {wanted} threads work"
        ))?;
        threads::install(most, work)
    }

    /// Computes and stores the searches alone. With a shard, it takes that share of them.
    pub fn tune(&self, callback: &Callback) -> Result<()> {
        let monitor = Monitor::new(callback);
        let store = self.folder().map(RunStore::open);
        let mut tuning = TuningStage::new(&self.plan, store.as_ref(), self.options.shard, self.options.force);
        self.tuning_tally(&tuning).iter().try_for_each(|line| monitor.note(line))?;
        let total = tuning.most_frames();
        self.on_threads_that_fit(&monitor, || tuning.compute(Progress(&|frames| monitor.advance(frames, total))))
    }

    fn run_here(&self, monitor: &Monitor) -> Result<Results> {
        let started = Instant::now();
        let mut provenance =
            Provenance { notes: self.notes().iter().map(Note::to_string).collect(), ..Provenance::now(&self.command) };
        // A sweep has many channels, and the report describes the others.
        let mut is_first_channel = true;
        for note in &provenance.notes {
            if !note.starts_with(CHANNEL_NOTE) || std::mem::take(&mut is_first_channel) {
                monitor.note(note)?;
            }
        }
        let store = self.folder().map(RunStore::open);
        let mut tuning = self.tuning(store.as_ref());
        self.tuning_tally(&tuning).iter().try_for_each(|line| monitor.note(line))?;
        // Until the winners are known, neither are the runs that are stored, so all of them are counted.
        let mut total = 0;
        if tuning.pending() > 0 {
            let all_runs = self.plan.jobs.iter().map(|job| job.frames.saturating_mul(job.runs as u64));
            total = all_runs.fold(tuning.most_frames(), u64::saturating_add);
            tuning.compute(Progress(&|frames| monitor.advance(frames, total)))?;
            // A custom learner may have lost a race because the caller is cancelling.
            monitor.confirm(total)?;
        }

        let plan = tuning.tuned_plan();
        let mut work = self.work(&plan, store.as_ref());
        monitor.note(&self.tally(&work))?;
        if let Some(count) = work.reasons.get(&Reason::Damaged) {
            monitor.note(&format!("warning: {count} stored runs are damaged, and are computed again"))?;
        }
        if let Some(store) = &store {
            store.remember(&plan)?;
        }
        provenance.computed = work.pending_runs();
        provenance.reused = work.reused;
        let total = total.max(work.pending_frames());
        monitor.skip_to(total - work.pending_frames(), total)?;
        // Runs that share the processor would time each other.
        threads::install(usize::from(plan.manifest.timing), || {
            provenance.threads = rayon::current_num_threads();
            work.compute(Progress(&|frames| monitor.advance(frames, total)))
        })?;

        for note in self.learner_notes() {
            if !provenance.notes.contains(&note) {
                monitor.note(&note)?;
                provenance.notes.push(note);
            }
        }
        let mut results = work.results();
        if results.failures() > 0 {
            // A custom learner may have failed because the caller is cancelling, which must publish nothing.
            monitor.confirm(total)?;
        }
        provenance.seconds = started.elapsed().as_secs_f64();
        if let (Some(publication), None) = (&self.publication, self.options.shard) {
            publish::write(publication, &plan, &mut results, provenance)?;
        }
        Ok(results)
    }

    /// A shard of the runs needs every winner, since the runs are shared out by their keys.
    fn tuning<'a>(&'a self, store: Option<&'a RunStore>) -> TuningStage<'a> {
        TuningStage::new(&self.plan, store, None, self.options.force)
    }

    fn work<'a>(&self, plan: &'a Plan, store: Option<&'a RunStore>) -> Work<'a> {
        Work::new(plan, store, self.options.shard, self.options.force)
    }

    fn tuning_tally(&self, tuning: &TuningStage) -> Option<String> {
        let name = &self.plan.manifest.name;
        let line = format!("{name}: {} tunings stored, {} to do", tuning.stored(), tuning.pending());
        match (tuning.stored(), tuning.pending()) {
            (0, 0) => None,
            (_, 0) => Some(line),
            _ => Some(format!("{line}, in at most {} frames", tuning.most_frames())),
        }
    }

    fn tally(&self, work: &Work) -> String {
        let reasons: Vec<String> = work.reasons.iter().map(|(reason, count)| format!("{count} {reason}")).collect();
        let reasons = if reasons.is_empty() { String::new() } else { format!(" ({})", reasons.join(", ")) };
        format!("{}: {} runs stored, {} to compute{reasons}", self.plan.manifest.name, work.reused, work.pending_runs())
    }
}
