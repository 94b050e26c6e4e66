use std::fmt;

use super::printable;

pub type Result<T> = std::result::Result<T, Error>;

/// The cause of an [`Error`], for callers that act on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    Io,
    /// The input is cut, incomplete or corrupt.
    Damaged,
    /// An option has a value that cannot be used.
    BadOption,
    /// The data is sound, but cannot be opened or written as asked.
    Unsuitable,
}

/// A failure that stops a whole read or write. Its message names the file and the place.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    pub fn new(kind: ErrorKind, message: impl AsRef<str>) -> Self {
        Self {
            kind,
            message: printable(message.as_ref()),
        }
    }

    pub fn io(path: &std::path::Path, cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Io, format!("{}: {cause}", path.display()))
    }

    pub fn unsuitable(message: impl AsRef<str>) -> Self {
        Self::new(ErrorKind::Unsuitable, message)
    }

    pub fn bad_option(message: impl AsRef<str>) -> Self {
        Self::new(ErrorKind::BadOption, message)
    }

    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
