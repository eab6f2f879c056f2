//! Manifests and claims, from a name or from their keys.

use std::path::PathBuf;

use serde_json::Value;

use crate::api::{Claim, Experiment};
use crate::error::{Result, require};
use crate::experiment::Document;
use crate::experiment::manifest::bundled;
use crate::input::{paths, suggestion};

/// A manifest or a claim as the caller has it.
pub enum DocumentSource {
    /// The name of a bundled one, or else a file.
    Name(PathBuf),
    /// Its keys. Paths among them are relative to the working folder.
    Keys(Value),
}

impl DocumentSource {
    fn document(self, what: &str, folder: &str) -> Result<Document> {
        let path = match self {
            Self::Keys(value) => return Ok(Document { value, path: what.into() }),
            Self::Name(path) => paths::with_home(path),
        };
        let name = path.to_string_lossy();
        let names = || bundled::under(folder).map(|(name, _)| name);
        if names().any(|own| own == name) {
            return bundled::document(folder, &name);
        }
        require!(
            path.exists() || name.contains(['.', '/']),
            "`{name}` is neither a bundled {what} nor a file; {}",
            suggestion(&name, names())
        );
        Document::open(&path)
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
