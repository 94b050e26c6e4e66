//! Files and archives, behind a trait so that the plugin can go through GDAL's virtual file system.

pub(crate) mod archive;
pub(crate) mod earlier;
mod native;
pub(crate) mod output;

use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::time::Duration;

pub(crate) use native::Native;
pub(crate) use output::Output;

pub(crate) trait ReadSeek: Read + Seek {}
impl<T: Read + Seek> ReadSeek for T {}

/// A whole file in memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct File {
    /// Its path within the dataset, with `/` between folders and archives.
    pub label: String,
    pub bytes: Vec<u8>,
}

impl File {
    pub(crate) fn name(&self) -> &str {
        split_folder(&self.label).1
    }
}

/// Enough about a file to notice that it changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Stat {
    pub is_folder: bool,
    pub size: u64,
    /// The last change to the content or the inode, since the Unix epoch.
    pub changed: Duration,
    /// Device and inode, where the file system has them.
    pub identity: Option<(u64, u64)>,
}

pub(crate) trait FileSystem: Sync {
    fn stat(&self, path: &Path) -> Option<Stat>;
    /// The names in a folder, in any order, without `.` and `..`.
    fn list(&self, folder: &Path) -> io::Result<Vec<std::ffi::OsString>>;
    fn open(&self, path: &Path) -> io::Result<Box<dyn ReadSeek>>;
    fn write(&self, path: &Path, bytes: &[u8]) -> io::Result<()>;
    fn make_folder(&self, path: &Path) -> io::Result<()>;
    /// A file, or an empty folder.
    fn remove(&self, path: &Path) -> io::Result<()>;

    /// Reads a whole file, refusing one of more than `limit` bytes.
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        let size = self.stat(path).map_or(0, |stat| stat.size);
        read_capped(&mut self.open(path)?, size, limit)
    }

    /// Reads no more than the first `count` bytes.
    fn read_start(&self, path: &Path, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(count.min(4096) as usize);
        self.open(path)?.take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// The file of this name, in any case, in the folder of `sibling`.
    ///
    /// The name comes from a file's content, so one that could lead out of the folder finds nothing.
    fn find_beside(&self, sibling: &Path, name: &str) -> Option<PathBuf> {
        if name.is_empty() || name.contains(['/', '\\', ':', '\0']) || name.starts_with('.') {
            return None;
        }
        let is_file = |path: &PathBuf| self.stat(path).is_some_and(|stat| !stat.is_folder);
        // Guessing first spares a listing, which is slow in a large folder and impossible on many servers.
        let mut guesses = [name.to_owned(), name.to_ascii_lowercase()]
            .into_iter()
            .map(|name| sibling.with_file_name(name));
        guesses.find(is_file).or_else(|| {
            let names = self
                .list(sibling.parent()?)
                .ok()?
                .into_iter()
                .filter(|known| known.eq_ignore_ascii_case(name));
            names
                .min()
                .map(|name| sibling.with_file_name(name))
                .filter(is_file)
        })
    }
}

/// The error of input that unpacks to more than `MAX_UNPACKED_MB`.
pub(crate) fn too_large() -> io::Error {
    io::Error::new(
        io::ErrorKind::QuotaExceeded,
        "it unpacks to more than MAX_UNPACKED_MB allows",
    )
}

/// The bytes to set aside for a file. `declared` may come from an archive's header, so it is only a modest hint.
pub(crate) fn room_for(declared: u64, limit: u64) -> io::Result<usize> {
    const LARGEST_HINT: u64 = 16 << 20;
    if declared > limit {
        Err(too_large())
    } else {
        Ok(declared.min(LARGEST_HINT) as usize)
    }
}

/// Reads to the end, refusing more than `limit` bytes.
pub(crate) fn read_capped(reader: &mut dyn Read, declared: u64, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; room_for(declared, limit)?];
    let mut filled = 0;
    while filled < bytes.len() {
        match reader.read(&mut bytes[filled..])? {
            0 => break,
            count => filled += count,
        }
    }
    bytes.truncate(filled);
    read_rest(reader, bytes, limit)
}

/// Adds whatever follows the bytes that were expected.
pub(crate) fn read_rest(
    reader: &mut dyn Read,
    mut bytes: Vec<u8>,
    limit: u64,
) -> io::Result<Vec<u8>> {
    reader
        .take(limit - bytes.len() as u64 + 1)
        .read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        return Err(too_large());
    }
    Ok(bytes)
}

/// Whether `name` ends in `suffix`, in any case.
pub(crate) fn has_suffix(name: &str, suffix: &str) -> bool {
    name.len()
        .checked_sub(suffix.len())
        .is_some_and(|at| name.as_bytes()[at..].eq_ignore_ascii_case(suffix.as_bytes()))
}

/// Splits a `/`-separated path after its last slash.
pub(crate) fn split_folder(path: &str) -> (&str, &str) {
    path.split_at(path.rfind('/').map_or(0, |slash| slash + 1))
}

/// The last component of a path, as text.
pub(crate) fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or(path.as_os_str())
        .to_string_lossy()
        .into_owned()
}

/// Whether a name is hidden, or is what macOS adds to archives.
pub(crate) fn is_clutter(name: &str) -> bool {
    (name.starts_with('.') && name != "." && name != "..") || name == "__MACOSX"
}

/// Whether the path is one that only GDAL can follow, such as `/vsimem/…`.
pub(crate) fn is_virtual(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().starts_with(b"/vsi")
}
