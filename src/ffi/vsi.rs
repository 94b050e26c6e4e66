//! GDAL's virtual file system.

use std::ffi::OsString;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::ptr::NonNull;
use std::time::Duration;

use super::guard::quietly;
use super::text::{self, c_path};
use crate::storage::{FileSystem, Native, ReadSeek, Stat, is_virtual, read_rest, room_for};

pub(crate) struct Vsi;

// `VSIStatBufL` is the system's large-file `stat`, which the generated bindings leave opaque.
#[cfg(target_os = "linux")]
type StatBuffer = libc::stat64;
#[cfg(not(target_os = "linux"))]
type StatBuffer = libc::stat;

/// What the system, or else GDAL, said of a call that has just failed.
fn failure(path: &Path, os_error: io::Error, message: String) -> io::Error {
    match (is_virtual(path), message.is_empty()) {
        (false, _) => os_error,
        (true, false) => io::Error::other(message),
        (true, true) => io::Error::other("GDAL's virtual file system refuses it"),
    }
}

fn attempt(path: &Path, call: impl FnOnce() -> bool) -> io::Result<()> {
    let ((is_done, os_error), message) = quietly(|| (call(), io::Error::last_os_error()));
    if is_done {
        Ok(())
    } else {
        Err(failure(path, os_error, message))
    }
}

impl FileSystem for Vsi {
    fn stat(&self, path: &Path) -> Option<Stat> {
        // For a local file GDAL would make the same call, and lose the fractions of a second.
        if !is_virtual(path) {
            return Native.stat(path);
        }
        // SAFETY: `stat` is plain data of the size that GDAL fills, and the path is a C string.
        let (stat, _) = quietly(|| unsafe {
            let mut stat: StatBuffer = std::mem::zeroed();
            (gdal_sys::VSIStatL(c_path(path).as_ptr(), (&raw mut stat).cast()) == 0).then_some(stat)
        });
        stat.map(|stat| Stat {
            is_folder: i64::from(stat.st_mode) & i64::from(libc::S_IFMT)
                == i64::from(libc::S_IFDIR),
            size: stat.st_size as u64,
            changed: Duration::from_secs(stat.st_mtime.max(0) as u64),
            identity: None,
        })
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        // SAFETY: the path is a C string. The list is ours, and is freed once its names are copied.
        let (names, _) = quietly(|| unsafe {
            let list = gdal_sys::VSIReadDir(c_path(folder).as_ptr());
            let names: Vec<OsString> = text::list(list.cast())
                .map(|name| text::path(name).into())
                .collect();
            gdal_sys::CSLDestroy(list);
            names
        });
        // GDAL does not tell an empty folder from one that cannot be read.
        if names.is_empty() && !is_virtual(folder) {
            return Native.list(folder);
        }
        Ok(names
            .into_iter()
            .filter(|name| name != "." && name != "..")
            .collect())
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn ReadSeek>> {
        Ok(Box::new(File::open(path, c"rb")?))
    }

    // Unlike `Read`, GDAL can fill memory that has not been zeroed first.
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        let expected = room_for(self.stat(path).map_or(0, |stat| stat.size), limit)?;
        let (mut file, mut bytes) = (File::open(path, c"rb")?, Vec::with_capacity(expected));
        let count = file.fill(&mut bytes.spare_capacity_mut()[..expected])?;
        // SAFETY: GDAL has written that many bytes, which is no more than it was asked for.
        unsafe { bytes.set_len(count) };
        read_rest(&mut file, bytes, limit)
    }

    fn write(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        let handle = std::mem::ManuallyDrop::new(File::open(path, c"wb")?)
            .0
            .as_ptr();
        // A full disk may only show when the file is closed.
        // SAFETY: the handle is open, holds no borrow of the bytes, and is closed here alone.
        attempt(path, || unsafe {
            let is_written =
                gdal_sys::VSIFWriteL(bytes.as_ptr().cast(), 1, bytes.len(), handle) == bytes.len();
            gdal_sys::VSIFCloseL(handle) == 0 && is_written
        })
    }

    fn make_folder(&self, path: &Path) -> io::Result<()> {
        // SAFETY: the path is a C string.
        attempt(
            path,
            || unsafe { gdal_sys::VSIMkdir(c_path(path).as_ptr(), 0o777) } == 0,
        )
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        let is_folder = self.stat(path).is_some_and(|stat| stat.is_folder);
        let remove = if is_folder {
            gdal_sys::VSIRmdir
        } else {
            gdal_sys::VSIUnlink
        };
        // SAFETY: the path is a C string.
        attempt(path, || unsafe { remove(c_path(path).as_ptr()) } == 0)
    }
}

struct File(NonNull<gdal_sys::VSILFILE>);

impl File {
    fn open(path: &Path, mode: &std::ffi::CStr) -> io::Result<Self> {
        let open = || {
            // SAFETY: both arguments are C strings.
            (
                unsafe { gdal_sys::VSIFOpenL(c_path(path).as_ptr(), mode.as_ptr()) },
                io::Error::last_os_error(),
            )
        };
        let ((handle, os_error), message) = quietly(open);
        NonNull::new(handle)
            .map(Self)
            .ok_or_else(|| failure(path, os_error, message))
    }

    /// `Byte` is `u8`, or room for one.
    fn fill<Byte: Copy>(&mut self, buffer: &mut [Byte]) -> io::Result<usize> {
        const { assert!(size_of::<Byte>() == 1) };
        // SAFETY: the handle is open, and the buffer has room for the bytes asked.
        let read = || unsafe {
            gdal_sys::VSIFReadL(buffer.as_mut_ptr().cast(), 1, buffer.len(), self.0.as_ptr())
        };
        match quietly(read) {
            (count, message) if message.is_empty() => Ok(count),
            (_, message) => Err(io::Error::other(message)),
        }
    }
}

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill(buffer)
    }
}

impl Seek for File {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        // GDAL's offsets are unsigned, so a step back is worked out here.
        let go = |offset: u64, whence| {
            // SAFETY: the handle is open.
            let (status, position) = unsafe {
                (
                    gdal_sys::VSIFSeekL(self.0.as_ptr(), offset, whence),
                    gdal_sys::VSIFTellL(self.0.as_ptr()),
                )
            };
            if status == 0 {
                Ok(position)
            } else {
                Err(io::Error::other("cannot move within the file"))
            }
        };
        let target = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(step) => go(0, libc::SEEK_END)?.checked_add_signed(step),
            SeekFrom::Current(step) => go(0, libc::SEEK_CUR)?.checked_add_signed(step),
        };
        go(target.ok_or(io::ErrorKind::InvalidInput)?, libc::SEEK_SET)
    }
}

impl Drop for File {
    fn drop(&mut self) {
        // SAFETY: the handle is open, and is not used again.
        unsafe { gdal_sys::VSIFCloseL(self.0.as_ptr()) };
    }
}
