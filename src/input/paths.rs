//! File names as manifests have them: text, perhaps with `~` or a pattern.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

use super::{natural_order, shortened};
use crate::error::{Result, bad, require};
use crate::limits::{FILE_ITEMS, NESTING};

/// YAML cannot hold a name that is no UTF-8. Its stray bytes are written as the private characters from here on.
const ESCAPES: u32 = 0xf700;

/// As the name of a folder, this stands for the name of the user.
pub(super) const USER: &str = "$USER";

pub fn to_text(path: impl AsRef<OsStr>) -> String {
    let mut text = String::new();
    for chunk in path.as_ref().as_encoded_bytes().utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().filter_map(|&byte| char::from_u32(ESCAPES + u32::from(byte))));
    }
    text
}

#[cfg(unix)]
fn from_text(text: &str) -> PathBuf {
    use std::os::unix::ffi::OsStringExt;
    let mut bytes = Vec::new();
    for character in text.chars() {
        match u32::from(character).checked_sub(ESCAPES) {
            Some(byte @ 0x80..=0xff) => bytes.push(byte as u8),
            _ => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    std::ffi::OsString::from_vec(bytes).into()
}

#[cfg(not(unix))]
fn from_text(text: &str) -> PathBuf {
    text.into()
}

/// With the home folder for a `~` in front.
pub fn with_home(path: PathBuf) -> PathBuf {
    match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) if !path.exists() => home.join(rest),
        _ => path,
    }
}

/// The folder from which a path starts, and the rest of it.
pub(super) fn split(path: &str, folder: &Path) -> (PathBuf, String) {
    let is_there = |path: &str| folder.join(path).exists();
    match (path.strip_prefix("~/").or_else(|| path.strip_prefix("~\\")), std::env::home_dir(), user_name()) {
        (Some(rest), Some(home), _) if !is_there(path) => (home, rest.to_owned()),
        (.., Some(user)) if !is_there(path) => (folder.to_owned(), with_part_replaced(path, USER, &user)),
        _ => (folder.to_owned(), path.to_owned()),
    }
}

pub(super) fn user_name() -> Option<String> {
    std::env::var(if cfg!(windows) { "USERNAME" } else { "USER" }).ok().filter(|name| !name.is_empty())
}

pub(super) fn with_part_replaced(path: &str, old: &str, new: &str) -> String {
    path.split('/').map(|part| if part == old { new } else { part }).collect::<Vec<_>>().join("/")
}

fn literal(path: &str, folder: &Path) -> PathBuf {
    let (start, rest) = split(path, folder);
    Some(start.join(&rest)).filter(|plain| plain.exists()).unwrap_or_else(|| start.join(from_text(&rest)))
}

pub fn is_pattern(path: &str, folder: &Path) -> bool {
    path.contains(['*', '?', '[']) && !literal(path, folder).exists()
}

/// The absolute path without links, as far as it exists.
pub fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(Path::new(".").join(path)).unwrap_or_else(|_| path.to_owned());
    let from_ancestor = |ancestor: &Path| Some((ancestor.canonicalize().ok()?, path.strip_prefix(ancestor).ok()?));
    let Some((mut found, rest)) = path.ancestors().find_map(from_ancestor) else { return path };
    for part in rest.components() {
        if part == Component::ParentDir {
            found.pop();
        } else {
            found.push(part);
        }
    }
    found
}

/// The relative path from one [`resolved`] path to another. There is none between two drives of Windows.
pub fn way_between(from: &Path, to: &Path) -> Option<PathBuf> {
    let (climbs, common) = from.ancestors().enumerate().find(|(_, ancestor)| to.starts_with(ancestor))?;
    let descent = to.strip_prefix(common).ok()?.components();
    Some(std::iter::repeat_n(Component::ParentDir, climbs).chain(descent).collect())
}

/// The files that some paths name, with the matches of each pattern in natural order.
pub fn expand(paths: &[String], folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if !is_pattern(path, folder) {
            files.push(literal(path, folder));
            continue;
        }
        let (start, rest) = split(path, folder);
        let mut found = vec![start];
        for component in Path::new(&rest).components() {
            found = step(found, component).map_err(|error| error.at(path))?;
            require!(found.len() <= FILE_ITEMS, "{path}: there are more than the limit of {FILE_ITEMS} matches");
        }
        let mut named: Vec<(String, PathBuf)> = found
            .into_iter()
            .filter(|file| file.symlink_metadata().is_ok())
            .map(|file| (to_text(&file), file))
            .collect();
        require!(!named.is_empty(), "{}: no file matches", literal(path, folder).display());
        named.sort_by(|a, b| natural_order(&a.0, &b.0));
        named.dedup();
        files.extend(named.into_iter().map(|(_, file)| file));
    }
    Ok(files)
}

/// The glob crate's own walk panics at a name that is no UTF-8.
fn step(folders: Vec<PathBuf>, component: Component) -> Result<Vec<PathBuf>> {
    let name = to_text(component);
    if !name.contains(['*', '?', '[']) || !matches!(component, Component::Normal(_)) {
        return Ok(folders.into_iter().map(|folder| folder.join(from_text(&name))).collect());
    }
    if name == "**" {
        let mut all = folders.clone();
        let mut level = folders;
        for _ in 0..NESTING {
            level = step(level, Component::Normal("*".as_ref()))?;
            level.retain(|path| path.is_dir());
            all.extend_from_slice(&level);
            require!(all.len() <= FILE_ITEMS, "there are more than the limit of {FILE_ITEMS} folders");
        }
        return Ok(all);
    }
    let pattern = glob::Pattern::new(&name).map_err(|error| bad!("{error}"))?;
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let mut found = Vec::new();
    for folder in folders.iter().filter(|folder| folder.join(".").is_dir()) {
        let unlisted = |error: std::io::Error| bad!("cannot list {}: {error}", folder.display());
        for entry in std::fs::read_dir(folder.join(".")).map_err(unlisted)? {
            let own = entry.map_err(unlisted)?.file_name();
            if pattern.matches_with(&to_text(&own), options) {
                found.push(folder.join(own));
            }
        }
    }
    Ok(found)
}

/// A name that becomes a file's must stay inside the output folder, on every system.
pub fn check_file_name(name: &str) -> Result<()> {
    let forbidden = |character: char| character.is_control() || "/\\:".contains(character);
    require!(
        (1..=120).contains(&name.len()) && !name.starts_with('.') && !name.contains(forbidden),
        "{:?} cannot name a file; use 1 to 120 characters, without / \\ or : and with no dot in front",
        shortened(name)
    );
    Ok(())
}

/// Results travel between systems, so a new name must suit Windows too. Stored results may have any name.
pub fn check_new_file_name(name: &str) -> Result<()> {
    check_file_name(name)?;
    let stem = name.split('.').next().unwrap_or(name).trim_end().to_lowercase();
    let is_port = |prefix: &str| {
        stem.strip_prefix(prefix).is_some_and(|rest| rest.chars().count() == 1 && "0123456789¹²³".contains(rest))
    };
    let cause = if name.contains(['<', '>', '"', '|', '?', '*']) {
        "it has one of < > \" | ? *"
    } else if name.ends_with(['.', ' ']) {
        "it ends in a dot or a space"
    } else if ["con", "prn", "aux", "nul", "conin$", "conout$"].contains(&stem.as_str())
        || is_port("com")
        || is_port("lpt")
    {
        "that is the name of a device"
    } else {
        return Ok(());
    };
    Err(bad!("{:?} cannot name a file on Windows, as {cause}; choose a name that every system allows", shortened(name)))
}

/// Equal for two names that would be one file. Windows and macOS do not tell `Study` from `study`.
pub fn folded(name: &str) -> String {
    if cfg!(any(windows, target_os = "macos")) { name.to_lowercase() } else { name.to_owned() }
}

pub fn is_same_name(first: &str, second: &str) -> bool {
    folded(first) == folded(second)
}
