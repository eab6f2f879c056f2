//! Computes the runs of a plan that the store lacks, on all cores.

use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;

use super::instance::{Instance, ReferenceFrames};
use super::outcome::Outcome;
use crate::error::{Error, Result, bad};
use crate::experiment::plan::Plan;
use crate::experiment::plan::job::Job;
use crate::experiment::results::{Results, Run};
use crate::experiment::store::{Reason, RunStore};
use crate::input::private::without_home;
use crate::progress::Progress;
use crate::seed::Seed;

/// One of `count` shares of a plan.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };
}

impl std::str::FromStr for Shard {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self> {
        let shard = text
            .split_once('/')
            .and_then(|(index, count)| Some(Self { index: index.parse().ok()?, count: count.parse().ok()? }));
        shard
            .filter(|shard| shard.index < shard.count)
            .ok_or_else(|| bad!("expected I/N with I from 0 to N − 1, such as 0/8"))
    }
}

struct Task<'a> {
    job: &'a Job,
    run: usize,
    key: String,
}

/// A plan set against a store. Runs with equal keys, as in a sweep over another algorithm's step, count once.
pub struct Work<'a> {
    plan: &'a Plan,
    store: Option<&'a RunStore>,
    pending: Vec<Task<'a>>,
    finished: HashMap<String, std::result::Result<Outcome, String>>,
    pub reused: usize,
    pub reasons: BTreeMap<Reason, usize>,
}

impl<'a> Work<'a> {
    pub fn new(plan: &'a Plan, store: Option<&'a RunStore>, shard: Option<Shard>, force: bool) -> Self {
        let tasks =
            plan.jobs.iter().flat_map(|job| job.keys().enumerate().map(move |(run, key)| Task { job, run, key }));
        let mut tasks: Vec<Task> = tasks.collect();
        // In the order of their keys, slow and quick runs mix evenly over the shards, whatever is stored already.
        tasks.sort_by(|a, b| a.key.cmp(&b.key));
        tasks.dedup_by(|a, b| a.key == b.key);
        let Shard { index, count } = shard.unwrap_or(Shard::WHOLE);

        let mut work =
            Self { plan, store, pending: Vec::new(), finished: HashMap::new(), reused: 0, reasons: BTreeMap::new() };
        for task in tasks.into_iter().skip(index).step_by(count) {
            let stored = match store {
                _ if force => Err(Reason::Forced),
                Some(store) => store.load(task.job, task.run, &task.key),
                None => Err(Reason::New),
            };
            match stored {
                Ok(outcome) => {
                    work.reused += 1;
                    work.finished.insert(task.key, Ok(outcome));
                }
                Err(reason) => {
                    *work.reasons.entry(reason).or_default() += 1;
                    work.pending.push(task);
                }
            }
        }
        work
    }

    pub fn pending_runs(&self) -> usize {
        self.pending.len()
    }

    pub fn pending_frames(&self) -> u64 {
        self.pending.iter().fold(0, |sum, task| sum.saturating_add(task.job.frames))
    }

    /// Runs on the current rayon pool. A run that breaks down is a result; a store that cannot be written is an error.
    pub fn compute(&mut self, progress: Progress) -> Result<()> {
        // Runs on the same channel share its optimum, which depends on the horizon if the channel moves.
        let mut by_channel: BTreeMap<(String, u64), Vec<Task>> = BTreeMap::new();
        for task in self.pending.drain(..) {
            let identity = task.job.problem_identity(task.run);
            by_channel
                .entry((identity, if task.job.source.moves { task.job.frames } else { 0 }))
                .or_default()
                .push(task);
        }
        let store = self.store;
        let run_group = |tasks: Vec<Task>| {
            progress.check_cancelled()?;
            let Task { job, run, .. } = tasks[0];
            let reference_frames = ReferenceFrames::Sample(job.frames);
            let instance =
                Instance::of(&job.source, &job.problem, Seed::new(job.seed, run as u64), reference_frames, progress);
            let run_task = |Task { job, run, key }: Task| {
                let outcome = match instance.as_ref().map(|instance| Outcome::compute(job, run, instance, progress)) {
                    Ok(Err(Error::Cancelled)) | Err(Error::Cancelled) => return Err(Error::Cancelled),
                    Ok(outcome) => outcome.map_err(|error| without_home(&error.to_string())),
                    Err(error) => Err(without_home(&error.to_string())),
                };
                if let (Some(store), Ok(outcome)) = (store, &outcome)
                    && job.is_storable()
                {
                    store.save(&key, outcome)?;
                }
                Ok((key, outcome))
            };
            tasks.into_par_iter().with_max_len(1).map(run_task).collect::<Result<Vec<_>>>()
        };
        let groups: Vec<Vec<Task>> = by_channel.into_values().collect();
        let done = groups.into_par_iter().with_max_len(1).map(run_group).collect::<Result<Vec<_>>>()?;
        self.finished.extend(done.into_iter().flatten());
        Ok(())
    }

    /// The finished runs in the plan's own order, which no thread, shard or interruption can change.
    pub fn results(mut self) -> Results {
        let mut runs: Vec<Run> = Vec::with_capacity(self.finished.len());
        // Traces are most of the memory, so an outcome is copied only for a second run with the same key.
        let mut first_with_key: HashMap<String, usize> = HashMap::new();
        for job in &self.plan.jobs {
            for (run, key) in job.keys().enumerate() {
                let copied = || first_with_key.get(&key).map(|&first| runs[first].outcome.clone());
                let Some(outcome) = self.finished.remove(&key).or_else(copied) else { continue };
                first_with_key.entry(key).or_insert(runs.len());
                runs.push(Run {
                    algorithm: job.label.clone(),
                    kind: job.algorithm.kind(),
                    objective: job.problem.objective.kind(),
                    run,
                    point: job.point.clone(),
                    frames: job.frames,
                    outcome,
                    tuned: job.tuned.clone(),
                });
            }
        }
        Results {
            name: self.plan.manifest.name.clone(),
            runs,
            unit: self.plan.manifest.unit,
            other_warnings: Vec::new(),
        }
    }
}
