//! The output folder. Files appear in it whole or not at all, and those that are not ours are never replaced.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result, require};

/// The version of the files in an output folder.
pub const FORMAT: u32 = 3;
/// Holds the stored runs, and files that are still being written.
pub const STORE: &str = "mxl-store";

/// Every kind of file that we write has one of these near its start or end. Content is the test, and not a list of
/// names, so that a folder can be copied in part or shared by several processes.
pub mod mark {
    pub const COMMENT: &str = crate::formats::save::ARCHIVE_COMMENT;
    pub const SUMMARY: &str = "{\"format\":";
    pub const TRACES: &str = "algorithm,run,";
    pub const TABLE: &str = "algorithm,point,completed,";
    /// It follows the swept keys in the first line.
    pub const COMPARISON: &str = ",difference,low,high,p_value,p_adjusted,";
    pub const FIGURE: &str = "curve,x,median,";
    pub const FIGURE_OF_MEANS: &str = "curve,x,mean,";
}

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

    /// Refuses if writing `name` would replace someone else's file.
    pub fn check_free(&self, name: &str) -> Result<()> {
        require!(!self.root.exists() || self.root.is_dir(), "{} is not a folder", self.root.display());
        let path = self.path(name);
        require!(
            path.symlink_metadata().is_err() || (path.is_file() && is_ours(&path).unwrap_or(false)),
            "{} was not written by mxl, and would be replaced; move it, or choose another --out",
            path.display()
        );
        Ok(())
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
        self.write_with(name, |writer| writer.write_all(content.as_ref()))
    }

    pub fn write_with(&self, name: &str, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        self.check_free(name)?;
        // Drafts of a killed process stay out of sight in the store, where there is one.
        let drafts = Some(self.path(STORE)).filter(|store| store.is_dir()).unwrap_or_else(|| self.root.clone());
        write_atomically(&self.path(name), &drafts, fill)
    }

    /// Keeps two processes from interleaving their outputs, until the result is dropped. Some network file systems
    /// have no locks; each file is whole even then.
    pub fn lock(&self) -> Option<File> {
        File::create(self.path(STORE).join("lock")).ok().filter(|file| file.lock().is_ok())
    }
}

/// Writes a draft in the folder `drafts`, which must be on the same file system, and renames it.
pub fn write_atomically(path: &Path, drafts: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let write = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        // Opened the ordinary way, so that it gets ordinary permissions and a team can share the folder.
        let mut draft = tempfile::Builder::new().prefix(".draft-").make_in(drafts, |path| File::create_new(path))?;
        let mut writer = BufWriter::new(draft.as_file_mut());
        fill(&mut writer)?;
        writer.flush()?;
        drop(writer);
        draft.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(Error::writing(path))
}

fn is_ours(path: &Path) -> io::Result<bool> {
    let mut file = File::open(path)?;
    let mut head = Vec::new();
    let mut tail = Vec::new();
    (&mut file).take(4096).read_to_end(&mut head)?;
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(mark::COMMENT.len() as u64)))?;
    file.read_to_end(&mut tail)?;
    let is_comparison =
        String::from_utf8_lossy(&head).lines().next().is_some_and(|line| line.contains(mark::COMPARISON));
    let head = String::from_utf8_lossy(&head[..head.len().min(400)]);
    let starts = [mark::SUMMARY, mark::TRACES, mark::TABLE, mark::FIGURE, mark::FIGURE_OF_MEANS];
    // An empty file has nothing to lose, and is what a power cut can leave of ours.
    Ok(head.is_empty()
        || is_comparison
        || head.contains(mark::COMMENT)
        || tail == mark::COMMENT.as_bytes()
        || starts.iter().any(|start| head.starts_with(start)))
}
