//! Files that have been opened, so that each is opened and parsed once however many sweep points use it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::headings::INDEX_NAMES;
use crate::error::Result;
use crate::formats;
use crate::formats::contents::Contents;
use crate::formats::text::{self, TableOptions};
use crate::limits::TEXT_BYTES;

#[derive(Default)]
pub struct OpenFiles(Mutex<Kept>);

#[derive(Default)]
struct Kept {
    /// By path and options.
    contents: HashMap<(PathBuf, String), Arc<Contents>>,
    text_bytes: u64,
}

impl OpenFiles {
    /// Also says whether the file stays open. Text is held whole, so only so much of it can.
    pub fn open(&self, path: &Path, table: &TableOptions) -> Result<(Arc<Contents>, bool)> {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (path.to_owned(), format!("{table:?}"));
        if let Some(contents) = kept.contents.get(&key) {
            return Ok((contents.clone(), true));
        }
        let contents = Arc::new(formats::open(path, table, INDEX_NAMES)?);
        let held =
            if contents.format == text::FORMAT { path.metadata().map_or(0, |metadata| metadata.len()) } else { 0 };
        let stays = kept.text_bytes + held <= 2 * TEXT_BYTES;
        if stays {
            kept.text_bytes += held;
            kept.contents.insert(key, contents.clone());
        }
        Ok((contents, stays))
    }
}
