//! Files that appear whole or not at all: each is written under another name, and then renamed.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use close_err::Closable;
use tempfile::TempPath;

use crate::error::{Error, Result};

/// Starts the name of whatever is still being written.
pub const DRAFT_PREFIX: &str = ".mxl-draft-";

/// Writes a file's content.
pub trait Fill: FnOnce(&mut dyn Write) -> io::Result<()> {}

impl<F: FnOnce(&mut dyn Write) -> io::Result<()>> Fill for F {}

#[derive(Clone, Copy, PartialEq)]
pub enum Durability {
    /// The file is on the disk before it gets its name.
    Synced,
    /// For a file that shows by itself whether it is damaged, and that can be computed again.
    Unsynced,
}

/// Replaces any file of this name.
pub fn replace(path: &Path, durability: Durability, fill: impl Fill) -> Result<()> {
    let write = || fs::rename(draft_beside(path, durability, fill)?, path);
    write().map_err(Error::writing(path))
}

/// Fails if there is a file of this name.
pub fn create(path: &Path, fill: impl Fill) -> Result<()> {
    let write = || Ok(draft_beside(path, Durability::Synced, fill)?.persist_noclobber(path)?);
    write().map_err(Error::writing(path))
}

fn draft_beside(path: &Path, durability: Durability, fill: impl Fill) -> io::Result<TempPath> {
    let folder = path.parent().unwrap_or(Path::new(""));
    fs::create_dir_all(folder)?;
    // Opened the ordinary way, so that it gets ordinary permissions and a team can share the folder.
    let draft = tempfile::Builder::new().prefix(DRAFT_PREFIX).make_in(folder, |path| File::create_new(path))?;
    let (file, name) = draft.into_parts();
    fill_and_close(file, durability, fill)?;
    Ok(name)
}

/// NFS reports a full quota only when a file is synced or closed.
pub fn fill_and_close(file: File, durability: Durability, fill: impl Fill) -> io::Result<()> {
    let mut writer = BufWriter::new(file);
    fill(&mut writer)?;
    let file = writer.into_inner()?;
    if durability == Durability::Synced {
        file.sync_all()?;
    }
    file.close()
}

/// Puts a folder's renames on the disk, where the system can.
pub fn sync_folder(folder: &Path) {
    let _ = File::open(folder.join(".")).and_then(|folder| folder.sync_all());
}
