//! Mends or reports what is wrong with the lines of a file, and with its end.

use super::Descriptors;
use crate::diag::{Code, Findings, Message, Severity, message};
use crate::edigeo::record::lines::declared_length;
use crate::edigeo::record::{HEADER_BYTES, shown};

impl<'a> Descriptors<'a> {
    /// Makes what it can of a line whose header may not match it.
    pub(super) fn mend(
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

    pub(super) fn note_once(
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

    pub(super) fn damage(
        &self,
        offset: u32,
        code: Code,
        message: Message,
        findings: &mut Findings,
    ) {
        findings.push(self.source.at(offset).finding(code, message).into_damage());
    }

    pub(super) fn end(&mut self, findings: &mut Findings) {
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
    pub(super) fn report_cut(&mut self, findings: &mut Findings) {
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
