//! The QAL file (§4.6), of which the cadastre uses only the dates.

use crate::diag::{Code, Findings, message};
use crate::edigeo::record::{Ahead, Descriptor, Descriptors, IdMap, Record, Source, Tag, shown};
use crate::model::Date;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Dates {
    pub created: Option<Date>,
    pub updated: Option<Date>,
}

pub(crate) struct Quality<'a> {
    pub dates: IdMap<'a, Dates>,
    /// Whether the file is there and whole, so that a reference which it lacks is news.
    pub is_complete: bool,
}

impl<'a> Quality<'a> {
    pub(crate) fn read(file: Option<&'a Source>, findings: &mut Findings) -> Self {
        /// A little less than a real QUP descriptor takes.
        const BYTES_EACH: usize = 160;
        let Some(file) = file else {
            return Self {
                dates: IdMap::default(),
                is_complete: false,
            };
        };
        let mut dates = IdMap::with_capacity(file.bytes().len() / BYTES_EACH);
        let mut descriptors = Descriptors::new(file);
        loop {
            descriptors.take_while(|ahead| {
                let head = ahead.head()?;
                dates.insert(head.id, usual_dates(&head.kind, ahead)?);
                Some(())
            });
            let Some(descriptor) = descriptors.next(findings) else {
                break;
            };
            if &descriptor.kind == b"QUP" {
                let found = read_dates(&descriptor, findings);
                dates.insert(descriptor.id, found);
            }
        }
        Self {
            dates,
            is_complete: !findings.has_damage(),
        }
    }
}

fn read_dates(descriptor: &Descriptor<'_, '_>, findings: &mut Findings) -> Dates {
    let file = descriptor.place.source;
    let mut dates = Dates::default();
    for record in descriptor.records {
        match record.name() {
            b"ODA" => dates.created = date(record, file, findings),
            b"UDA" => dates.updated = date(record, file, findings),
            b"UTY" if record.count() == Some(3) => {
                let message = message!(
                    "this asks the receiver to delete an object, which is read like any other"
                );
                findings.push(
                    file.at(record.offset)
                        .finding(Code::DATA_NOT_SHOWN, message),
                );
            }
            _ => {}
        }
    }
    dates
}

/// A short cut for a QUP in just the form that exporters give it.
#[inline(always)]
fn usual_dates(kind: &Tag, ahead: &mut Ahead<'_>) -> Option<Dates> {
    if kind != b"QUP" {
        return None;
    }
    let created = Some(Date::from_digits(ahead.record(b"ODA")?.value)?);
    ahead
        .lines(b"UTYSN01:1\r\n")
        .or_else(|| ahead.lines(b"UTYSN01:2\r\n"))?;
    ahead.skip(b"ULOSN01:2\r\n")?;
    let updated = Some(Date::from_digits(ahead.record(b"UDA")?.value)?);
    ahead.skip(b"RATSR00:\r\n")?;
    ahead.skip(b"EDASD00:\r\n")?;
    ahead.skip(b"COCSN01:1\r\n")?;
    ahead.record(b"COP")?;
    ahead.end()?;
    Some(Dates { created, updated })
}

fn date(record: &Record<'_>, file: &Source, findings: &mut Findings) -> Option<Date> {
    let digits = record.value.trim_ascii();
    let date = Date::from_digits(digits);
    if date.is_none() && !digits.is_empty() {
        let message = message!(
            "\"{value}\" is not a date, and is read as null; write it as YYYYMMDD",
            value = shown(digits)
        );
        findings.push(file.at(record.offset).finding(Code::INVALID_VALUE, message));
    }
    date
}
