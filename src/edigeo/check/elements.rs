//! That primitives and links are what the SCD says.

use super::Report;
use super::catalog::Primitives;
use crate::diag::Code;
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::elements::Kind;
use crate::edigeo::record::{Descriptor, Pointer, shown};

pub(super) fn primitive(
    descriptor: &Descriptor<'_, '_>,
    primitives: &Primitives<'_>,
    lot: &Lot<'_>,
    report: &mut Report<'_>,
) {
    let (kind, wrong_kind, wrong_attribute) = match &descriptor.kind {
        b"PNO" => (
            "NOD",
            Code::NODE_OF_OTHER_PRIMITIVE,
            Code::UNDECLARED_OBJECT_ATTRIBUTE,
        ),
        b"PAR" => (
            "ARC",
            Code::ARC_OF_OTHER_PRIMITIVE,
            Code::UNDECLARED_ARC_ATTRIBUTE,
        ),
        b"PFE" => (
            "FAC",
            Code::FACE_OF_OTHER_PRIMITIVE,
            Code::UNDECLARED_FACE_ATTRIBUTE,
        ),
        _ => return,
    };
    let id = || descriptor.id_text();
    if kind == "NOD"
        && descriptor
            .find(b"TYP")
            .is_some_and(|style| !matches!(style.value, b"1" | b"2"))
    {
        report.add(
            descriptor.place,
            Code::UNKNOWN_NODE_TYPE,
            format!("the type of {} must be 1 or 2", id()),
        );
    }
    let Some(pointer) = descriptor
        .find(b"SCP")
        .and_then(|record| Pointer::parse(record.value))
        .filter(|_| lot.catalog.is_complete)
    else {
        return;
    };
    let Some((_, attributes)) = primitives.get(pointer.id).filter(|(own, _)| *own == kind) else {
        // With no such primitive at all, thousands of elements would repeat one fault of the SCD.
        if primitives.values().any(|(own, _)| *own == kind) {
            report.add(
                descriptor.place,
                wrong_kind,
                format!("{} must refer to the SCD's primitive of kind {kind}", id()),
            );
        }
        return;
    };
    for record in descriptor.all(b"ATP") {
        if Pointer::parse(record.value).is_some_and(|pointer| !attributes.contains(&pointer.id)) {
            report.add(
                descriptor.place.with(record),
                wrong_attribute,
                format!(
                    "the SCD does not give this attribute to {}; remove it",
                    id()
                ),
            );
        }
    }
}

pub(super) fn links(lot: &Lot<'_>, report: &mut Report<'_>) {
    for link in &lot.elements.links {
        let relation = &lot.catalog.relations[link.relation as usize];
        if relation.place.is_none() || !lot.catalog.is_complete {
            continue;
        }
        for value in lot
            .elements
            .values_in(&link.values)
            .iter()
            .filter(|value| !relation.attributes.contains(&value.attribute))
        {
            let message = format!(
                "the SCD does not give this attribute to {}; remove it",
                relation.id
            );
            report.add(
                link.place.source.at(value.offset),
                Code::UNDECLARED_LINK_ATTRIBUTE,
                message,
            );
        }
        let mut targets = lot
            .elements
            .members_of(link)
            .iter()
            .filter_map(|member| member.target);
        let kinds: &[Kind] = match relation.construction.as_ref() {
            Some(b"IND" | b"FND" | b"BET") => &[Kind::Arc, Kind::Node],
            Some(b"LPO" | b"RPO") => &[Kind::Arc, Kind::Face],
            Some(b"ILI") => &[Kind::Node, Kind::Face],
            _ => &[],
        };
        if !kinds.is_empty() && targets.clone().any(|target| !kinds.contains(&target.kind)) {
            report.add(
                link.place,
                Code::WRONG_LINK_MEMBERS,
                format!(
                    "{} joins a kind of element that {} does not; correct it",
                    shown(link.id),
                    relation.id
                ),
            );
        }
        let object = |number: u32| &lot.elements.objects[number as usize];
        let is_declared = |number| lot.class(object(number)).place.is_some();
        let stranger = targets.find(|to| {
            to.kind == Kind::Object
                && is_declared(to.number)
                && !relation.classes.contains(&object(to.number).class)
        });
        if let Some(object) = stranger
            .filter(|_| kinds.is_empty())
            .map(|target| object(target.number))
        {
            let message = format!(
                "{} joins a {}, which the SCD does not give to {}; correct one",
                shown(link.id),
                lot.class(object).name,
                relation.id
            );
            report.push(
                link.place
                    .finding(Code::UNDECLARED_LINK_CLASS, message)
                    .about(object.key),
            );
        }
    }
}
