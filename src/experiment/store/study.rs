//! What tells one study from another, so that an edited manifest replaces its own results and no others.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::folder::Folder;
use crate::digest::digest;
use crate::experiment::manifest::document::{Document, Origin, Size};
use crate::input::paths;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Study {
    pub kind: StudyKind,
    pub name: String,
    pub size: Size,
    /// Digests that stand for its manifest's file, whose path is private. Without any, the name alone counts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    origins: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum StudyKind {
    Experiment,
    Verification,
    Reproduction,
}

impl Study {
    pub fn named(kind: StudyKind, name: &str, size: Size) -> Self {
        Self { kind, name: name.to_owned(), size, origins: Vec::new() }
    }

    /// The study of these documents, as seen from its output folder.
    pub fn of(kind: StudyKind, name: &str, documents: &[&Document], folder: &Folder) -> Self {
        let size = documents.first().map_or(Size::Ordinary, |document| document.size);
        let origins = documents.iter().flat_map(|document| origins(document, folder)).collect();
        Self { origins, ..Self::named(kind, name, size) }
    }

    /// Its manifest's file is known only to be none of those at hand.
    pub fn of_another_file(self) -> Self {
        Self { origins: vec!["another file".to_owned()], ..self }
    }

    /// Whether it is a later version of the study that a folder holds.
    pub fn continues(&self, earlier: &Self) -> bool {
        let has_its_origin = earlier.origins.is_empty() || self.origins.iter().any(|own| earlier.origins.contains(own));
        self.is_namesake_of(earlier) && has_its_origin
    }

    /// Whether they differ at most in their manifest's file. A full verification may replace an ordinary one.
    pub fn is_namesake_of(&self, earlier: &Self) -> bool {
        let has_its_size = self.size == earlier.size || (self.size, earlier.size) == (Size::Full, Size::Ordinary);
        self.kind == earlier.kind && self.name == earlier.name && has_its_size
    }
}

/// A file is known both by its place and by the way to it, so the folder may move alone or together with the file.
fn origins(document: &Document, folder: &Folder) -> Vec<String> {
    let file = match document.origin {
        Origin::Bundle => return Vec::new(),
        Origin::Program => return vec!["program".to_owned()],
        Origin::File => paths::resolved(&document.path),
    };
    let way = paths::way_between(&paths::resolved(folder.root()), &file);
    let digest_of_path = |path: &Path| digest(paths::to_text(path));
    [digest_of_path(&file)].into_iter().chain(way.as_deref().map(digest_of_path)).collect()
}

impl std::fmt::Display for Study {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let size = match self.size {
            Size::Quick => "quick ",
            Size::Ordinary => "",
            Size::Full => "full ",
        };
        match self.kind {
            StudyKind::Experiment => write!(formatter, "the {size}study `{}`", self.name),
            StudyKind::Verification => write!(formatter, "the {size}verification of {}", self.name),
            StudyKind::Reproduction => write!(formatter, "the {size}figures of `mxl reproduce`"),
        }
    }
}
