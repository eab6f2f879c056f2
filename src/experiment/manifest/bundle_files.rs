//! Finds the bundled files of a checkout. The build script uses this file too.

use std::path::{Path, PathBuf};

pub const FOLDERS: [&str; 2] = ["experiments", "verify"];

/// Relative paths with their texts, in alphabetical order. A file that is not UTF-8 is left out.
pub fn read(checkout: &Path) -> Vec<(String, String)> {
    let root = glob::Pattern::escape(&checkout.to_string_lossy());
    let paths = FOLDERS.iter().flat_map(|folder| glob::glob(&format!("{root}/{folder}/**/*.yaml"))).flatten();
    let mut paths: Vec<PathBuf> = paths.flatten().collect();
    paths.sort();
    let entry = |path: &PathBuf| {
        let name = path.strip_prefix(checkout).ok()?.to_string_lossy().replace('\\', "/");
        Some((name, std::fs::read_to_string(path).ok()?))
    };
    paths.iter().filter_map(entry).collect()
}
