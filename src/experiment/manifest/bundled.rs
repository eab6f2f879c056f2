//! The manifests of `experiments/` and `verify/`, as they were when this binary was built.

use super::document::Document;
use crate::error::{Result, bad};
use crate::input::suggestion;

/// Relative paths with their texts, in alphabetical order.
pub const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/bundled.rs"));

/// The paths of the manifests under a folder, without `.yaml`, and their texts.
pub fn under(folder: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    FILES.iter().filter_map(move |(path, text)| {
        Some((path.strip_prefix(folder)?.strip_prefix('/')?.strip_suffix(".yaml")?, *text))
    })
}

/// The manifests directly in a folder: their stems and texts.
pub fn in_folder(folder: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    under(folder).filter(|(stem, _)| !stem.contains('/'))
}

/// `name` is a stem such as `quickstart`, or a path such as `suite/static-v1`.
pub fn document(folder: &str, name: &str) -> Result<Document> {
    let unknown = || bad!("`{name}` is not bundled; {}", suggestion(name, under(folder).map(|(own, _)| own)));
    let (_, text) = under(folder).find(|(own, _)| *own == name).ok_or_else(unknown)?;
    Document::parse(text, format!("{}.yaml", name.rsplit('/').next().unwrap_or(name)).as_ref())
}
