//! A hidden folder in which output is made before it takes its place.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::storage::file_name;

/// Starts its name. Being hidden, it is passed over by every search.
const PREFIX: &str = ".arpent-unfinished-";

/// Whether the path is in the remains of a write that was killed.
pub(crate) fn is_unfinished(path: &Path) -> bool {
    path.iter()
        .any(|step| step.as_encoded_bytes().starts_with(PREFIX.as_bytes()))
}

/// It is removed, with all in it, when dropped.
pub(super) struct Staging {
    /// Held while the folder is in use. The system releases it however the process ends.
    _lock: fs::File,
    folder: tempfile::TempDir,
}

impl Staging {
    /// Also clears what killed writes left there.
    pub(super) fn inside(parent: &Path) -> io::Result<Self> {
        for path in fs::read_dir(parent)?.flatten().map(|entry| entry.path()) {
            if file_name(&path).starts_with(PREFIX) && is_abandoned(&path) {
                let _ = fs::remove_dir_all(&path);
            }
        }
        let folder = tempfile::Builder::new().prefix(PREFIX).tempdir_in(parent)?;
        let lock = fs::File::create(folder.path().join("new"))?;
        // Without locks, the remains of a killed write are simply never cleared.
        if lock.try_lock().is_ok() {
            fs::rename(folder.path().join("new"), folder.path().join("lock"))?;
        }
        let staging = Self {
            _lock: lock,
            folder,
        };
        fs::create_dir(staging.content())?;
        Ok(staging)
    }

    /// The folder that becomes the output.
    pub(super) fn content(&self) -> PathBuf {
        self.folder.path().join("content")
    }

    /// Puts the content in the place of `target`, which then goes with the staging folder.
    pub(super) fn swap_with(&self, target: &Path) -> io::Result<()> {
        let content = self.content();
        #[cfg(any(target_os = "linux", target_os = "macos"))]
        {
            use rustix::fs::{CWD, RenameFlags, renameat_with};
            if renameat_with(CWD, &content, CWD, target, RenameFlags::EXCHANGE).is_ok() {
                return Ok(());
            }
        }
        let old = content.with_file_name("old");
        fs::rename(target, &old)?;
        fs::rename(&content, target).inspect_err(|_| drop(fs::rename(&old, target)))
    }

    /// Waits until the disk has these files of the content, so that a power cut cannot leave them empty.
    pub(super) fn flush(&self, labels: &[String]) -> io::Result<()> {
        // A department is some 60,000 files, which would take minutes one by one.
        #[cfg(target_os = "linux")]
        if labels.len() > 200 {
            return Ok(rustix::fs::syncfs(&self._lock)?);
        }
        let content = self.content();
        let mut folders = std::collections::BTreeSet::from([content.clone()]);
        for path in labels.iter().map(|label| content.join(label)) {
            fs::OpenOptions::new().write(true).open(&path)?.sync_all()?;
            folders.extend(path.parent().map(Path::to_owned));
        }
        folders.iter().for_each(|folder| flush_names(folder));
        Ok(())
    }
}

fn is_abandoned(staging: &Path) -> bool {
    match fs::File::open(staging.join("lock")) {
        Ok(lock) => lock.try_lock().is_ok(),
        // Killed while it was being removed, or Windows would not remove a file that was open.
        Err(_) => {
            let has_files = staging.join("content").exists() || staging.join("old").exists();
            has_files && !staging.join("new").exists()
        }
    }
}

/// Windows and some network file systems cannot flush a folder, and have no need to.
pub(super) fn flush_names(folder: &Path) {
    let _ = fs::File::open(folder).and_then(|folder| folder.sync_all());
}
