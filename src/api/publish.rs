//! The output folder of an experiment, as a run writes it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::publication::Publication;
use super::unindexed;
use crate::algorithm::Registry;
use crate::digest::digest_of;
use crate::error::Result;
use crate::experiment::manifest::SavedData;
use crate::experiment::manifest::resolved::{self, RESOLVED};
use crate::experiment::results::summary::SUMMARY;
use crate::experiment::results::traces::TRACES;
use crate::experiment::store::folder::STORE;
use crate::experiment::store::index::Index;
use crate::experiment::store::provenance;
use crate::experiment::store::study::{Study, StudyKind};
use crate::experiment::store::whole_file::{self, Durability};
use crate::experiment::{Document, Drafts, Folder, Job, Manifest, Plan, Provenance, Results};
use crate::formats::save::{self, Stack};
use crate::input::paths;
use crate::report;
use crate::seed::Seed;

/// Where a plan's results go. It refuses a folder in which they would replace something else.
pub fn prepare(
    folder: Folder,
    plan: &Plan,
    document: &Document,
    registry: &Registry,
    overwrite: bool,
) -> Result<Publication> {
    let is_own = document.file().is_some_and(|file| paths::resolved(file) == paths::resolved(&folder.path(RESOLVED)));
    let study = if is_own { present_study(&folder) } else { study_of_copy(document, &folder) };
    let study = study.unwrap_or_else(|| Study::of(StudyKind::Experiment, &plan.manifest.name, &[document], &folder));
    let mut index = Index::new(study);
    index.unstored_learners = unstored_learners(plan);
    // The folder's own manifest already says what is run, perhaps with its user's comments.
    let keeps_manifest = is_own && !document.is_changed;
    index.manifest = match keeps_manifest {
        true => document.value.clone(),
        false => resolved::moved(plan.manifest.to_value(), document.folder(), folder.root()),
    };

    let mut publication = Publication { registry: registry.clone(), ..Publication::new(folder, index, overwrite) };
    publication.kept.extend(keeps_manifest.then(|| RESOLVED.to_owned()));
    publication.inputs.extend_from_slice(&plan.channel_files);
    publication.inputs.extend(document.file().filter(|_| !is_own).map(PathBuf::from));
    let mut names = [SUMMARY, TRACES, provenance::FILE, RESOLVED].map(String::from).to_vec();
    names.extend(report::files(&plan.manifest));
    if plan.manifest.saves_matrices() {
        names.extend((0..plan.run_count()).map(saved_file));
    }
    publication.check(&names)?;
    Ok(publication)
}

fn unstored_learners(plan: &Plan) -> BTreeSet<String> {
    let unstored = plan.jobs.iter().filter(|job| !job.is_storable());
    unstored.filter_map(|job| job.algorithm.custom_name()).map(str::to_owned).collect()
}

fn present_study(folder: &Folder) -> Option<Study> {
    let index = Index::read(folder).ok()?.or_else(|| unindexed::index(folder, None, &[]))?;
    Some(index.study).filter(|study| study.kind == StudyKind::Experiment)
}

/// The folder of the manifests that jobs on a cluster run, and of their logs.
pub fn folder_of_jobs(folder: &Folder) -> PathBuf {
    folder.path(STORE).join("slurm")
}

/// Writes a copy of the manifest that later edits leave alone, and that counts as the same study.
pub fn write_copy(publication: &Publication) -> Result<PathBuf> {
    let Publication { folder, index, .. } = publication;
    let jobs = folder_of_jobs(folder);
    let manifest = resolved::moved(index.manifest.clone(), folder.root(), &jobs);
    let copy = jobs.join(format!("{}.yaml", &digest_of(&(&manifest, &index.study))[..12]));
    whole_file::replace(&study_file(&copy), Durability::Synced, |writer| {
        Ok(serde_json::to_writer(writer, &index.study)?)
    })?;
    whole_file::replace(&copy, Durability::Synced, |writer| writer.write_all(resolved::text(&manifest).as_bytes()))?;
    Ok(copy)
}

fn study_file(copy: &Path) -> PathBuf {
    copy.with_extension("study.json")
}

fn study_of_copy(document: &Document, folder: &Folder) -> Option<Study> {
    let is_copy = paths::resolved(document.folder()) == paths::resolved(&folder_of_jobs(folder));
    serde_json::from_slice(&std::fs::read(study_file(document.file().filter(|_| is_copy)?)).ok()?).ok()
}

/// The results gain the figures' warnings.
pub fn write(publication: &Publication, plan: &Plan, results: &mut Results, mut provenance: Provenance) -> Result<()> {
    let written = &publication.index.manifest;
    let manifest = Manifest::new(written.clone(), &plan.manifest.name)?;
    if manifest.timing {
        provenance.frame_times = results.runs.iter().map(|run| run.outcome.as_ref().ok()?.time).collect();
    }
    let mut drafts = Drafts::begin(&publication.folder)?;
    if publication.kept.is_empty() {
        drafts.write(RESOLVED, resolved::text(written))?;
    }
    provenance.write(&mut drafts)?;
    results.write(&mut drafts)?;
    if manifest.saves_matrices() {
        save_matrices(&mut drafts, plan, results)?;
    }
    report::write(&mut drafts, &manifest, results, &provenance, publication.index.study.size)?;
    // Only its runs may have shown that a learner cannot be stored.
    let mut publication = publication.clone();
    publication.index.unstored_learners = unstored_learners(plan);
    publication.commit(drafts)
}

fn save_matrices(drafts: &mut Drafts, plan: &Plan, results: &Results) -> Result<()> {
    let planned = plan.jobs.iter().flat_map(|job| (0..job.runs).map(move |run| (job, Seed::new(job.seed, run as u64))));
    for (index, ((job, seed), run)) in planned.zip(&results.runs).enumerate() {
        // A channel that cannot be had has failed its run already.
        let saves_channels = plan.manifest.save.contains(&SavedData::Channels);
        let mut stacks = if saves_channels { channel(job, seed).unwrap_or_default() } else { Vec::new() };
        stacks.extend(Stack::of_covariances(&run.covariances()));
        drafts.write(&saved_file(index), save::npz(&stacks))?;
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
    stacks.extend(source.large_scale(seed).map(|own| Stack::of_reals("large_scale_db", &own.gains_db)));
    Ok(stacks)
}

/// `index` is the run's place in the summary.
fn saved_file(index: usize) -> String {
    format!("matrices/{index}.npz")
}
