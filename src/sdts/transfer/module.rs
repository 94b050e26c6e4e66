//! One module: the ids of its records, and the pointers that they hold.

use std::ops::Range;

use super::Address;
use super::catalog::Listing;
use crate::diag::{Code, Finding, Findings, Limits, Severity};
use crate::iso8211::{self, Fault, Field, Format, Kind, Problem, Subfield, Tag};
use crate::sdts::profile::{self, ObjectCode, POINTERS, QUALITY, shown};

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
    pub id: i64,
    pub code: ObjectCode,
    /// Its place among the file's sound records.
    pub rank: usize,
    pub pointers: Range<usize>,
}

/// A foreign identifier.
pub(crate) struct Pointer<'a> {
    pub tag: Tag,
    pub name: &'a [u8],
    /// A negative one stands for all records up to it.
    pub id: i64,
    /// USAG, or a space.
    pub usage: u8,
    pub module: usize,
    pub rows: Range<usize>,
}

impl Pointer<'_> {
    pub(crate) fn targets(&self) -> impl DoubleEndedIterator<Item = Address> + Clone + use<> {
        let module = self.module;
        self.rows.clone().map(move |row| Address { module, row })
    }

    pub(crate) fn is_dangling(&self) -> bool {
        self.rows.is_empty() && self.id >= 0
    }
}

/// The loss of records is damage, unless they only describe the data.
pub(super) fn rate(tag: &Tag, finding: Finding) -> Finding {
    let is_ancillary = QUALITY.contains(tag)
        || tag.starts_with(b"DD")
        || matches!(tag, b"CATS" | b"SPDM" | b"STAT");
    if is_ancillary {
        finding.with_severity(Severity::Warning)
    } else {
        finding.as_damage()
    }
}

fn describe(problem: Problem) -> (Code, &'static str) {
    match problem {
        Problem::NotIso8211 => (
            Code::NOT_ISO_8211,
            "the file does not start with an ISO 8211 description; get a sound copy",
        ),
        Problem::TooManyFormats => (
            Code::LIMIT_EXCEEDED,
            "a field has more subfields than MAX_FORMAT_REPEAT allows",
        ),
        Problem::Cut => (
            Code::TRUNCATED_MODULE,
            "the file is cut short; get a sound copy",
        ),
        Problem::Garbled => (
            Code::UNREADABLE_RECORD,
            "a record does not match its leader, and is left out; get a sound copy",
        ),
        Problem::LineEnds => (
            Code::LINE_ENDS_CONVERTED,
            "the file's line ends were converted in transit, which corrupts binary data; \
             copy or unpack it again in binary mode",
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
        let file = iso8211::File::parse(&source.bytes, limits.format_repeat);
        let file = file.map_err(|problem| {
            let (code, message) = describe(problem);
            findings.push(rate(
                &listing.tag,
                Finding::new(code, message)
                    .in_file(&source.label)
                    .at_line(0),
            ));
        });
        let file = file.ok()?;
        let tag = file
            .definitions
            .first()
            .map_or(listing.tag, |definition| definition.tag);
        let mut module = Self {
            name: listing.name.clone(),
            label: &source.label,
            tag: if tag.starts_with(b"ARC") {
                profile::ARC
            } else {
                tag
            },
            entries: Vec::with_capacity(file.len()),
            pointers: Vec::with_capacity(
                file.len()
                    * file
                        .definitions
                        .iter()
                        .filter(|it| POINTERS.contains(&&it.tag))
                        .count()
                        .min(5),
            ),
            is_whole: file.faults.is_empty(),
            is_external: listing.is_external,
            has_true_bytes: !has_swapped_line_ends(&file, &source.bytes),
            file,
        };
        module.report_faults(findings);
        module.read_entries(findings);
        Some(module)
    }

    pub(super) fn rate(&self, finding: Finding) -> Finding {
        rate(&self.tag, finding.in_file(self.label))
    }

    fn report_faults(&self, findings: &mut Findings) {
        let faults = &self.file.faults;
        // Converted line ends also garble records in ways that do not show their cause.
        let converted = faults
            .iter()
            .find(|fault| fault.problem == Problem::LineEnds);
        if let Some(&Fault {
            problem,
            record,
            offset,
        }) = converted.or(faults.first())
        {
            let (code, message) = describe(problem);
            let count = if faults.len() > 1 {
                format!(", {} records in all", faults.len())
            } else {
                String::new()
            };
            let finding = Finding::new(code, format!("{message} (at byte {offset}{count})"));
            findings.push(self.rate(finding.at_line(record.into())));
        } else if !self.has_true_bytes {
            let (code, message) = describe(Problem::LineEnds);
            findings.push(self.rate(Finding::new(code, message)));
        }
        for definition in self
            .file
            .definitions
            .iter()
            .filter(|definition| definition.is_malformed)
        {
            let message = format!(
                "a format of {} makes no sense, and is read as text",
                shown(&definition.tag)
            );
            findings.push(
                Finding::new(Code::MALFORMED_FIELD_DESCRIPTION, message)
                    .in_file(self.label)
                    .at_line(0),
            );
        }
    }

    fn read_entries(&mut self, findings: &mut Findings) {
        let Some(primary) = self.file.definitions.first() else {
            return;
        };
        let (id_column, code_column) = (primary.column("RCID"), primary.column("OBRP"));
        let named_code = self
            .name
            .as_bytes()
            .first_chunk()
            .copied()
            .unwrap_or(*b"  ");
        let mut nameless = Vec::new();
        for (rank, record) in self.file.records().enumerate() {
            let (first, mut id, mut code) = (self.pointers.len(), None, named_code);
            for field in record.fields() {
                if field.tag() == &primary.tag {
                    for subfield in field.subfields().take(primary.labels.len()) {
                        if Some(subfield.column) == id_column {
                            id = subfield.integer();
                        } else if Some(subfield.column) == code_column {
                            code = subfield
                                .bytes
                                .trim_ascii()
                                .first_chunk()
                                .copied()
                                .unwrap_or(code);
                        }
                    }
                } else if POINTERS.contains(&field.tag()) {
                    read_pointers(field, &mut self.pointers);
                }
            }
            code.make_ascii_uppercase();
            // Zero is no record's id, so the record keeps its row and nothing can point to it.
            nameless.extend(id.is_none().then_some(record.number));
            self.entries.push(Entry {
                id: id.unwrap_or(0),
                code,
                rank,
                pointers: first..self.pointers.len(),
            });
        }
        self.entries.sort_by_key(|entry| entry.id);

        let mut report = |record: u32, text: String| {
            let finding = Finding::new(Code::BAD_RECORD_ID, text)
                .in_file(self.label)
                .at_line(record.into());
            findings.push(
                finding.with_severity(self.rate(Finding::new(Code::BAD_RECORD_ID, "")).severity),
            );
        };
        if let Some(&first) = nameless.first().filter(|_| self.is_whole) {
            report(
                first,
                format!(
                    "{} records of {} have no RCID, so nothing can refer to them",
                    nameless.len(),
                    self.name
                ),
            );
        }
        for pair in self
            .entries
            .windows(2)
            .filter(|pair| pair[0].id == pair[1].id && pair[0].id != 0)
        {
            let text = format!(
                "{}#{} is defined twice; pointers go to the first, so renumber one",
                self.name, pair[0].id
            );
            report(self.file.record(pair[1].rank).number, text);
        }
    }

    /// The entries that a pointer with this RCID stands for.
    pub(crate) fn rows_named(&self, id: i64) -> Range<usize> {
        if id < 0 {
            return 0..self
                .entries
                .partition_point(|entry| entry.id <= id.saturating_neg());
        }
        let has_id = |row: usize| self.entries.get(row).is_some_and(|entry| entry.id == id);
        let guess = id.wrapping_sub(self.entries.first().map_or(0, |first| first.id)) as usize;
        let row = match has_id(guess) && !has_id(guess.wrapping_sub(1)) {
            true => guess,
            false => self.entries.partition_point(|entry| entry.id < id),
        };
        row..row + usize::from(has_id(row))
    }
}

fn read_pointers<'a>(field: Field<'_, 'a>, pointers: &mut Vec<Pointer<'a>>) {
    let labels = &field.definition.labels;
    // Nearly every pointer is just these two, in widths that fill the field.
    if let (
        [module, record],
        &[
            Format {
                width: Some(width),
                kind: Kind::Text,
                ..
            },
            format,
        ],
    ) = (&labels[..], &field.definition.formats[..])
        && (module == "MODN" && record == "RCID" && format.kind != Kind::Filler)
        && let Some((name, bytes)) = field
            .data
            .split_at_checked(width)
            .filter(|(_, id)| Some(id.len()) == format.width)
    {
        let (name, id) = (
            name.trim_ascii(),
            Subfield {
                column: 1,
                format,
                bytes,
            }
            .integer()
            .unwrap_or(0),
        );
        let pointer = Pointer {
            tag: *field.tag(),
            name,
            id,
            usage: b' ',
            module: 0,
            rows: 0..0,
        };
        return pointers.extend((!name.is_empty() && id != 0).then_some(pointer));
    }
    let (mut name, mut id, mut usage) = (&[][..], 0, b' ');
    for subfield in field.subfields() {
        match labels.get(subfield.column).map_or("", String::as_str) {
            "MODN" => name = subfield.bytes.trim_ascii(),
            "RCID" => id = subfield.integer().unwrap_or(0),
            "USAG" => {
                usage = subfield
                    .bytes
                    .trim_ascii()
                    .first()
                    .map_or(b' ', u8::to_ascii_uppercase)
            }
            _ => {}
        }
        // A blank identifier is how a field of fixed width says "none".
        if subfield.column + 1 == labels.len() && !name.is_empty() && id != 0 {
            pointers.push(Pointer {
                tag: *field.tag(),
                name,
                id,
                usage,
                module: 0,
                rows: 0..0,
            });
        }
    }
}

/// Turning every LF into CR, or the reverse, keeps all lengths right. It shows only in that one of the two
/// never ends a coordinate, while the byte values around it often do.
fn has_swapped_line_ends(file: &iso8211::File<'_>, bytes: &[u8]) -> bool {
    /// Chance leaves such a hole less than once in a million modules.
    const OFTEN: usize = 16;
    if b"\r\n"
        .iter()
        .all(|&byte| memchr::memchr(byte, bytes).is_some())
    {
        return false;
    }
    let addresses = file
        .records()
        .flat_map(|record| record.fields())
        .filter(|field| field.tag() == b"SADR");
    let values = addresses
        .flat_map(Field::subfields)
        .filter(|subfield| subfield.format.is_binary());
    let distinct: foldhash::HashSet<&[u8]> = values
        .map(|subfield| subfield.bytes)
        .filter(|bytes| matches!(bytes, [.., 8..=15]))
        .collect();
    let count = |last: u8| {
        distinct
            .iter()
            .filter(|bytes| bytes.ends_with(&[last]))
            .count()
    };
    [8, 9, 11, 12, 14, 15]
        .into_iter()
        .all(|other| count(other) >= OFTEN)
        && count(b'\r').min(count(b'\n')) == 0
}
