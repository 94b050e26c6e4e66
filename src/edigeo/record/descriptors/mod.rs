//! Reads a file descriptor by descriptor, and reports what is wrong with its syntax.

mod faults;

use std::marker::PhantomData;

use super::ahead::OPENING;
use super::line_end::{self, CrLf, Lf};
use super::lines::Lines;
use super::{Ahead, Charset, LineEnd, Place, Record, ShortCut, Source, Tag, shown};
use crate::diag::{Code, Findings, Severity, message};

/// An RTY record and those that follow it.
#[derive(Clone, Copy)]
pub(crate) struct Descriptor<'r, 'a> {
    pub kind: Tag,
    pub id: &'a [u8],
    pub place: Place<'a>,
    /// Those after RID.
    pub records: &'r [Record<'a>],
    /// False if the file is cut or garbled inside it.
    pub is_whole: bool,
}

impl<'r, 'a> Descriptor<'r, 'a> {
    pub(crate) fn all(
        &self,
        name: &'static Tag,
    ) -> impl Iterator<Item = &'r Record<'a>> + use<'r, 'a> {
        self.records
            .iter()
            .filter(move |record| record.name() == name)
    }

    pub(crate) fn find(&self, name: &'static Tag) -> Option<&'r Record<'a>> {
        self.all(name).next()
    }

    /// The trimmed value of a record; empty if there is none.
    pub(crate) fn text(&self, name: &'static Tag) -> &'a str {
        self.find(name)
            .map_or("", |record| self.place.source.text(record).trim())
    }

    pub(crate) fn id_text(&self) -> &'a str {
        self.place.source.decode(self.id, Charset::LATIN)
    }
}

pub(crate) struct Descriptors<'a> {
    source: &'a Source,
    lines: Lines<'a>,
    is_lf: bool,
    records: Vec<Record<'a>>,
    /// The RTY that ended the last descriptor.
    upcoming: Option<Record<'a>>,
    file_charset: Charset,
    has_begun: bool,
    has_ended: bool,
    is_whole: bool,
    /// Oddities that are reported once for the file.
    noted: Vec<Code>,
}

impl<'a> Descriptors<'a> {
    pub(crate) fn new(source: &'a Source) -> Self {
        Self {
            source,
            lines: Lines::new(source.bytes()),
            is_lf: line_end::is_lf(source.bytes()),
            records: Vec::new(),
            upcoming: None,
            file_charset: Charset::LATIN,
            has_begun: false,
            has_ended: false,
            is_whole: true,
            noted: Vec::new(),
        }
    }

    pub(crate) fn next(&mut self, findings: &mut Findings) -> Option<Descriptor<'_, 'a>> {
        while !self.has_ended {
            if let Some(kind) = self.gather_descriptor(findings) {
                return Some(Descriptor {
                    kind,
                    id: self.records[1].value.trim_ascii_end(),
                    place: self.source.at(self.records[0].offset),
                    records: &self.records[2..],
                    is_whole: self.is_whole,
                });
            }
        }
        None
    }

    /// Reads up to the first RTY, so that [`Self::offer_to`] can have the first descriptor too.
    pub(crate) fn pass_preamble(&mut self, findings: &mut Findings) {
        self.gather_descriptor(findings);
    }

    /// Lets a short cut take one descriptor after another. The first that it gives up on is left whole for
    /// [`Self::next`].
    pub(crate) fn offer_to(&mut self, short_cut: &mut impl ShortCut<'a>) {
        if self.is_lf {
            self.offer_lines::<Lf>(short_cut);
        } else {
            self.offer_lines::<CrLf>(short_cut);
        }
    }

    fn offer_lines<E: LineEnd>(&mut self, short_cut: &mut impl ShortCut<'a>) {
        let Some(Record {
            header: OPENING,
            value,
            offset,
            ..
        }) = self.upcoming
        else {
            return;
        };
        let Ok(kind) = value.try_into() else { return };
        let mut ahead = Ahead {
            source: self.source,
            lines: self.lines,
            charset: self.file_charset,
            kind,
            start: offset,
            line_end: PhantomData::<E>,
        };
        let (kind, offset) = loop {
            let opening = (ahead.kind, ahead.start);
            if short_cut.take(&mut ahead).is_none() {
                break opening;
            }
        };
        self.lines = Lines::new(self.source.bytes()).after(offset);
        self.upcoming = Some(Record {
            value: kind,
            header: OPENING,
            charset: self.file_charset,
            offset,
        });
    }

    /// Returns the kind of the records that it gathers, if they make a descriptor.
    fn gather_descriptor(&mut self, findings: &mut Findings) -> Option<Tag> {
        if self.is_lf {
            self.gather::<Lf>(findings);
        } else {
            self.gather::<CrLf>(findings);
        }
        if let [kind, id, ..] = &self.records[..]
            && kind.name() == b"RTY"
            && id.name() == b"RID"
            && let Some(kind) = kind.tag()
        {
            return Some(kind);
        }
        if let Some(first) = self.records.first()
            && self.is_whole
        {
            let message = message!(
                "these records do not start with a valid RTY and RID, so they are ignored"
            );
            self.damage(first.offset, Code::DESCRIPTOR_IGNORED, message, findings);
        }
        None
    }

    /// Fills `records` up to the start of the next descriptor.
    fn gather<E: LineEnd>(&mut self, findings: &mut Findings) {
        self.records.clear();
        self.records.extend(self.upcoming.take());
        self.is_whole = true;
        let mut charset = self.file_charset;
        while let Some(record) = self
            .take_ordinary_records::<E>(charset)
            .or_else(|| self.mend_next(charset, findings))
        {
            charset = self.file_charset;
            match &record.header[..4] {
                // A second RID means that an RTY was lost: it must not pass for part of this descriptor.
                [b'R', b'T', b'Y', _] | [b'R', b'I', b'D', _]
                    if record.name() == b"RTY" || self.records.len() > 1 =>
                {
                    self.upcoming = Some(record);
                    return;
                }
                b"TEXT" => charset = self.charset(&record, findings),
                b"NEXT" if !self.records.is_empty() => self.continue_last(record.value, findings),
                b"CSET" => {
                    self.file_charset = self.charset(&record, findings);
                    charset = self.file_charset;
                }
                b"BOMT" => self.has_begun = true,
                b"EOMT" => return self.end(findings),
                _ => self.records.push(record),
            }
        }
        self.report_cut(findings);
    }

    /// The hot loop. Takes sound records that steer nothing, and returns the first one that may steer.
    #[inline(always)]
    fn take_ordinary_records<E: LineEnd>(&mut self, charset: Charset) -> Option<Record<'a>> {
        // Local copies can stay in registers.
        let mut lines = self.lines;
        let mut other = None;
        let is_plain = charset == self.file_charset;
        let mut records = std::mem::take(&mut self.records);
        loop {
            let offset = lines.offset();
            let Some((header, value)) = lines.take_sound::<E>(b"") else {
                break;
            };
            lines.pass_blank_line::<E>();
            let record = Record {
                value,
                header,
                charset,
                offset,
            };
            let is_start = header[0] == b'R'
                && (header[1] == b'T' || (header[1] == b'I' && records.len() > 1));
            if is_start || header[3] == b'T' || !is_plain {
                other = Some(record);
                break;
            }
            records.push(record);
        }
        self.lines = lines;
        self.records = records;
        other
    }

    fn mend_next(&mut self, charset: Charset, findings: &mut Findings) -> Option<Record<'a>> {
        loop {
            let (offset, line) = self.lines.next()?;
            if let Some((header, value)) = self.mend(offset as u32, line, findings) {
                return Some(Record {
                    value,
                    header,
                    charset,
                    offset: offset as u32,
                });
            }
        }
    }

    /// Joins all the NEX records that follow in one go, so that a long value costs no more than its length.
    #[cold]
    fn continue_last(&mut self, first_piece: &[u8], findings: &mut Findings) {
        let last = self.records.len() - 1;
        let mut joined = [self.records[last].value, first_piece].concat();
        while let Some((offset, line)) = { self.lines }
            .next()
            .filter(|(_, line)| line.starts_with(b"NEXT"))
        {
            self.lines.next();
            joined.extend(
                self.mend(offset as u32, line, findings)
                    .map_or(&[][..], |(_, piece)| piece),
            );
        }
        self.records[last].value = self.source.keep(&joined);
    }

    #[inline]
    fn charset(&mut self, record: &Record<'a>, findings: &mut Findings) -> Charset {
        Charset::from_name(record.value).unwrap_or_else(|| {
            let name = shown(record.value);
            let message = message!(
                "the character set {name} is read as Latin-1; set ENCODING if that is wrong",
                name
            );
            self.note_once(
                record.offset,
                Code::UNKNOWN_CHARSET,
                Severity::Warning,
                message,
                findings,
            );
            Charset::LATIN
        })
    }
}
