//! The output folder of an experiment: read back, and drawn again.

use std::path::Path;

use super::publication::Publication;
use super::unindexed;
use crate::digest::digest_of_file;
use crate::error::{Result, bad, require};
use crate::experiment::manifest::resolved::{self, KEYS_OF_PRESENTATION, RESOLVED};
use crate::experiment::manifest::{migration, outputs};
use crate::experiment::results::summary::SUMMARY;
use crate::experiment::results::traces::TRACES;
use crate::experiment::store::index::{INDEX, Index};
use crate::experiment::store::provenance;
use crate::experiment::{Document, Drafts, Folder, Manifest, Provenance, Results};
use crate::input::shell_word;
use crate::report;

/// Draws the figures, the table and the report again, from the stored results and the manifest beside them.
pub fn redraw(folder: &Folder, overwrite: bool) -> Result<(Manifest, Results)> {
    // Drafts would leave a store behind in a folder that holds no results.
    if !folder.path(INDEX).exists() {
        Results::read(folder)?;
    }
    let mut drafts = Drafts::begin(folder)?;
    let (manifest, mut results, provenance) = read_files(folder)?;
    let index = Index::read(folder)?.or_else(|| unindexed::index(folder, None, &[]));
    let index = index.ok_or_else(|| bad!("{} was not written by mxl", folder.path(RESOLVED).display()))?;
    check_numbers(folder, &index, &manifest, &results)?;
    report::write(&mut drafts, &manifest, &mut results, &provenance, index.study.size)?;
    let is_kept = |name: &&String| {
        [SUMMARY, TRACES, provenance::FILE, RESOLVED].contains(&name.as_str()) || name.starts_with("matrices/")
    };
    let kept = index.files.keys().filter(is_kept).cloned().collect();
    Publication { kept, ..Publication::new(folder.clone(), index, overwrite) }.commit(drafts)?;
    Ok((manifest, results))
}

/// Refuses to show numbers under settings that did not produce them.
fn check_numbers(folder: &Folder, index: &Index, manifest: &Manifest, results: &Results) -> Result<()> {
    let word = |path: &Path| shell_word(&path.to_string_lossy());
    let run = format!("mxl run {} --out {}", word(&folder.path(RESOLVED)), word(folder.root()));
    for name in [SUMMARY, TRACES] {
        require!(
            index
                .files
                .get(name)
                .is_none_or(|digest| digest_of_file(&folder.path(name)).is_ok_and(|own| own == *digest)),
            "{} has been changed since mxl wrote it, so its numbers may not be those of the manifest. This writes it \
             again: {run} --overwrite",
            folder.path(name).display()
        );
    }
    let as_run = Manifest::new(index.manifest.clone(), &results.name).map_err(|error| error.at(INDEX))?;
    let is_tuned = results.runs.iter().any(|run| run.tuned.is_some());
    let Some(key) = resolved::changed_setting(&as_run, manifest, is_tuned) else { return Ok(()) };
    let followed = KEYS_OF_PRESENTATION.into_iter().filter(|own| *own != key).collect::<Vec<_>>().join(", ");
    Err(bad!(
        "{}: `{key}` is not what these numbers were computed with, and `mxl report` follows only edits of {followed}. Undo \
         the edit, or compute its numbers with: {run}",
        folder.path(RESOLVED).display()
    ))
}

/// It writes nothing.
pub fn read(folder: &Folder) -> Result<(Manifest, Results, Provenance)> {
    while_whole(folder, || read_files(folder))
}

fn while_whole<T>(folder: &Folder, read: impl FnOnce() -> Result<T>) -> Result<T> {
    let _lock = folder.lock_for_reading();
    require!(
        Index::read(folder)?.is_none_or(|index| index.interrupted.is_none()),
        "{0}: writing these results was interrupted; `mxl report {0}` finishes it",
        folder.root().display()
    );
    read()
}

fn read_files(folder: &Folder) -> Result<(Manifest, Results, Provenance)> {
    let (mut results, format) = Results::read(folder)?;
    let provenance = Provenance::read(folder)?;
    let document = Document::open(&folder.path(RESOLVED))?;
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
    /// If its `summary.json` or `traces.csv` is missing or damaged, or writing the folder was interrupted.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = Folder::new(folder.as_ref());
        while_whole(&folder, || Ok(Self::read(&folder)?.0))
    }
}
