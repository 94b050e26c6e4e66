//! Keeps rows in memory up to a budget, and the rest in a temporary file.

use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use super::Host;
use crate::diag::{Error, ErrorKind, Result, message};
use crate::model::Batch;
use crate::storage::lock;

/// About a hundred average sheets.
const DEFAULT_BUDGET_MB: usize = 64;

pub(crate) struct Store {
    budget: usize,
    resident: AtomicUsize,
    folder: PathBuf,
    /// The file and its length.
    spill: Mutex<Option<(Arc<File>, u64)>>,
}

#[derive(Clone, Debug)]
pub(crate) enum Stored {
    Resident(Arc<Batch>),
    Spilled {
        file: Arc<File>,
        offset: u64,
        length: usize,
    },
}

impl Store {
    pub(crate) fn new(host: &dyn Host) -> Self {
        let folder = host
            .config("CPL_TMPDIR")
            .filter(|folder| !folder.is_empty());
        let megabytes = host
            .config("ARPENT_MEMORY_MB")
            .and_then(|value| value.parse().ok())
            .unwrap_or(DEFAULT_BUDGET_MB);
        let wants_memory = folder
            .as_ref()
            .is_some_and(|folder| folder.starts_with("/vsimem"));
        Self {
            budget: if wants_memory {
                usize::MAX
            } else {
                megabytes.saturating_mul(1 << 20)
            },
            resident: AtomicUsize::new(0),
            folder: folder.map_or_else(std::env::temp_dir, PathBuf::from),
            spill: Mutex::new(None),
        }
    }

    pub(crate) fn put(&self, batch: Batch) -> Result<Stored> {
        let reserve =
            |used: usize| Some(used + batch.memory()).filter(|&total| total <= self.budget);
        if self
            .resident
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, reserve)
            .is_ok()
        {
            return Ok(Stored::Resident(Arc::new(batch)));
        }
        self.spill(&batch).map_err(|error| {
            Error::io(
                &self.folder,
                message!(
                    "cannot write a temporary file: {error}; set CPL_TMPDIR to a folder with room",
                    error
                ),
            )
        })
    }

    /// Puts `batch` in the place of `old`, whose memory is then free for it.
    pub(crate) fn replace(&self, old: &mut Stored, batch: Batch) -> Result<()> {
        self.resident.fetch_sub(old.memory(), Ordering::Relaxed);
        *old = self.put(batch)?;
        Ok(())
    }

    fn spill(&self, batch: &Batch) -> io::Result<Stored> {
        let mut bytes = Vec::with_capacity(batch.memory());
        borsh::to_writer(&mut bytes, batch)?;
        let bytes = lz4_flex::compress_prepend_size(&bytes);
        let mut spill = lock(&self.spill);
        let (file, end) = match &mut *spill {
            Some(spill) => spill,
            // The file has no name, so it cannot outlive the process, however that ends.
            empty => empty.insert((Arc::new(tempfile::tempfile_in(&self.folder)?), 0)),
        };
        let offset = *end;
        write_at(file, &bytes, offset)?;
        *end += bytes.len() as u64;
        Ok(Stored::Spilled {
            file: Arc::clone(file),
            offset,
            length: bytes.len(),
        })
    }
}

impl Stored {
    pub(crate) fn load(&self) -> Result<Arc<Batch>> {
        let (file, offset, length) = match self {
            Self::Resident(batch) => return Ok(Arc::clone(batch)),
            Self::Spilled {
                file,
                offset,
                length,
            } => (file, *offset, *length),
        };
        let mut bytes = vec![0; length];
        let batch = read_at(file, &mut bytes, offset)
            .and_then(|()| lz4_flex::decompress_size_prepended(&bytes).map_err(io::Error::other))
            .and_then(|bytes| borsh::from_slice(&bytes));
        batch.map(Arc::new).map_err(|error| {
            Error::new(
                ErrorKind::Io,
                message!("cannot read a temporary file: {error}", error),
            )
        })
    }

    pub(crate) fn memory(&self) -> usize {
        if let Self::Resident(batch) = self {
            batch.memory()
        } else {
            0
        }
    }
}

// Threads and forked processes share the file's position, so it is never used.
#[cfg(unix)]
fn read_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, bytes, offset)
}

#[cfg(unix)]
fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::write_all_at(file, bytes, offset)
}

#[cfg(windows)]
fn read_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
    let count = std::os::windows::fs::FileExt::seek_read(file, bytes, offset)?;
    if count == bytes.len() {
        Ok(())
    } else {
        Err(io::ErrorKind::UnexpectedEof.into())
    }
}

#[cfg(windows)]
fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    let count = std::os::windows::fs::FileExt::seek_write(file, bytes, offset)?;
    if count == bytes.len() {
        Ok(())
    } else {
        Err(io::ErrorKind::WriteZero.into())
    }
}
