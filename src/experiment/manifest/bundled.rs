//! The manifests of `experiments/` and the claims of `verify/`.
//!
//! An installed program carries them. One that `cargo run` builds reads them from its checkout, so that editing them
//! costs no compile.

use std::path::Path;
use std::sync::LazyLock;

use super::document::{Document, Origin};
use crate::error::{Result, bad, require};
use crate::input::suggestion;

const EMBEDDED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/bundled.rs"));

/// Relative paths with their texts, in alphabetical order.
pub static FILES: LazyLock<Vec<(String, String)>> = LazyLock::new(|| {
    let live = option_env!("MXL_CHECKOUT").map(|checkout| super::bundle_files::read(checkout.as_ref()));
    let embedded = || EMBEDDED.iter().map(|&(path, text)| (path.to_owned(), text.to_owned())).collect();
    live.filter(|files| !files.is_empty()).unwrap_or_else(embedded)
});

/// The paths of the manifests under a folder, without `.yaml`, and their texts.
pub fn under(folder: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    FILES.iter().filter_map(move |(path, text)| {
        Some((path.strip_prefix(folder)?.strip_prefix('/')?.strip_suffix(".yaml")?, text.as_str()))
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
    let file = format!("{}.yaml", name.rsplit('/').next().unwrap_or(name));
    Ok(Document::parse(text, file.as_ref())?.with_origin(Origin::Bundle))
}

/// The bundled manifest of this name, or else the file. `what` says what the folder holds.
pub fn or_file(folder: &str, what: &str, path: &Path) -> Result<Document> {
    let name = path.to_string_lossy();
    let names = || under(folder).map(|(own, _)| own);
    if names().any(|own| own == name) {
        return document(folder, &name);
    }
    require!(
        path.exists() || name.contains(['.', '/', '\\']),
        "`{name}` is neither a bundled {what} nor a file; {}",
        suggestion(&name, names())
    );
    Document::open(path)
}
