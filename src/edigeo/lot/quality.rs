//! The QAL file (§4.6), of which the cadastre uses only the dates.

use crate::diag::{Code, Findings, message};
use crate::edigeo::record::{
    Ahead, Descriptor, Descriptors, IdMap, LineEnd, Record, ShortCut, Source, shown,
};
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
            descriptors.offer_to(&mut dates);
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

/// Takes a QUP in just the form that exporters give it.
impl<'a> ShortCut<'a> for IdMap<'a, Dates> {
    #[inline(always)]
    fn take<E: LineEnd>(&mut self, ahead: &mut Ahead<'a, E>) -> Option<()> {
        let head = ahead.head()?;
        if &head.kind != b"QUP" {
            return None;
        }
        let created = Some(Date::from_digits(ahead.record(b"ODA")?.value)?);
        if !ahead.passes(b"UTYSN01:1") {
            ahead.line(b"UTYSN01:2")?;
        }
        ahead.skip(b"ULOSN01:2")?;
        let updated = Some(Date::from_digits(ahead.record(b"UDA")?.value)?);
        ahead.skip(b"RATSR00:")?;
        ahead.skip(b"EDASD00:")?;
        ahead.skip(b"COCSN01:1")?;
        ahead.record(b"COP")?;
        ahead.end()?;
        self.insert(head.id, Dates { created, updated });
        Some(())
    }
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
