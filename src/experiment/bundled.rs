//! The manifests of `experiments/` and `verify/`, as they were when this binary was built.

use super::manifest::Document;
use crate::error::{Result, bad};
use crate::input::suggestion;

/// Relative paths with their texts, in alphabetical order.
pub const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/bundled.rs"));

/// The manifests directly in a folder: their stems and texts.
pub fn in_folder(folder: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    FILES.iter().filter_map(move |(path, text)| {
        let stem = path.strip_prefix(folder)?.strip_prefix('/')?.strip_suffix(".yaml")?;
        (!stem.contains('/')).then_some((stem, *text))
    })
}

pub fn document(folder: &str, stem: &str) -> Result<Document> {
    let unknown = || bad!("`{stem}` is not bundled; {}", suggestion(stem, in_folder(folder).map(|(own, _)| own)));
    let (_, text) = in_folder(folder).find(|(own, _)| *own == stem).ok_or_else(unknown)?;
    Document::parse(text, format!("{stem}.yaml").as_ref())
}
