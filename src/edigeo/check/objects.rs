//! The rules of chapters 7 and 8 on objects: attributes, identifiers, links and place.

use foldhash::HashSet;

use super::Report;
use crate::diag::{Code, Finding, Severity};
use crate::edigeo::fields::{IDU, LABELS};
use crate::edigeo::identity::Identity;
use crate::edigeo::layers::Shapes;
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::elements::Object;
use crate::edigeo::standard::{self, COMMUNE, Nature, PARCEL, RELATIONS, SECTION, SHEET};
use crate::model::Value;
use crate::topology::measure::{self, Boundary};

/// Required attributes that the administration's own lots often lack.
const OFTEN_ABSENT: [&str; 3] = ["RCAD", "INDP", "TEX"];
/// How far, in metres, a line or a symbol may be from its sheet: margins show what lies beyond.
const MARGIN: f64 = 100.0;

fn about(lot: &Lot<'_>, object: &Object<'_>, code: Code, text: &str) -> Finding {
    object.finding(
        code,
        format!("{} {} {text}", lot.class(object).name, object.id),
    )
}

pub(super) fn check(
    lot: &Lot<'_>,
    identity: &Identity,
    shapes: &Shapes,
    is_whole: bool,
    report: &mut Report<'_>,
) {
    let sheets: Vec<&str> = lot
        .objects_of(SHEET)
        .filter_map(|(_, sheet)| lot.value(sheet, IDU).text())
        .collect();
    let (mut ids, mut demoted) = (HashSet::default(), HashSet::default());
    for (number, object) in lot.elements.objects.iter().enumerate() {
        values(lot, object, report);
        let Some(class) = lot.class(object).standard else {
            continue;
        };
        if let Some(idu) = lot.value(object, IDU).text().map(str::trim) {
            let shared = idu.len().min(if class.name == "PTCANV" { 3 } else { 8 });
            let is_local = |sheet: &&str| sheet.as_bytes().starts_with(&idu.as_bytes()[..shared]);
            if let Some(expected) = class.id_fault(idu) {
                report.push(about(
                    lot,
                    object,
                    Code::MALFORMED_IDENTIFIER,
                    &format!("has the IDU \"{idu}\"; it must be {expected}"),
                ));
            } else if !ids.insert((class.name, idu)) {
                report.push(about(
                    lot,
                    object,
                    Code::MISUSED_IDENTIFIER,
                    &format!("shares the IDU {idu} with another; renumber one"),
                ));
            } else if !sheets.is_empty() && !sheets.iter().any(is_local) {
                let sheet = identity.sheet.as_deref().unwrap_or("");
                report.push(about(
                    lot,
                    object,
                    Code::MISUSED_IDENTIFIER,
                    &format!(
                        "has the IDU {idu}, which does not go with sheet {sheet}; correct one"
                    ),
                ));
            }
        }
        let subset = lot.header.vectors[object.subset as usize].name;
        if subset != class.subset
            && class.name != LABELS
            && standard::SUBSETS.iter().any(|(name, _)| *name == subset)
        {
            let finding = about(
                lot,
                object,
                Code::WRONG_SUBSET,
                &format!("is in {subset}; its class belongs in {}", class.subset),
            );
            // §8.1 itself sends a whole class to S1 when one of its objects does not fit.
            match subset {
                "S1" if demoted.insert(class.name) => {
                    report.push(finding.with_severity(Severity::Warning))
                }
                "S1" => {}
                _ => report.push(finding),
            }
        }
        if lot.graph.parts.get(number).len() > 1
            && class.nature != Nature::Line
            && !class.has_many_faces
        {
            report.push(about(
                lot,
                object,
                Code::SEVERAL_PRIMITIVES,
                "has several primitives, where its class has one; split it",
            ));
        }
    }
    if is_whole {
        for name in [SECTION, SHEET]
            .into_iter()
            .filter(|name| lot.objects_of(name).next().is_none())
        {
            report.add(
                lot.header.place,
                Code::NO_SECTION_OR_SHEET,
                format!("the lot has no {name}; add one"),
            );
        }
        cardinalities(lot, report);
    }
    places(lot, shapes, report);
}

fn values(lot: &Lot<'_>, object: &Object<'_>, report: &mut Report<'_>) {
    let (class, values) = (
        lot.class(object).standard,
        lot.elements.values_in(&object.values),
    );
    for entry in values {
        let (attribute, Value::Text(text)) = (
            &lot.catalog.attributes[entry.attribute as usize],
            entry.value,
        ) else {
            continue;
        };
        let mut fault = |code, cause: &str| {
            let message = format!("{} of {} is \"{text}\", {cause}", attribute.code, object.id);
            report.push(
                object
                    .place
                    .source
                    .at(entry.offset)
                    .finding(code, message)
                    .about(object.key),
            );
        };
        let own = || {
            class
                .filter(|_| attribute.code == "TEX")
                .and_then(|class| class.longest("TEX"))
        };
        let most = own()
            .or(attribute.max_length)
            .filter(|&most| most > 0 && text.len() > most && text.chars().count() > most);
        let is_foreign = |symbol: u8| {
            let is_standard = standard::CLASSES
                .iter()
                .any(|other| other.symbols.contains(&symbol));
            is_standard && class.is_some_and(|class| !class.symbols.contains(&symbol))
        };
        if !attribute.codes.is_empty() && attribute.codes.iter().all(|(code, _)| *code != text) {
            fault(
                Code::VALUE_NOT_IN_DIC,
                "which the DIC does not list; correct it, or add the code",
            );
        } else if attribute.code == "SYM" && text.parse().is_ok_and(is_foreign) {
            fault(
                Code::NONSTANDARD_CODE,
                "which is a symbol of another class; correct it",
            );
        } else if let Some(most) = most.filter(|_| attribute.code != IDU) {
            fault(
                Code::VALUE_TOO_LONG,
                &format!("longer than the {most} characters allowed; shorten it"),
            );
        }
    }
    let has = |code: &str| {
        values
            .iter()
            .any(|entry| lot.catalog.attributes[entry.attribute as usize].code == code)
    };
    let required = class
        .iter()
        .flat_map(|class| class.attributes)
        .filter(|attribute| attribute.is_required);
    for code in required
        .map(|attribute| attribute.code)
        .filter(|code| lot.catalog.is_complete && !has(code))
    {
        let finding = about(
            lot,
            object,
            Code::MISSING_ATTRIBUTE,
            &format!("lacks {code}, which chapter 8 requires; add it"),
        );
        report.push(if OFTEN_ABSENT.contains(&code) {
            finding.with_severity(Severity::Warning)
        } else {
            finding
        });
    }
}

fn cardinalities(lot: &Lot<'_>, report: &mut Report<'_>) {
    let mut parents = vec![0_usize; lot.elements.objects.len()];
    lot.graph
        .associations
        .iter()
        .for_each(|association| parents[association.child as usize] += 1);
    for relation in RELATIONS {
        for (number, object) in relation
            .children
            .iter()
            .flat_map(|class| lot.objects_of(class))
        {
            if parents[number] == 0 && relation.is_required {
                let finding = about(
                    lot,
                    object,
                    Code::MISSING_GEOMETRY_OR_LINK,
                    &format!(
                        "is linked to no {}; add a {} link",
                        relation.parent, relation.id
                    ),
                );
                report.push(finding.with_severity(if relation.parent == SHEET {
                    Severity::Error
                } else {
                    Severity::Warning
                }));
            } else if parents[number] > 1 && relation.has_one_parent {
                report.push(about(
                    lot,
                    object,
                    Code::SEVERAL_LINKS,
                    &format!("is linked to several of {}; keep one", relation.parent),
                ));
            }
        }
    }
}

fn places(lot: &Lot<'_>, shapes: &Shapes, report: &mut Report<'_>) {
    let outlines: Vec<Boundary> = lot
        .objects_of(SHEET)
        .filter_map(|(number, _)| shapes[number].as_ref())
        .map(Boundary::of)
        .collect();
    for (object, shape) in lot
        .elements
        .objects
        .iter()
        .zip(shapes)
        .filter(|_| !outlines.is_empty())
    {
        let (Some(shape), name) = (shape, lot.class(object).name) else {
            continue;
        };
        let is_within = |point, reach| {
            outlines
                .iter()
                .any(|outline| outline.covers(point) || outline.nearest(point, reach).is_some())
        };
        let is_outside = match name {
            COMMUNE | SECTION | SHEET | LABELS => false,
            PARCEL | "BATIMENT" | "SUBDFISC" => {
                measure::inner_point(shape).is_some_and(|point| !is_within(point, 0.1))
            }
            _ => !shape
                .paths()
                .into_iter()
                .flatten()
                .any(|&point| is_within(point, MARGIN)),
        };
        if is_outside {
            report.push(about(
                lot,
                object,
                Code::OUTSIDE_SHEET,
                "lies outside its sheet; move it, or correct the sheet's outline",
            ));
        }
    }
}
