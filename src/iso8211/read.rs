//! Finds the records and fields of a file.

use std::ops::Range;

use super::{Definition, FIELD_END, Field, LEADER_BYTES, Subfield, Tag, digits};

/// Fills the last block of a file.
const PADDING: u8 = b'^';
/// Bad records after which the rest of a file is given up, as each may cost a search.
const MOST_FAULTS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Problem {
    /// The first record does not describe fields.
    NotIso8211,
    TooManyFormats,
    Cut,
    Garbled,
    /// A record holds line ends, and is longer or shorter than declared by no more than their number.
    LineEnds,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub problem: Problem,
    /// Data records count from 1.
    pub record: u32,
    pub offset: usize,
}

#[derive(Debug)]
pub(crate) struct File<'a> {
    pub definitions: Vec<Definition>,
    /// The records that are left out.
    pub faults: Vec<Fault>,
    fields: Vec<(u32, &'a [u8])>,
    records: Vec<(u32, Range<u32>)>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Record<'f, 'a> {
    /// Its place in the file, from 1.
    pub number: u32,
    definitions: &'f [Definition],
    fields: &'f [(u32, &'a [u8])],
}

impl<'f, 'a> Record<'f, 'a> {
    pub(crate) fn fields(self) -> impl Iterator<Item = Field<'f, 'a>> {
        self.fields.iter().map(|&(number, data)| Field {
            definition: &self.definitions[number as usize],
            data,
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

/// The directory of a record. Ranges are within its field area.
#[derive(Default)]
struct Layout {
    entries: Vec<(Tag, Range<usize>)>,
    area_start: usize,
    area_length: usize,
}

impl Layout {
    fn read(&mut self, record: &[u8]) -> Result<(), Problem> {
        let is_start = record
            .iter()
            .take(5)
            .all(|byte| byte.is_ascii_digit() || *byte == b' ');
        let cut = if is_start {
            Problem::Cut
        } else {
            Problem::Garbled
        };
        let (leader, mut rest) = record.split_first_chunk::<LEADER_BYTES>().ok_or(cut)?;
        let size = |at: usize| {
            digits(&leader[at..=at])
                .filter(|&size| size > 0)
                .ok_or(Problem::Garbled)
        };
        let (length_size, position_size, tag_size) = (size(20)?, size(21)?, size(23)?);
        let declared = digits(&leader[..5]).ok_or(Problem::Garbled)?;
        self.entries.clear();
        self.area_length = 0;
        while rest.first() != Some(&FIELD_END) {
            let entry;
            (entry, rest) = rest
                .split_at_checked(tag_size + length_size + position_size)
                .ok_or(cut)?;
            let tag = match entry[..tag_size].first_chunk() {
                Some(&tag) if tag.iter().all(u8::is_ascii_graphic) => tag,
                _ => std::array::from_fn(|at| {
                    entry[..tag_size]
                        .get(at)
                        .copied()
                        .filter(u8::is_ascii_graphic)
                        .unwrap_or(b' ')
                }),
            };
            let (length, position) = entry[tag_size..].split_at(length_size);
            let (length, position) = digits(length)
                .zip(digits(position))
                .ok_or(Problem::Garbled)?;
            // Fields that overlap would let a small file stand for any amount of data.
            if length == 0
                || (position < self.area_length && self.overlaps(position..position + length))
            {
                return Err(Problem::Garbled);
            }
            self.area_length = self.area_length.max(position + length);
            self.entries.push((tag, position..position + length));
        }
        self.area_start = record.len() - rest.len() + 1;
        // Zero stands for a length that five digits cannot hold.
        let is_sound = !self.entries.is_empty() && (declared == 0 || declared == self.length());
        is_sound.then_some(()).ok_or(Problem::Garbled)
    }

    fn overlaps(&self, new: Range<usize>) -> bool {
        const MOST_OUT_OF_ORDER: usize = 256;
        self.entries.len() > MOST_OUT_OF_ORDER
            || self
                .entries
                .iter()
                .any(|(_, old)| old.start < new.end && new.start < old.end)
    }

    fn length(&self) -> usize {
        self.area_start + self.area_length
    }

    fn check(&self, area: &[u8]) -> Result<(), Problem> {
        let area = area.get(..self.area_length).ok_or(Problem::Cut)?;
        let is_ended = |(_, range): &(Tag, Range<usize>)| area[range.end - 1] == FIELD_END;
        self.entries
            .iter()
            .all(is_ended)
            .then_some(())
            .ok_or(Problem::Garbled)
    }

    fn read_whole(&mut self, record: &[u8]) -> Result<(), Problem> {
        self.read(record)
            .and_then(|()| self.check(&record[self.area_start..]))
    }
}

impl<'a> File<'a> {
    /// `format_limit` bounds the subfields that one field may declare.
    pub(crate) fn parse(bytes: &'a [u8], format_limit: usize) -> Result<Self, Problem> {
        let mut layout = Layout::default();
        layout.read_whole(bytes).map_err(|problem| match problem {
            Problem::Cut => Problem::Cut,
            _ => Problem::NotIso8211,
        })?;
        let controls = digits(&bytes[10..12])
            .filter(|_| is_leader(bytes))
            .ok_or(Problem::NotIso8211)?;
        let mut definitions = Vec::new();
        for (tag, range) in layout
            .entries
            .iter()
            .filter(|(tag, _)| !tag.starts_with(b"00"))
        {
            let text = bytes[layout.area_start..][range.clone()]
                .get(controls..)
                .unwrap_or(&[]);
            definitions
                .push(Definition::parse(*tag, text, format_limit).ok_or(Problem::TooManyFormats)?);
            // No real file has a hundredth of this, and each field of each record is looked up here.
            if definitions.len() > 1000 {
                return Err(Problem::NotIso8211);
            }
        }
        let mut file = Self {
            definitions,
            faults: Vec::new(),
            fields: Vec::new(),
            records: Vec::new(),
        };
        file.read_records(bytes, layout.length());
        Ok(file)
    }

    pub(crate) fn len(&self) -> usize {
        self.records.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    pub(crate) fn record(&self, rank: usize) -> Record<'_, 'a> {
        let (number, range) = &self.records[rank];
        let fields = &self.fields[range.start as usize..range.end as usize];
        Record {
            number: *number,
            definitions: &self.definitions,
            fields,
        }
    }

    pub(crate) fn records(&self) -> impl Iterator<Item = Record<'_, 'a>> {
        (0..self.len()).map(|rank| self.record(rank))
    }

    pub(crate) fn definition(&self, tag: &Tag) -> Option<&Definition> {
        self.definitions
            .iter()
            .find(|definition| &definition.tag == tag)
    }

    fn read_records(&mut self, bytes: &'a [u8], mut offset: usize) {
        // Whatever follows the last field is padding, or what a text editor added.
        let end = bytes
            .iter()
            .rposition(|byte| ![PADDING, b'\r', b'\n', 0x1a, b' '].contains(byte));
        let (mut layout, mut is_reused, mut number) = (Layout::default(), false, 0);
        // The leader and directory that `layout` was read from. The next record often has the same.
        let mut directory: &[u8] = &[];
        while Some(offset) <= end && self.faults.len() < MOST_FAULTS {
            let rest = &bytes[offset..];
            number += 1;
            let described = match is_reused {
                true => Ok(0),
                false if !directory.is_empty() && rest.starts_with(directory) => {
                    Ok(directory.len())
                }
                false => layout.read(rest).map(|()| layout.area_start),
            };
            directory = &rest[..described.unwrap_or(0)];
            let declared = described.ok().map(|start| start + layout.area_length);
            let added = described.and_then(|start| {
                layout.check(&rest[start..])?;
                self.add(number, &layout, &rest[start..])
            });
            is_reused |= described.is_ok() && rest.get(6) == Some(&b'R');
            let Err(problem) = added else {
                offset += declared.unwrap_or(rest.len());
                continue;
            };
            let next = if is_reused {
                next_area(rest, &layout)
            } else {
                next_leader(rest)
            };
            let problem = match next.unwrap_or(rest.len()) {
                length
                    if declared.is_some_and(|declared| is_converted(&rest[..length], declared)) =>
                {
                    Problem::LineEnds
                }
                _ if next.is_some() => Problem::Garbled,
                _ => problem,
            };
            self.faults.push(Fault {
                problem,
                record: number,
                offset,
            });
            offset += next.unwrap_or(rest.len());
        }
    }

    fn add(&mut self, number: u32, layout: &Layout, area: &'a [u8]) -> Result<(), Problem> {
        let first = self.fields.len();
        for (tag, range) in layout
            .entries
            .iter()
            .filter(|(tag, _)| !tag.starts_with(b"00"))
        {
            let Some(definition) = self.definitions.iter().position(|known| &known.tag == tag)
            else {
                self.fields.truncate(first);
                return Err(Problem::Garbled);
            };
            self.fields
                .push((definition as u32, &area[range.start..range.end - 1]));
        }
        self.records
            .push((number, first as u32..self.fields.len() as u32));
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
        .take(MOST_FAULTS)
        .find(|&start| layout.read(&rest[start..]).is_ok())
}

/// Where the next field area that fits a reused leader starts.
fn next_area(rest: &[u8], layout: &Layout) -> Option<usize> {
    let starts = memchr::memchr_iter(FIELD_END, rest).map(|end| end + 1);
    starts
        .into_iter()
        .find(|&start| layout.check(&rest[start..]).is_ok())
}

fn is_converted(record: &[u8], declared: usize) -> bool {
    let line_ends = record.iter().filter(|byte| b"\r\n".contains(byte)).count();
    record.last() == Some(&FIELD_END) && (1..=line_ends).contains(&record.len().abs_diff(declared))
}
