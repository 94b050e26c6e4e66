use std::cell::Cell;
use std::io::{self, Read};

use crate::storage::{Fault, read_capped};

/// A file in an archive. Its content is only unpacked if it is read.
pub(crate) struct Member<'a> {
    /// With `/` between folders. Only ever a label: it never reaches the file system.
    pub path: String,
    /// Zero where the container does not give it.
    pub size: u64,
    /// False in a stream, where the next member is only reached through this one, and a fault ends them all.
    pub is_free_to_skip: bool,
    pub(super) content: &'a mut dyn Read,
    /// What has been taken from `content` to look at.
    pub(super) start: Vec<u8>,
    pub(super) packed_bytes: &'a Cell<u64>,
}

impl Member<'_> {
    /// No more than the first `count` bytes. [`Self::read`] still gives them all.
    pub(crate) fn read_start(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let missing = count.saturating_sub(self.start.len() as u64);
        self.content.take(missing).read_to_end(&mut self.start)?;
        Ok(self.start[..self.start.len().min(count as usize)].to_vec())
    }

    pub(crate) fn read(&mut self, limit: u64) -> io::Result<Vec<u8>> {
        let start = std::mem::take(&mut self.start);
        let bytes = read_capped(
            &mut start.as_slice().chain(&mut self.content),
            self.size,
            limit,
        )?;
        if (bytes.len() as u64) < self.size {
            return Err(Fault::cut_short().into());
        }
        Ok(bytes)
    }

    /// How much of the archive has been gone through so far.
    pub(crate) fn packed_bytes(&self) -> u64 {
        self.packed_bytes.get()
    }
}
