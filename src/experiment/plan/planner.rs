//! Turns the points of a sweep into jobs.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use super::checks;
use super::job::{Job, Search};
use super::variants::{Variant, Variants};
use crate::algorithm::{Algorithm, Registry, SearchConfig};
use crate::channel::{Reader, Source};
use crate::digest::digest_of;
use crate::error::{Result, require};
use crate::experiment::manifest::sweep::Assignments;
use crate::experiment::manifest::{Manifest, SavedData};
use crate::experiment::runs::frames::checkpoints;
use crate::experiment::tuning::channel::{Reported, TuningChannel, reported_share};
use crate::experiment::tuning::tuner::{Tuner, tuning_runs};
use crate::limits;

/// The horizon on a channel that has no end.
const DEFAULT_FRAMES: u64 = 1000;

pub struct Planner<'a> {
    variants: &'a Variants<'a>,
    /// Whether any method is tuned at any point, once that has been asked.
    has_tuning: Option<bool>,
    pub reader: Reader,
    registry: &'a Registry,
    sources: HashMap<String, Arc<Source>>,
    /// With the number of its point. An inline channel can be too long to hash for every job.
    latest_source: Option<(usize, Arc<Source>)>,
    pub jobs: Vec<Job>,
    /// The algorithm's index and the point of each job.
    planned: HashSet<(usize, Arc<Assignments>)>,
    runs: usize,
    rows: u64,
}

impl<'a> Planner<'a> {
    /// Paths are relative to `folder`.
    pub fn new(variants: &'a Variants<'a>, folder: &Path, registry: &'a Registry) -> Self {
        Self {
            variants,
            has_tuning: None,
            reader: Reader::new(folder),
            registry,
            sources: HashMap::new(),
            latest_source: None,
            jobs: Vec::new(),
            planned: HashSet::new(),
            runs: 0,
            rows: 0,
        }
    }

    pub fn add_job(&mut self, Variant { manifest, shared, entry, index, point }: Variant) -> Result<()> {
        // A sweep of the manifest's horizon or link leaves an algorithm with its own as it is.
        if !self.planned.insert((index, point.clone())) {
            return Ok(());
        }

        let runs = manifest.runs.map_or_else(|| self.default_runs(manifest), Ok)?;
        self.runs += runs;
        require!(
            self.runs <= limits::PLANNED_RUNS,
            "the plan has more than the limit of {} runs",
            limits::PLANNED_RUNS
        );
        let source = match self.latest_source.take() {
            Some((own, source)) if own == shared => source,
            _ => self.source(manifest, runs)?,
        };
        self.latest_source = Some((shared, source.clone()));
        let frames = entry.frames.or(manifest.frames).or(source.frames).unwrap_or(DEFAULT_FRAMES);
        let per_decade = manifest.checkpoints_per_decade;
        self.rows += (runs * checkpoints(frames, per_decade).len()) as u64;
        require!(
            self.rows <= limits::TRACE_ROWS,
            "the traces would have more than the limit of {} rows; lower runs or checkpoints_per_decade",
            limits::TRACE_ROWS
        );

        let problem = manifest.problem().at_powers(source.tx_powers_dbm())?;
        checks::check_problem(&problem, &source, manifest)?;
        let place = format!("algorithms[{index}] ({})", entry.label());
        checks::check_entry(&entry.algorithm, &source, &problem, frames).map_err(|error| error.at(&place))?;

        if manifest.save.contains(&SavedData::Channels) && source.moves {
            source.check_room(frames).map_err(|error| error.at(format!("save: the {frames} frames of a channel")))?;
        }

        let custom = entry.algorithm.custom_name().map(|name| self.registry.get(name)).transpose();
        let custom = custom.map_err(|error| error.at(&place))?;
        let mut job = Job {
            label: entry.label().to_owned(),
            point,
            algorithm: Algorithm { link: entry.algorithm.link.or(manifest.link), ..entry.algorithm.clone() },
            frames,
            seed: manifest.seed,
            runs,
            source,
            problem,
            checkpoints_per_decade: per_decade,
            timed: manifest.timing,
            keeps_covariances: manifest.save.contains(&SavedData::Covariances),
            keeps_user_rates: manifest.keeps_user_rates(),
            registry: self.registry.clone(),
            search: None,
            tuned: None,
        };
        checks::check_tables(&job, &place)?;
        if let Some(config) = entry.algorithm.search() {
            job.search = Some(self.search(manifest, &job, &config).map_err(|error| error.at(&place))?.into());
        }
        if custom.is_some() {
            checks::try_constructor(&job).map_err(|error| error.at(&place))?;
        }
        self.jobs.push(job);
        Ok(())
    }

    /// All realisations of a file but those that tuning needs. Every method gets the same ones.
    fn default_runs(&mut self, manifest: &Manifest) -> Result<usize> {
        let Some(available) = self.reader.realisations(&manifest.channel, manifest.seed)? else { return Ok(1) };
        if self.has_tuning.is_none() {
            self.has_tuning = Some(self.variants.has_tuning());
        }
        Ok(if self.has_tuning == Some(true) { reported_share(available) } else { available })
    }

    /// Points with the same channel share its source.
    fn source(&mut self, manifest: &Manifest, runs: usize) -> Result<Arc<Source>> {
        let Manifest { channel, network, seed, .. } = manifest;
        let identity = digest_of(&(channel, network, runs, channel.draws().then_some(seed)));
        if !self.sources.contains_key(&identity) {
            let source = Source::new(channel, network.as_ref(), &mut self.reader, *seed, 0..runs)?;
            self.sources.insert(identity.clone(), Arc::new(source));
        }
        Ok(self.sources[&identity].clone())
    }

    fn search(&mut self, manifest: &Manifest, job: &Job, config: &SearchConfig) -> Result<Search> {
        let dimensions = manifest.network.as_ref();
        let reported =
            Reported { spec: &manifest.channel, dimensions, source: &job.source, seed: job.seed, runs: job.runs };
        let in_tuning = |error: crate::Error| error.at("the channel for tuning");
        let channel = TuningChannel::new(&reported, tuning_runs(config), &mut self.reader).map_err(in_tuning)?;
        channel.source.check_horizon(job.frames).map_err(in_tuning)?;
        let antennas: Vec<&Vec<usize>> = job.source.all_tx_antennas().chain(channel.source.all_tx_antennas()).collect();
        Ok(Search::new(
            job,
            Tuner::new(&job.algorithm, config, &job.problem, manifest.measure, &antennas, job.frames)?,
            channel,
        ))
    }
}
