//! What the readers of all containers share: the entries that they give, and the limits that they obey.

use std::cell::Cell;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::ControlFlow;

use super::member::Member;
use crate::diag::{Limits, message};
use crate::storage::Fault;

const BUFFER_BYTES: usize = 1 << 16;

pub(super) type Flow = io::Result<ControlFlow<()>>;
pub(super) type EntryVisitor<'v> = dyn FnMut(Entry<'_>) -> Flow + 'v;

pub(super) enum Entry<'a> {
    File(Member<'a>),
    Folder(String),
    Link { path: String, target: LinkTarget },
}

pub(super) enum LinkTarget {
    /// From the root of the archive.
    Hard(String),
    /// From the folder of the link.
    Symbolic(String),
}

#[derive(Clone, Copy)]
pub(crate) struct Settings<'s> {
    pub limits: &'s Limits,
    /// Those that may share the decoding of one stream.
    pub threads: usize,
    pub is_cancelled: &'s dyn Fn() -> bool,
}

/// One pass through an archive.
pub(super) struct Pass<'p> {
    pub settings: Settings<'p>,
    packed_bytes: Cell<u64>,
    unpacked_bytes: Cell<u64>,
}

impl<'p> Pass<'p> {
    pub(super) fn new(settings: Settings<'p>) -> Self {
        Self {
            settings,
            packed_bytes: Cell::new(0),
            unpacked_bytes: Cell::new(0),
        }
    }

    pub(super) fn member<'m>(
        &'m self,
        path: String,
        size: u64,
        content: &'m mut dyn Read,
    ) -> Member<'m> {
        Member {
            path,
            size,
            is_free_to_skip: false,
            content,
            start: Vec::new(),
            packed_bytes: &self.packed_bytes,
        }
    }

    pub(super) fn count_packed(&self, bytes: u64) {
        self.packed_bytes
            .set(self.packed_bytes.get().saturating_add(bytes));
    }

    pub(super) fn packed<R: Read>(&self, source: R) -> Packed<'_, R> {
        Packed {
            inner: source,
            pass: self,
        }
    }

    pub(super) fn unpacked<R: Read>(&self, stream: R) -> Unpacked<'_, R> {
        Unpacked {
            inner: stream,
            pass: self,
            has_ended: false,
        }
    }

    pub(super) fn check_member_count(&self, count: usize) -> io::Result<()> {
        if count > self.settings.limits.members {
            return Err(
                Fault::limit(message!("it has more members than MAX_MEMBERS allows")).into(),
            );
        }
        Ok(())
    }

    pub(super) fn check_cancellation(&self) -> io::Result<()> {
        if (self.settings.is_cancelled)() {
            return Err(Fault::access(message!("the job was cancelled")).into());
        }
        Ok(())
    }

    /// Stops a bomb, yet lets an honest archive be of any size.
    fn count_unpacked(&self, bytes: u64) -> io::Result<()> {
        /// Five times what bzip2 achieves on real lots.
        const PLAUSIBLE_RATIO: u64 = 100;
        self.unpacked_bytes.set(self.unpacked_bytes.get() + bytes);
        let plausible = self.packed_bytes.get().saturating_mul(PLAUSIBLE_RATIO);
        if self.unpacked_bytes.get() > plausible.saturating_add(self.settings.limits.unpacked_bytes)
        {
            return Err(Fault::too_large().into());
        }
        Ok(())
    }
}

pub(super) fn buffered<R: Read>(source: R) -> BufReader<R> {
    BufReader::with_capacity(BUFFER_BYTES, source)
}

/// The archive's own bytes, counted.
pub(super) struct Packed<'p, R> {
    inner: R,
    pass: &'p Pass<'p>,
}

impl<R: Read> Read for Packed<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.pass.count_packed(count as u64);
        Ok(count)
    }
}

impl<R: Seek> Seek for Packed<'_, R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}

/// What comes out of a decoder, held to the limits.
pub(super) struct Unpacked<'p, R> {
    inner: R,
    pass: &'p Pass<'p>,
    pub has_ended: bool,
}

impl<R: Read> Read for Unpacked<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // Some decoders take an empty buffer for the end of a block.
        if buffer.is_empty() {
            return Ok(0);
        }
        self.pass.check_cancellation()?;
        let count = self.inner.read(buffer)?;
        self.has_ended |= count == 0;
        self.pass.count_unpacked(count as u64)?;
        Ok(count)
    }
}

/// The path with `/` separators, and no empty or dotted steps.
pub(super) fn clean_path(raw: &str) -> String {
    let steps = raw
        .split(['/', '\\'])
        .filter(|step| !matches!(*step, "" | "." | ".."));
    steps.collect::<Vec<_>>().join("/")
}

/// Names that are not UTF-8 are mostly Latin-1, in which no two become the same.
pub(super) fn decode_name(bytes: &[u8]) -> String {
    match std::str::from_utf8(bytes) {
        Ok(name) => name.to_owned(),
        Err(_) => encoding_rs::mem::decode_latin1(bytes).into_owned(),
    }
}

/// A zip or a 7z keeps the target of a symbolic link as its content.
pub(super) fn symbolic_link<'e>(path: String, content: &mut dyn Read) -> io::Result<Entry<'e>> {
    const MAX_TARGET_BYTES: u64 = 4096;
    let mut target = Vec::new();
    content.take(MAX_TARGET_BYTES).read_to_end(&mut target)?;
    let target = LinkTarget::Symbolic(decode_name(&target));
    Ok(Entry::Link { path, target })
}
