//! Folders of releases that wrote no index. Their files are known by their names and by a mark in each.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::Value;

use crate::digest::digest_of_file;
use crate::error::{Error, Result};
use crate::experiment::manifest::document::Size;
use crate::experiment::manifest::resolved::{self, RESOLVED};
use crate::experiment::results::summary::SUMMARY;
use crate::experiment::results::traces::TRACES;
use crate::experiment::store::folder::STORE;
use crate::experiment::store::index::Index;
use crate::experiment::store::provenance;
use crate::experiment::store::study::{Study, StudyKind};
use crate::experiment::{Document, Folder, Manifest, Provenance};
use crate::formats::save::MARK;
use crate::input::yaml;
use crate::report::{self, PAGE, html};
use crate::verify::page::{VERDICTS, is_figure_of};

/// In the store. Nobody can tell whether a file without a digest was edited, so a copy of it is kept here.
const BACKUP: &str = "before-index";
/// How the files start that have no place for a comment.
const STARTS: [&str; 6] = [
    "{\"format\":",
    "algorithm,run,",
    "algorithm,point,completed,",
    "curve,x,median,",
    "curve,x,mean,",
    "curve,x,share,",
];
/// It follows the swept keys in the first line of a comparison.
const COMPARISON_HEADINGS: &str = ",difference,low,high,p_value,p_adjusted,";

/// The index that such a folder would have. `wanted` is the study that is to go there, with the names of its files.
pub fn index(folder: &Folder, wanted: Option<&Index>, names: &[String]) -> Option<Index> {
    let wanted_study = wanted.map(|wanted| &wanted.study);
    let (mut index, own_names) = of_experiment(folder, wanted)
        .or_else(|| of_verification(folder, wanted_study?))
        .or_else(|| of_reproduction(folder, wanted_study?))?;
    for name in own_names.iter().chain(names).filter(|name| has_mark(folder, name)) {
        index.files.insert(name.clone(), digest_of_file(&folder.path(name)).ok()?);
    }
    Some(index)
}

/// Copies the files that people edit.
pub fn back_up<'a>(folder: &Folder, names: impl Iterator<Item = &'a String>) -> Result<()> {
    let backup = folder.path(STORE).join(BACKUP);
    let is_editable = |name: &&String| !name.ends_with(".npz") && ![PAGE, provenance::FILE].contains(&name.as_str());
    for name in names.filter(is_editable).filter(|name| has_mark(folder, name)) {
        let copy = fs::create_dir_all(&backup).and_then(|()| fs::copy(folder.path(name), backup.join(name)));
        copy.map_err(Error::writing(&backup.join(name)))?;
    }
    Ok(())
}

fn of_experiment(folder: &Folder, wanted: Option<&Index>) -> Option<(Index, Vec<String>)> {
    // The page has the manifest as it was run, however the file has been edited since.
    let page = fs::read_to_string(folder.path(PAGE)).unwrap_or_default();
    let heading = resolved::text(&Value::Null);
    let shown = html::block_starting_with(&page, heading.lines().next()?).and_then(|text| yaml::parse(&text).ok());
    let written = Document::open(&folder.path(RESOLVED)).ok();
    let values: Vec<Value> = shown.into_iter().chain(written.map(|document| document.value)).collect();
    let manifests: Vec<Manifest> = values.iter().filter_map(|value| Manifest::new(value.clone(), "").ok()).collect();
    let as_run = manifests.first().filter(|_| has_mark(folder, SUMMARY) || has_mark(folder, TRACES))?;

    // These releases wrote a quick study and its full one to the same folder, and recorded only the command's flag.
    let wanted_manifest = wanted.and_then(|wanted| Manifest::new(wanted.manifest.clone(), "").ok());
    let is_as_long = |wanted: &Manifest| (wanted.runs, wanted.frames) == (as_run.runs, as_run.frames);
    let size = match wanted {
        Some(wanted) if was_quick(folder) || wanted_manifest.as_ref().is_some_and(is_as_long) => wanted.study.size,
        _ if was_quick(folder) => Size::Quick,
        _ => Size::Ordinary,
    };
    let mut index = Index::new(Study::named(StudyKind::Experiment, &as_run.name, size));
    let learners = as_run.algorithms.iter().filter_map(|entry| entry.algorithm.custom_name());
    index.unstored_learners = learners.map(str::to_owned).collect();
    index.manifest = as_run.to_value();

    let mut names = [SUMMARY, TRACES, provenance::FILE, RESOLVED].map(String::from).to_vec();
    names.push(report::comparison_file());
    names.extend(manifests.iter().flat_map(report::files));
    let is_saved_run = |name: &String| name.strip_suffix(".npz").is_some_and(|stem| stem.parse::<usize>().is_ok());
    let saved = Folder::new(folder.path("matrices")).names().into_iter().filter(is_saved_run);
    names.extend(saved.map(|name| format!("matrices/{name}")));
    Some((index, names))
}

/// These releases wrote all verifications to one folder, so any verification continues the last.
fn of_verification(folder: &Folder, wanted: &Study) -> Option<(Index, Vec<String>)> {
    #[derive(Deserialize)]
    struct Verdicts {
        claims: Vec<Identified>,
    }
    #[derive(Deserialize)]
    struct Identified {
        id: String,
    }
    let verdicts = fs::read(folder.path(VERDICTS)).ok().filter(|_| has_mark(folder, VERDICTS))?;
    let Verdicts { claims } = serde_json::from_slice(&verdicts).ok()?;
    let mut names = folder.names();
    names.retain(|name| {
        [VERDICTS, PAGE].contains(&name.as_str()) || claims.iter().any(|claim| is_figure_of(&claim.id, name))
    });
    let other = Study::named(StudyKind::Verification, "some claims", Size::Ordinary);
    Some((Index::new(if wanted.kind == other.kind { wanted.clone() } else { other }), names))
}

fn of_reproduction(folder: &Folder, wanted: &Study) -> Option<(Index, Vec<String>)> {
    let runs = Folder::new(folder.path("runs"));
    let is_quick = runs.names().iter().any(|name| was_quick(&Folder::new(runs.path(name))));
    let size = if is_quick { wanted.size } else { Size::Ordinary };
    let study = Study::named(StudyKind::Reproduction, &wanted.name, size);
    (wanted.kind == study.kind).then(|| (Index::new(study), Vec::new()))
}

/// Whether the command that wrote the folder named a manifest's file, and none of these `inputs` has that file's name.
pub fn has_other_source(folder: &Folder, inputs: &[PathBuf]) -> bool {
    let is_manifest = |path: &&Path| {
        path.extension().is_some_and(|extension| extension == "yaml" || extension == "yml")
            && !path.ends_with(RESOLVED)
            && !path.iter().any(|part| part == STORE)
    };
    let command = Provenance::read(folder).map(|provenance| provenance.command).unwrap_or_default();
    let Some(earlier) = command.iter().map(Path::new).find(is_manifest) else { return false };
    let mut manifests = inputs.iter().map(PathBuf::as_path).filter(is_manifest);
    manifests.next().is_some_and(|own| own.file_name() != earlier.file_name())
}

fn was_quick(folder: &Folder) -> bool {
    Provenance::read(folder).is_ok_and(|provenance| provenance.command.iter().any(|word| word == "--quick"))
}

fn has_mark(folder: &Folder, name: &str) -> bool {
    let path = folder.path(name);
    if !path.symlink_metadata().is_ok_and(|file| file.is_file()) {
        return false;
    }
    let Ok(file) = File::open(path) else { return false };
    if name.ends_with(".npz") {
        return zip::ZipArchive::new(file).is_ok_and(|archive| archive.comment() == MARK.as_bytes());
    }
    let mut head = Vec::new();
    let _ = file.take(4096).read_to_end(&mut head);
    let head = String::from_utf8_lossy(&head);
    head.chars().take(400).collect::<String>().contains(MARK)
        || head.lines().next().is_some_and(|line| line.contains(COMPARISON_HEADINGS))
        || STARTS.iter().any(|start| head.starts_with(start))
}
