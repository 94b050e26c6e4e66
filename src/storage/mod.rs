//! Files and archives, behind a trait so that the plugin can go through GDAL's virtual file system.

pub(crate) mod archive;
pub(crate) mod buffers;
pub(crate) mod earlier;
mod fault;
pub(crate) mod names;
mod native;
pub(crate) mod output;
mod stamp;
pub(crate) mod walk;
mod windows;

use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

pub(crate) use fault::{Fault, FaultKind};
pub(crate) use names::{file_name, has_suffix, is_clutter, is_remote, is_virtual, split_folder};
pub(crate) use native::Native;

pub(crate) use stamp::{Doubt, Stamp};
pub(crate) use windows::{canonical, refuse_forbidden_name};

/// A panic is reported where it happens; what a lock guards here stays usable.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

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
    /// The last change to the content or the inode, since the Unix epoch. Zero if it is not known.
    pub changed: Duration,
    /// Device and inode, where the file system has them.
    pub identity: Option<(u64, u64)>,
}

impl Stat {
    /// Whether any further change would show. It may not within one tick of the file's clock.
    pub(crate) fn is_settled(&self) -> bool {
        let has_coarse_clock = self.changed.subsec_nanos() == 0;
        let tick = Duration::from_millis(if has_coarse_clock { 2000 } else { 20 });
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        !self.changed.is_zero() && now.abs_diff(self.changed) >= tick
    }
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
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>>;
    /// Why a name that its folder lists has no [`Stat`].
    fn explain_absence(&self, path: &Path) -> Fault;

    /// Reads no more than the first `count` bytes.
    fn read_start(&self, path: &Path, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(count.min(4096) as usize);
        self.open(path)?.take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// The file of this name, in any case, in the folder of `sibling`.
    ///
    /// The name comes from a file's content, so one that could lead out of the folder finds nothing.
    fn find_beside(&self, sibling: &Path, name: &str) -> Option<(PathBuf, Stat)> {
        if name.is_empty() || name.contains(['/', '\\', ':', '\0']) || name.starts_with('.') {
            return None;
        }
        let file_at = |path: PathBuf| match self.stat(&path) {
            Some(stat) if !stat.is_folder => Some((path, stat)),
            _ => None,
        };
        // Guessing first spares a listing, which is slow in a large folder and impossible on many servers.
        for guess in [name, &name.to_ascii_lowercase()] {
            if let Some(found) = file_at(sibling.with_file_name(guess)) {
                return Some(found);
            }
        }
        let listed = self.list(sibling.parent()?).ok()?;
        let namesakes = listed
            .iter()
            .filter(|known| known.eq_ignore_ascii_case(name));
        namesakes
            .filter_map(|name| file_at(sibling.with_file_name(name)))
            .min_by(|(one, _), (other, _)| one.cmp(other))
    }
}

/// The bytes to set aside for a file. `declared` may come from an archive's header, so it is only a modest hint.
fn room_for(declared: u64, limit: u64) -> io::Result<usize> {
    const MAX_HINT: u64 = 16 << 20;
    if declared > limit {
        return Err(Fault::too_large().into());
    }
    Ok(declared.min(MAX_HINT) as usize)
}

/// Reads to the end, refusing more than `limit` bytes.
pub(crate) fn read_capped(reader: &mut dyn Read, declared: u64, limit: u64) -> io::Result<Vec<u8>> {
    // Asking for the whole file at once lets a decoder write straight to its place.
    let size = room_for(declared, limit)?;
    let mut bytes = buffers::take(size);
    bytes.resize(size, 0);
    let mut filled = 0;
    while filled < bytes.len() {
        match reader.read(&mut bytes[filled..])? {
            0 => break,
            count => filled += count,
        }
    }
    bytes.truncate(filled);
    reader
        .take((limit - filled as u64).saturating_add(1))
        .read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        return Err(Fault::too_large().into());
    }
    Ok(bytes)
}
