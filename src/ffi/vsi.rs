//! GDAL's virtual file system.

use std::ffi::OsString;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::ptr::NonNull;
use std::time::Duration;

use super::guard::quietly;
use super::text::{self, c_path};
use crate::diag::{Message, message};
use crate::storage::{
    Fault, FileSystem, Native, ReadSeek, Stat, is_remote, is_virtual, read_capped,
};

/// Local files are read without GDAL, which would make the same calls and tell less of a failure.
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
        (true, false) => Fault::access(Message::verbatim(message)).into(),
        (true, true) => Fault::access(message!("GDAL's virtual file system refuses it")).into(),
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
        if !is_virtual(folder) {
            return Native.list(folder);
        }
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
        if names.is_empty() && is_remote(folder) {
            let cause = message!(
                "the server gives no list of its files: the request failed, or the folder is empty"
            );
            return Err(Fault::access(cause).into());
        }
        Ok(names
            .into_iter()
            .filter(|name| name != "." && name != "..")
            .collect())
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn ReadSeek>> {
        if !is_virtual(path) {
            return Native.open(path);
        }
        Ok(Box::new(File::open(path, c"rb")?))
    }

    fn explain_absence(&self, path: &Path) -> Fault {
        if !is_virtual(path) {
            return Native.explain_absence(path);
        }
        Fault::access(message!("its folder lists it, but it cannot be reached"))
    }

    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        if !is_virtual(path) {
            return Native.read(path, limit);
        }
        let size = self.stat(path).map_or(0, |stat| stat.size);
        read_capped(&mut self.open(path)?, size, limit)
    }

    fn write(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        let file = std::mem::ManuallyDrop::new(File::open(path, c"wb")?);
        let handle = file.handle.as_ptr();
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

struct File {
    handle: NonNull<gdal_sys::VSILFILE>,
    is_remote: bool,
}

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
        let handle = NonNull::new(handle).ok_or_else(|| failure(path, os_error, message))?;
        Ok(Self {
            handle,
            is_remote: is_remote(path),
        })
    }

    fn is_at_end(&mut self) -> io::Result<bool> {
        let position = self.stream_position()?;
        let end = self.seek(SeekFrom::End(0))?;
        self.seek(SeekFrom::Start(position))?;
        Ok(position >= end)
    }
}

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the handle is open, and the buffer has room for the bytes asked.
        let ((count, class), message) = quietly(|| unsafe {
            let count = gdal_sys::VSIFReadL(
                buffer.as_mut_ptr().cast(),
                1,
                buffer.len(),
                self.handle.as_ptr(),
            );
            (count, gdal_sys::CPLGetLastErrorType())
        });
        // A warning is no failure: GDAL gives one each time that it tries a request again.
        let has_failed = class >= gdal_sys::CPLErr::CE_Failure;
        if !self.is_remote {
            if has_failed {
                return Err(Fault::damage(Message::verbatim(message)).into());
            }
            return Ok(count);
        }
        // GDAL may take a request that failed for the end of the file, without a word.
        if count == buffer.len() || self.is_at_end()? {
            return Ok(count);
        }
        let cause = if has_failed {
            Message::verbatim(message)
        } else {
            message!("the server did not send it")
        };
        Err(Fault::access(cause).into())
    }
}

impl Seek for File {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        // GDAL's offsets are unsigned, so a step back is worked out here.
        let go = |offset: u64, whence| {
            // SAFETY: the handle is open.
            let (status, position) = unsafe {
                (
                    gdal_sys::VSIFSeekL(self.handle.as_ptr(), offset, whence),
                    gdal_sys::VSIFTellL(self.handle.as_ptr()),
                )
            };
            if status == 0 {
                Ok(position)
            } else {
                Err(io::Error::from(Fault::access(message!(
                    "GDAL cannot move within it"
                ))))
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
        unsafe { gdal_sys::VSIFCloseL(self.handle.as_ptr()) };
    }
}
