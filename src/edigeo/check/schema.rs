//! The rules by which the SCD file must agree with itself.

use foldhash::{HashMap, HashSet};

use super::report::Report;
use super::scan::scan;
use crate::diag::{Code, Finding, Message, message};
use crate::edigeo::lot::Lot;
use crate::edigeo::record::{Descriptor, Place, Pointer, Record, Source, Tag};
use crate::edigeo::standard::{self, Nature};

/// A PGE descriptor.
pub(super) struct PrimitiveType<'a> {
    /// NOD, ARC or FAC.
    pub kind: &'a str,
    pub attributes: Vec<&'a [u8]>,
}

/// By id.
pub(super) type PrimitiveTypes<'a> = HashMap<&'a [u8], PrimitiveType<'a>>;

/// A REL descriptor.
struct Construction<'a> {
    place: Place<'a>,
    id: &'a str,
    kind: &'a str,
    members: Vec<Pointer<'a>>,
}

pub(super) fn check<'a>(
    lot: &Lot<'a>,
    file: Option<&'a Source>,
    report: &mut Report<'_>,
) -> PrimitiveTypes<'a> {
    let mut primitives = PrimitiveTypes::default();
    let mut constructions = Vec::new();
    let mut ids = HashSet::default();
    scan(file, Some(lot), report, |descriptor, found| {
        let id = descriptor.id_text();
        let kind = descriptor.text(b"KND");
        let place = descriptor.place;
        if !ids.insert((descriptor.kind, descriptor.id)) {
            let message = message!("{id} is defined twice; rename one", id);
            found.push(place.finding(Code::DUPLICATE_ID, message));
        }
        match &descriptor.kind {
            b"PGE" if matches!(kind, "NOD" | "ARC" | "FAC") => {
                let attributes = pointers(descriptor, b"AAP")
                    .iter()
                    .map(|it| it.id)
                    .collect();
                primitives.insert(descriptor.id, PrimitiveType { kind, attributes });
            }
            b"PGE" => {
                let message = message!("{id} must be of kind NOD, ARC or FAC", id);
                found.push(place.finding(Code::UNKNOWN_PRIMITIVE_KIND, message));
            }
            b"OBJ" if Nature::coded(kind).is_none() => {
                let message = message!("{id} must be of kind PCT, LIN, ARE or CPX", id);
                found.push(place.finding(Code::UNKNOWN_CLASS_KIND, message));
            }
            b"ATT" if lot.catalog.is_complete => attribute(descriptor, lot, found),
            b"REL" if lot.catalog.is_complete => {
                let members = pointers(descriptor, b"SCP");
                constructions.push(Construction {
                    place,
                    id,
                    kind,
                    members,
                });
            }
            _ => {}
        }
        cardinality(descriptor, found);
    });
    for construction in &constructions {
        construction.check(lot, &primitives, report);
    }
    primitives
}

fn pointers<'a>(descriptor: &Descriptor<'_, 'a>, name: &'static Tag) -> Vec<Pointer<'a>> {
    descriptor
        .all(name)
        .filter_map(|record| Pointer::parse(record.value))
        .collect()
}

fn cardinality(descriptor: &Descriptor<'_, '_>, found: &mut Vec<Finding>) {
    let bound = |name| descriptor.find(name).and_then(Record::count);
    // A maximum of 0 stands for any number.
    if let (Some(min), Some(max @ 1..)) = (bound(b"CA1"), bound(b"CA2"))
        && min > max
    {
        let message = message!(
            "the least cardinality of {id} is above its greatest; swap them",
            id = descriptor.id_text()
        );
        found.push(descriptor.place.finding(Code::EMPTY_CARDINALITY, message));
    }
}

fn attribute(descriptor: &Descriptor<'_, '_>, lot: &Lot<'_>, found: &mut Vec<Finding>) {
    let Some(index) = lot.catalog.attributes.number(descriptor.id) else {
        return;
    };
    let attribute = &lot.catalog.attributes[index as usize];
    let id = attribute.id;
    let format = attribute.format;
    let has = |name| !descriptor.text(name).is_empty();
    let is_mistyped = |name| has(name) && descriptor.find(name).map(Record::format) != Some(format);
    let bound = |name| descriptor.find(name).and_then(Record::real);
    let mut add = |code, message| found.push(descriptor.place.finding(code, message));

    if b"RE".contains(&format) && !has(b"CAD") {
        add(
            Code::NO_DECIMALS_LENGTH,
            message!(
                "{id} is a real number; give the length of its decimals in CAD",
                id
            ),
        );
    }
    if format == b'E' && !has(b"CAE") {
        add(
            Code::NO_EXPONENT_LENGTH,
            message!("{id} has an exponent; give its length in CAE", id),
        );
    }
    if !b"NIRE".contains(&format) && has(b"UNI") {
        add(
            Code::UNIT_ON_NON_NUMBER,
            message!("{id} is not a number; empty its unit", id),
        );
    }
    if is_mistyped(b"AV1") {
        add(
            Code::MALFORMED_MINIMUM,
            message!("{id} has a minimum in another format; correct it", id),
        );
    }
    if is_mistyped(b"AV2") {
        add(
            Code::MALFORMED_MAXIMUM,
            message!("{id} has a maximum in another format; correct it", id),
        );
    }
    if let (Some(min), Some(max)) = (bound(b"AV1"), bound(b"AV2"))
        && min >= max
    {
        add(
            Code::EMPTY_RANGE,
            message!(
                "{id} has a minimum that is not below its maximum; correct one",
                id
            ),
        );
    }
    if let Some(standard) = standard::Attribute::coded(attribute.code)
        && attribute.max_length > Some(standard.length)
    {
        add(
            Code::ATTRIBUTE_DECLARED_TOO_LONG,
            message!(
                "{id} may be longer than the standard allows; lower CAN to {length}",
                id,
                length = standard.length
            ),
        );
    }
}

impl Construction<'_> {
    fn check(&self, lot: &Lot<'_>, primitives: &PrimitiveTypes<'_>, report: &mut Report<'_>) {
        let classes = &lot.catalog.classes;
        let kind_of = |member: &Pointer<'_>| match &member.kind {
            b"PGE" => Some(primitives.get(member.id)?.kind),
            _ => Some(classes[classes.number(member.id)? as usize].nature?.code()),
        };
        let kinds: Vec<&str> = self
            .members
            .iter()
            .map(|member| kind_of(member).unwrap_or(""))
            .collect();
        let Some(code) = construction_fault(self.kind, &kinds) else {
            return;
        };
        let message = match members_wanted(self.kind) {
            Some(wanted) => message!(
                "{id} is of kind {kind}, so it must join {wanted}",
                id = self.id,
                kind = self.kind,
                wanted
            ),
            None => message!(
                "{id} is of kind {kind}, which Annex 1 does not list; correct it",
                id = self.id,
                kind = self.kind
            ),
        };
        report.add(self.place, code, message);
    }
}

/// `members` are the KND of each member, in order; empty where it is unknown.
fn construction_fault(kind: &str, members: &[&str]) -> Option<Code> {
    let lacks = |kind| !members.contains(&kind);
    let is_object = |kind: &&str| Nature::coded(kind).is_some();
    Some(match (kind, members) {
        ("IND" | "FND", [_, _, _, ..]) => Code::END_RELATION_THIRD_MEMBER,
        ("IND" | "FND", _) if lacks("ARC") => Code::END_RELATION_WITHOUT_ARC,
        ("IND" | "FND", _) if lacks("NOD") => Code::END_RELATION_WITHOUT_NODE,
        ("LPO" | "RPO", _) if lacks("ARC") => Code::SIDE_RELATION_WITHOUT_ARC,
        ("LPO" | "RPO", _) if lacks("FAC") => Code::SIDE_RELATION_WITHOUT_FACE,
        ("ILI", _) if lacks("NOD") => Code::ILI_WITHOUT_NODE,
        ("ILI", _) if lacks("FAC") => Code::ILI_WITHOUT_FACE,
        ("BET", _) if lacks("NOD") => Code::BET_WITHOUT_NODE,
        ("BET", _) if lacks("ARC") => Code::BET_WITHOUT_ARC,
        ("IDR", _) if lacks("LIN") => Code::WRONG_PRIMITIVE_KIND,
        ("IDR", _) if lacks("ARC") => Code::IDR_WITHOUT_ARC,
        ("IDB", ["PCT", "NOD"] | ["NOD", "PCT"] | ["ARE", "FAC"] | ["FAC", "ARE"]) => return None,
        ("IDB", _) if lacks("") => Code::WRONG_PRIMITIVE_KIND,
        ("ICO", ["CPX", rest @ ..]) if rest.iter().all(is_object) => return None,
        ("ICO", ["CPX", ..]) => Code::ICO_UNKNOWN_MEMBER,
        ("ICO", _) => Code::ICO_WITHOUT_COMPLEX_OBJECT,
        ("IND" | "FND" | "LPO" | "RPO" | "ILI" | "BET" | "IDR" | "IDB", _) => return None,
        _ => Code::INVALID_VALUE,
    })
}

fn members_wanted(kind: &str) -> Option<Message> {
    Some(match kind {
        "IND" | "FND" | "BET" => message!("an arc and a node"),
        "LPO" | "RPO" => message!("an arc and a face"),
        "ILI" => message!("a node and a face"),
        "IDR" => message!("a linear object and arcs"),
        "IDB" => message!("a point object and nodes, or an area and faces"),
        "ICO" => message!("a complex object and objects of known kinds"),
        _ => return None,
    })
}
