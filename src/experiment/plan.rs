//! A manifest with its sweeps expanded and everything checked, before any work.

use std::collections::HashMap;
use std::sync::Arc;

use serde_json::Value;

use super::anchor::anchored;
use super::frames::checkpoints;
use super::manifest::{Document, Entry, Manifest, Saved};
use super::outputs;
use super::sweep::Assignments;
use super::tuning::tables::resolve;
use crate::algorithm::custom::Registry;
use crate::algorithm::kinds::Algorithm;
use crate::algorithm::recipe::Context;
use crate::algorithm::{Activation, CustomLearner};
use crate::channel::Source;
use crate::channel::given::Reader;
use crate::digest::{digest, digest_of};
use crate::error::{Result, require};
use crate::input::overrides;
use crate::limits;
use crate::network::Network;
use crate::network::shape::Shape;
use crate::seed::Seed;

/// One algorithm at one point of the sweep, to be repeated `runs` times.
#[derive(Debug)]
pub struct Job {
    pub label: String,
    pub point: Arc<Assignments>,
    pub algorithm: Algorithm,
    pub frames: u64,
    pub seed: u64,
    pub runs: usize,
    pub source: Arc<Source>,
    pub checkpoints_per_decade: usize,
    pub timed: bool,
    pub keeps_covariances: bool,
    /// False for a custom learner without a fingerprint, whose code may have changed since any earlier run.
    pub is_storable: bool,
    registry: Registry,
    settings: String,
}

#[derive(Debug)]
pub struct Plan {
    /// With defaults filled in and paths made absolute, so that it runs from anywhere.
    pub manifest: Manifest,
    pub jobs: Vec<Job>,
}

impl Job {
    /// Covers all that decides a run's numbers, and nothing else: no label, no place in the manifest, no run count.
    pub fn key(&self, run: usize) -> String {
        digest(format!("{} {run} {}", self.settings, self.source.identity(self.seed, run)))
    }

    pub fn context(&self, shape: Shape, run: usize) -> Context {
        let seed = Seed::new(self.seed, run as u64);
        Context { shape, frames: self.frames, seed, timed: self.timed, registry: self.registry.clone() }
    }

    /// Which version of a custom learner it runs, if that has a fingerprint.
    pub fn learner_note(&self) -> Option<String> {
        let name = self.algorithm.custom_name()?;
        let fingerprint = self.registry.get(name).ok()?.given_fingerprint()?;
        Some(format!("learner `{name}`: its fingerprint has the digest {}", digest(fingerprint)))
    }

    /// How the job is known to its user.
    pub fn title(&self) -> String {
        title(&self.label, &self.point)
    }
}

pub fn title(label: &str, point: &Assignments) -> String {
    if point.is_empty() { label.to_owned() } else { format!("{label} ({})", describe_point(point)) }
}

pub fn describe_point(point: &Assignments) -> String {
    point.iter().map(|(key, value)| format!("{key}={}", plain_text(value))).collect::<Vec<_>>().join(", ")
}

/// A value without the quotes of JSON.
pub fn plain_text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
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
        for tx_antennas in [&source.tx_antennas].into_iter().chain(&source.other_tx_antennas) {
            entry.algorithm.recipe().check(tx_antennas, frames).map_err(|error| error.at(&place))?;
        }
        source.check_horizon(frames).map_err(|error| error.at(&place))?;
        entry.algorithm.check_channel(&source.shape()).map_err(|error| error.at(&place))?;
        if manifest.save.contains(&Saved::Channels) && source.moves {
            source.check_room(frames).map_err(|error| error.at(format!("save: the {frames} frames of a channel")))?;
        }
        require!(
            source.has_fixed_users()
                || !matches!(entry.algorithm.activation(), Activation::PerUser(_) | Activation::Sets(_)),
            "{place}: with a Poisson number of users, activation must be one probability"
        );
        if entry.algorithm.zeroth().is_some_and(|zeroth| zeroth.tuning.is_some()) {
            // The tables depend on the channel, so whether they can be used differs from run to run.
            for run in 0..manifest.runs as u64 {
                let Ok(gains) = source.gains(Seed::new(manifest.seed, run)) else { continue };
                let network = Network::new(gains)?;
                resolve(&entry.algorithm, &network, frames).map_err(|error| error.at(format!("{place}, run {run}")))?;
            }
        }

        let timed = manifest.timing;
        let keeps_covariances = manifest.save.contains(&Saved::Covariances);
        let mut settings = digest_of(&(&entry.algorithm, frames, manifest.seed, per_decade, timed, keeps_covariances));
        let custom = entry.algorithm.custom_name().map(|name| self.registry.get(name)).transpose();
        let custom = custom.map_err(|error| error.at(&place))?;
        if let Some(fingerprint) = custom.and_then(CustomLearner::given_fingerprint) {
            settings = digest_of(&(settings, fingerprint));
        }
        let job = Job {
            label: entry.label().to_owned(),
            point: point.clone(),
            algorithm: entry.algorithm.clone(),
            frames,
            seed: manifest.seed,
            runs: manifest.runs,
            source,
            checkpoints_per_decade: per_decade,
            timed,
            keeps_covariances,
            is_storable: custom.is_none_or(|custom| custom.given_fingerprint().is_some()),
            registry: self.registry.clone(),
            settings,
        };
        if custom.is_some() {
            // Only the learner knows its options.
            job.algorithm.recipe().build(&job.context(job.source.shape(), 0)).map_err(|error| error.at(&place))?;
        }
        self.jobs.push(job);
        Ok(())
    }
}
