//! Output on a real file system: files go to a staging folder as they come, and a rename publishes them.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{fs, io};

use super::staging::{Staging, flush_names};
use super::{remove, unwritable};
use crate::diag::Result;
use crate::storage::{File, FileSystem, Native, canonical, lock};

pub(super) struct LocalOutput {
    /// As the user named it.
    shown: PathBuf,
    target: PathBuf,
    staging: Staging,
    step: Step,
    labels: Mutex<Vec<String>>,
}

/// How the staged files take their place.
enum Step {
    Rename,
    /// With the permissions of the folder that is replaced.
    Swap(fs::Permissions),
    /// The folder cannot be renamed, so its files are replaced one by one.
    Refill,
}

impl LocalOutput {
    pub(super) fn new(folder: &Path) -> Result<Self> {
        Self::stage(folder).map_err(|error| unwritable(folder, &error))
    }

    fn stage(folder: &Path) -> io::Result<Self> {
        let permissions = fs::metadata(folder)
            .ok()
            .map(|metadata| metadata.permissions());
        // On Windows that flag of a folder only says that it has a custom icon.
        if cfg!(unix) && permissions.as_ref().is_some_and(fs::Permissions::readonly) {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        let target = match permissions {
            Some(_) => canonical(folder)?,
            None => std::path::absolute(folder)?,
        };
        let parent = target.parent().unwrap_or(&target);
        let (staging, step) = match permissions {
            None => (Staging::inside(parent)?, Step::Rename),
            Some(permissions) => match can_be_renamed(&target).then(|| Staging::inside(parent)) {
                Some(Ok(beside)) => (beside, Step::Swap(permissions)),
                _ => (Staging::inside(&target)?, Step::Refill),
            },
        };
        Ok(Self {
            shown: folder.to_owned(),
            target,
            staging,
            step,
            labels: Mutex::default(),
        })
    }

    pub(super) fn put(&self, files: Vec<File>) -> Result<()> {
        let content = self.staging.content();
        for file in &files {
            let path = content.join(&file.label);
            fs::create_dir_all(path.parent().unwrap_or(&content))
                .and_then(|()| fs::write(&path, &file.bytes))
                .map_err(|error| unwritable(&self.shown.join(&file.label), &error))?;
        }
        let mut labels = lock(&self.labels);
        labels.extend(files.into_iter().map(|file| file.label));
        Ok(())
    }

    pub(super) fn append(&self, part: File) -> Result<()> {
        let path = self.staging.content().join(&part.label);
        match fs::File::options().append(true).open(path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => self.put(vec![part]),
            opened => opened
                .and_then(|mut file| std::io::Write::write_all(&mut file, &part.bytes))
                .map_err(|error| unwritable(&self.shown.join(&part.label), &error)),
        }
    }

    pub(super) fn publish(self, earlier: &[PathBuf]) -> Result<()> {
        let failed = |error| unwritable(&self.shown, &error);
        let labels = lock(&self.labels);
        self.staging.flush(&labels).map_err(failed)?;
        let content = self.staging.content();
        match &self.step {
            Step::Rename => fs::rename(&content, &self.target).map_err(failed)?,
            Step::Swap(permissions) => {
                fs::set_permissions(&content, permissions.clone()).map_err(failed)?;
                self.staging.swap_with(&self.target).map_err(failed)?;
            }
            Step::Refill => {
                remove(earlier, &Native)?;
                let mut names: Vec<&str> = labels
                    .iter()
                    .filter_map(|label| label.split('/').next())
                    .collect();
                names.dedup();
                for name in names {
                    fs::rename(content.join(name), self.target.join(name)).map_err(failed)?;
                }
                flush_names(&self.target);
            }
        }
        flush_names(self.target.parent().unwrap_or(&self.target));
        Ok(())
    }
}

/// A mount point cannot be, and whoever works in the current folder would be left in the old one.
fn can_be_renamed(folder: &Path) -> bool {
    let Some(parent) = folder.parent() else {
        return false;
    };
    let device = |path: &Path| Native.stat(path)?.identity.map(|(device, _)| device);
    let current = std::env::current_dir().and_then(|current| canonical(&current));
    current.is_ok_and(|current| current != folder) && device(folder) == device(parent)
}
