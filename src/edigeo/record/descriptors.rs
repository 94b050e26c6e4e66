//! Reads a file descriptor by descriptor, and reports what is wrong with its syntax.

use std::marker::PhantomData;

use super::ahead::OPENING;
use super::line_end::{self, CrLf, Lf};
use super::lines::{Lines, declared_length};
use super::{Ahead, Charset, HEADER_BYTES, LineEnd, Place, Record, ShortCut, Source, Tag, shown};
use crate::diag::{Code, Findings, Message, Severity, message};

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

    /// Makes what it can of a line whose header may not match it.
    fn mend(
        &mut self,
        offset: u32,
        line: &'a [u8],
        findings: &mut Findings,
    ) -> Option<(&'a [u8; HEADER_BYTES], &'a [u8])> {
        if line.iter().all(is_filler) {
            return None;
        }
        let is_last = offset as usize + line.len() == self.source.bytes().len();
        let has_zeros = line.contains(&0);
        if let Some((header, value)) = line.split_first_chunk::<HEADER_BYTES>()
            && header[7] == b':'
            && !has_zeros
        {
            let value = match self.fitted(header, value) {
                Fit::Exact(value) => value,
                Fit::Short(_) if is_last => return None,
                Fit::Short(length) if header[4] == b'T' || header.starts_with(b"NEXT") => {
                    let message = message!(
                        "text is shorter than declared, so the spaces that an editor trimmed are put back"
                    );
                    self.note_once(
                        offset,
                        Code::WRONG_LENGTH,
                        Severity::Info,
                        message,
                        findings,
                    );
                    self.source
                        .keep(&[value, &vec![b' '; length - value.len()]].concat())
                }
                _ => {
                    let message = message!(
                        "\"{line}\" does not have its declared length; it is read as it stands",
                        line = shown(line)
                    );
                    findings.push(self.source.at(offset).finding(Code::WRONG_LENGTH, message));
                    without_filler(value)
                }
            };
            return Some((header, value));
        }
        self.is_whole = false;
        if has_zeros {
            let message = message!(
                "a block of zeros stands where a record should be; get a sound copy of the file"
            );
            self.damage(offset, Code::NOT_A_RECORD, message, findings);
        } else if !is_last {
            let message = message!(
                "\"{line}\" stands where a record should be; get a sound copy of the file",
                line = shown(line)
            );
            self.damage(offset, Code::NOT_A_RECORD, message, findings);
        }
        None
    }

    fn fitted(&self, header: &[u8; HEADER_BYTES], value: &'a [u8]) -> Fit<'a> {
        let Some(mut length) = declared_length(header) else {
            return Fit::Wrong;
        };
        // After a re-save as UTF-8, the declared length counts characters.
        if length != value.len() && self.source.is_utf8() {
            length += value.iter().filter(|&&byte| byte & 0xc0 == 0x80).count();
        }
        if length > value.len() {
            Fit::Short(length)
        } else if length >= without_filler(value).len() {
            Fit::Exact(&value[..length])
        } else {
            Fit::Wrong
        }
    }

    fn note_once(
        &mut self,
        offset: u32,
        code: Code,
        severity: Severity,
        message: Message,
        findings: &mut Findings,
    ) {
        if !self.noted.contains(&code) {
            self.noted.push(code);
            findings.push(
                self.source
                    .at(offset)
                    .finding(code, message)
                    .with_severity(severity),
            );
        }
    }

    fn damage(&self, offset: u32, code: Code, message: Message, findings: &mut Findings) {
        findings.push(self.source.at(offset).finding(code, message).into_damage());
    }

    fn end(&mut self, findings: &mut Findings) {
        self.has_ended = true;
        if !self.has_begun {
            let message = message!(
                "the file does not start with BOM, so its beginning is lost; get a sound copy"
            );
            self.damage(0, Code::UNREADABLE_FILE, message, findings);
        }
        if let Some((offset, _)) = self
            .lines
            .find(|(_, line)| line.iter().any(u8::is_ascii_alphanumeric))
        {
            let message =
                message!("records follow EOM, where the file should end, and are ignored");
            self.damage(offset as u32, Code::MISPLACED_DESCRIPTOR, message, findings);
        }
    }

    #[cold]
    fn report_cut(&mut self, findings: &mut Findings) {
        self.has_ended = true;
        self.is_whole = false;
        let bytes = self.source.bytes();
        let last_line = bytes
            .iter()
            .rev()
            .take_while(|byte| !b"\r\n".contains(byte))
            .count();
        let (code, cause) = match last_line {
            _ if bytes.is_empty() => (Code::UNREADABLE_FILE, message!("the file is empty")),
            1 | 2 => (
                Code::CUT_IN_NAME,
                message!("the file is cut short in the name of a record"),
            ),
            3 => (
                Code::CUT_BEFORE_NATURE,
                message!("the file is cut short before the nature of a record"),
            ),
            4 => (
                Code::CUT_BEFORE_FORMAT,
                message!("the file is cut short before the format of a record"),
            ),
            5..=7 => (
                Code::CUT_AT_LENGTH,
                message!("the file is cut short at the length of a record"),
            ),
            _ => (
                Code::TRUNCATED_FILE,
                message!("the file is cut short: it ends here without an EOM record"),
            ),
        };
        let last = bytes.trim_ascii_end().len().saturating_sub(1);
        self.damage(
            last as u32,
            code,
            message!("{cause}; get a sound copy", cause),
            findings,
        );
    }
}

/// How a value compares with the length that its header declares.
enum Fit<'a> {
    /// Once any padding is taken off.
    Exact(&'a [u8]),
    /// It should have this length.
    Short(usize),
    Wrong,
}

/// What editors add at the end of a line or of a file.
fn is_filler(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0x1a)
}

fn without_filler(value: &[u8]) -> &[u8] {
    let filler = value
        .iter()
        .rev()
        .take_while(|byte| is_filler(byte))
        .count();
    &value[..value.len() - filler]
}
