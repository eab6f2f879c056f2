//! The one error type of the crate.

use std::path::{Path, PathBuf};

/// Why a call could not do its work.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting or a file is not acceptable. The message says which, and what is allowed.
    #[error("{0}")]
    Input(String),
    /// A computation left the range of double precision.
    #[error("numerical failure: {0}")]
    Numerical(String),
    /// A custom learner failed, panicked, or gave something that is no covariance. The message names it and the frame.
    #[error("{0}")]
    Learner(String),
    /// The caller's callback asked to stop. Runs that had finished are stored, if there is a folder.
    #[error("cancelled")]
    Cancelled,
    /// A result could not be written.
    #[error("cannot write {}: {source}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        source: std::io::Error,
    },
}

/// The result of a call that can fail with an [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Says where bad input was found: a file, a key or a variable.
    pub(crate) fn at(self, place: impl std::fmt::Display) -> Self {
        match self {
            Self::Input(message) => Self::Input(format!("{place}: {message}")),
            other => other,
        }
    }

    pub(crate) fn numerical(what: &str) -> Self {
        Self::Numerical(what.to_owned())
    }

    pub(crate) fn writing(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |source| Self::Write { path: path.to_owned(), source }
    }
}

/// Makes an [`Error::Input`] from a format string.
macro_rules! bad {
    ($($message:tt)*) => { $crate::error::Error::Input(format!($($message)*)) };
}

/// Returns an [`Error::Input`] unless the condition holds, so a comparison with NaN fails.
macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::error::bad!($($message)*));
        }
    };
}

pub(crate) use {bad, require};
