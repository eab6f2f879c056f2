//! The one rule for what may be replaced in an output folder: a file of the same study, which nobody has changed.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::path::PathBuf;

use super::unindexed;
use crate::algorithm::Registry;
use crate::digest::digest_of_file;
use crate::error::{Result, bad, require};
use crate::experiment::store::index::{Digests, Index};
use crate::experiment::store::study::StudyKind;
use crate::experiment::{Drafts, Folder};
use crate::input::paths::{self, folded};

/// A study that is to go into a folder.
#[derive(Clone)]
pub struct Publication {
    pub folder: Folder,
    /// What the folder's index is to say, apart from its files.
    pub index: Index,
    /// The files of the folder that stay as they are.
    pub kept: BTreeSet<String>,
    /// The files that the study reads.
    pub inputs: Vec<PathBuf>,
    /// The custom learners that this program can run.
    pub registry: Registry,
    pub overwrite: bool,
}

impl Publication {
    pub fn new(folder: Folder, index: Index, overwrite: bool) -> Self {
        Self { folder, index, kept: BTreeSet::new(), inputs: Vec::new(), registry: Registry::default(), overwrite }
    }

    /// Refuses, before any work, what would be refused once these files are drafted.
    pub fn check(&self, names: &[String]) -> Result<()> {
        let root = self.folder.root();
        require!(!root.exists() || root.is_dir(), "{} is not a folder", root.display());
        let check = || self.outdated(self.earlier(names)?.as_ref(), names).map(drop);
        // Another writer may be in the middle of its changeover.
        check().or_else(|_| {
            let _lock = self.folder.lock_for_reading();
            check()
        })
    }

    /// Checks again, since the folder may have changed during the work, and puts the drafts in place.
    pub fn commit(&self, drafts: Drafts) -> Result<()> {
        let names: Vec<String> = drafts.names().cloned().collect();
        let earlier = self.earlier(&names)?;
        let outdated = self.outdated(earlier.as_ref(), &names)?;
        let mut files = earlier.map(|earlier| earlier.files).unwrap_or_default();
        files.retain(|name, _| self.kept.contains(name));
        if matches!(Index::read(&self.folder), Ok(None)) {
            unindexed::back_up(&self.folder, outdated.keys().chain(files.keys()))?;
        }
        drafts.publish(Index { files, ..self.index.clone() }, outdated)
    }

    /// The index of what the folder holds now.
    fn earlier(&self, names: &[String]) -> Result<Option<Index>> {
        let stored = Index::read(&self.folder).or_else(|error| if self.overwrite { Ok(None) } else { Err(error) })?;
        Ok(stored.or_else(|| {
            let mut index = unindexed::index(&self.folder, Some(&self.index), names)?;
            if index.study.kind == StudyKind::Experiment && unindexed::has_other_source(&self.folder, &self.inputs) {
                index.study = index.study.of_another_file();
            }
            Some(index)
        }))
    }

    /// The present files that have to go, with their digests.
    fn outdated(&self, earlier: Option<&Index>, names: &[String]) -> Result<Digests> {
        let known: Vec<(&String, &String)> = earlier.into_iter().flat_map(Index::known_files).collect();
        let mut present: BTreeSet<&String> = known.iter().map(|(name, _)| *name).chain(names).collect();
        present.retain(|name| !self.kept.contains(*name) && self.folder.path(name).symlink_metadata().is_ok());
        self.check_inputs(&present)?;
        if let Some(earlier) = earlier.filter(|_| known.iter().any(|(name, _)| present.contains(name))) {
            self.check_study(earlier)?;
        }
        let known_names: HashSet<String> = known.iter().map(|(name, _)| folded(name)).collect();
        let unchanged: HashSet<(String, &String)> =
            known.iter().map(|(name, digest)| (folded(name), *digest)).collect();
        let mut outdated = Digests::new();
        for name in present {
            let path = self.folder.path(name);
            require!(
                path.is_symlink() || path.is_file(),
                "{} is no file, and stands where mxl would write one; move it, or choose another --out",
                path.display()
            );
            let digest = match path.is_symlink() {
                true => String::new(),
                false => digest_of_file(&path).map_err(|error| bad!("{}: {error}", path.display()))?,
            };
            let is_empty = fs::symlink_metadata(&path).is_ok_and(|file| file.len() == 0);
            if !is_empty && !unchanged.contains(&(folded(name), &digest)) {
                let is_edited = known_names.contains(&folded(name));
                let cause = if is_edited { "has been changed since mxl wrote it" } else { "was not written by mxl" };
                self.refuse(&format!("{} {cause}, and would be lost", path.display()), "Move that file, choose")?;
            }
            outdated.insert(name.clone(), digest);
        }
        Ok(outdated)
    }

    fn check_inputs(&self, present: &BTreeSet<&String>) -> Result<()> {
        let inputs: HashSet<PathBuf> = self.inputs.iter().map(|input| paths::resolved(input)).collect();
        for path in present.iter().map(|name| self.folder.path(name)) {
            require!(
                inputs.is_empty() || !inputs.contains(&paths::resolved(&path)),
                "{} is read by this study, whose results would take its place; choose another --out",
                path.display()
            );
        }
        Ok(())
    }

    fn check_study(&self, earlier: &Index) -> Result<()> {
        let folder = self.folder.root().display();
        let (own, other) = (&self.index.study, &earlier.study);
        // A manifest that has only moved replaces its results by the same ones.
        let has_moved =
            own.is_namesake_of(other) && !earlier.manifest.is_null() && earlier.manifest == self.index.manifest;
        if !own.continues(other) && !has_moved {
            let what =
                if own.is_namesake_of(other) { "a study of that name from another source" } else { &own.to_string() };
            self.refuse(&format!("{folder} holds {other}, which {what} would replace"), "Choose")?;
        }
        let is_lost =
            |name: &&String| !self.index.unstored_learners.contains(*name) && self.registry.get(name).is_err();
        let Some(learner) = earlier.unstored_learners.iter().find(is_lost) else { return Ok(()) };
        let what =
            format!("{folder} holds runs of the custom learner `{learner}`, which are not stored and would be lost");
        self.refuse(&what, "Run the program that has this learner, choose")
    }

    /// `ways` starts the sentence on what the user can do.
    fn refuse(&self, what: &str, ways: &str) -> Result<()> {
        require!(
            self.overwrite,
            "{what}. {ways} another --out, or give --overwrite (in a program: `out` and `overwrite`)"
        );
        Ok(())
    }
}
