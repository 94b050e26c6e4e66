use std::ffi::OsString;
use std::io::Read;
use std::path::Path;
use std::time::Duration;
use std::{fs, io};

use super::{Fault, FileSystem, ReadSeek, Stat, buffers, read_capped, room_for};
use crate::diag::message;

/// The operating system's files, for the command and for use without GDAL.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Native;

impl FileSystem for Native {
    fn stat(&self, path: &Path) -> Option<Stat> {
        let metadata = fs::metadata(path).ok()?;
        let (changed, identity) = change_and_identity(&metadata);
        Some(Stat {
            is_folder: metadata.is_dir(),
            size: metadata.len(),
            changed,
            identity,
        })
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        let folder = if folder.as_os_str().is_empty() {
            Path::new(".")
        } else {
            folder
        };
        fs::read_dir(folder)?
            .map(|entry| Ok(entry?.file_name()))
            .collect()
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn ReadSeek>> {
        Ok(Box::new(fs::File::open(path)?))
    }

    fn explain_absence(&self, path: &Path) -> Fault {
        match (fs::metadata(path), fs::read_link(path)) {
            (Err(error), Ok(target)) if error.kind() != io::ErrorKind::PermissionDenied => {
                Fault::dead_link(target.display())
            }
            (Err(error), _) => Fault::of(&error),
            (Ok(_), _) => Fault::access(message!("it changed while it was being read")),
        }
    }

    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        let mut file = fs::File::open(path)?;
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return read_capped(&mut file, 0, limit);
        }
        // A file, unlike just any reader, fills memory that has not been zeroed first.
        let mut bytes = buffers::take(room_for(metadata.len(), limit)?);
        file.take(limit.saturating_add(1)).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > limit {
            return Err(Fault::too_large().into());
        }
        Ok(bytes)
    }

    fn write(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        fs::write(path, bytes)
    }

    fn make_folder(&self, path: &Path) -> io::Result<()> {
        fs::create_dir(path)
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        if path.is_dir() {
            fs::remove_dir(path)
        } else {
            fs::remove_file(path)
        }
    }
}

#[cfg(unix)]
fn change_and_identity(metadata: &fs::Metadata) -> (Duration, Option<(u64, u64)>) {
    use std::os::unix::fs::MetadataExt;
    let changed = Duration::new(metadata.ctime().max(0) as u64, metadata.ctime_nsec() as u32);
    (changed, Some((metadata.dev(), metadata.ino())))
}

#[cfg(not(unix))]
fn change_and_identity(metadata: &fs::Metadata) -> (Duration, Option<(u64, u64)>) {
    let changed = metadata
        .modified()
        .ok()
        .and_then(|time| time.duration_since(std::time::UNIX_EPOCH).ok());
    (changed.unwrap_or_default(), None)
}
