//! Tunes the jobs of a plan. Each trial is stored as a run is, and the search is replayed from the stored trials.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use super::channel::tuning_seed;
use super::instances::{TuningInstances, draw_of};
use super::race::{Score, Trial};
use super::trials::{TrialChannels, Trials};
use super::tuner::Tuned;
use crate::algorithm::Algorithm;
use crate::digest::digest_of;
use crate::error::{Result, bad};
use crate::experiment::plan::Plan;
use crate::experiment::plan::job::{Job, Search};
use crate::experiment::runs::execute::Shard;
use crate::experiment::runs::recorder::Recording;
use crate::experiment::runs::runner::Runner;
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
                |&trial: &Trial| stage.stored_score(job, search, trial).ok_or_else(|| bad!("a trial is not stored"));
            match tune(search, |trials| trials.par_iter().map(stored).collect()) {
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
                let (job, Search { tuner, channel, .. }) = group[0];
                let instances = TuningInstances::new(&channel.source, &job.problem, Seed::new(channel.seed, 0), tuner);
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
        let horizon = [job.frames];
        let driver = Trials {
            runner: Runner { recording: Recording::at(&horizon, Progress(&counted)), registry: &job.registry },
            channels: TrialChannels::Drawn(instances),
            measure: search.tuner.measure,
            seed: Seed::new(tuning_seed(job.seed), 0),
        };
        let scores = |trials: &[Trial]| {
            let stored: Vec<Option<Score>> =
                trials.par_iter().map(|&trial| self.stored_score(job, search, trial)).collect();
            let missing: Vec<Trial> =
                trials.iter().zip(&stored).filter(|(_, own)| own.is_none()).map(|(&trial, _)| trial).collect();
            let mut found =
                driver.scores(&missing, &|trial, score| self.store_score(job, search, trial, score))?.into_iter();
            Ok(stored.into_iter().filter_map(|score| score.or_else(|| found.next())).collect())
        };
        let winner = tune(search, scores)?;
        progress.advance(search.tuner.most_frames().saturating_sub(spent.into_inner()))?;
        Ok(winner)
    }

    /// JSON has no infinity, so a failed trial is stored as null.
    fn store_score(&self, job: &Job, search: &Search, trial: Trial, score: Score) -> Result<()> {
        let store = self.store.filter(|_| job.is_storable());
        store.map_or(Ok(()), |store| {
            store.save(&trial_key(job, search, trial), &score.loss.is_finite().then_some(score))
        })
    }

    fn stored_score(&self, job: &Job, search: &Search, trial: Trial) -> Option<Score> {
        let store = self.store.filter(|_| job.is_storable() && !self.force)?;
        Some(store.read::<Option<Score>>(&trial_key(job, search, trial))?.unwrap_or(Score::FAILED))
    }
}

fn tune(search: &Search, scores: impl Fn(&[Trial]) -> Result<Vec<Score>> + Sync) -> Result<(Algorithm, Arc<Tuned>)> {
    let (algorithm, tuned) = search.tuner.tune(scores, &search.channel.description)?;
    Ok((algorithm, tuned.into()))
}

/// Covers all that decides a trial's score.
fn trial_key(job: &Job, Search { tuner, channel, .. }: &Search, (algorithm, run): Trial) -> String {
    let draw = draw_of(run, tuner.runs, channel.source.moves);
    let channel = job.problem.identity(channel.source.identity(channel.seed, draw));
    digest_of(&("trial", algorithm, job.fingerprint(), job.frames, job.seed, tuner.measure, run, channel))
}
