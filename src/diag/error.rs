use std::fmt;
use std::path::{Path, PathBuf};

use super::{Finding, Language, Message, message};

/// What the functions of this crate return.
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
    /// The caller asked for the job to stop.
    Cancelled,
    /// Arpent has a bug.
    Internal,
}

/// A failure that stops a whole read or write. Its message names the file and the place.
///
/// ```
/// let error = arpent::open("no/such/folder").unwrap_err();
/// assert_eq!(error.kind(), arpent::ErrorKind::Io);
/// assert_eq!(error.file(), Some("no/such/folder".as_ref()));
/// assert_eq!(error.line(), None);
/// ```
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: Message,
    file: Option<PathBuf>,
    line: Option<u64>,
}

impl Error {
    /// What sort of failure it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file at fault, if there is one. Within a dataset, it is relative to the dataset.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// The line of that file in EDIGÉO, or the record in SDTS, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// The whole message. `Display` gives the English one.
    pub fn message(&self, language: Language) -> String {
        self.0.message.text(language)
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            file: None,
            line: None,
        }))
    }

    /// `cause` is the system's own error, or a [`Message`].
    pub(crate) fn io<C>(path: &Path, cause: C) -> Self
    where
        for<'c> &'c C: Into<super::Argument>,
    {
        let arguments = vec![
            ("path", (&path.display()).into()),
            ("cause", (&cause).into()),
        ];
        Self::new(ErrorKind::Io, Message::new("{path}: {cause}", arguments)).in_file(path)
    }

    pub(crate) fn unsuitable(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Unsuitable, message)
    }

    pub(crate) fn bad_option(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::BadOption, message)
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, message!("the job was cancelled"))
    }

    /// Takes its file and line from the finding that caused it.
    pub(crate) fn damaged(damage: &Finding, message: Message) -> Self {
        let mut error = Self::new(ErrorKind::Damaged, message);
        error.0.file = damage.file.as_ref().map(PathBuf::from);
        error.0.line = damage.line;
        error
    }

    pub(crate) fn from_panic(panic: &(dyn std::any::Any + Send)) -> Self {
        let owned = panic.downcast_ref::<String>().map(String::as_str);
        let text = owned
            .or(panic.downcast_ref::<&str>().copied())
            .unwrap_or("?");
        Self::new(
            ErrorKind::Internal,
            message!("Arpent met an internal error, which is a bug: {text}", text),
        )
    }

    pub(crate) fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        self.0.file = Some(file.as_ref().to_owned());
        self
    }

    /// The same failure, with more said around its message.
    pub(crate) fn reworded(mut self, reword: impl FnOnce(Message) -> Message) -> Self {
        self.0.message = reword(self.0.message);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message(Language::English))
    }
}

impl std::error::Error for Error {}
