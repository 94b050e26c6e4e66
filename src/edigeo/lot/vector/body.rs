//! The general parser: takes the records of a descriptor in any order, and says what is wrong with them.

use std::ops::Range;

use super::Parser;
use crate::diag::{Code, Finding, message};
use crate::edigeo::lot::catalog::Attribute;
use crate::edigeo::lot::elements::{AttributeValue, Dates, Member};
use crate::edigeo::record::{Charset, Descriptor, Pointer, Record, Source, Tag, shown};
use crate::model::{Date, Value};

/// A record's name as a number, which matches in fewer steps than its three bytes.
const fn word(&[a, b, c]: &Tag) -> u32 {
    u32::from_le_bytes([a, b, c, 0])
}

macro_rules! words {
    ($($name:ident)*) => {
        $(const $name: u32 = word(stringify!($name).as_bytes().first_chunk().unwrap());)*
    };
}
words!(COR FTP ATP ATV SNS SCP TYP QAP PTC FTC ATC QAC CM1 CM2 REF);

/// What the records of one descriptor come to. Its lists have gone straight into the elements.
#[derive(Default)]
pub(super) struct Body<'a> {
    pub definition: Option<Pointer<'a>>,
    pub style: u8,
    pub vertices: Range<u32>,
    pub has_bad_vertex: bool,
    pub members: Range<u32>,
    pub values: Range<u32>,
    pub dates: Dates,
}

/// A count such as PTC, and how many of the records that it counts there are.
#[derive(Default)]
struct Count<'r, 'a> {
    announced: Option<&'r Record<'a>>,
    found: usize,
}

impl<'a> Count<'_, 'a> {
    fn check(&self, descriptor: &Descriptor<'_, 'a>, findings: &mut Vec<Finding>) {
        if let Some(record) = self.announced
            && record.count() != Some(self.found)
        {
            let message = message!(
                "{name} announces {value} items in {id}, but {count} follow; some may be lost",
                name = shown(record.name()),
                value = shown(record.value),
                id = descriptor.id_text(),
                count = self.found
            );
            let place = descriptor.place.with(record);
            findings.push(place.finding(Code::COUNT_MISMATCH, message));
        }
    }
}

/// `None` if the value is not of the attribute's format.
#[inline(always)]
pub(super) fn typed<'a>(record: &Record<'a>, format: u8, source: &'a Source) -> Option<Value<'a>> {
    match format {
        _ if record.value.is_empty() => Some(Value::Null),
        b'R' | b'E' => record.real().map(Value::Real),
        b'N' | b'I' => record.integer().map(Value::Integer),
        b'D' => Date::from_digits(record.value.trim_ascii()).map(Value::from),
        _ => Some(Value::Text(source.keep_text(source.text(record)))),
    }
}

impl<'a> Parser<'_, 'a> {
    pub(super) fn read_body(&mut self, descriptor: &Descriptor<'_, 'a>, body: &mut Body<'a>) {
        let start = self.list_ends();
        let mut attribute = None;
        let mut vertices = Count::default();
        let mut members = Count::default();
        let mut values = Count::default();
        for record in descriptor.records {
            match word(record.name()) {
                COR => {
                    vertices.found += 1;
                    self.add_vertex(descriptor, record, body);
                }
                FTP => {
                    members.found += 1;
                    // Most targets come before their links, and are found while the pointer is in the cache.
                    let target = self.targets.find(record.value);
                    self.elements.members.push(Member::new(record, target));
                }
                ATP => attribute = Pointer::parse(record.value),
                ATV => match attribute.take() {
                    Some(pointer) => {
                        values.found += 1;
                        self.add_value(descriptor, pointer.id, record);
                    }
                    None => self.unplaced.push(stray_record(descriptor, record)),
                },
                SNS if members.found > 0 && matches!(record.value, b"P" | b"M") => {
                    let last = start.members + members.found - 1;
                    self.elements.members[last].is_reversed = record.value == b"M";
                }
                SCP => body.definition = Pointer::parse(record.value),
                TYP => body.style = record.count().map_or(0, |style| style.min(9) as u8),
                QAP => self.add_dates(descriptor, record, body),
                PTC => vertices.announced = Some(record),
                FTC => members.announced = Some(record),
                ATC => values.announced = Some(record),
                QAC | CM1 | CM2 | REF => {}
                _ => self.unplaced.push(stray_record(descriptor, record)),
            }
        }
        for count in [vertices, members, values] {
            count.check(descriptor, &mut self.unplaced);
        }
        let end = self.list_ends();
        body.vertices = start.vertices as u32..end.vertices as u32;
        body.members = start.members as u32..end.members as u32;
        body.values = start.values as u32..end.values as u32;
    }

    #[inline]
    fn add_vertex(
        &mut self,
        descriptor: &Descriptor<'_, 'a>,
        record: &Record<'a>,
        body: &mut Body<'a>,
    ) {
        let place = descriptor.place.with(record);
        let Some((vertex, has_z)) = record.coordinates() else {
            body.has_bad_vertex = true;
            let message = message!(
                "\"{value}\" is not a position, so {id} has no geometry; correct it",
                value = shown(record.value),
                id = descriptor.id_text()
            );
            self.unplaced
                .push(place.finding(Code::INVALID_VALUE, message));
            return;
        };
        if has_z != self.mode.declares_z && self.is_first(Code::WRONG_COORDINATE_COUNT) {
            let message = message!(
                "positions do not all have the dimension in the GEO file; a missing \
                 height is read as 0"
            );
            self.findings
                .push(place.finding(Code::WRONG_COORDINATE_COUNT, message));
        }
        self.elements.has_z |= has_z;
        self.elements.vertices.push(vertex);
    }

    #[inline]
    fn add_value(&mut self, descriptor: &Descriptor<'_, 'a>, id: &'a [u8], record: &Record<'a>) {
        let place = descriptor.place.with(record);
        let attribute = self.catalog.attributes.number(id).unwrap_or_else(|| {
            let name = self.undeclared(descriptor, id);
            self.catalog
                .attributes
                .add(id, Attribute::undeclared(name, record.format()))
        });
        let Attribute { code, format, .. } = self.catalog.attributes[attribute as usize];
        let value = typed(record, format, place.source);
        if value.is_none() && !record.value.trim_ascii().is_empty() {
            let message = message!(
                "{code} of {id} is \"{value}\", which is not of type {format}; it is \
                 read as null",
                code,
                id = descriptor.id_text(),
                value = shown(record.value),
                format = char::from(format)
            );
            self.unplaced
                .push(place.finding(Code::VALUE_MISFITS_TYPE, message));
        }
        self.elements.values.push(AttributeValue {
            attribute,
            offset: record.offset,
            value: value.unwrap_or(Value::Null),
        });
    }

    fn add_dates(
        &mut self,
        descriptor: &Descriptor<'_, 'a>,
        record: &Record<'a>,
        body: &mut Body<'a>,
    ) {
        let pointer = Pointer::parse(record.value);
        let dates = pointer.and_then(|pointer| self.quality.dates.get(pointer.id));
        if let Some(&dates) = dates {
            body.dates = dates;
        } else if self.quality.is_complete && pointer.is_none_or(|it| &it.kind == b"QUP") {
            let message = message!(
                "{id} refers to {target}, which the QAL lacks, so it has no dates",
                id = descriptor.id_text(),
                target = shown(record.value)
            );
            let place = descriptor.place.with(record);
            self.unplaced.push(place.finding(Code::NOT_IN_QAL, message));
        }
    }

    /// Reports the first use of something that the SCD lacks, and returns its id as text.
    #[cold]
    pub(super) fn undeclared(&mut self, descriptor: &Descriptor<'_, 'a>, id: &'a [u8]) -> &'a str {
        let target = if id.is_empty() {
            "UNKNOWN"
        } else {
            descriptor.place.source.decode(id, Charset::LATIN)
        };
        if self.catalog.is_complete {
            let message = message!(
                "{id} refers to {target}, which the SCD lacks; add it there",
                id = descriptor.id_text(),
                target
            );
            self.unplaced
                .push(descriptor.place.finding(Code::NOT_IN_SCD, message));
        }
        target
    }
}

#[cold]
fn stray_record(descriptor: &Descriptor<'_, '_>, record: &Record<'_>) -> Finding {
    let message = message!(
        "the record {name} \"{value}\" makes no sense here, and is ignored",
        name = shown(record.name()),
        value = shown(record.value)
    );
    descriptor
        .place
        .with(record)
        .finding(Code::COUNT_MISMATCH, message)
}
