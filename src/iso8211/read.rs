//! Finds the records and fields of a file.

use std::ops::Range;

use encoding_rs::Encoding;

use super::layout::{Layout, Problem};
use super::{CHARACTER_SET, Definition, FIELD_END, Field, LEADER_BYTES, Subfield, Tag, digits};

/// Fills the last block of a file.
const PADDING: u8 = b'^';
/// Bad records after which the rest of a file is given up, as each may cost a search.
const MAX_FAULTS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub problem: Problem,
    /// Data records count from 1.
    pub record: u32,
    pub offset: usize,
}

#[derive(Clone, Copy, Debug)]
struct StoredField<'a> {
    definition: u32,
    data: &'a [u8],
}

#[derive(Debug)]
struct StoredRecord {
    number: u32,
    fields: Range<u32>,
}

#[derive(Debug, Default)]
pub(crate) struct File<'a> {
    pub definitions: Vec<Definition>,
    /// The records that are left out.
    pub faults: Vec<Fault>,
    /// One leader stands for all the records after it.
    pub reuses_leader: bool,
    pub declares_character_set: bool,
    /// The declared character set, if it is a part of ISO 8859.
    pub single_byte_encoding: Option<&'static Encoding>,
    fields: Vec<StoredField<'a>>,
    records: Vec<StoredRecord>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Record<'f, 'a> {
    /// Its place in the file, from 1.
    pub number: u32,
    definitions: &'f [Definition],
    fields: &'f [StoredField<'a>],
}

impl<'f, 'a> Record<'f, 'a> {
    pub(crate) fn fields(self) -> impl Iterator<Item = Field<'f, 'a>> {
        self.fields.iter().map(|field| Field {
            definition: &self.definitions[field.definition as usize],
            data: field.data,
        })
    }

    pub(crate) fn field(self, tag: &Tag) -> Option<Field<'f, 'a>> {
        self.fields().find(|field| field.tag() == tag)
    }

    /// The first subfield with this label, in any field.
    pub(crate) fn get(self, label: &str) -> Option<Subfield<'a>> {
        self.fields().find_map(|field| field.get(label))
    }
}

/// Whether a file starts like ISO 8211.
pub(crate) fn is_leader(head: &[u8]) -> bool {
    head.len() >= LEADER_BYTES && digits(&head[..5]).is_some() && head[6] == b'L'
}

/// From its ISO 2022 escape sequence, without the escape.
fn single_byte_encoding(sequence: &[u8]) -> Option<&'static Encoding> {
    Some(match sequence {
        b"-A " => encoding_rs::WINDOWS_1252,
        b"-B " => encoding_rs::ISO_8859_2,
        b"-F " => encoding_rs::ISO_8859_7,
        b"-L " => encoding_rs::ISO_8859_5,
        b"-b " => encoding_rs::ISO_8859_15,
        _ => return None,
    })
}

impl<'a> File<'a> {
    /// `format_limit` bounds the subfields that one field may declare.
    pub(crate) fn parse(bytes: &'a [u8], format_limit: usize) -> Result<Self, Problem> {
        /// No real file has a hundredth of this, and each field of each record is looked up among them.
        const MAX_DEFINITIONS: usize = 1000;
        let mut layout = Layout::default();
        match layout
            .read(bytes)
            .and_then(|()| layout.check(&bytes[layout.area_start..]))
        {
            Ok(()) if is_leader(bytes) && layout.data_entries().count() <= MAX_DEFINITIONS => {}
            Err(Problem::Cut) => return Err(Problem::Cut),
            _ => return Err(Problem::NotIso8211),
        }
        let controls = digits(&bytes[10..12]).ok_or(Problem::NotIso8211)?;
        let mut file = Self {
            declares_character_set: !bytes[CHARACTER_SET].trim_ascii().is_empty(),
            single_byte_encoding: single_byte_encoding(&bytes[CHARACTER_SET]),
            ..Self::default()
        };
        for entry in layout.data_entries() {
            let field = &bytes[layout.area_start..][entry.range.clone()];
            let text = field.get(controls..).unwrap_or(&[]);
            let definition = Definition::parse(entry.tag, text, format_limit);
            file.definitions
                .push(definition.ok_or(Problem::TooManyFormats)?);
        }
        file.read_records(bytes, layout.length());
        Ok(file)
    }

    pub(crate) fn len(&self) -> usize {
        self.records.len()
    }

    pub(crate) fn record(&self, index: usize) -> Record<'_, 'a> {
        let StoredRecord { number, fields } = &self.records[index];
        Record {
            number: *number,
            definitions: &self.definitions,
            fields: &self.fields[fields.start as usize..fields.end as usize],
        }
    }

    pub(crate) fn records(&self) -> impl Iterator<Item = Record<'_, 'a>> {
        (0..self.len()).map(|index| self.record(index))
    }

    pub(crate) fn definition(&self, tag: &Tag) -> Option<&Definition> {
        self.definitions
            .iter()
            .find(|definition| &definition.tag == tag)
    }

    fn read_records(&mut self, bytes: &'a [u8], mut offset: usize) {
        // Whatever follows the last field is padding, or what a text editor added.
        let is_data = |byte: &u8| ![PADDING, b'\r', b'\n', 0x1a, b' '].contains(byte);
        let end = bytes.iter().rposition(is_data).map_or(0, |last| last + 1);
        let mut layout = Layout::default();
        let mut number = 0;
        // The leader and directory that `layout` was read from. The next record often has the same.
        let mut directory: &[u8] = &[];
        while offset < end && self.faults.len() < MAX_FAULTS {
            let rest = &bytes[offset..];
            number += 1;
            let area_start = if self.reuses_leader {
                Ok(0)
            } else if !directory.is_empty() && rest.starts_with(directory) {
                Ok(directory.len())
            } else {
                layout.read(rest).map(|()| layout.area_start)
            };
            directory = &rest[..area_start.unwrap_or(0)];
            self.reuses_leader |= directory.get(6) == Some(&b'R');
            let declared = area_start.ok().map(|start| start + layout.area_length);
            let added = area_start.and_then(|start| self.add(number, &layout, &rest[start..]));
            let Err(problem) = added else {
                offset += declared.unwrap_or(rest.len());
                continue;
            };
            let next = if self.reuses_leader {
                next_area(rest, &layout)
            } else {
                next_leader(rest)
            };
            let length = next.unwrap_or(rest.len());
            let problem = match declared {
                Some(declared) if is_converted(&rest[..length], declared) => Problem::LineEnds,
                _ if next.is_some() => Problem::Garbled,
                _ => problem,
            };
            self.faults.push(Fault {
                problem,
                record: number,
                offset,
            });
            offset += length;
        }
    }

    fn add(&mut self, number: u32, layout: &Layout, area: &'a [u8]) -> Result<(), Problem> {
        layout.check(area)?;
        let first = self.fields.len();
        for entry in layout.data_entries() {
            let Some(definition) = self.definitions.iter().position(|it| it.tag == entry.tag)
            else {
                self.fields.truncate(first);
                return Err(Problem::Garbled);
            };
            self.fields.push(StoredField {
                definition: definition as u32,
                data: &area[entry.range.start..entry.range.end - 1],
            });
        }
        let fields = first as u32..self.fields.len() as u32;
        self.records.push(StoredRecord { number, fields });
        Ok(())
    }
}

/// Where the next record with a sound leader and directory starts.
fn next_leader(rest: &[u8]) -> Option<usize> {
    let mut layout = Layout::default();
    let marks =
        memchr::memchr2_iter(b'D', b'R', rest).filter(|&mark| mark > 6 && rest[mark - 1] == b' ');
    marks
        .map(|mark| mark - 6)
        .take(MAX_FAULTS)
        .find(|&start| layout.read(&rest[start..]).is_ok())
}

/// Where the next field area that fits a reused leader starts.
fn next_area(rest: &[u8], layout: &Layout) -> Option<usize> {
    let mut starts = memchr::memchr_iter(FIELD_END, rest).map(|end| end + 1);
    starts.find(|&start| layout.check(&rest[start..]).is_ok())
}

fn is_converted(record: &[u8], declared: usize) -> bool {
    let line_ends = record.iter().filter(|byte| b"\r\n".contains(byte)).count();
    record.last() == Some(&FIELD_END) && (1..=line_ends).contains(&record.len().abs_diff(declared))
}
