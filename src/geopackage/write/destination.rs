//! The output is drafted under a hidden name beside its destination, and renamed once it is whole.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::ErrorCode;
use tempfile::NamedTempFile;

use super::not_written;
use crate::diag::{Error, Message, Result, message};
use crate::geopackage::sql::{self, Access};
use crate::storage::{canonical, file_name, has_suffix};

const DRAFT_PREFIX: &str = ".arpent-draft-";
const DRAFT_SUFFIX: &str = ".tmp";

/// Fails as [`write`](super::write) would, without the wait.
pub(crate) fn check_destination(path: &Path) -> Result<()> {
    Draft::new(path).map(drop)
}

/// Dropping it removes its file.
pub(super) struct Draft {
    file: NamedTempFile,
    /// As the user wrote it.
    path: PathBuf,
    /// Where that leads.
    destination: PathBuf,
}

impl Draft {
    pub(super) fn new(path: &Path) -> Result<Self> {
        if !has_suffix(&file_name(path), ".gpkg") {
            let message = message!(
                "{path}: the name of a GeoPackage ends in .gpkg",
                path = path.display()
            );
            return Err(Error::unsuitable(message).in_file(path));
        }
        let failed = |error: io::Error| match error.kind() {
            io::ErrorKind::NotFound => not_written(path, message!("its folder does not exist")),
            io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
                not_written(path, message!("its folder cannot be written to"))
            }
            _ => not_written(path, Message::verbatim(error)),
        };
        let destination = resolve(path).map_err(failed)?;
        let folder = folder_of(&destination);
        check_replaceable(&destination).map_err(|cause| not_written(path, cause))?;
        remove_abandoned_drafts(folder);
        let file = tempfile::Builder::new()
            .prefix(DRAFT_PREFIX)
            .suffix(DRAFT_SUFFIX)
            .make_in(folder, |path| File::create_new(path))
            .map_err(failed)?;
        Ok(Self {
            file,
            path: path.to_owned(),
            destination,
        })
    }

    pub(super) fn path(&self) -> &Path {
        self.file.path()
    }

    pub(super) fn file(&self) -> &File {
        self.file.as_file()
    }

    pub(super) fn publish(self) -> Result<()> {
        let failed = |error: io::Error| not_written(&self.path, Message::verbatim(error));
        self.file.as_file().sync_all().map_err(failed)?;
        check_replaceable(&self.destination).map_err(|cause| not_written(&self.path, cause))?;
        if let Ok(earlier) = fs::metadata(&self.destination) {
            // Some file systems have no permissions to set.
            let _ = self.file.as_file().set_permissions(earlier.permissions());
        }
        remove_journals(&self.destination).map_err(failed)?;
        // Windows renames no file that is open, and replaces none.
        let draft = self.file.into_temp_path();
        draft
            .persist(&self.destination)
            .map_err(|refusal| match refusal.error {
                error if is_sharing_violation(&error) => not_written(&self.path, in_use()),
                error => failed(error),
            })?;
        // The output is whole whether or not this works, and on Windows it does not.
        let _ = File::open(folder_of(&self.destination)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

/// A link is written through. On Windows, only a canonical path can be a long one.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    canonical(path).or_else(|_| {
        let folder = canonical(folder_of(&std::path::absolute(path)?))?;
        Ok(folder.join(path.file_name().unwrap_or_default()))
    })
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

fn in_use() -> Message {
    message!("another program has it open; close it there, or choose another name")
}

fn is_sharing_violation(error: &io::Error) -> bool {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    cfg!(windows)
        && matches!(
            error.raw_os_error(),
            Some(ACCESS_DENIED | SHARING_VIOLATION)
        )
}

fn check_replaceable(path: &Path) -> std::result::Result<(), Message> {
    let Ok(earlier) = fs::metadata(path) else {
        return Ok(());
    };
    if !earlier.is_file() {
        return Err(message!("something that is not a file has that name"));
    }
    if earlier.permissions().readonly() {
        return Err(message!("it is read-only"));
    }
    if is_held_open(path) || is_locked(path) {
        return Err(in_use());
    }
    Ok(())
}

#[cfg(windows)]
fn is_held_open(path: &Path) -> bool {
    use std::os::windows::fs::OpenOptionsExt;
    const DELETE: u32 = 1 << 16;
    let opened = File::options().access_mode(DELETE).open(path);
    opened.is_err_and(|error| is_sharing_violation(&error))
}

/// A program that holds no lock goes on reading the earlier file, and SQLite refuses to let it write there.
#[cfg(not(windows))]
fn is_held_open(_path: &Path) -> bool {
    false
}

/// Taking the lock also settles what a crash left in a journal, so the earlier file is whole without it.
fn is_locked(path: &Path) -> bool {
    let Ok(database) = sql::open(path, Access::Write) else {
        return false;
    };
    let locked = database.execute_batch(
        "PRAGMA busy_timeout = 200; PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; ROLLBACK",
    );
    locked.is_err_and(|error| error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy))
}

/// SQLite would apply an earlier file's journal to the new one, and ruin it.
fn remove_journals(path: &Path) -> io::Result<()> {
    for suffix in ["-wal", "-shm", "-journal"] {
        let mut journal = path.as_os_str().to_owned();
        journal.push(suffix);
        if Path::new(&journal).exists() {
            fs::remove_file(journal)?;
        }
    }
    Ok(())
}

/// A process that is killed outright leaves its draft, which may be large.
fn remove_abandoned_drafts(folder: &Path) {
    const MAX_IDLE: Duration = Duration::from_secs(3600);
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = file_name(&entry.path());
        if !name.starts_with(DRAFT_PREFIX) || !name.ends_with(DRAFT_SUFFIX) {
            continue;
        }
        let changed = entry.metadata().and_then(|metadata| metadata.modified());
        if changed.is_ok_and(|time| time.elapsed().is_ok_and(|idle| idle > MAX_IDLE)) {
            let _ = fs::remove_file(entry.path());
        }
    }
}
