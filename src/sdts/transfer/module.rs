//! One module: the ids of its records, and the pointers that they hold.

use std::ops::Range;

use super::catalog::Listing;
use super::pointer::Pointer;
use super::severity;
use crate::diag::{Code, Finding, Findings, Limits, Message, Severity, message};
use crate::iso8211::{self, Fault, Field, Problem, Tag};
use crate::sdts::profile::{ARC, ObjectCode, POINTERS, shown};

pub(crate) struct Module<'a> {
    pub name: String,
    /// That of its file.
    pub label: &'a str,
    /// The primary tag, which alone tells what kind of module it is.
    pub tag: Tag,
    pub file: iso8211::File<'a>,
    /// By ascending id.
    pub entries: Vec<Entry>,
    pub pointers: Vec<Pointer<'a>>,
    pub is_whole: bool,
    pub is_external: bool,
    /// False if its binary data was altered in a way that leaves the records sound.
    pub has_true_bytes: bool,
}

pub(crate) struct Entry {
    /// Zero if it has none, and nothing can then point to it.
    pub id: i64,
    pub code: ObjectCode,
    /// Its place among the file's sound records.
    pub index: usize,
    pub pointers: Range<usize>,
}

fn describe(problem: Problem) -> (Code, Message) {
    match problem {
        Problem::NotIso8211 => (
            Code::NOT_ISO_8211,
            message!("the file does not start with an ISO 8211 description; get a sound copy"),
        ),
        Problem::TooManyFormats => (
            Code::LIMIT_EXCEEDED,
            message!("a field has more subfields than MAX_FORMAT_REPEAT allows"),
        ),
        Problem::Cut => (
            Code::TRUNCATED_MODULE,
            message!("the file is cut short; get a sound copy"),
        ),
        Problem::Garbled => (
            Code::UNREADABLE_RECORD,
            message!("a record does not match its leader, and is left out; get a sound copy"),
        ),
        Problem::LineEnds => (
            Code::LINE_ENDS_CONVERTED,
            message!(
                "the file's line ends were converted in transit, which corrupts binary data; copy or unpack it again in binary mode"
            ),
        ),
    }
}

impl<'a> Module<'a> {
    pub(super) fn read(
        listing: &Listing<'a>,
        limits: &Limits,
        findings: &mut Findings,
    ) -> Option<Self> {
        let source = listing.file?;
        let file = match iso8211::File::parse(&source.bytes, limits.format_repeat) {
            Ok(file) => file,
            Err(problem) => {
                let (code, message) = describe(problem);
                let finding = Finding::new(code, message).in_file(&source.label);
                findings.push(severity::as_loss(&listing.tag, finding.at_line(0)));
                return None;
            }
        };
        let tag = match file.definitions.first() {
            // No source says what fills the fourth byte of this tag.
            Some(primary) if primary.tag.starts_with(b"ARC") => ARC,
            Some(primary) => primary.tag,
            None => listing.tag,
        };
        let definitions = file.definitions.iter();
        let pointer_fields = definitions.filter(|field| POINTERS.contains(&&field.tag));
        let mut module = Self {
            name: listing.name.clone(),
            label: &source.label,
            tag,
            entries: Vec::with_capacity(file.len()),
            pointers: Vec::with_capacity(file.len() * pointer_fields.count().min(5)),
            is_whole: file.faults.is_empty(),
            is_external: listing.is_external,
            has_true_bytes: !has_swapped_line_ends(&file, &source.bytes),
            file,
        };
        findings.extend(module.fault());
        module.report_malformed_fields(findings);
        module.read_entries();
        module.report_ids(findings);
        Some(module)
    }

    pub(super) fn loss(&self, finding: Finding) -> Finding {
        severity::as_loss(&self.tag, finding.in_file(self.label))
    }

    /// One finding for all the records that are left out.
    fn fault(&self) -> Option<Finding> {
        let faults = &self.file.faults;
        // Converted line ends also garble records in ways that do not show their cause.
        let converted = faults.iter().find(|it| it.problem == Problem::LineEnds);
        let Some(fault) = converted.or(faults.first()) else {
            if self.has_true_bytes {
                return None;
            }
            let (code, message) = describe(Problem::LineEnds);
            return Some(self.loss(Finding::new(code, message)));
        };
        let (code, cause) = describe(fault.problem);
        if self.is_usual_in_dlg(fault) {
            let message = message!(
                "its records are not of the one length that it declares, as in most of the USGS's transfers; nothing is lost, since each attribute module describes its own columns"
            );
            let finding = Finding::new(code, message).with_severity(Severity::Info);
            return Some(finding.in_file(self.label).at_line(fault.record.into()));
        }
        let offset = fault.offset;
        let message = match faults.len() {
            1 => message!("{cause} (at byte {offset})", cause, offset),
            count => message!(
                "{cause} (at byte {offset}, {count} records in all)",
                cause,
                offset,
                count
            ),
        };
        Some(self.loss(Finding::new(code, message).at_line(fault.record.into())))
    }

    /// The USGS's encoder gave one leader to all the records of DDSH, whatever their lengths. No copy is sound.
    fn is_usual_in_dlg(&self, fault: &Fault) -> bool {
        &self.tag == b"DDSH" && self.file.reuses_leader && fault.problem == Problem::Garbled
    }

    fn report_malformed_fields(&self, findings: &mut Findings) {
        for definition in &self.file.definitions {
            if definition.is_malformed {
                let message = message!(
                    "a format of {tag} makes no sense, and is read as text",
                    tag = shown(&definition.tag)
                );
                let finding = Finding::new(Code::MALFORMED_FIELD_DESCRIPTION, message);
                findings.push(finding.in_file(self.label).at_line(0));
            }
        }
    }

    fn read_entries(&mut self) {
        let Some(primary) = self.file.definitions.first() else {
            return;
        };
        let id_column = primary.column("RCID");
        let code_column = primary.column("OBRP");
        let columns = id_column.max(code_column).map_or(0, |last| last + 1);
        let named_code = *self.name.as_bytes().first_chunk().unwrap_or(b"  ");
        for (index, record) in self.file.records().enumerate() {
            let first_pointer = self.pointers.len();
            let mut id = 0;
            let mut code = named_code;
            for field in record.fields() {
                if field.tag() == &primary.tag {
                    for subfield in field.subfields().take(columns) {
                        if Some(subfield.column) == id_column {
                            id = subfield.integer().unwrap_or(0);
                        } else if Some(subfield.column) == code_column {
                            code = *subfield.bytes.trim_ascii().first_chunk().unwrap_or(&code);
                        }
                    }
                } else if POINTERS.contains(&field.tag()) {
                    Pointer::read(field, &mut self.pointers);
                }
            }
            code.make_ascii_uppercase();
            self.entries.push(Entry {
                id,
                code,
                index,
                pointers: first_pointer..self.pointers.len(),
            });
        }
        self.entries.sort_by_key(|entry| entry.id);
    }

    fn report_ids(&self, findings: &mut Findings) {
        let mut report = |entry: &Entry, message: Message| {
            let mut finding = Finding::new(Code::BAD_RECORD_ID, message).in_file(self.label);
            if severity::is_ancillary(&self.tag) {
                finding = finding.with_severity(Severity::Warning);
            }
            findings.push(finding.at_line(self.file.record(entry.index).number.into()));
        };
        let name = &self.name;
        let has_none = |entry: &&Entry| {
            let id = || self.file.record(entry.index).get("RCID")?.integer();
            entry.id == 0 && id().is_none()
        };
        let mut nameless = self.entries.iter().filter(has_none);
        if self.is_whole
            && let Some(first) = nameless.next()
        {
            let message = message!(
                "{count} records of {name} have no RCID, so nothing can refer to them",
                count = 1 + nameless.count(),
                name
            );
            report(first, message);
        }
        for pair in self.entries.windows(2) {
            let id = pair[0].id;
            if id == pair[1].id && id != 0 {
                let message = message!(
                    "{name}#{id} is defined twice; pointers go to the first, so renumber one",
                    name,
                    id
                );
                report(&pair[1], message);
            }
        }
    }

    /// The entries that a pointer with this RCID stands for.
    pub(crate) fn rows_named(&self, id: i64) -> Range<usize> {
        let entries = &self.entries;
        if id < 0 {
            return 0..entries.partition_point(|entry| entry.id <= id.saturating_neg());
        }
        let has_id = |row: usize| entries.get(row).is_some_and(|entry| entry.id == id);
        // Ids nearly always count up from the first.
        let guess = id.wrapping_sub(entries.first().map_or(0, |first| first.id)) as usize;
        let row = if has_id(guess) && !has_id(guess.wrapping_sub(1)) {
            guess
        } else {
            entries.partition_point(|entry| entry.id < id)
        };
        row..row + usize::from(has_id(row))
    }
}

/// Turning every LF into CR, or the reverse, keeps all lengths right. It shows only in that one of the two
/// never ends a coordinate, while the byte values around it often do.
fn has_swapped_line_ends(file: &iso8211::File<'_>, bytes: &[u8]) -> bool {
    /// Chance leaves such a hole less than once in a million modules.
    const OFTEN: usize = 16;
    let has = |byte| memchr::memchr(byte, bytes).is_some();
    if file.definition(b"SADR").is_none() || (has(b'\r') && has(b'\n')) {
        return false;
    }
    let distinct: foldhash::HashSet<&[u8]> = file
        .records()
        .flat_map(|record| record.fields())
        .filter(|field| field.tag() == b"SADR")
        .flat_map(Field::subfields)
        .filter(|subfield| subfield.format.is_binary())
        .map(|subfield| subfield.bytes)
        .filter(|bytes| matches!(bytes, [.., 8..=15]))
        .collect();
    let count = |last: u8| distinct.iter().filter(|it| it.ends_with(&[last])).count();
    let neighbours = [8, 9, 11, 12, 14, 15].map(count);
    neighbours.iter().all(|&count| count >= OFTEN) && count(b'\r').min(count(b'\n')) == 0
}
