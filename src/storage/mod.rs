//! Files and archives, behind a trait so that the plugin can go through GDAL's virtual file system.

pub mod archive;
mod native;

use std::io::{self, Read, Seek};
use std::path::Path;
use std::time::Duration;

pub use native::Native;

pub trait ReadSeek: Read + Seek {}
impl<T: Read + Seek> ReadSeek for T {}

/// Enough about a file to notice that it changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stat {
    pub is_folder: bool,
    pub size: u64,
    /// The last change to the content or the inode, since the Unix epoch.
    pub changed: Duration,
    /// Device and inode, where the file system has them.
    pub identity: Option<(u64, u64)>,
}

pub trait FileSystem: Sync {
    fn stat(&self, path: &Path) -> Option<Stat>;
    /// The names in a folder, in any order, without `.` and `..`.
    fn list(&self, folder: &Path) -> io::Result<Vec<std::ffi::OsString>>;
    fn open(&self, path: &Path) -> io::Result<Box<dyn ReadSeek>>;

    /// Reads a whole file, refusing one of more than `limit` bytes.
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        let size = self.stat(path).map_or(0, |stat| stat.size);
        read_capped(&mut self.open(path)?, size, limit)
    }
}

/// The error of input that unpacks to more than `MAX_UNPACKED_MB`.
pub fn too_large() -> io::Error {
    io::Error::new(io::ErrorKind::QuotaExceeded, "it unpacks to more than MAX_UNPACKED_MB allows")
}

/// Reads to the end. `declared` comes from an archive's header, so it is only trusted as a modest hint.
pub fn read_capped(reader: &mut dyn Read, declared: u64, limit: u64) -> io::Result<Vec<u8>> {
    const LARGEST_HINT: u64 = 16 << 20;
    if declared > limit {
        return Err(too_large());
    }
    let mut bytes = vec![0; declared.min(LARGEST_HINT) as usize];
    let mut filled = 0;
    while filled < bytes.len() {
        match reader.read(&mut bytes[filled..])? {
            0 => break,
            count => filled += count,
        }
    }
    bytes.truncate(filled);
    reader.take(limit - filled as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        return Err(too_large());
    }
    Ok(bytes)
}

/// Whether `name` ends in `suffix`, in any case.
pub fn has_suffix(name: &str, suffix: &str) -> bool {
    name.len().checked_sub(suffix.len()).is_some_and(|at| name.as_bytes()[at..].eq_ignore_ascii_case(suffix.as_bytes()))
}

/// Splits a `/`-separated path after its last slash.
pub fn split_folder(path: &str) -> (&str, &str) {
    path.split_at(path.rfind('/').map_or(0, |slash| slash + 1))
}

/// The last component of a path, as text.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// Whether a name is hidden, or is what macOS adds to archives.
pub fn is_clutter(name: &str) -> bool {
    (name.starts_with('.') && name != "." && name != "..") || name == "__MACOSX"
}
