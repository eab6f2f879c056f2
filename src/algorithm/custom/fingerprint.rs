//! What stands for a custom learner's code in the keys of its stored runs.

use std::path::PathBuf;
use std::sync::{Arc, LazyLock};
use std::time::SystemTime;

use crate::digest::{digest_of, digest_of_file};
use crate::error::{Result, bad};

/// Runs are stored and reused only while the digest is known to cover all of the learner's code.
#[derive(Clone)]
pub struct Fingerprint {
    pub(crate) digest: String,
    doubt: Arc<dyn Fn() -> Option<String> + Send + Sync>,
}

impl Fingerprint {
    /// `doubt` says why the digest may not cover the code. It is asked again before each run is stored.
    pub fn new(digest: String, doubt: impl Fn() -> Option<String> + Send + Sync + 'static) -> Self {
        Self { digest, doubt: Arc::new(doubt) }
    }

    pub(crate) fn missing(reason: String) -> Self {
        Self::new(String::new(), move || Some(reason.clone()))
    }

    /// A learner in Rust is compiled into the running program. The text stands for whatever else decides its runs.
    pub(crate) fn of_this_program(text: &str) -> Self {
        static PROGRAM: LazyLock<Option<String>> =
            LazyLock::new(|| std::env::current_exe().and_then(|file| digest_of_file(&file)).ok());
        match &*PROGRAM {
            Some(program) => Self::new(digest_of(&(program, text)), || None),
            None => Self::missing("the file of the running program cannot be read".to_owned()),
        }
    }

    /// A command, whose code is said to be all in these files. It may load them at any time, so they must stay as they are.
    pub(crate) fn of_command(words: &[String], files: Vec<PathBuf>) -> Result<Self> {
        let modified = |file: &PathBuf| file.metadata().and_then(|metadata| metadata.modified()).ok();
        let times: Vec<Option<SystemTime>> = files.iter().map(modified).collect();
        let read = |file: &PathBuf| digest_of_file(file).map_err(|error| bad!("{}: {error}", file.display()));
        let contents = files.iter().map(read).collect::<Result<Vec<String>>>()?;
        let names: Vec<_> = files.iter().map(|file| file.to_string_lossy()).collect();
        let digest = digest_of(&(words, names, contents));
        Ok(Self::new(digest, move || {
            let (edited, _) = files.iter().zip(&times).find(|(file, time)| modified(file) != **time)?;
            Some(format!("{} was changed during the study", edited.display()))
        }))
    }

    pub(crate) fn doubt(&self) -> Option<String> {
        (self.doubt)()
    }
}
