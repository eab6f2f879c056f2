//! A folder's next files, and the step by which they replace its present ones.
//!
//! All drafts are written and synced first. The index then says that a changeover has begun, the outdated files go, and
//! the drafts take their places. So the folder never has files of two versions, and the next writer can finish the work
//! of one that was killed.

use std::fs::{self, File};
use std::path::Path;

use tempfile::TempDir;

use super::folder::{Folder, STORE};
use super::index::{Changeover, Digests, Index};
use super::whole_file::{self, DRAFT_PREFIX, Durability, Fill};
use crate::digest::digest_of_file;
use crate::error::{Error, Result};

pub struct Drafts {
    folder: Folder,
    place: TempDir,
    files: Digests,
    /// It is the last field, so that it is released last.
    _lock: Option<File>,
}

impl Drafts {
    /// Locks the folder, and finishes any changeover that was interrupted.
    pub fn begin(folder: &Folder) -> Result<Self> {
        let store = folder.path(STORE);
        fs::create_dir_all(&store).map_err(Error::writing(&store))?;
        let lock = folder.lock_for_writing();
        if let Ok(Some(index)) = Index::read(folder) {
            finish(folder, index)?;
        }
        if lock.is_some() {
            [&store, folder.root()].into_iter().for_each(discard_drafts_in);
        }
        let place = tempfile::Builder::new().prefix(DRAFT_PREFIX).tempdir_in(&store).map_err(Error::writing(&store))?;
        Ok(Self { folder: folder.clone(), place, files: Digests::new(), _lock: lock })
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.files.keys()
    }

    pub fn write(&mut self, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
        self.write_with(name, |writer| writer.write_all(content.as_ref()))
    }

    pub fn write_with(&mut self, name: &str, fill: impl Fill) -> Result<()> {
        let draft = self.place.path().join(name);
        let write = || {
            draft.parent().map_or(Ok(()), fs::create_dir_all)?;
            whole_file::fill_and_close(File::create(&draft)?, Durability::Synced, fill)?;
            digest_of_file(&draft)
        };
        let digest = write().map_err(Error::writing(&self.folder.path(name)))?;
        self.files.insert(name.to_owned(), digest);
        Ok(())
    }

    /// `index` has the files that stay, and gains the drafts.
    pub fn publish(mut self, mut index: Index, mut outdated: Digests) -> Result<()> {
        index.files.append(&mut self.files);
        outdated.retain(|name, digest| index.files.get(name) != Some(digest));
        let drafts = self.place.path().file_name().unwrap_or_default().to_string_lossy().into_owned();
        index.interrupted = Some(Changeover { drafts, outdated });
        whole_file::sync_folder(self.place.path());
        index.write(&self.folder)?;
        // From here on, the drafts are the only copy of the study.
        self.place.disable_cleanup(true);
        finish(&self.folder, index)
    }
}

/// Any part of it may have been done before. A file that someone has changed since then stays.
fn finish(folder: &Folder, mut index: Index) -> Result<()> {
    let Some(Changeover { drafts, outdated }) = index.interrupted.take() else { return Ok(()) };
    let drafts = folder.path(STORE).join(drafts);
    for (name, digest) in &outdated {
        let path = folder.path(name);
        if path.is_symlink() || digest_of_file(&path).is_ok_and(|present| present == *digest) {
            fs::remove_file(&path).map_err(Error::writing(&path))?;
        }
        if let Some(subfolder) = path.parent().filter(|_| name.contains('/')) {
            // It fails unless the folder is empty.
            let _ = fs::remove_dir(subfolder);
        }
    }
    for name in index.files.keys() {
        let path = folder.path(name);
        if drafts.join(name).exists() && !path.exists() {
            path.parent().map_or(Ok(()), fs::create_dir_all).map_err(Error::writing(&path))?;
            fs::rename(drafts.join(name), &path).map_err(Error::writing(&path))?;
        }
    }
    whole_file::sync_folder(folder.root());
    index.write(folder)?;
    let _ = fs::remove_dir_all(drafts);
    Ok(())
}

/// Those of a killed process. Only the holder of the lock can know that no other is still writing them.
fn discard_drafts_in(folder: &Path) {
    let entries = fs::read_dir(folder.join(".")).into_iter().flatten().flatten();
    for draft in entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(DRAFT_PREFIX)) {
        let _ = if draft.path().is_dir() { fs::remove_dir_all(draft.path()) } else { fs::remove_file(draft.path()) };
    }
}
