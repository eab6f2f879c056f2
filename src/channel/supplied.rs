//! Channels that are given, inline or in files. Their entries are held once, and scaled for each point of a sweep.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::config::ChannelConfig;
use super::file::Selection;
use super::file::dataset::{Dataset, Loaded};
use super::file::open_files::OpenFiles;
use super::file::padding::Coverage;
use super::file::picks::Request;
use super::power::Power;
use super::realisation::Realisation;
use crate::digest::digest_of;
use crate::error::{Result, require};
use crate::limits;
use crate::seed::Seed;
use crate::warning::Note;

/// Series of frames are kept in memory, once for all algorithms, until all channels together take so many bytes.
const KEPT_FRAMES_BYTES: u64 = 48 << 20;

pub struct SuppliedChannel {
    realisations: Realisations,
    /// As messages name it.
    pub origin: String,
    /// The files, with the count of runs that they were read for.
    files: Option<(Arc<Dataset>, usize)>,
    notes: OnceLock<Vec<Note>>,
}

enum Realisations {
    /// One for all runs, or one for each.
    Fixed(Vec<Arc<Realisation>>),
    /// Those of the seeds that have been asked for.
    PerSeed {
        dataset: Arc<Dataset>,
        runs: Range<usize>,
        known: Mutex<HashMap<Seed, Arc<Realisation>>>,
        budget: Arc<Budget>,
    },
}

impl std::fmt::Debug for SuppliedChannel {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.origin)
    }
}

impl SuppliedChannel {
    pub fn inline(realisation: Realisation) -> Self {
        let realisations = Realisations::Fixed(vec![realisation.into()]);
        Self { realisations, origin: "channel".to_owned(), files: None, notes: OnceLock::new() }
    }

    /// What was read, and how. It speaks of the realisations that were asked for before the first call.
    pub fn notes(&self) -> &[Note] {
        self.notes.get_or_init(|| self.files.as_ref().map_or(Vec::new(), |(dataset, runs)| dataset.notes(*runs)))
    }

    /// How many realisations the files have, if they have an axis for them.
    pub fn available(&self) -> Option<usize> {
        self.files.as_ref()?.0.realisations()
    }

    /// Refuses files whose entries are unlikely to be gains as they stand. `level_db` is their mean |entry|².
    pub fn check_scale(&self, power: &Power, level_db: f64) -> Result<()> {
        let Some((dataset, _)) = &self.files else { return Ok(()) };
        power.check_scale(level_db, dataset.holds_counts()).map_err(|error| error.at(&self.origin))
    }

    /// How many of so many runs have a realisation of their own.
    pub fn distinct(&self, runs: usize) -> usize {
        match &self.realisations {
            Realisations::Fixed(all) => all.len().min(runs),
            Realisations::PerSeed { .. } => runs,
        }
    }

    pub fn is_drawn(&self) -> bool {
        matches!(self.realisations, Realisations::PerSeed { .. })
    }

    pub fn realisation(&self, seed: Seed) -> Result<Arc<Realisation>> {
        match &self.realisations {
            Realisations::Fixed(all) => Ok(all[seed.run() as usize % all.len()].clone()),
            Realisations::PerSeed { dataset, runs, known, budget } => {
                let mut known = known.lock().unwrap_or_else(PoisonError::into_inner);
                if let Some(realisation) = known.get(&seed) {
                    return Ok(realisation.clone());
                }
                let run = runs.start + seed.run() as usize % runs.len();
                let request = Request { runs: run..run + 1, frames: 0..1, seed };
                let realisation = budget.complete(dataset.read(&request)?, dataset, &request)?.remove(0);
                known.insert(seed, realisation.clone());
                Ok(realisation)
            }
        }
    }
}

/// The bytes that all channels of one manifest hold.
#[derive(Default)]
struct Budget(Mutex<u64>);

impl Budget {
    /// The realisations whose first frames have been read.
    fn complete(&self, mut loaded: Loaded, dataset: &Arc<Dataset>, request: &Request) -> Result<Vec<Arc<Realisation>>> {
        let mut all = Vec::new();
        for (run, gains) in request.runs.clone().zip(std::mem::take(&mut loaded.realisations)) {
            let request = Request { runs: run..run + 1, ..request.clone() };
            let mut coverage = Coverage::of(&gains, &loaded);
            let mut realisation = Realisation::still(gains, loaded.subcarriers);
            if let Some(frames) = loaded.frames {
                let room = KEPT_FRAMES_BYTES.saturating_sub(*self.0.lock().unwrap_or_else(PoisonError::into_inner));
                realisation = realisation.with_frames(frames, dataset, &request, room, &mut coverage)?;
            }
            let placed = |error: crate::Error| match dataset.realisations() {
                Some(2..) => error.at(format!("{}, realisation {run}", dataset.origin())),
                _ => error.at(dataset.origin()),
            };
            coverage.check(dataset, &loaded, &request).map_err(placed)?;
            let realisation = realisation.in_cells(loaded.cells, dataset.serving()).map_err(placed)?;
            self.spend(&realisation)?;
            all.push(realisation.into());
        }
        Ok(all)
    }

    fn spend(&self, realisation: &Realisation) -> Result<()> {
        let mut bytes = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *bytes += realisation.bytes();
        require!(
            *bytes <= limits::CHANNEL_BYTES,
            "the channels of all runs and sweep points take more than the limit of {} MiB",
            limits::CHANNEL_BYTES >> 20
        );
        Ok(())
    }
}

/// Reads the files of one manifest or claim, each selection once.
pub struct Reader {
    folder: PathBuf,
    open_files: Arc<OpenFiles>,
    budget: Arc<Budget>,
    /// By all keys but the power, with the count of runs that it was read for.
    known: HashMap<String, (usize, Arc<SuppliedChannel>)>,
}

impl Reader {
    /// Paths are relative to `folder`.
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), open_files: Arc::default(), budget: Arc::default(), known: HashMap::new() }
    }

    /// How many realisations a channel's files have, if they have an axis for them.
    pub fn realisations(&mut self, channel: &ChannelConfig, seed: u64) -> Result<Option<usize>> {
        let ChannelConfig::File(selection) = channel else { return Ok(None) };
        Ok(self.read(selection, seed, 0..1)?.available())
    }

    /// The files of all channels that have been read.
    pub fn files(&self) -> Vec<PathBuf> {
        let datasets = self.known.values().filter_map(|(_, supplied)| supplied.files.as_ref());
        let files: BTreeSet<&Path> = datasets.flat_map(|(dataset, _)| dataset.files()).collect();
        files.into_iter().map(Path::to_owned).collect()
    }

    pub fn read(&mut self, selection: &Selection, seed: u64, wanted: Range<usize>) -> Result<Arc<SuppliedChannel>> {
        let runs = wanted.end;
        let key = digest_of(&(Selection { power: Power::default(), ..selection.clone() }, wanted.start));
        if let Some((_, supplied)) = self.known.get(&key).filter(|(known_runs, _)| *known_runs >= runs) {
            return Ok(supplied.clone());
        }
        let dataset = Arc::new(Dataset::new(selection, &self.folder, &self.open_files)?);
        let first = if dataset.picker.draws() { runs - 1 } else { wanted.start };
        let request = Request { runs: first..runs, frames: 0..1, seed: Seed::new(seed, (first - wanted.start) as u64) };
        let loaded = dataset.read(&request)?;
        let files = Some((dataset.clone(), runs));
        let origin = dataset.origin();
        let realisations = if dataset.picker.draws() {
            Realisations::PerSeed { dataset, runs: wanted, known: Mutex::default(), budget: self.budget.clone() }
        } else {
            Realisations::Fixed(self.budget.complete(loaded, &dataset, &request)?)
        };
        let supplied = Arc::new(SuppliedChannel { realisations, origin, files, notes: OnceLock::new() });
        self.known.insert(key, (runs, supplied.clone()));
        Ok(supplied)
    }
}
