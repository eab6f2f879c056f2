//! The output folder, and the lock that its readers and writers share.

use std::fs::File;
use std::path::{Path, PathBuf};

/// The version of the files in an output folder.
pub const FORMAT: u32 = 3;
/// Holds the stored runs, and files that are still being written.
pub const STORE: &str = "mxl-store";

#[derive(Clone, Debug)]
pub struct Folder {
    root: PathBuf,
}

impl Folder {
    pub fn new(root: impl Into<PathBuf>) -> Self {
        Self { root: root.into() }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root.join(name)
    }

    /// The names of what lies directly in it.
    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(".")).into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.file_name().into_string().ok()).collect()
    }

    /// Keeps other writers and readers out until the result is dropped. Some network file systems have no locks.
    pub fn lock_for_writing(&self) -> Option<File> {
        // In a team's folder, the lock may belong to someone else.
        let file = File::create(self.lock_file()).or_else(|_| File::open(self.lock_file()));
        file.ok().filter(|file| file.lock().is_ok())
    }

    /// Waits for a writer to finish, and keeps the next one out until the result is dropped. It writes nothing.
    pub fn lock_for_reading(&self) -> Option<File> {
        File::open(self.lock_file()).ok().filter(|file| file.lock_shared().is_ok())
    }

    fn lock_file(&self) -> PathBuf {
        self.path(STORE).join("lock")
    }
}
