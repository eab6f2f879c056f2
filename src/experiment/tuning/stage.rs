//! Tunes the jobs of a plan. Each trial is stored as a run is, and the search is replayed from the stored trials.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use super::channel::tuning_seed;
use super::instances::{TuningInstances, draw_of};
use super::race::{Score, Trial};
use super::tuner::Tuned;
use crate::algorithm::{Algorithm, Context};
use crate::digest::digest_of;
use crate::error::{Error, Result};
use crate::experiment::plan::Plan;
use crate::experiment::plan::job::{Job, Search};
use crate::experiment::runs::execute::Shard;
use crate::experiment::runs::frames::drive;
use crate::experiment::runs::instance::{Instance, ReferenceFrames, Yardstick};
use crate::experiment::runs::memory;
use crate::experiment::runs::recorder::Checkpoint;
use crate::experiment::runs::runner::{RunConfig, drive_side_by_side};
use crate::experiment::store::RunStore;
use crate::progress::Progress;
use crate::seed::Seed;

/// The searches of a plan, set against a store. Equal searches, as in a sweep over another algorithm's key, count once.
pub struct TuningStage<'a> {
    plan: &'a Plan,
    store: Option<&'a RunStore>,
    force: bool,
    pending: Vec<(&'a Job, &'a Search)>,
    /// By the identity of the search.
    winners: HashMap<String, (Algorithm, Arc<Tuned>)>,
}

impl<'a> TuningStage<'a> {
    /// With a `shard`, only that share of the searches is looked at.
    pub fn new(plan: &'a Plan, store: Option<&'a RunStore>, shard: Option<Shard>, force: bool) -> Self {
        let searches = plan.jobs.iter().filter_map(|job| Some((job, job.search.as_deref()?)));
        let distinct: BTreeMap<&String, (&Job, &Search)> = searches.map(|both| (&both.1.identity, both)).collect();
        let Shard { index, count } = shard.unwrap_or(Shard::WHOLE);
        let mut stage = Self { plan, store, force, pending: Vec::new(), winners: HashMap::new() };
        for (job, search) in distinct.into_values().skip(index).step_by(count) {
            let stored =
                |&trial: &Trial| stage.stored_score(job, &trial_key(job, search, trial)).ok_or(Error::Cancelled);
            let stored_only = |trials: &[Trial]| trials.iter().map(stored).collect();
            match tune(search, &stored_only) {
                Ok(winner) => drop(stage.winners.insert(search.identity.clone(), winner)),
                Err(_) => stage.pending.push((job, search)),
            }
        }
        stage
    }

    pub fn stored(&self) -> usize {
        self.winners.len()
    }

    pub fn pending(&self) -> usize {
        self.pending.len()
    }

    /// An upper bound on the frames that are still to be run.
    pub fn most_frames(&self) -> u64 {
        self.pending.iter().fold(0, |sum, (_, search)| sum.saturating_add(search.tuner.most_frames()))
    }

    /// Runs on the current rayon pool. `progress` is told of [`Self::most_frames`] in all.
    pub fn compute(&mut self, progress: Progress) -> Result<()> {
        // Searches on the same channels share their optima.
        let mut by_channel: BTreeMap<String, Vec<(&Job, &Search)>> = BTreeMap::new();
        for (job, search) in std::mem::take(&mut self.pending) {
            let horizon = job.source.moves.then_some((job.frames, search.tuner.measure));
            by_channel.entry(digest_of(&(&search.channel_identity, horizon))).or_default().push((job, search));
        }
        let groups: Vec<Vec<(&Job, &Search)>> = by_channel.into_values().collect();
        // Only a few groups are at work at once, since each holds all its channels.
        for chunk in groups.chunks(rayon::current_num_threads()) {
            let tune_group = |group: &Vec<(&Job, &Search)>| {
                let Search { tuner, channel, .. } = group[0].1;
                let bytes = memory::of_gains(&channel.source.shape());
                let instances = TuningInstances::new(tuner.runs, bytes, channel.source.moves);
                let tune_one = |&(job, search): &(&Job, &Search)| {
                    Ok((search.identity.clone(), self.search(job, search, &instances, progress)?))
                };
                group.par_iter().with_max_len(1).map(tune_one).collect::<Result<Vec<_>>>()
            };
            let winners = chunk.par_iter().with_max_len(1).map(tune_group).collect::<Result<Vec<_>>>()?;
            self.winners.extend(winners.into_iter().flatten());
        }
        Ok(())
    }

    /// The plan with the winners that are known so far.
    pub fn tuned_plan(&self) -> Plan {
        let with_winner = |job: &Job| match job.search.as_ref().and_then(|search| self.winners.get(&search.identity)) {
            Some((algorithm, tuned)) => job.with_winner(algorithm, tuned),
            None => job.clone(),
        };
        let jobs = self.plan.jobs.iter().map(with_winner).collect();
        Plan { manifest: self.plan.manifest.clone(), jobs, channel_files: self.plan.channel_files.clone() }
    }

    fn search(
        &self,
        job: &Job,
        search: &Search,
        instances: &TuningInstances,
        progress: Progress,
    ) -> Result<(Algorithm, Arc<Tuned>)> {
        let spent = AtomicU64::new(0);
        let counted = |frames: u64| {
            spent.fetch_add(frames, Ordering::Relaxed);
            progress.advance(frames)
        };
        let run_together = |trials: &[Trial]| {
            let keys: Vec<String> = trials.iter().map(|&trial| trial_key(job, search, trial)).collect();
            let mut scores = Vec::new();
            let mut missing = Vec::new();
            for (place, &(_, run)) in trials.iter().enumerate() {
                let stored = self.stored_score(job, &keys[place]);
                // A channel that cannot be had, such as an all-zero realisation, favours no setting.
                scores.push(stored.unwrap_or_default());
                if stored.is_some() {
                    continue;
                }
                let draw = draw_for(search, run);
                let instance = instances.get(draw, |known| instance(job, search, draw, known, progress));
                // A channel that is missing because the work was cancelled must not be taken for a bad one.
                progress.check_cancelled()?;
                match instance {
                    Ok(instance) => missing.push((place, instance)),
                    Err(_) => self.store_score(job, &keys[place], Score::default())?,
                }
            }
            let mut runs = Vec::new();
            for (place, instance) in &missing {
                let (algorithm, run) = trials[*place];
                runs.push(RunConfig { algorithm, instance, seed: Seed::new(tuning_seed(job.seed), run as u64) });
            }
            let traces = drive_side_by_side(&runs, &[job.frames], |learner| learner, Progress(&counted))?;
            let finish = |index: usize| {
                let run = runs[index];
                let end = match &traces[index] {
                    Some(trace) => Ok(trace.checkpoints[0]),
                    None => run_alone(job, run, Progress(&counted)),
                };
                // A custom learner may have failed for a passing reason, so that is tried again.
                let is_lasting = !matches!(end, Err(Error::Learner(_)));
                let score = Score::of(end, run.instance, search.tuner.measure)?;
                if is_lasting {
                    self.store_score(job, &keys[missing[index].0], score)?;
                }
                Ok(score)
            };
            let found = (0..runs.len()).into_par_iter().with_max_len(1).map(finish).collect::<Result<Vec<Score>>>()?;
            missing.iter().zip(found).for_each(|((place, _), score)| scores[*place] = score);
            Ok(scores)
        };
        let run_trials = |trials: &[Trial]| {
            let together = if instances.are_small() { trials.len().max(1) } else { 1 };
            let scores: Result<Vec<Vec<Score>>> =
                trials.par_chunks(together).with_max_len(1).map(run_together).collect();
            Ok(scores?.concat())
        };
        let winner = tune(search, &run_trials)?;
        progress.advance(search.tuner.most_frames().saturating_sub(spent.into_inner()))?;
        Ok(winner)
    }

    /// JSON has no infinity, so a failed trial is stored as null.
    fn store_score(&self, job: &Job, key: &str, score: Score) -> Result<()> {
        let store = self.store.filter(|_| job.is_storable);
        store.map_or(Ok(()), |store| store.save(key, &score.loss.is_finite().then_some(score)))
    }

    fn stored_score(&self, job: &Job, key: &str) -> Option<Score> {
        let store = self.store.filter(|_| job.is_storable && !self.force)?;
        Some(store.read::<Option<Score>>(key)?.unwrap_or(Score::FAILED))
    }
}

fn tune(search: &Search, scores: &(dyn Fn(&[Trial]) -> Result<Vec<Score>> + Sync)) -> Result<(Algorithm, Arc<Tuned>)> {
    let run_trials = |trials: &[Trial]| Ok(scores(trials)?.into_iter().map(|score| vec![score]).collect());
    let (algorithm, tuned) = search.tuner.tune(&run_trials, &search.channel.description)?;

    Ok((algorithm, tuned.into()))
}

fn draw_for(search: &Search, run: usize) -> usize {
    draw_of(run, search.tuner.runs, search.channel.source.moves)
}

/// Covers all that decides a trial's score.
fn trial_key(job: &Job, search: &Search, (algorithm, run): Trial) -> String {
    let channel = job.problem.identity(search.channel.source.identity(search.channel.seed, draw_for(search, run)));
    digest_of(&("trial", algorithm, job.fingerprint(), job.frames, job.seed, search.tuner.measure, run, channel))
}

fn instance(
    job: &Job,
    search: &Search,
    draw: usize,
    known: Option<&Yardstick>,
    progress: Progress,
) -> Result<Instance> {
    let seed = Seed::new(search.channel.seed, draw as u64);
    if let Some(yardstick) = known {
        return Instance::again(&search.channel.source, &job.problem, seed, yardstick);
    }
    let instance = Instance::of(
        &search.channel.source,
        &job.problem,
        seed,
        ReferenceFrames::Sample(search.tuner.frames),
        progress,
    )?;
    Ok(instance.only_for(search.tuner.measure))
}

/// Returns the run's last checkpoint.
fn run_alone(job: &Job, run: RunConfig, progress: Progress) -> Result<Checkpoint> {
    let RunConfig { algorithm, instance, seed } = run;
    let context = Context { seed, timed: false, ..job.context(instance.shape(), seed.run() as usize) };
    // The users of this draw may differ from those that were checked, and a custom learner may refuse to start.
    let checked = algorithm.check(&context.antennas, context.blocks, job.frames);
    let method = checked.and_then(|()| algorithm.build(&context));
    let mut method = method.map_err(|error| Error::Learner(error.to_string()))?;
    Ok(drive(&mut *method, instance, &[job.frames], &mut (), progress)?[0])
}
