//! Annex 1: which records each descriptor has, in which order, and of which form.

use std::sync::LazyLock;

use super::Report;
use crate::diag::Code;
use crate::edigeo::record::writer::LONGEST_VALUE;
use crate::edigeo::record::{Descriptor, Pointer, Record, Source, Tag, shown};
use crate::model::Date;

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

static RULES: LazyLock<Vec<(Tag, Vec<Rule>)>> = LazyLock::new(|| {
    fn parse<'t>(tokens: &mut impl Iterator<Item = &'t str>) -> Vec<Rule> {
        let mut rules: Vec<Rule> = Vec::new();
        while let Some(token) = tokens.next().filter(|&token| token != "]") {
            match (token.as_bytes(), rules.last_mut()) {
                (b"[", Some(count)) => count.group = parse(tokens),
                (&[a, b, c, format, ref mark @ ..], _) => {
                    rules.push(Rule {
                        name: [a, b, c],
                        format,
                        is_optional: !mark.is_empty(),
                        group: Vec::new(),
                    });
                }
                _ => unreachable!("the grammar is a constant"),
            }
        }
        rules
    }
    let end = "ATCN [ ATPP ATV*? ] QACN [ QAPP ]";
    DESCRIPTORS
        .iter()
        .rev()
        .map(|(kind, text)| (**kind, parse(&mut text.replace('@', end).split(' '))))
        .collect()
});

pub(crate) struct Grammar<'a> {
    file: &'a Source,
    /// The file declares plain ASCII, and has not yet been told that it oversteps it.
    is_ascii: bool,
}

impl<'a> Grammar<'a> {
    pub(crate) fn new(file: &'a Source) -> Self {
        Self {
            file,
            is_ascii: memchr::memmem::find(
                &file.bytes()[..file.bytes().len().min(100)],
                b"CSET 03:IRV",
            )
            .is_some(),
        }
    }

    pub(super) fn check(&mut self, descriptor: &Descriptor<'_, 'a>, report: &mut Report<'_>) {
        let Some((_, rules)) = RULES.iter().find(|(kind, _)| *kind == descriptor.kind) else {
            return;
        };
        let mut rest = descriptor.records;
        let wanted = self.follow(rules, &mut rest, report).err();
        let (id, found) = (descriptor.id_text(), rest.first());
        let place = found.map_or(descriptor.place, |record| descriptor.place.with(record));
        let is_name = |name: &Tag| {
            name[0].is_ascii_uppercase()
                && name
                    .iter()
                    .all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
        };
        match (wanted.map(|name| shown(&name)), found.map(Record::name)) {
            (_, Some(name)) if !is_name(name) => report.add(
                place,
                Code::NOT_A_RECORD,
                format!(
                    "\"{}\" is not a record's name; use three capitals",
                    shown(name)
                ),
            ),
            (Some(wanted), Some(name)) => report.add(
                place,
                Code::COUNT_MISMATCH,
                format!(
                    "{id} has {} where Annex 1 wants {wanted}; add it, or correct the count",
                    shown(name)
                ),
            ),
            (Some(wanted), None) => report.add(
                place,
                Code::COUNT_MISMATCH,
                format!("{id} ends without {wanted}; add it, or correct the count"),
            ),
            (None, Some(name)) => report.add(
                place,
                Code::COUNT_MISMATCH,
                format!("{id} has a record {} too many; remove it", shown(name)),
            ),
            (None, None) => {}
        }
    }

    /// Fails with the name of the record that should have come.
    fn follow(
        &mut self,
        rules: &[Rule],
        rest: &mut &[Record<'a>],
        report: &mut Report<'_>,
    ) -> Result<(), Tag> {
        for rule in rules {
            let Some((record, after)) = rest
                .split_first()
                .filter(|(record, _)| *record.name() == rule.name)
            else {
                if rule.is_optional {
                    continue;
                } else {
                    return Err(rule.name);
                }
            };
            *rest = after;
            if let Some((code, advice)) = fault(record, rule) {
                let head =
                    shown(&[&record.name()[..], &[record.nature(), record.format()]].concat());
                report.add(
                    self.file.at(record.offset),
                    code,
                    format!("{head} \"{}\" {advice}", shown(record.value)),
                );
            } else if self.is_ascii
                && record.format() == b'T'
                && !record.value.is_ascii()
                && !self.follows_text_record(record)
            {
                self.is_ascii = false;
                let message =
                    "the file declares IRV, and this text is not; put TEXT 06:8859-1 before it";
                report.warn(self.file.at(record.offset), Code::INVALID_VALUE, message);
            }
            // Each round takes a record or fails, so a count that lies costs nothing.
            for _ in 0..if rule.group.is_empty() {
                0
            } else {
                record.count().unwrap_or(0)
            } {
                self.follow(&rule.group, rest, report)?;
            }
        }
        Ok(())
    }

    fn follows_text_record(&self, record: &Record<'_>) -> bool {
        let before = self.file.bytes()[..record.offset as usize].trim_ascii_end();
        before
            .rsplit(|byte| b"\r\n".contains(byte))
            .next()
            .is_some_and(|line| line.starts_with(b"TEXT"))
    }
}

#[inline]
fn fault(record: &Record<'_>, rule: &Rule) -> Option<(Code, &'static str)> {
    let (nature, format) = (record.nature(), record.format());
    let is_composite = |format: u8| matches!(format, b'C' | b'P');
    if format != rule.format
        || (nature == b'C') != is_composite(format)
        || !matches!(nature, b'S' | b'C')
    {
        match (nature, format) {
            (b'S' | b'C' | b'T', _) if !b"ACDEINPRT ".contains(&format) => {
                return Some((
                    Code::UNKNOWN_FORMAT,
                    "has an unknown format; use one of ACDEINPRT",
                ));
            }
            (b'C', _) if !is_composite(format) => {
                return Some((
                    Code::SIMPLE_COMPOSITE,
                    "is composite, so its format must be C or P",
                ));
            }
            (b'S', b'C' | b'P' | b' ') => {
                return Some((
                    Code::FORMAT_MISFITS_NATURE,
                    "has a format that its nature does not take; correct one",
                ));
            }
            (b'S' | b'C', _) if rule.format == b'*' => {}
            (b'S' | b'C', _) if is_composite(format) == is_composite(rule.format) => {
                return Some((
                    Code::FORMAT_MISFITS_NAME,
                    "does not have the format that Annex 1 gives it; correct it",
                ));
            }
            (b'S' | b'C' | b'T', _) => {
                return Some((
                    Code::NATURE_MISFITS_NAME,
                    "does not have the nature that Annex 1 gives it; correct it",
                ));
            }
            _ => return Some((Code::UNKNOWN_NATURE, "has an unknown nature; use S or C")),
        }
    }
    let is_valid = match format {
        _ if record.value.is_empty() => {
            return (!rule.is_optional)
                .then_some((Code::INVALID_VALUE, "is empty; give it a value"));
        }
        _ if record.line_length() > LONGEST_VALUE => {
            return Some((
                Code::INVALID_VALUE,
                "is over 72 bytes long; continue it in a NEXT record",
            ));
        }
        b'N' => record.value.iter().all(u8::is_ascii_digit),
        b'D' => Date::from_digits(record.value).is_some(),
        // Reading has parsed the positions and the pointers that make up most of a lot.
        b'C' => record.name() == b"COR" || record.coordinates().is_some(),
        b'P' => matches!(record.name(), b"FTP" | b"ATP") || Pointer::parse(record.value).is_some(),
        _ => true,
    };
    let range = match record.name() {
        b"UTY" => 0..=3,
        b"ULO" | b"ALS" => 1..=2,
        b"STR" => 1..=5,
        _ => {
            return (!is_valid).then_some((
                Code::INVALID_VALUE,
                "is not a value of its format; correct it",
            ));
        }
    };
    (!record.count().is_some_and(|number| range.contains(&number))).then_some((
        Code::INVALID_VALUE,
        "is not one of the codes of Annex 1; correct it",
    ))
}
