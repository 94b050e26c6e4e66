//! That the classes and relations of the SCD are those of chapter 8.

use super::report::Report;
use crate::diag::{Code, Severity, message};
use crate::edigeo::fields::LABELS;
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::catalog::{Class, Relation};
use crate::edigeo::record::{Place, Source};
use crate::edigeo::standard::{self, CLASSES};

pub(super) fn check(lot: &Lot<'_>, schema: &Source, report: &mut Report<'_>) {
    for class in lot.catalog.classes.iter() {
        if let Some(place) = class.place {
            check_class(lot, class, place, report);
        }
    }
    absent_classes(lot, schema, report);
    for relation in lot.catalog.relations.iter() {
        if let Some(place) = relation.place
            && relation.code == "APP"
        {
            check_relation(lot, relation, place, report);
        }
    }
}

fn check_class(lot: &Lot<'_>, class: &Class<'_>, place: Place<'_>, report: &mut Report<'_>) {
    let id = class.id;
    let Some(standard) = class.standard else {
        let message = message!("the standard has no class {id}; remove it", id);
        report.add(place, Code::NONSTANDARD_CLASS, message);
        return;
    };
    if class.code != standard.code && !class.code.is_empty() {
        let message = message!("{id} must have the code {code}", id, code = standard.code);
        report.add(place, Code::WRONG_CLASS_CODE, message);
    }
    if class.nature.is_some_and(|nature| nature != standard.nature) {
        let message = message!(
            "{id} must be of kind {kind}",
            id,
            kind = standard.nature.code()
        );
        report.add(place, Code::WRONG_CLASS_KIND, message);
    }

    let own: Vec<&str> = class
        .attributes
        .iter()
        .map(|&index| lot.catalog.attributes[index as usize].code)
        .collect();
    let mut extra = own.clone();
    extra.retain(|code| standard.attribute(code).is_none());
    if !extra.is_empty() {
        let message = message!(
            "the standard does not give {codes} to {id}; remove that",
            codes = extra.join(", "),
            id
        );
        report.add(place, Code::NONSTANDARD_CLASS_ATTRIBUTE, message);
    }
    let mut lacking: Vec<&str> = standard.attributes.iter().map(|it| it.code).collect();
    lacking.retain(|code| !own.contains(code));
    if !lacking.is_empty() {
        let code = if class.is(LABELS) {
            Code::INCOMPLETE_LABEL_CLASS
        } else {
            Code::CLASS_LACKS_ATTRIBUTE
        };
        let message = message!(
            "{id} lacks {codes}; add that",
            id,
            codes = lacking.join(", ")
        );
        report.add(place, code, message);
    }
}

fn absent_classes(lot: &Lot<'_>, schema: &Source, report: &mut Report<'_>) {
    let is_declared = |name| {
        lot.catalog
            .classes
            .iter()
            .any(|class| class.is(name) && class.place.is_some())
    };
    let mut absent: Vec<&str> = CLASSES.iter().map(|class| class.name).collect();
    absent.retain(|&name| name != LABELS && !is_declared(name));
    if !absent.is_empty() {
        let message = message!(
            "the SCD lacks {classes}; add that",
            classes = absent.join(", ")
        );
        report.add(schema.at(0), Code::CLASS_NOT_IN_SCD, message);
    }
    if !is_declared(LABELS) {
        let message = message!("the SCD lacks the class of labels, Z_1_2_2; add it");
        report.add(schema.at(0), Code::LABELS_NOT_IN_SCD, message);
    }
}

fn check_relation(
    lot: &Lot<'_>,
    relation: &Relation<'_>,
    place: Place<'_>,
    report: &mut Report<'_>,
) {
    let id = relation.id;
    let Some(standard) = standard::Relation::named(id) else {
        let message = message!("the standard has no relation {id}; remove it", id);
        report.push(
            place
                .finding(Code::WRONG_RELATION_CLASSES, message)
                .with_severity(Severity::Warning),
        );
        return;
    };
    let own: Vec<&str> = relation
        .classes
        .iter()
        .map(|&class| lot.catalog.classes[class as usize].name)
        .collect();
    let wanted = [standard.children, &[standard.parent]].concat();
    if let Some(class) = own.iter().find(|class| !wanted.contains(class)) {
        let message = message!("{id} must not join {class}", id, class);
        report.add(place, Code::WRONG_RELATION_CLASSES, message);
    } else if let Some(class) = wanted.iter().find(|class| !own.contains(class)) {
        let message = message!("{id} must also join {class}", id, class);
        report.add(place, Code::RELATION_LACKS_CLASS, message);
    }
}
