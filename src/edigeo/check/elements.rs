//! That primitives and links are what the SCD says.

use super::report::Report;
use super::schema::PrimitiveTypes;
use crate::diag::{Code, Finding, message};
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::catalog::Relation;
use crate::edigeo::lot::elements::{Kind, Link};
use crate::edigeo::record::{Descriptor, Pointer, shown};

pub(super) fn primitive(
    descriptor: &Descriptor<'_, '_>,
    types: &PrimitiveTypes<'_>,
    lot: &Lot<'_>,
    found: &mut Vec<Finding>,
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
    let place = descriptor.place;
    if kind == "NOD"
        && let Some(style) = descriptor.find(b"TYP")
        && !matches!(style.value, b"1" | b"2")
    {
        let message = message!("the type of {id} must be 1 or 2", id = descriptor.id_text());
        found.push(place.finding(Code::UNKNOWN_NODE_TYPE, message));
    }
    if !lot.catalog.is_complete {
        return;
    }
    let Some(pointer) = descriptor
        .find(b"SCP")
        .and_then(|record| Pointer::parse(record.value))
    else {
        return;
    };
    let Some(declared) = types
        .get(pointer.id)
        .filter(|declared| declared.kind == kind)
    else {
        let message = message!(
            "{id} must refer to the SCD's primitive of kind {kind}",
            id = descriptor.id_text(),
            kind
        );
        found.push(place.finding(wrong_kind, message));
        return;
    };
    for record in descriptor.all(b"ATP") {
        if Pointer::parse(record.value).is_some_and(|it| !declared.attributes.contains(&it.id)) {
            let message = message!(
                "the SCD does not give this attribute to {id}; remove it",
                id = descriptor.id_text()
            );
            found.push(place.with(record).finding(wrong_attribute, message));
        }
    }
}

pub(super) fn links(lot: &Lot<'_>, report: &mut Report<'_>) {
    if !lot.catalog.is_complete {
        return;
    }
    for link in &lot.elements.links {
        let relation = &lot.catalog.relations[link.relation as usize];
        if relation.place.is_none() {
            continue;
        }
        for value in lot.elements.values_in(&link.values) {
            if !relation.attributes.contains(&value.attribute) {
                let message = message!(
                    "the SCD does not give this attribute to {id}; remove it",
                    id = relation.id
                );
                report.add(
                    link.place.source.at(value.offset),
                    Code::UNDECLARED_LINK_ATTRIBUTE,
                    message,
                );
            }
        }
        if let Some(finding) = member_fault(lot, link, relation) {
            report.push(link.place.locate(finding));
        }
    }
}

fn member_fault(lot: &Lot<'_>, link: &Link<'_>, relation: &Relation<'_>) -> Option<Finding> {
    let kinds = match relation.construction.as_ref() {
        Some(b"IND" | b"FND" | b"BET") => [Kind::Arc, Kind::Node],
        Some(b"LPO" | b"RPO") => [Kind::Arc, Kind::Face],
        Some(b"ILI") => [Kind::Node, Kind::Face],
        _ => return class_fault(lot, link, relation),
    };
    let mut targets = lot
        .elements
        .members_of(link)
        .iter()
        .filter_map(|member| member.target);
    let stranger = targets.find(|target| !kinds.contains(&target.kind))?;
    let message = message!(
        "{id} joins {name}, a kind of element that {relation} does not; correct it",
        id = shown(link.id),
        name = lot.name_of_element(stranger),
        relation = relation.id
    );
    Some(lot.about_user(stranger, Finding::new(Code::WRONG_LINK_MEMBERS, message)))
}

fn class_fault(lot: &Lot<'_>, link: &Link<'_>, relation: &Relation<'_>) -> Option<Finding> {
    let objects = &lot.elements.objects;
    let stranger = lot.elements.targets_of(link, Kind::Object).find(|&index| {
        let object = &objects[index as usize];
        lot.class(object).place.is_some() && !relation.classes.contains(&object.class)
    })? as usize;
    let message = message!(
        "{id} joins {name}, whose class the SCD does not give to {relation}; \
         correct one",
        id = shown(link.id),
        name = lot.name_of(stranger),
        relation = relation.id
    );
    Some(Finding::new(Code::UNDECLARED_LINK_CLASS, message).about(objects[stranger].key))
}
