//! Opening a database, quoting, and the errors of a job.

use std::fmt::Write as _;
use std::path::Path;

use rusqlite::{Connection, OpenFlags};

use crate::diag::Error;
use crate::storage::canonical;

#[derive(Clone, Copy)]
pub(super) enum Access {
    Read,
    /// Reads without locks or a log.
    ReadImmutable,
    Write,
}

/// The file must exist.
pub(super) fn open(path: &Path, access: Access) -> Outcome<Connection> {
    let mut uri = String::from("file:");
    for byte in canonical(path)?.as_os_str().as_encoded_bytes() {
        let _ = write!(uri, "%{byte:02X}");
    }
    uri.push_str(match access {
        Access::Read => "?mode=ro",
        Access::ReadImmutable => "?mode=ro&immutable=1",
        Access::Write => "?mode=rw",
    });
    // With a canonical path, this lifts the limit of 260 characters.
    if cfg!(windows) {
        uri.push_str("&vfs=win32-longpath");
    }
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE
        | OpenFlags::SQLITE_OPEN_URI
        | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    Ok(Connection::open_with_flags(uri, flags)?)
}

pub(super) fn identifier(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// For the body of a trigger, which cannot have parameters.
pub(super) fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

/// SQLite's errors name no file, so they are worded where the job began.
#[derive(Debug)]
pub(super) enum Failure {
    Sqlite(rusqlite::Error),
    System(std::io::Error),
    Worded(Error),
}

pub(super) type Outcome<T> = Result<T, Failure>;

impl From<rusqlite::Error> for Failure {
    fn from(error: rusqlite::Error) -> Self {
        Self::Sqlite(error)
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::System(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Worded(error)
    }
}

/// What SQLite says, without the text of the statement.
pub(super) fn cause(error: &rusqlite::Error) -> String {
    let text = error.to_string();
    let statement = [" in CREATE ", " in SELECT ", " in INSERT "]
        .iter()
        .find_map(|start| text.find(start));
    text[..statement.unwrap_or(text.len())].to_owned()
}
