//! Puts a folder of files, or a single one, in place, whole or not at all.

mod local;
mod single;
mod staging;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

pub(crate) use single::save;
pub(crate) use staging::is_unfinished;

use super::{File, FileSystem, is_virtual, lock};
use crate::diag::{Error, Result, message};
use local::LocalOutput;

/// Takes the files of a write, from any thread. Nothing is in place before [`Self::publish`].
pub(crate) struct Sink<'s> {
    folder: &'s Path,
    earlier: Vec<PathBuf>,
    system: &'s dyn FileSystem,
    destination: Destination,
}

enum Destination {
    Local(LocalOutput),
    /// Object stores and archives cannot rename a folder, so the files wait in memory until all are made.
    Virtual(Mutex<Vec<File>>),
}

impl<'s> Sink<'s> {
    /// `earlier` is all that is in the folder, folders after their files.
    pub(crate) fn new(
        folder: &'s Path,
        earlier: Vec<PathBuf>,
        system: &'s dyn FileSystem,
    ) -> Result<Self> {
        let destination = if is_virtual(folder) {
            Destination::Virtual(Mutex::default())
        } else {
            Destination::Local(LocalOutput::new(folder)?)
        };
        Ok(Self {
            folder,
            earlier,
            system,
            destination,
        })
    }

    /// A file by which others are opened comes after those.
    pub(crate) fn put(&self, files: Vec<File>) -> Result<()> {
        match &self.destination {
            Destination::Local(output) => output.put(files),
            Destination::Virtual(held) => {
                lock(held).extend(files);
                Ok(())
            }
        }
    }

    /// Adds bytes to the end of a file, which it makes if need be.
    pub(crate) fn append(&self, part: File) -> Result<()> {
        let mut held = match &self.destination {
            Destination::Local(output) => return output.append(part),
            Destination::Virtual(held) => lock(held),
        };
        match held.iter_mut().find(|file| file.label == part.label) {
            Some(file) => file.bytes.extend(part.bytes),
            None => held.push(part),
        }
        Ok(())
    }

    pub(crate) fn publish(self) -> Result<()> {
        let mut files = match self.destination {
            Destination::Local(output) => return output.publish(&self.earlier),
            Destination::Virtual(held) => held.into_inner().unwrap_or_else(PoisonError::into_inner),
        };
        // Threads finish their sheets in any order, which an archive would keep.
        files.sort_by(|a, b| {
            Path::new(&a.label)
                .parent()
                .cmp(&Path::new(&b.label).parent())
        });
        remove(&self.earlier, self.system)?;
        let mut written = Vec::new();
        write_virtual(self.folder, &files, self.system, &mut written).inspect_err(|_| {
            written.reverse();
            let _ = remove(&written, self.system);
        })
    }
}

pub(crate) fn remove(paths: &[PathBuf], system: &dyn FileSystem) -> Result<()> {
    for path in paths {
        system
            .remove(path)
            .map_err(|error| Error::io(path, message!("cannot be removed: {error}", error)))?;
    }
    Ok(())
}

fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::io(path, message!("cannot be written: {error}", error))
}

/// Adds to `written` each path that it makes.
fn write_virtual(
    folder: &Path,
    files: &[File],
    system: &dyn FileSystem,
    written: &mut Vec<PathBuf>,
) -> Result<()> {
    let mut last_parent = PathBuf::new();
    for file in files {
        let path = folder.join(&file.label);
        let parent = path.parent().unwrap_or(folder);
        if parent != last_parent {
            // Some file systems have no folders to make, and the write reports any real failure.
            for wanted in [folder, parent] {
                if system.stat(wanted).is_none() && system.make_folder(wanted).is_ok() {
                    written.push(wanted.to_owned());
                }
            }
            last_parent = parent.to_owned();
        }
        written.push(path.clone());
        system
            .write(&path, &file.bytes)
            .map_err(|error| unwritable(&path, &error))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::storage::Native;

    fn sink_with<'s>(folder: &'s Path, content: &str) -> Sink<'s> {
        let sink = Sink::new(folder, Vec::new(), &Native).unwrap();
        sink.put(vec![File {
            label: "sheet/file".to_owned(),
            bytes: content.into(),
        }])
        .unwrap();
        sink
    }

    #[test]
    fn only_publishing_changes_the_folder() {
        let parent = tempfile::tempdir().unwrap();
        let folder = parent.path().join("out");
        let content = || fs::read_to_string(folder.join("sheet/file")).ok();
        let first = sink_with(&folder, "first");
        assert_eq!(content(), None);
        first.publish().unwrap();
        drop(sink_with(&folder, "abandoned"));
        assert_eq!(content().as_deref(), Some("first"));
        sink_with(&folder, "second").publish().unwrap();
        assert_eq!(content().as_deref(), Some("second"));
        assert_eq!(fs::read_dir(parent.path()).unwrap().count(), 1);
    }
}
