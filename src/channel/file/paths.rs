//! File names and patterns.

use std::path::{Path, PathBuf};

use crate::error::{Result, bad, require};

fn is_pattern(path: &str, folder: &Path) -> bool {
    path.contains(['*', '?', '[']) && !folder.join(path).exists()
}

/// The path as seen from anywhere. Brackets in the folder's own name must not turn into a pattern.
pub fn anchored(path: &str, folder: &Path) -> String {
    let base: PathBuf = if is_pattern(path, folder) {
        glob::Pattern::escape(&folder.to_string_lossy()).into()
    } else {
        folder.to_owned()
    };
    base.join(path).to_string_lossy().into_owned()
}

pub fn expand(paths: &[String], folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if !is_pattern(path, folder) {
            files.push(folder.join(path));
            continue;
        }
        let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
        let matches = glob::glob_with(&anchored(path, folder), options).map_err(|error| bad!("{path}: {error}"))?;
        let mut matches =
            matches.collect::<std::result::Result<Vec<_>, _>>().map_err(|error| bad!("{path}: {error}"))?;
        require!(!matches.is_empty(), "{}: no file matches", folder.join(path).display());
        matches.sort_by_cached_key(|file| natural_key(&file.to_string_lossy()));
        files.extend(matches);
    }
    Ok(files)
}

/// Sorts `ue2` before `ue10`.
pub fn natural_key(name: &str) -> Vec<(usize, Vec<u8>)> {
    let pieces = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    pieces.map(|piece| (if piece[0].is_ascii_digit() { piece.len() } else { usize::MAX }, piece.to_vec())).collect()
}
