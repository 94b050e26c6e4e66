//! The rules of the DIC and SCD files: that they agree with themselves, and with chapter 8.

use foldhash::{HashMap, HashSet};

use super::Report;
use crate::diag::Code;
use crate::edigeo::fields::LABELS;
use crate::edigeo::lot::Lot;
use crate::edigeo::record::{Descriptor, Pointer, Source, Tag, shown};
use crate::edigeo::standard::{self, CLASSES, Nature};

/// The KND of each primitive of the SCD, and its attributes, by id.
pub(crate) type Primitives<'a> = HashMap<&'a [u8], (&'a str, Vec<&'a [u8]>)>;

pub(super) fn check<'a>(
    lot: &Lot<'a>,
    dictionary: Option<&'a Source>,
    schema: Option<&'a Source>,
    report: &mut Report<'_>,
) -> Primitives<'a> {
    let mut labels = HashSet::default();
    report.scan(dictionary, |report, descriptor| {
        definition(descriptor, &mut labels, report)
    });
    let (mut primitives, mut constructions, mut ids) =
        (Primitives::default(), Vec::new(), HashSet::default());
    report.scan(schema, |report, descriptor| {
        let (id, kind) = (descriptor.id_text(), descriptor.text(b"KND"));
        let pointers = |name| {
            descriptor
                .all(name)
                .filter_map(|record| Pointer::parse(record.value))
        };
        if !ids.insert((descriptor.kind, descriptor.id)) {
            report.add(
                descriptor.place,
                Code::DUPLICATE_ID,
                format!("{id} is defined twice; rename one"),
            );
        }
        references(descriptor, report);
        match &descriptor.kind {
            b"PGE" if !matches!(kind, "NOD" | "ARC" | "FAC") => report.add(
                descriptor.place,
                Code::UNKNOWN_PRIMITIVE_KIND,
                format!("{id} must be of kind NOD, ARC or FAC"),
            ),
            b"PGE" => drop(primitives.insert(
                descriptor.id,
                (kind, pointers(b"AAP").map(|pointer| pointer.id).collect()),
            )),
            b"OBJ" if Nature::ALL.iter().all(|nature| nature.code() != kind) => {
                report.add(
                    descriptor.place,
                    Code::UNKNOWN_CLASS_KIND,
                    format!("{id} must be of kind PCT, LIN, ARE or CPX"),
                );
            }
            b"ATT" => attribute(descriptor, lot, report),
            b"REL" => constructions.push((
                descriptor.place,
                id,
                kind,
                pointers(b"SCP").collect::<Vec<_>>(),
            )),
            _ => {}
        }
        let bound = |name| descriptor.find(name).and_then(|record| record.count());
        if bound(b"CA1")
            .zip(bound(b"CA2"))
            .is_some_and(|(least, most)| most != 0 && least > most)
        {
            report.add(
                descriptor.place,
                Code::EMPTY_CARDINALITY,
                format!("the least cardinality of {id} is above its greatest; swap them"),
            );
        }
    });
    for (place, id, kind, members) in constructions
        .into_iter()
        .filter(|_| lot.catalog.is_complete)
    {
        let nature = |pointer: &Pointer<'_>| match &pointer.kind {
            b"PGE" => primitives
                .get(pointer.id)
                .map_or("", |primitive| primitive.0),
            _ => lot
                .catalog
                .classes
                .number(pointer.id)
                .and_then(|class| lot.catalog.classes[class as usize].nature)
                .map_or("", Nature::code),
        };
        if let Some((code, wanted)) =
            construction_fault(kind, &members.iter().map(nature).collect::<Vec<_>>())
        {
            report.add(
                place,
                code,
                format!("{id} is of kind {kind}, so it must join {wanted}"),
            );
        }
    }
    if let Some(schema) = schema.filter(|_| lot.catalog.is_complete) {
        classes(lot, schema, report);
        relations(lot, report);
    }
    primitives
}

fn definition<'a>(
    descriptor: &Descriptor<'_, 'a>,
    labels: &mut HashSet<(Tag, &'a str)>,
    report: &mut Report<'_>,
) {
    let (label, place) = (descriptor.text(b"LAB"), descriptor.place);
    let attribute = standard::Attribute::coded(label).filter(|_| &descriptor.kind == b"DIA");
    let (twice, foreign, category, is_known) = match &descriptor.kind {
        b"DID" => (
            Code::DUPLICATE_OBJECT_CODE,
            Code::NONSTANDARD_OBJECT_CODE,
            None,
            CLASSES.iter().any(|class| class.code == label),
        ),
        b"DIA" => (
            Code::DUPLICATE_ATTRIBUTE_CODE,
            Code::NONSTANDARD_ATTRIBUTE_CODE,
            Some(Code::WRONG_ATTRIBUTE_CATEGORY),
            attribute.is_some(),
        ),
        b"DIR" => (
            Code::DUPLICATE_RELATION_CODE,
            Code::NONSTANDARD_RELATION_CODE,
            Some(Code::WRONG_RELATION_CATEGORY),
            matches!(label, "APP" | "IWW"),
        ),
        _ => return,
    };
    if !labels.insert((descriptor.kind, label)) {
        report.add(
            place,
            twice,
            format!("the code {label} is defined twice; remove one"),
        );
    } else if !is_known {
        report.add(
            place,
            foreign,
            format!("the standard has no code {label}; remove it"),
        );
    }
    if let Some(code) = category.filter(|_| !matches!(descriptor.text(b"CAT"), "G" | "P")) {
        report.add(
            place,
            code,
            format!("the category of {label} must be G or P"),
        );
    }
    let (format, mut values) = (descriptor.text(b"TYP"), descriptor.all(b"AVL"));
    if &descriptor.kind == b"DIA" && (format.len() != 1 || !"NIREATPCD".contains(format)) {
        report.add(
            place,
            Code::WRONG_ATTRIBUTE_TYPE,
            format!("the type of {label} must be one of NIREATPCD"),
        );
    } else if format != "A" && values.next().is_some() {
        report.add(
            place,
            Code::MISPLACED_CODE_LIST,
            format!("{label} has a list of codes, so its type must be A"),
        );
    } else if let Some(attribute) =
        attribute.filter(|attribute| format.as_bytes() != [attribute.format])
    {
        report.add(
            place,
            Code::NONSTANDARD_ATTRIBUTE_TYPE,
            format!(
                "the type of {label} must be {}",
                char::from(attribute.format)
            ),
        );
    }
    let known = attribute.filter(|attribute| !attribute.codes.is_empty());
    let is_new = |code: &&str| known.is_some_and(|attribute| attribute.meaning(code).is_none());
    let new: Vec<&str> = descriptor
        .all(b"AVL")
        .map(|record| place.source.text(record))
        .filter(is_new)
        .collect();
    if !new.is_empty() {
        report.add(
            place,
            Code::NONSTANDARD_CODE,
            format!(
                "the standard of 2013 lacks these codes of {label}: {}; check that the receiver knows them",
                new.join(", ")
            ),
        );
    }
}

/// That each pointer is to the right type of descriptor.
fn references(descriptor: &Descriptor<'_, '_>, report: &mut Report<'_>) {
    for record in descriptor.records {
        let (code, kinds): (Code, &[&Tag]) = match (record.name(), &descriptor.kind) {
            (b"DIP", b"OBJ") => (Code::WRONG_DIC_ENTRY_TYPE, &[b"DID"]),
            (b"DIP", b"ATT") => (Code::WRONG_DIC_ENTRY_TYPE, &[b"DIA"]),
            (b"DIP", _) => (Code::WRONG_DIC_ENTRY_TYPE, &[b"DIR"]),
            (b"AAP", _) => (Code::WRONG_SCD_ENTRY_TYPE, &[b"ATT"]),
            (b"SCP", b"ASS") => (Code::WRONG_SCD_ENTRY_TYPE, &[b"OBJ"]),
            (b"SCP", _) => (Code::WRONG_SCD_ENTRY_TYPE, &[b"OBJ", b"PGE"]),
            (b"QAP", _) => (
                Code::UNKNOWN_QUALITY_TYPE,
                &[
                    b"QLI", b"QUP", b"QPA", b"QAA", b"QMA", b"QCO", b"QSA", b"QLC", b"QSP",
                ],
            ),
            _ => continue,
        };
        if Pointer::parse(record.value).is_some_and(|pointer| !kinds.contains(&&pointer.kind)) {
            let message = format!(
                "{} must point to a descriptor of type {}",
                shown(record.name()),
                shown(
                    &kinds
                        .iter()
                        .map(|kind| &kind[..])
                        .collect::<Vec<_>>()
                        .join(&b'/')
                )
            );
            report.add(descriptor.place.with(record), code, message);
        }
    }
}

fn attribute(descriptor: &Descriptor<'_, '_>, lot: &Lot<'_>, report: &mut Report<'_>) {
    let Some(attribute) = lot
        .catalog
        .attributes
        .number(descriptor.id)
        .map(|number| &lot.catalog.attributes[number as usize])
    else {
        return;
    };
    let (format, has) = (attribute.format, |name| !descriptor.text(name).is_empty());
    let is_mistyped = |name| {
        has(name)
            && descriptor
                .find(name)
                .is_some_and(|record| record.format() != format)
    };
    let bound = |name| descriptor.find(name).and_then(|record| record.real());
    let longest = standard::Attribute::coded(attribute.code).map(|standard| standard.length);
    let rules = [
        (
            b"RE".contains(&format) && !has(b"CAD"),
            Code::NO_DECIMALS_LENGTH,
            "is a real number; give the length of its decimals in CAD",
        ),
        (
            format == b'E' && !has(b"CAE"),
            Code::NO_EXPONENT_LENGTH,
            "has an exponent; give its length in CAE",
        ),
        (
            !b"NIRE".contains(&format) && has(b"UNI"),
            Code::UNIT_ON_NON_NUMBER,
            "is not a number; empty its unit",
        ),
        (
            is_mistyped(b"AV1"),
            Code::MALFORMED_MINIMUM,
            "has a minimum in another format; correct it",
        ),
        (
            is_mistyped(b"AV2"),
            Code::MALFORMED_MAXIMUM,
            "has a maximum in another format; correct it",
        ),
        (
            bound(b"AV1")
                .zip(bound(b"AV2"))
                .is_some_and(|(least, most)| least >= most),
            Code::EMPTY_RANGE,
            "has a minimum that is not below its maximum; correct one",
        ),
        (
            longest.is_some_and(|longest| attribute.max_length > Some(longest)),
            Code::ATTRIBUTE_DECLARED_TOO_LONG,
            "may be longer than the standard allows; lower CAN",
        ),
    ];
    for (_, code, text) in rules
        .into_iter()
        .filter(|rule| rule.0 && lot.catalog.is_complete)
    {
        report.add(descriptor.place, code, format!("{} {text}", attribute.id));
    }
}

/// `natures` are the KND of each member, in order; empty where it is unknown.
fn construction_fault(kind: &str, natures: &[&str]) -> Option<(Code, &'static str)> {
    let pair = |(one, lacks_one): (&str, Code), (other, lacks_other): (&str, Code), wanted| {
        [(one, lacks_one), (other, lacks_other)]
            .into_iter()
            .find(|(nature, _)| !natures.contains(nature))
            .map(|(_, code)| (code, wanted))
    };
    match (kind, natures) {
        ("IND" | "FND", [_, _, _, ..]) => Some((
            Code::END_RELATION_THIRD_MEMBER,
            "an arc and a node, and nothing else",
        )),
        ("IND" | "FND", _) => pair(
            ("ARC", Code::END_RELATION_WITHOUT_ARC),
            ("NOD", Code::END_RELATION_WITHOUT_NODE),
            "an arc and a node",
        ),
        ("LPO" | "RPO", _) => pair(
            ("ARC", Code::SIDE_RELATION_WITHOUT_ARC),
            ("FAC", Code::SIDE_RELATION_WITHOUT_FACE),
            "an arc and a face",
        ),
        ("ILI", _) => pair(
            ("NOD", Code::ILI_WITHOUT_NODE),
            ("FAC", Code::ILI_WITHOUT_FACE),
            "a node and a face",
        ),
        ("BET", _) => pair(
            ("NOD", Code::BET_WITHOUT_NODE),
            ("ARC", Code::BET_WITHOUT_ARC),
            "a node and an arc",
        ),
        ("IDR", _) => pair(
            ("LIN", Code::WRONG_PRIMITIVE_KIND),
            ("ARC", Code::IDR_WITHOUT_ARC),
            "a linear object and arcs",
        ),
        ("IDB", ["PCT", "NOD"] | ["NOD", "PCT"] | ["ARE", "FAC"] | ["FAC", "ARE"]) => None,
        ("IDB", _) => (!natures.contains(&"")).then_some((
            Code::WRONG_PRIMITIVE_KIND,
            "a point object and nodes, or an area and faces",
        )),
        ("ICO", ["CPX", rest @ ..]) => rest
            .iter()
            .any(|nature| matches!(*nature, "" | "NOD" | "ARC" | "FAC"))
            .then_some((Code::ICO_UNKNOWN_MEMBER, "objects of known kinds")),
        ("ICO", _) => Some((
            Code::ICO_WITHOUT_COMPLEX_OBJECT,
            "a complex object and its members",
        )),
        _ => Some((
            Code::INVALID_VALUE,
            "nothing: that is not a kind of Annex 1",
        )),
    }
}

fn classes(lot: &Lot<'_>, schema: &Source, report: &mut Report<'_>) {
    let catalog = &lot.catalog;
    for (class, place) in catalog
        .classes
        .iter()
        .filter_map(|class| Some((class, class.place?)))
    {
        let Some(standard) = class.standard else {
            report.add(
                place,
                Code::NONSTANDARD_CLASS,
                format!("the standard has no class {}; remove it", class.id),
            );
            continue;
        };
        if class.code != standard.code && !class.code.is_empty() {
            report.add(
                place,
                Code::WRONG_CLASS_CODE,
                format!("{} must have the code {}", class.id, standard.code),
            );
        }
        if class.nature.is_some_and(|nature| nature != standard.nature) {
            report.add(
                place,
                Code::WRONG_CLASS_KIND,
                format!("{} must be of kind {}", class.id, standard.nature.code()),
            );
        }
        let own: Vec<&str> = class
            .attributes
            .iter()
            .map(|&attribute| catalog.attributes[attribute as usize].code)
            .collect();
        let extra: Vec<&str> = own
            .iter()
            .copied()
            .filter(|code| standard.attribute(code).is_none())
            .collect();
        let lacking: Vec<&str> = standard
            .attributes
            .iter()
            .map(|attribute| attribute.code)
            .filter(|code| !own.contains(code))
            .collect();
        if !extra.is_empty() {
            report.add(
                place,
                Code::NONSTANDARD_CLASS_ATTRIBUTE,
                format!(
                    "the standard does not give {} to {}; remove that",
                    extra.join(", "),
                    class.id
                ),
            );
        }
        if !lacking.is_empty() {
            report.add(
                place,
                if class.is(LABELS) {
                    Code::INCOMPLETE_LABEL_CLASS
                } else {
                    Code::CLASS_LACKS_ATTRIBUTE
                },
                format!("{} lacks {}; add that", class.id, lacking.join(", ")),
            );
        }
    }
    let is_absent = |name: &&str| {
        !catalog
            .classes
            .iter()
            .any(|class| class.is(name) && class.place.is_some())
    };
    let absent: Vec<&str> = CLASSES
        .iter()
        .map(|class| class.name)
        .filter(|&name| name != LABELS)
        .filter(is_absent)
        .collect();
    if !absent.is_empty() {
        report.add(
            schema.at(0),
            Code::CLASS_NOT_IN_SCD,
            format!("the SCD lacks {}; add that", absent.join(", ")),
        );
    }
    if is_absent(&LABELS) {
        report.add(
            schema.at(0),
            Code::LABELS_NOT_IN_SCD,
            "the SCD lacks the class of labels, Z_1_2_2; add it",
        );
    }
}

fn relations(lot: &Lot<'_>, report: &mut Report<'_>) {
    for relation in lot
        .catalog
        .relations
        .iter()
        .filter(|relation| relation.code == "APP")
    {
        let Some(place) = relation.place else {
            continue;
        };
        let own: Vec<&str> = relation
            .classes
            .iter()
            .map(|&class| lot.catalog.classes[class as usize].name)
            .collect();
        let Some(standard) = standard::Relation::named(relation.id) else {
            report.warn(
                place,
                Code::WRONG_RELATION_CLASSES,
                format!("the standard has no relation {}; remove it", relation.id),
            );
            continue;
        };
        let wanted = [standard.children, &[standard.parent]].concat();
        if let Some(stranger) = own.iter().find(|class| !wanted.contains(class)) {
            report.add(
                place,
                Code::WRONG_RELATION_CLASSES,
                format!("{} must not join {stranger}", relation.id),
            );
        } else if let Some(absent) = wanted.iter().find(|class| !own.contains(class)) {
            report.add(
                place,
                Code::RELATION_LACKS_CLASS,
                format!("{} must also join {absent}", relation.id),
            );
        }
    }
}
