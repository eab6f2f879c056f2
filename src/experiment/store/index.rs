//! `mxl-index.json`: which study a folder holds, and the digest of each file that mxl wrote there.

use std::collections::{BTreeMap, BTreeSet};
use std::io::ErrorKind;
use std::path::{Component, Path};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::folder::{FORMAT, Folder};
use super::study::Study;
use super::whole_file::{self, Durability};
use crate::error::{Result, bad, require};

pub const INDEX: &str = "mxl-index.json";

/// Digests by the name of their file within the folder.
pub type Digests = BTreeMap<String, String>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Index {
    pub format: u32,
    pub study: Study,
    /// The custom learners whose runs are in the results and not in the store.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub unstored_learners: BTreeSet<String>,
    pub files: Digests,
    /// Present from the first change to the folder's files until the last.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interrupted: Option<Changeover>,
    /// The resolved manifest that produced the numbers.
    #[serde(default, skip_serializing_if = "Value::is_null")]
    pub manifest: Value,
}

/// What it takes to get from the earlier files to those of the index.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Changeover {
    /// The folder in the store where the new files wait.
    pub drafts: String,
    /// The earlier files that have to go.
    pub outdated: Digests,
}

impl Index {
    pub fn new(study: Study) -> Self {
        Self {
            format: FORMAT,
            study,
            unstored_learners: BTreeSet::new(),
            files: Digests::new(),
            interrupted: None,
            manifest: Value::Null,
        }
    }

    /// None if the folder has no index.
    pub fn read(folder: &Folder) -> Result<Option<Self>> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u32,
        }
        let path = folder.path(INDEX);
        let damaged = |cause: &dyn std::fmt::Display| {
            bad!("{}: {cause}; if this index is damaged, delete it, and the results still open", path.display())
        };
        let bytes = match std::fs::read(&path) {
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => return Ok(None),
            bytes => bytes.map_err(|error| damaged(&error))?,
        };
        let Versioned { format } = serde_json::from_slice(&bytes).map_err(|error| damaged(&error))?;
        require!(format <= FORMAT, "{}: format {format} is later than this mxl's {FORMAT}; update mxl", path.display());
        let index: Self = serde_json::from_slice(&bytes).map_err(|error| damaged(&error))?;
        // Folders are passed around, and their index decides what is removed.
        let drafts = index.interrupted.iter().map(|changeover| &changeover.drafts);
        if let Some(name) = index.known_files().map(|(name, _)| name).chain(drafts).find(|name| !is_inside(name)) {
            return Err(damaged(&format!("{name:?} is no name within the folder")));
        }
        Ok(Some(index))
    }

    pub fn write(&self, folder: &Folder) -> Result<()> {
        whole_file::replace(&folder.path(INDEX), Durability::Synced, |writer| {
            serde_json::to_writer_pretty(&mut *writer, self)?;
            writeln!(writer)
        })?;
        whole_file::sync_folder(folder.root());
        Ok(())
    }

    /// The names and digests of all files that mxl may have left in the folder. A name can come twice.
    pub fn known_files(&self) -> impl Iterator<Item = (&String, &String)> {
        self.files.iter().chain(self.interrupted.iter().flat_map(|changeover| &changeover.outdated))
    }
}

fn is_inside(name: &str) -> bool {
    !name.is_empty() && Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}
