//! Annex 1: which records each descriptor has, in which order, and of which form.

use std::sync::LazyLock;

use crate::diag::{Code, Finding, Message, Severity, message};
use crate::edigeo::record::writer::LONGEST_VALUE;
use crate::edigeo::record::{Descriptor, Pointer, Record, Source, Tag, shown};
use crate::model::Date;
use crate::storage::has_suffix;

/// Each record's name and format, `*` for any. One marked `?` may be empty or absent. A count is followed,
/// in brackets, by the records that it counts. `@` is the attributes and quality that end an element.
const DESCRIPTORS: [(&Tag, &str); 19] = [
    (
        b"GTS",
        "AUTT ADRT LOCN VOCN? [ VOLA ] SECN? RDIT? VERT VDAD? TRLT EDNN TDAD? INFT?",
    ),
    (
        b"GTL",
        "LONA INFT? GNNA GNIA GONA GOIA QANA? QAIA? DINA DIIA SCNA SCIA GDCN [ GDNA GDIA ]",
    ),
    (b"DEG", "CM1C CM2C"),
    (b"GSE", "INFT? STRN REGA?"),
    (
        b"GEO",
        "RETA RENT? RELA DIMN ALSN ALTN? ALNT? ALLA? UNHT UNVT?",
    ),
    (b"QUP", "ODAD? UTYN ULON UDAD? RATR? EDAD? COCN [ COPP ]"),
    (b"DID", "LABA DEFT? ORIT?"),
    (
        b"DIA",
        "LABA DEFT? ORIT? CATA TYPA UNIT? AVCN [ AVLA AVDT? ]",
    ),
    (b"DIR", "LABA DEFT? ORIT? CATA"),
    (b"OBJ", "DIPP KNDA AACN [ AAPP ] QACN [ QAPP ]"),
    (b"PGE", "KNDA AACN [ AAPP ] QACN [ QAPP ]"),
    (b"ATT", "DIPP CANN CADN? CAEN? UNIT? AV1*? AV2*?"),
    (
        b"ASS",
        "DIPP CA1N CA2N SCCN [ SCPP OCCN ] AACN [ AAPP ] QACN [ QAPP ]",
    ),
    (
        b"REL",
        "KNDA CA1N CA2N SCCN [ SCPP OCCN ] AACN [ AAPP ] QACN [ QAPP ]",
    ),
    (b"PAR", "SCPP CM1C? CM2C? TYPN PTCN [ CORC ] @"),
    (b"PNO", "SCPP TYPN CORC @"),
    (b"PFE", "SCPP CM1C? CM2C? @"),
    (b"FEA", "SCPP CM1C? CM2C? REFC? @"),
    (b"LNK", "SCPP FTCN [ FTPP SNSA? ] @"),
];

#[derive(Debug)]
struct Rule {
    name: Tag,
    format: u8,
    is_optional: bool,
    /// For a count.
    group: Vec<Rule>,
}

/// The last descriptors of the table are the commonest, so they come first.
static RULES: LazyLock<Vec<(Tag, Vec<Rule>)>> = LazyLock::new(|| {
    let parse = |text: &str| {
        let text = text.replace('@', "ATCN [ ATPP ATV*? ] QACN [ QAPP ]");
        parse_rules(&mut text.split(' '))
    };
    DESCRIPTORS
        .iter()
        .rev()
        .map(|(kind, text)| (**kind, parse(text)))
        .collect()
});

fn parse_rules<'t>(tokens: &mut impl Iterator<Item = &'t str>) -> Vec<Rule> {
    let mut rules: Vec<Rule> = Vec::new();
    while let Some(token) = tokens.next() {
        match (token.as_bytes(), rules.last_mut()) {
            (b"]", _) => break,
            (b"[", Some(count)) => count.group = parse_rules(tokens),
            (&[a, b, c, format, ref mark @ ..], _) => rules.push(Rule {
                name: [a, b, c],
                format,
                is_optional: !mark.is_empty(),
                group: Vec::new(),
            }),
            _ => unreachable!("the grammar is a constant"),
        }
    }
    rules
}

pub(super) struct Grammar<'a> {
    file: &'a Source,
    /// The file declares plain ASCII, and has not yet been told that it oversteps it.
    is_ascii: bool,
}

impl<'a> Grammar<'a> {
    pub(super) fn new(file: &'a Source) -> Self {
        let head = &file.bytes()[..file.bytes().len().min(100)];
        Self {
            file,
            is_ascii: memchr::memmem::find(head, b"CSET 03:IRV").is_some(),
        }
    }

    pub(super) fn check(&mut self, descriptor: &Descriptor<'_, 'a>, found: &mut Vec<Finding>) {
        let Some((_, rules)) = RULES.iter().find(|(kind, _)| *kind == descriptor.kind) else {
            return;
        };
        let mut rest = descriptor.records;
        let wanted = self.follow(rules, &mut rest, found).err();
        let id = || descriptor.id_text();
        let (code, message) = match (wanted, rest.first().map(Record::name)) {
            (None, None) => return,
            (_, Some(name)) if !is_record_name(name) => (
                Code::NOT_A_RECORD,
                message!(
                    "\"{name}\" is not a record's name; use three capitals",
                    name = shown(name)
                ),
            ),
            (Some(wanted), Some(name)) => (
                Code::COUNT_MISMATCH,
                message!(
                    "{id} has {name} where Annex 1 wants {wanted}; add it, or correct the count",
                    id = id(),
                    name = shown(name),
                    wanted = shown(&wanted)
                ),
            ),
            (Some(wanted), None) => (
                Code::COUNT_MISMATCH,
                message!(
                    "{id} ends without {wanted}; add it, or correct the count",
                    id = id(),
                    wanted = shown(&wanted)
                ),
            ),
            (None, Some(name)) => (
                Code::COUNT_MISMATCH,
                message!(
                    "{id} has a record {name} too many; remove it",
                    id = id(),
                    name = shown(name)
                ),
            ),
        };
        let place = rest
            .first()
            .map_or(descriptor.place, |record| descriptor.place.with(record));
        found.push(place.finding(code, message));
    }

    /// Fails with the name of the record that should have come.
    fn follow(
        &mut self,
        rules: &[Rule],
        rest: &mut &[Record<'a>],
        found: &mut Vec<Finding>,
    ) -> Result<(), Tag> {
        for rule in rules {
            let record = match *rest {
                [record, after @ ..] if *record.name() == rule.name => {
                    *rest = after;
                    record
                }
                _ if rule.is_optional => continue,
                _ => return Err(rule.name),
            };
            if let Some(fault) = header_fault(record, rule).or_else(|| value_fault(record, rule)) {
                found.push(self.file.at(record.offset).locate(fault.finding(record)));
            } else if self.is_ascii && record.format() == b'T' && !record.value.is_ascii() {
                self.check_charset(record, found);
            }
            if !rule.group.is_empty() {
                // Each round takes a record or fails, so a count that lies costs nothing.
                for _ in 0..record.count().unwrap_or(0) {
                    self.follow(&rule.group, rest, found)?;
                }
            }
        }
        Ok(())
    }

    fn check_charset(&mut self, record: &Record<'_>, found: &mut Vec<Finding>) {
        let before = self.file.bytes()[..record.offset as usize].trim_ascii_end();
        let last_line = before.rsplit(|byte| b"\r\n".contains(byte)).next();
        if last_line.is_some_and(|line| line.starts_with(b"TEXT")) {
            return;
        }
        self.is_ascii = false;
        // The administration's exporter does so in every THF.
        let severity = if has_suffix(self.file.name(), ".THF") {
            Severity::Info
        } else {
            Severity::Warning
        };
        let message =
            message!("the file declares IRV, and this text is not; put TEXT 06:8859-1 before it");
        found.push(
            self.file
                .at(record.offset)
                .finding(Code::INVALID_VALUE, message)
                .with_severity(severity),
        );
    }
}

fn is_record_name(name: &Tag) -> bool {
    name[0].is_ascii_uppercase()
        && name
            .iter()
            .all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
}

/// What is wrong with one record.
#[derive(Clone, Copy)]
enum Fault {
    UnknownFormat,
    UnknownNature,
    SimpleComposite,
    FormatMisfitsNature,
    FormatMisfitsName,
    NatureMisfitsName,
    Empty,
    TooLong,
    Malformed,
    OutOfRange,
}

#[inline]
fn header_fault(record: &Record<'_>, rule: &Rule) -> Option<Fault> {
    let is_composite = |format: u8| matches!(format, b'C' | b'P');
    let format = record.format();
    let expected_nature = if is_composite(format) { b'C' } else { b'S' };
    if format == rule.format && record.nature() == expected_nature {
        return None;
    }
    Some(match (record.nature(), format) {
        (b'S' | b'C' | b'T', _) if !b"ACDEINPRT ".contains(&format) => Fault::UnknownFormat,
        (b'C', _) if !is_composite(format) => Fault::SimpleComposite,
        (b'S', b'C' | b'P' | b' ') => Fault::FormatMisfitsNature,
        (b'S' | b'C', _) if rule.format == b'*' => return None,
        (b'S' | b'C', _) if is_composite(format) == is_composite(rule.format) => {
            Fault::FormatMisfitsName
        }
        (b'S' | b'C' | b'T', _) => Fault::NatureMisfitsName,
        _ => Fault::UnknownNature,
    })
}

#[inline]
fn value_fault(record: &Record<'_>, rule: &Rule) -> Option<Fault> {
    if record.value.is_empty() {
        return if rule.is_optional {
            None
        } else {
            Some(Fault::Empty)
        };
    }
    if record.value.len() > LONGEST_VALUE && record.line_length() > LONGEST_VALUE {
        return Some(Fault::TooLong);
    }
    let is_well_formed = match record.format() {
        b'N' => record.value.iter().all(u8::is_ascii_digit),
        b'D' => Date::from_digits(record.value).is_some(),
        // Reading has parsed the positions and the pointers that make up most of a lot.
        b'C' => record.name() == b"COR" || record.coordinates().is_some(),
        b'P' => matches!(record.name(), b"FTP" | b"ATP") || Pointer::parse(record.value).is_some(),
        _ => true,
    };
    let is_listed = match record.name() {
        b"UTY" => matches!(record.count(), Some(0..=3)),
        b"ULO" | b"ALS" => matches!(record.count(), Some(1..=2)),
        b"STR" => matches!(record.count(), Some(1..=5)),
        b"RAT" => record.real().is_some_and(|rate| rate >= 0.0),
        _ => true,
    };
    match (is_listed, is_well_formed) {
        (false, _) => Some(Fault::OutOfRange),
        (true, false) => Some(Fault::Malformed),
        (true, true) => None,
    }
}

impl Fault {
    #[cold]
    fn finding(self, record: &Record<'_>) -> Finding {
        let [a, b, c] = *record.name();
        let head = shown(&[a, b, c, record.nature(), record.format()]);
        let message = message!(
            "{head} \"{value}\" {advice}",
            head,
            value = shown(record.value),
            advice = self.advice()
        );
        let code = match self {
            Self::UnknownFormat => Code::UNKNOWN_FORMAT,
            Self::UnknownNature => Code::UNKNOWN_NATURE,
            Self::SimpleComposite => Code::SIMPLE_COMPOSITE,
            Self::FormatMisfitsNature => Code::FORMAT_MISFITS_NATURE,
            Self::FormatMisfitsName => Code::FORMAT_MISFITS_NAME,
            Self::NatureMisfitsName => Code::NATURE_MISFITS_NAME,
            Self::Empty | Self::TooLong | Self::Malformed | Self::OutOfRange => Code::INVALID_VALUE,
        };
        Finding::new(code, message)
    }

    fn advice(self) -> Message {
        match self {
            Self::UnknownFormat => message!("has an unknown format; use one of ACDEINPRT"),
            Self::UnknownNature => message!("has an unknown nature; use S or C"),
            Self::SimpleComposite => message!("is composite, so its format must be C or P"),
            Self::FormatMisfitsNature => {
                message!("has a format that its nature does not take; correct one")
            }
            Self::FormatMisfitsName => {
                message!("does not have the format that Annex 1 gives it; correct it")
            }
            Self::NatureMisfitsName => {
                message!("does not have the nature that Annex 1 gives it; correct it")
            }
            Self::Empty => message!("is empty; give it a value"),
            Self::TooLong => message!("is over 72 bytes long; continue it in a NEXT record"),
            Self::Malformed => message!("is not a value of its format; correct it"),
            Self::OutOfRange => message!("is not one of the values of Annex 1; correct it"),
        }
    }
}
