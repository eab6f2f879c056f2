//! The output folder of an experiment: written, read back, and drawn again.

use std::path::Path;

use crate::error::Result;
use crate::experiment::manifest::{SavedData, migration, outputs};
use crate::experiment::results::summary::SUMMARY;
use crate::experiment::results::traces::TRACES;
use crate::experiment::store::provenance;
use crate::experiment::{Document, Folder, Job, Manifest, Plan, Provenance, Results};
use crate::formats::save::{self, Stack};
use crate::report;
use crate::seed::Seed;

pub fn check_free(folder: &Folder, plan: &Plan) -> Result<()> {
    let manifest = &plan.manifest;
    let mut names = [SUMMARY, TRACES, provenance::FILE, report::PAGE, report::MANIFEST].map(String::from).to_vec();
    names.extend(report::figure_files(manifest));
    names.push(report::table_file(manifest));
    names.extend(report::comparison_file(manifest));
    if manifest.saves_matrices() {
        names.extend((0..plan.run_count()).map(saved_file));
    }
    names.iter().try_for_each(|name| folder.check_free(name))
}

/// The results gain the figures' warnings.
pub fn write(folder: &Folder, plan: &Plan, results: &mut Results, mut provenance: Provenance) -> Result<()> {
    let manifest = &plan.manifest;
    let _lock = folder.lock();
    if manifest.timing {
        provenance.frame_times = results.runs.iter().map(|run| run.outcome.as_ref().ok()?.time).collect();
    }
    folder.write(report::MANIFEST, report::manifest_text(manifest))?;
    provenance.write(folder)?;
    results.write(folder)?;
    if manifest.saves_matrices() {
        save_matrices(folder, plan, results)?;
    }
    report::write(folder, manifest, results, &provenance)
}

fn save_matrices(folder: &Folder, plan: &Plan, results: &Results) -> Result<()> {
    let planned = plan.jobs.iter().flat_map(|job| (0..job.runs).map(move |run| (job, Seed::new(job.seed, run as u64))));
    for (index, ((job, seed), run)) in planned.zip(&results.runs).enumerate() {
        // A channel that cannot be had has failed its run already.
        let saves_channels = plan.manifest.save.contains(&SavedData::Channels);
        let mut stacks = if saves_channels { channel(job, seed).unwrap_or_default() } else { Vec::new() };
        stacks.extend(Stack::of_covariances(&run.covariances()));
        folder.write(&saved_file(index), save::npz(&stacks))?;
    }
    Ok(())
}

/// Each user's gains, with axes for frames, subcarriers and cells in front, where the channel has them.
fn channel(job: &Job, seed: Seed) -> Result<Vec<Stack>> {
    let source = &job.source;
    let frames = source.moves.then_some(job.frames as usize);
    let cells = source.shape().cells();
    let others = [source.subcarriers, cells].into_iter().filter(|&length| length > 1);
    let outer: Vec<usize> = frames.into_iter().chain(others).collect();
    let mut stacks: Vec<Stack> = Vec::new();
    source.replay(seed, frames.unwrap_or(1) as u64, |band| {
        for (user, gain) in band.iter().flat_map(|gains| gains.iter().enumerate()) {
            if user == stacks.len() {
                stacks.push(Stack::new(format!("G_{user}"), outer.clone(), (gain.nrows() / cells, gain.ncols())));
            }
            stacks[user].push(gain);
        }
    })?;
    Ok(stacks)
}

/// `index` is the run's place in the summary.
fn saved_file(index: usize) -> String {
    format!("matrices/{index}.npz")
}

/// Draws the figures, the table and the report again, from the stored results and the manifest beside them.
pub fn redraw(folder: &Folder) -> Result<(Manifest, Results)> {
    let (manifest, mut results, provenance) = read(folder)?;
    report::write(folder, &manifest, &mut results, &provenance)?;
    Ok((manifest, results))
}

pub fn read(folder: &Folder) -> Result<(Manifest, Results, Provenance)> {
    let (mut results, format) = Results::read(folder)?;
    let provenance = Provenance::read(folder)?;
    let document = Document::open(&folder.path(report::MANIFEST))?;
    let placed = |error: crate::Error| error.at(document.path.display());
    let mut manifest = Manifest::new(document.value.clone(), &results.name).map_err(placed)?;
    migration::keep_defaults_of(format, &document.value, &mut manifest);
    outputs::check(&manifest).map_err(placed)?;
    results.unit = manifest.unit;
    for (run, time) in results.runs.iter_mut().zip(&provenance.frame_times) {
        if let Ok(outcome) = &mut run.outcome {
            outcome.time = *time;
        }
    }
    Ok((manifest, results, provenance))
}

impl Results {
    /// Reads the output folder of an earlier experiment, of this release or an earlier one.
    ///
    /// # Errors
    /// If its `summary.json` or `traces.csv` is missing or damaged.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::read(&Folder::new(folder.as_ref()))?.0)
    }
}
