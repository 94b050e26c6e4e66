use std::borrow::Cow;
use std::cell::OnceCell;

use bumpalo::Bump;
use encoding_rs::Encoding;

use super::lines::declared_length;
use super::{Charset, HEADER_BYTES, Pattern, Record};
use crate::diag::{Code, Finding, Message};
use crate::storage::{buffers, split_folder};

/// One file of an exchange, in memory. All that is parsed from it borrows from it.
pub(crate) struct Source {
    /// Its path, as findings give it.
    pub label: String,
    bytes: Vec<u8>,
    forced_charset: Option<Charset>,
    /// Holds the values that are not in the file as they stand (joined, padded or decoded), and copies of those
    /// that tables show, which are quicker to reach when they lie together.
    arena: Bump,
    is_utf8: OnceCell<bool>,
    line_ends: OnceCell<Vec<u32>>,
}

impl Source {
    pub(crate) fn new(label: String, bytes: Vec<u8>, charset: Option<Charset>) -> Self {
        let (bytes, forced_charset) = match unicode_to_utf8(&bytes) {
            Some(utf8) => (utf8.into_owned(), Some(Charset::UTF_8)),
            None => (bytes, charset),
        };
        Self {
            label,
            bytes,
            forced_charset,
            arena: Bump::new(),
            is_utf8: OnceCell::new(),
            line_ends: OnceCell::new(),
        }
    }

    pub(crate) fn name(&self) -> &str {
        split_folder(&self.label).1
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn keep(&self, bytes: &[u8]) -> &[u8] {
        self.arena.alloc_slice_copy(bytes)
    }

    pub(crate) fn keep_text(&self, text: &str) -> &str {
        self.arena.alloc_str(text)
    }

    #[inline]
    pub(crate) fn text<'a>(&'a self, record: &Record<'a>) -> &'a str {
        // Only text may use a national set: ids, codes and numbers are always IRV.
        self.decode(
            record.value,
            if record.format() == b'T' {
                record.charset
            } else {
                Charset::LATIN
            },
        )
    }

    #[inline]
    pub(crate) fn decode<'a>(&'a self, bytes: &'a [u8], declared: Charset) -> &'a str {
        if self.forced_charset.unwrap_or(declared) != Charset::French646
            && let Cow::Borrowed(text) = encoding_rs::mem::decode_latin1(bytes)
        {
            return text;
        }
        self.recode(bytes, declared)
    }

    #[cold]
    fn recode<'a>(&'a self, bytes: &'a [u8], declared: Charset) -> &'a str {
        let charset = match self.forced_charset {
            Some(forced) => forced,
            // An editor that saves as UTF-8 leaves the declarations alone. Other sets are almost never valid UTF-8.
            None if !bytes.is_ascii() && self.is_utf8() => Charset::UTF_8,
            None => declared,
        };
        match charset.decode(bytes) {
            Cow::Borrowed(text) => text,
            Cow::Owned(text) => self.keep_text(&text),
        }
    }

    pub(crate) fn is_utf8(&self) -> bool {
        *self
            .is_utf8
            .get_or_init(|| std::str::from_utf8(&self.bytes).is_ok())
    }

    /// The first `length` bytes of the value of a sound record.
    pub(crate) fn start_of(&self, record: &Record<'_>, length: usize) -> Pattern {
        Pattern::of(&self.bytes[record.offset as usize + HEADER_BYTES..], length)
    }

    /// All that decides how the file is read: the character set that is forced on it, and what follows its name.
    pub(crate) fn without_name(&self) -> Option<(Option<Charset>, &[u8])> {
        let (header, rest) = self.bytes.split_first_chunk()?;
        let (name, rest) = rest.split_at_checked(declared_length(header)?)?;
        let is_plain = header.starts_with(b"BOMT ") && name.iter().all(u8::is_ascii_graphic);
        is_plain.then_some((self.forced_charset, rest))
    }

    pub(crate) fn at(&self, offset: u32) -> Place<'_> {
        Place {
            source: self,
            offset,
        }
    }

    /// Lines are only counted when there is something to report.
    fn line_of(&self, offset: u32) -> u64 {
        let line_ends = self.line_ends.get_or_init(|| {
            let line_end = if self.bytes.contains(&b'\n') {
                b'\n'
            } else {
                b'\r'
            };
            memchr::memchr_iter(line_end, &self.bytes)
                .map(|at| at as u32)
                .collect()
        });
        line_ends.partition_point(|&end| end < offset) as u64 + 1
    }
}

impl Drop for Source {
    fn drop(&mut self) {
        buffers::give_back(std::mem::take(&mut self.bytes));
    }
}

/// The text of a file that has a byte-order mark or is in UTF-16, as UTF-8.
fn unicode_to_utf8(bytes: &[u8]) -> Option<Cow<'_, [u8]>> {
    let (encoding, mark) = Encoding::for_bom(bytes).or(match bytes {
        [b'B', 0, b'O', 0, ..] => Some((encoding_rs::UTF_16LE, 0)),
        [0, b'B', 0, b'O', ..] => Some((encoding_rs::UTF_16BE, 0)),
        _ => None,
    })?;
    Some(
        match encoding.decode_without_bom_handling(&bytes[mark..]).0 {
            Cow::Borrowed(text) => Cow::Borrowed(text.as_bytes()),
            Cow::Owned(text) => Cow::Owned(text.into_bytes()),
        },
    )
}

/// The file name in the BOM record, if `head` is the start of an EDIGÉO file.
pub(crate) fn announced_name(head: &[u8]) -> Option<String> {
    let text = unicode_to_utf8(head).unwrap_or(Cow::Borrowed(head));
    let line = text
        .trim_ascii_start()
        .split(|byte| b"\r\n".contains(byte))
        .next()?;
    let (header, name) = line.split_at_checked(HEADER_BYTES)?;
    (header.starts_with(b"BOMT") && header.ends_with(b":")).then(|| super::shown(name.trim_ascii()))
}

/// A line of a file.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub source: &'a Source,
    pub offset: u32,
}

impl Place<'_> {
    pub(crate) fn finding(self, code: Code, message: impl Into<Message>) -> Finding {
        self.locate(Finding::new(code, message))
    }

    pub(crate) fn locate(self, finding: Finding) -> Finding {
        finding.in_file(&self.source.label).at_line(self.line())
    }

    pub(crate) fn line(self) -> u64 {
        self.source.line_of(self.offset)
    }

    /// Another line of the same file.
    pub(crate) fn with(self, record: &Record<'_>) -> Self {
        Self {
            offset: record.offset,
            ..self
        }
    }
}
