//! Puts a folder of files in place, whole or not at all.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{fs, io};

use super::{File, FileSystem, file_name, is_virtual, split_folder};
use crate::diag::{Error, Result};

/// Starts the name of a folder that is being filled. Being hidden, it is passed over by every search.
const STAGING: &str = ".arpent-unfinished-";

/// What a writer makes.
#[derive(Debug, Default)]
pub(crate) struct Output {
    /// In the order to write them: a file by which others are opened comes after those.
    pub files: Vec<File>,
    pub warnings: Vec<String>,
}

/// Takes the files of a write, from any thread. Nothing is in place before [`Self::publish`].
pub(crate) struct Sink<'s> {
    folder: &'s Path,
    earlier: Vec<PathBuf>,
    system: &'s dyn FileSystem,
    files: Mutex<Vec<File>>,
}

impl<'s> Sink<'s> {
    /// `earlier` is all that is in the folder, folders after their files.
    pub(crate) fn new(
        folder: &'s Path,
        earlier: Vec<PathBuf>,
        system: &'s dyn FileSystem,
    ) -> Result<Self> {
        Ok(Self {
            folder,
            earlier,
            system,
            files: Mutex::default(),
        })
    }

    /// A file by which others are opened comes after those.
    pub(crate) fn put(&self, files: Vec<File>) -> Result<()> {
        self.files
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .extend(files);
        Ok(())
    }

    pub(crate) fn publish(self) -> Result<()> {
        let files = self
            .files
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        publish(self.folder, &files, &self.earlier, self.system)
    }
}

/// Whether the path is in the remains of a write that was killed.
pub(crate) fn is_unfinished(path: &Path) -> bool {
    path.iter()
        .any(|step| step.as_encoded_bytes().starts_with(STAGING.as_bytes()))
}

/// Makes `folder` hold `files` in place of `old`, which must be all that is in it, folders after their files.
fn publish(folder: &Path, files: &[File], old: &[PathBuf], system: &dyn FileSystem) -> Result<()> {
    // Object stores and archives cannot rename a folder.
    if is_virtual(folder) {
        remove(old, system)?;
        let mut written = Vec::new();
        return fill(folder, folder, files, system, &mut written).inspect_err(|_| {
            written.reverse();
            let _ = remove(&written, system);
        });
    }
    let failed = |error: io::Error| Error::io(folder, format!("cannot be written: {error}"));
    let permissions = fs::metadata(folder)
        .ok()
        .map(|metadata| metadata.permissions());
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(failed(io::ErrorKind::PermissionDenied.into()));
    }
    let target = if permissions.is_some() {
        fs::canonicalize(folder)
    } else {
        std::path::absolute(folder)
    };
    let target = target.map_err(failed)?;
    let beside = match target
        .parent()
        .filter(|_| can_be_renamed(&target))
        .map(Staging::inside)
    {
        Some(Err(error)) if permissions.is_none() => return Err(failed(error)),
        beside => beside.and_then(io::Result::ok),
    };
    let is_beside = beside.is_some();
    let staging = beside
        .map_or_else(|| Staging::inside(&target), Ok)
        .map_err(failed)?;
    let content = staging.folder.path().join("content");
    fill(&content, folder, files, system, &mut Vec::new())?;
    match permissions {
        None => fs::rename(&content, &target).map_err(failed),
        Some(permissions) if is_beside => fs::set_permissions(&content, permissions)
            .and_then(|()| swap(&content, &target))
            .map_err(failed),
        Some(_) => {
            remove(old, system)?;
            let mut names: Vec<&str> = files
                .iter()
                .filter_map(|file| file.label.split('/').next())
                .collect();
            names.dedup();
            names
                .iter()
                .try_for_each(|name| fs::rename(content.join(name), target.join(name)))
                .map_err(failed)
        }
    }
}

pub(crate) fn remove(paths: &[PathBuf], system: &dyn FileSystem) -> Result<()> {
    paths.iter().try_for_each(|path| {
        system
            .remove(path)
            .map_err(|error| Error::io(path, format!("cannot be removed: {error}")))
    })
}

/// Errors name the file as it would have been in `shown`.
fn fill(
    folder: &Path,
    shown: &Path,
    files: &[File],
    system: &dyn FileSystem,
    written: &mut Vec<PathBuf>,
) -> Result<()> {
    let mut made = None;
    for File { label, bytes } in files {
        let inner = split_folder(label).0.trim_end_matches('/');
        if made.replace(inner) != Some(inner) {
            // Some file systems have no folders to make, and the write reports any real failure.
            let wanted = [folder.to_owned(), folder.join(inner)].into_iter();
            written
                .extend(wanted.filter(|path| {
                    system.stat(path).is_none() && system.make_folder(path).is_ok()
                }));
        }
        written.push(folder.join(label));
        let failed = |error| Error::io(&shown.join(label), format!("cannot be written: {error}"));
        system.write(&folder.join(label), bytes).map_err(failed)?;
    }
    Ok(())
}

/// A mount point cannot be, and whoever works in the current folder would be left in the old one.
fn can_be_renamed(folder: &Path) -> bool {
    let device = |path: &Path| Some(super::Native.stat(path)?.identity?.0);
    std::env::current_dir().is_ok_and(|current| current != folder)
        && device(folder).is_none_or(|own| folder.parent().and_then(device) == Some(own))
}

/// A temporary folder, removed with all in it when dropped.
struct Staging {
    /// Held while the folder is in use. The system releases it however the process ends.
    _lock: fs::File,
    folder: tempfile::TempDir,
}

impl Staging {
    fn inside(parent: &Path) -> io::Result<Self> {
        for path in fs::read_dir(parent)?.flatten().map(|entry| entry.path()) {
            let is_abandoned = || match fs::File::open(path.join("lock")) {
                Ok(lock) => lock.try_lock().is_ok(),
                // Killed while it was being removed.
                Err(_) => path.join("content").exists() && !path.join("new").exists(),
            };
            if file_name(&path).starts_with(STAGING) && is_abandoned() {
                let _ = fs::remove_dir_all(&path);
            }
        }
        let folder = tempfile::Builder::new()
            .prefix(STAGING)
            .tempdir_in(parent)?;
        let lock = fs::File::create(folder.path().join("new"))?;
        // Without locks, the remains of a killed write are simply never cleared.
        if lock.try_lock().is_ok() {
            fs::rename(folder.path().join("new"), folder.path().join("lock"))?;
        }
        Ok(Self {
            _lock: lock,
            folder,
        })
    }
}

fn swap(new: &Path, target: &Path) -> io::Result<()> {
    #[cfg(any(target_os = "linux", target_os = "macos"))]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        if renameat_with(CWD, new, CWD, target, RenameFlags::EXCHANGE).is_ok() {
            return Ok(());
        }
    }
    let old = new.with_file_name("old");
    fs::rename(target, &old)?;
    fs::rename(new, target).inspect_err(|_| drop(fs::rename(&old, target)))
}
