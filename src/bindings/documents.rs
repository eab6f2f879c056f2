//! Manifests and claims, from a name or from their keys.

use std::path::PathBuf;

use serde_json::Value;

use crate::api::{Claim, Experiment};
use crate::error::Result;
use crate::experiment::Document;
use crate::experiment::manifest::bundled;
use crate::input::paths;

/// A manifest or a claim as the caller has it.
pub enum DocumentSource {
    /// The name of a bundled one, or else a file.
    Name(PathBuf),
    /// Its keys. Paths among them are relative to the working folder.
    Keys(Value),
}

impl DocumentSource {
    fn document(self, what: &str, folder: &str) -> Result<Document> {
        match self {
            Self::Keys(value) => Ok(Document::new(value, what.into())),
            Self::Name(path) => bundled::or_file(folder, what, &paths::with_home(path)),
        }
    }
}

/// As [`Experiment::open`] or [`Experiment::bundled`].
pub fn experiment(source: DocumentSource) -> Result<Experiment> {
    source.document("manifest", "experiments").map(Experiment::new)
}

/// As [`Claim::open`] or [`Claim::bundled`].
pub fn claim(source: DocumentSource) -> Result<Claim> {
    source.document("claim", "verify").map(Claim::new)
}
