//! A manifest with its sweeps expanded and everything checked, before any work.

pub(crate) mod job;

use std::collections::HashMap;
use std::sync::Arc;

use serde_json::Value;

use super::manifest::absolute_paths::anchored;
use super::manifest::sweep::{Assignments, describe_point};
use super::manifest::{Document, Entry, Manifest, SavedData, outputs};
use super::plan::job::{Job, Search};
use super::runs::frames::checkpoints;
use super::tuning::channel::{Reported, TuningChannel};
use super::tuning::tables::resolve;
use super::tuning::tuner::{Tuner, tuning_runs};
use crate::algorithm::Activation;
use crate::algorithm::custom::registry::Registry;
use crate::algorithm::kinds::Algorithm;
use crate::algorithm::tuning::SearchConfig;
use crate::channel::Source;
use crate::channel::supplied::Reader;
use crate::digest::digest_of;
use crate::error::{Result, require};
use crate::input::overrides;
use crate::limits;
use crate::problem::Network;
use crate::seed::Seed;

#[derive(Debug)]
pub struct Plan {
    /// With defaults filled in and paths made absolute, so that it runs from anywhere.
    pub manifest: Manifest,
    pub jobs: Vec<Job>,
}

impl Plan {
    pub fn new(document: &Document, registry: &Registry) -> Result<Self> {
        Self::build(document, registry).map_err(|error| error.at(document.path.display()))
    }

    fn build(document: &Document, registry: &Registry) -> Result<Self> {
        let manifest = Manifest::new(anchored(&document.value, document.folder()), &document.stem())?;
        check_size(&manifest)?;
        outputs::check(&manifest)?;

        // Sweeps start from what was written: defaults filled in for one kind would be stray keys for another.
        let mut base = document.value.clone();
        base["sweep"].take();
        for (entry, value) in manifest.algorithms.iter().zip(base["algorithms"].as_array_mut().into_iter().flatten()) {
            value["sweep"].take();
            value["label"] = entry.label().into();
        }
        let mut planner = Planner {
            base,
            name: &manifest.name,
            reader: Reader::new(document.folder()),
            registry,
            sources: HashMap::new(),
            jobs: Vec::new(),
            runs: 0,
            rows: 0,
        };
        // Messages have the paths as they were written.
        for point in
            Manifest::new(document.value.clone(), &manifest.name)?.sweep.points().map_err(|error| error.at("sweep"))?
        {
            planner.add_point(&manifest.algorithms, point)?;
        }
        let jobs = planner.jobs;
        Ok(Self { manifest, jobs })
    }

    pub fn run_count(&self) -> usize {
        self.jobs.iter().map(|job| job.runs).sum()
    }
}

/// Counts the points and runs before any is planned.
fn check_size(manifest: &Manifest) -> Result<()> {
    let shared = manifest.sweep.grids().map_err(|error| error.at("sweep"))?.1;
    let mut jobs = 0;
    for (index, entry) in manifest.algorithms.iter().enumerate() {
        let place = format!("algorithms[{index}].sweep");
        let points = shared * entry.sweep.grids().map_err(|error| error.at(&place))?.1;
        require!(
            points <= limits::SWEEP_POINTS,
            "{place}: with the manifest's own sweep there are {points} points; the limit is {}",
            limits::SWEEP_POINTS
        );
        jobs += points;
    }
    let runs = if manifest.sweep.keys().any(|key| key == "runs") { 1 } else { manifest.runs };
    require!(jobs * runs <= limits::PLANNED_RUNS, "the plan has more than the limit of {} runs", limits::PLANNED_RUNS);
    Ok(())
}

struct Planner<'a> {
    base: Value,
    name: &'a str,
    reader: Reader,
    registry: &'a Registry,
    sources: HashMap<String, Arc<Source>>,
    jobs: Vec<Job>,
    runs: usize,
    rows: u64,
}

impl Planner<'_> {
    fn add_point(&mut self, entries: &[Entry], shared: Assignments) -> Result<()> {
        let placed = |point: &Assignments, error: crate::Error| {
            if point.is_empty() { error } else { error.at(format!("with {}", describe_point(point))) }
        };
        let (value, manifest) = self.vary(&self.base, "", &shared).map_err(|error| placed(&shared, error))?;
        for (index, entry) in entries.iter().enumerate() {
            for own in entry.sweep.points().map_err(|error| error.at(format!("algorithms[{index}].sweep")))? {
                let point: Arc<Assignments> = Arc::new(shared.clone().into_iter().chain(own.clone()).collect());
                let added = if own.is_empty() {
                    self.add_job(&manifest, index, &point)
                } else {
                    let prefix = format!("algorithms.{}.", entry.label());
                    self.vary(&value, &prefix, &own).and_then(|(_, manifest)| self.add_job(&manifest, index, &point))
                };
                added.map_err(|error| placed(&point, error))?;
            }
        }
        Ok(())
    }

    fn vary(&self, base: &Value, prefix: &str, point: &Assignments) -> Result<(Value, Manifest)> {
        let mut value = base.clone();
        point.iter().try_for_each(|(key, setting)| overrides::set(&mut value, &format!("{prefix}{key}"), setting))?;
        Ok((value.clone(), Manifest::new(value, self.name)?))
    }

    fn add_job(&mut self, manifest: &Manifest, index: usize, point: &Arc<Assignments>) -> Result<()> {
        let entry = &manifest.algorithms[index];
        let frames = entry.frames.unwrap_or(manifest.frames);
        let per_decade = manifest.checkpoints_per_decade;
        self.runs += manifest.runs;
        self.rows += (manifest.runs * checkpoints(frames, per_decade).len()) as u64;
        require!(
            self.runs <= limits::PLANNED_RUNS,
            "the plan has more than the limit of {} runs",
            limits::PLANNED_RUNS
        );
        require!(
            self.rows <= limits::TRACE_ROWS,
            "the traces would have more than the limit of {} rows; lower runs or checkpoints_per_decade",
            limits::TRACE_ROWS
        );

        let channel = digest_of(&(
            &manifest.channel,
            &manifest.network,
            manifest.runs,
            manifest.channel.draws().then_some(manifest.seed),
        ));
        if !self.sources.contains_key(&channel) {
            let source = Source::new(
                &manifest.channel,
                manifest.network.as_ref(),
                &mut self.reader,
                manifest.seed,
                manifest.runs,
            )?;
            self.sources.insert(channel.clone(), Arc::new(source));
        }
        let source = self.sources[&channel].clone();
        let place = format!("algorithms[{index}] ({})", entry.label());
        let search = entry.algorithm.search();
        for tx_antennas in source.all_tx_antennas().filter(|_| search.is_none()) {
            entry.algorithm.check(tx_antennas, frames).map_err(|error| error.at(&place))?;
        }
        source.check_horizon(frames).map_err(|error| error.at(&place))?;
        entry.algorithm.check_problem(&source.shape()).map_err(|error| error.at(&place))?;
        if manifest.save.contains(&SavedData::Channels) && source.moves {
            source.check_room(frames).map_err(|error| error.at(format!("save: the {frames} frames of a channel")))?;
        }
        require!(
            source.has_fixed_users()
                || !matches!(entry.algorithm.activation(), Activation::PerUser(_) | Activation::Sets(_)),
            "{place}: with a Poisson number of users, activation must be one probability"
        );
        if entry.algorithm.table_row().is_some() {
            // The tables depend on the channel, so whether they can be used differs from run to run.
            for run in 0..manifest.runs as u64 {
                let Ok(gains) = source.gains(Seed::new(manifest.seed, run)) else { continue };
                let network = Network::new(gains)?;
                resolve(&entry.algorithm, Some(&network), frames)
                    .map_err(|error| error.at(format!("{place}, run {run}")))?;
            }
        }

        let custom = entry.algorithm.custom_name().map(|name| self.registry.get(name)).transpose();
        let custom = custom.map_err(|error| error.at(&place))?;
        let mut job = Job {
            label: entry.label().to_owned(),
            point: point.clone(),
            algorithm: entry.algorithm.clone(),
            frames,
            seed: manifest.seed,
            runs: manifest.runs,
            source,
            checkpoints_per_decade: per_decade,
            timed: manifest.timing,
            keeps_covariances: manifest.save.contains(&SavedData::Covariances),
            is_storable: custom.is_none_or(|custom| custom.given_fingerprint().is_some()),
            registry: self.registry.clone(),
            search: None,
            tuned: None,
        };
        if let Some(config) = search {
            job.search = Some(self.search(manifest, &job, &config).map_err(|error| error.at(&place))?.into());
        }
        if custom.is_some() {
            try_constructor(&job).map_err(|error| error.at(&place))?;
        }
        self.jobs.push(job);
        Ok(())
    }

    fn search(&mut self, manifest: &Manifest, job: &Job, config: &SearchConfig) -> Result<Search> {
        let dimensions = manifest.network.as_ref();
        let reported =
            Reported { spec: &manifest.channel, dimensions, source: &job.source, seed: job.seed, runs: job.runs };
        let in_tuning = |error: crate::Error| error.at("the channel for tuning");
        let channel = TuningChannel::new(&reported, tuning_runs(config), &mut self.reader).map_err(in_tuning)?;
        channel.source.check_horizon(job.frames).map_err(in_tuning)?;
        let antennas: Vec<&Vec<usize>> = job.source.all_tx_antennas().chain(channel.source.all_tx_antennas()).collect();
        Ok(Search::new(job, Tuner::new(&job.algorithm, config, &antennas, job.frames)?, channel))
    }
}

/// Only a custom learner knows its options, so it is built once for each setting.
fn try_constructor(job: &Job) -> Result<()> {
    let settings: Vec<&Algorithm> =
        job.search.as_ref().map_or(vec![&job.algorithm], |search| search.tuner.listed().collect());
    let context = job.context(&job.source.shape(), 0);
    settings.into_iter().try_for_each(|algorithm| algorithm.build(&context).map(drop))
}
