//! Computes the runs of a plan that the store lacks, on all cores.

use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;

use super::batches::RunSpec;
use super::frames::checkpoints;
use super::instance::{Instance, ReferenceFrames};
use super::memory;
use super::outcome::Outcome;
use super::recorder::Recording;
use super::runner::Runner;
use crate::error::{Error, Result, bad};
use crate::experiment::plan::Plan;
use crate::experiment::plan::job::Job;
use crate::experiment::results::{Results, Run};
use crate::experiment::store::{Reason, RunStore};
use crate::input::private::without_home;
use crate::linalg::PerRun;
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

/// The gains of a tiny network take at most so many bytes.
const TINY_BYTES: u64 = 32 << 10;

/// A run's numbers, or why it has none.
type Finished = std::result::Result<Outcome, String>;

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
    finished: HashMap<String, Finished>,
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
        let mut channels: Vec<Vec<Task>> = by_channel.into_values().collect();
        channels.sort_by_key(|tasks| tasks.iter().map(|task| (std::ptr::from_ref(task.job), task.run)).min());
        // Runs on tiny networks share a batch across their channels, so several of those are held at once.
        let threads = rayon::current_num_threads();
        let together = channels.len().div_ceil(threads).clamp(1, PerRun::MOST);
        let is_tiny = |tasks: &[Task]| {
            let source = &tasks[0].job.source;
            source.is_static_narrowband() && memory::of_gains(&source.shape()) <= TINY_BYTES
        };
        let alike = channels.chunk_by(|first, second| is_tiny(first) && is_tiny(second));
        let groups: Vec<&[Vec<Task>]> = alike.flat_map(|channels| channels.chunks(together)).collect();
        let cores = threads.div_ceil(groups.len().max(1));
        let run_group = |group: &[Vec<Task>]| run_channels(group, self.store, cores, progress);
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

/// Runs and stores the tasks of each channel.
fn run_channels(
    channels: &[Vec<Task>],
    store: Option<&RunStore>,
    cores: usize,
    progress: Progress,
) -> Result<Vec<(String, Finished)>> {
    progress.check_cancelled()?;
    let seed = |task: &Task| Seed::new(task.job.seed, task.run as u64);
    let instance = |tasks: &Vec<Task>| {
        let job = tasks[0].job;
        Instance::of(&job.source, &job.problem, seed(&tasks[0]), ReferenceFrames::Sample(job.frames), progress)
    };
    let instances: Vec<Result<Instance>> = channels.par_iter().map(instance).collect();
    let finish = |task: &Task, outcome: std::result::Result<Outcome, &Error>| {
        match (&outcome, store) {
            (Err(Error::Cancelled), _) => return Err(Error::Cancelled),
            (Ok(outcome), Some(store)) if task.job.is_storable() => store.save(&task.key, outcome)?,
            _ => {}
        }
        Ok((task.key.clone(), outcome.map_err(|error| without_home(&error.to_string()))))
    };

    let mut finished = Vec::new();
    let mut by_recording: BTreeMap<_, Vec<(&Task, &Instance)>> = BTreeMap::new();
    for (tasks, instance) in channels.iter().zip(&instances) {
        for task in tasks {
            let Job { frames, checkpoints_per_decade, keeps_user_rates, timed, .. } = *task.job;
            let recording = (frames, checkpoints_per_decade, keeps_user_rates, timed);
            match instance {
                Ok(instance) => by_recording.entry(recording).or_default().push((task, instance)),
                Err(error) => finished.push(finish(task, Err(error))),
            }
        }
    }
    let run_alike = |tasks: Vec<(&Task, &Instance)>| {
        let job = tasks[0].0.job;
        let marks = checkpoints(job.frames, job.checkpoints_per_decade);
        let recording = Recording {
            keeps_uniform: true,
            keeps_user_rates: job.keeps_user_rates,
            is_timed: job.timed,
            ..Recording::at(&marks, progress)
        };
        let runs = tasks.iter().map(|&(task, instance)| RunSpec {
            algorithm: &task.job.algorithm,
            instance,
            seed: seed(task),
            fault: None,
        });
        Runner { recording, registry: &job.registry }.run(&runs.collect::<Vec<_>>(), cores, |index, trace| {
            let (task, instance) = tasks[index];
            match trace.and_then(|trace| Outcome::new(task.job, instance, trace, progress)) {
                Ok(outcome) => finish(task, Ok(outcome)),
                Err(error) => finish(task, Err(&error)),
            }
        })
    };
    finished.par_extend(
        Vec::from_iter(by_recording.into_values()).into_par_iter().with_max_len(1).flat_map_iter(run_alike),
    );
    finished.into_iter().collect()
}
