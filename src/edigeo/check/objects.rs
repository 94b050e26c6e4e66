//! The rules of chapters 7 and 8 on objects: their identifiers, subsets and primitives.

use foldhash::{HashMap, HashSet};

use super::report::{Peers, Report};
use crate::diag::{Code, Severity, message};
use crate::edigeo::fields::{IDU, LABELS};
use crate::edigeo::ids::{ParcelId, SectionId, SheetId};
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::elements::Object;
use crate::edigeo::rules::numbers;
use crate::edigeo::standard::{CLASSES, Class, Nature, PARCEL, SECTION, SHEET, SUBSETS, zone_of};

/// The departments that keep a land register of their own, and so have charges, bolts and crosses.
const ALSACE_AND_MOSELLE: [&str; 3] = ["57", "67", "68"];

pub(super) fn check(lot: &Lot<'_>, department: Option<&str>, report: &mut Report<'_>) {
    let mut sections = SheetSections::of(lot);
    if !sheet_agrees_with_lot_name(lot, report) {
        // The other IDUs are not held to one that is in doubt.
        sections.first = None;
    }
    for class in CLASSES {
        if class.attribute(IDU).is_some() {
            identifiers(lot, class, &sections, report);
        }
        if class.name != LABELS {
            subsets(lot, class, report);
        }
        primitives(lot, class, report);
    }
    if department.is_some_and(|code| zone_of(code).is_some() && !ALSACE_AND_MOSELLE.contains(&code))
    {
        local_law_objects(lot, report);
    }
    if !report.has_damage() {
        required_objects(lot, report);
    }
}

/// §2.1: a lot's name ends with the section and the subdivision of its sheet.
fn sheet_agrees_with_lot_name(lot: &Lot<'_>, report: &mut Report<'_>) -> bool {
    let lot_name = lot.header.name;
    let is_named = |id: SheetId| {
        lot_name
            .to_ascii_uppercase()
            .ends_with(&[id.section().letters(), id.subdivision()].concat())
    };
    let mut first = None;
    for (index, sheet) in lot.objects_of(SHEET) {
        match lot.text(sheet, IDU).and_then(SheetId::parse) {
            Some(id) if !is_named(id) => first = first.or(Some(index)),
            _ => return true,
        }
    }
    let Some(index) = first else { return true };
    let message = message!(
        "{name} is in the lot {lot_name}, whose name should end with its section \
         and subdivision; correct one",
        name = lot.name_of(index),
        lot_name
    );
    report.add_object(lot, index, Code::MISUSED_IDENTIFIER, message);
    false
}

/// The sections that the lot's sheets are in, by their IDUs.
struct SheetSections {
    first: Option<SheetId>,
    sections: HashSet<SectionId>,
    communes: HashSet<String>,
}

impl SheetSections {
    fn of(lot: &Lot<'_>) -> Self {
        let sheets: Vec<SheetId> = lot
            .objects_of(SHEET)
            .filter_map(|(_, sheet)| SheetId::parse(lot.text(sheet, IDU)?))
            .collect();
        let sections: HashSet<SectionId> = sheets.iter().map(SheetId::section).collect();
        Self {
            first: sheets.first().copied(),
            communes: sections.iter().map(|it| it.commune().to_owned()).collect(),
            sections,
        }
    }

    /// A sheet of the lot, if a well-formed IDU goes with none.
    fn at_odds_with(&self, class: &Class, idu: &str) -> Option<SheetId> {
        let is_local = match class.name {
            SHEET => true,
            PARCEL => self.sections.contains(&ParcelId::parse(idu)?.section()),
            SECTION => self.sections.contains(&SectionId::parse(idu)?),
            // The IDUs of a commune and of a control point start with the commune's number.
            _ => self.communes.contains(idu.get(..3)?),
        };
        if is_local { None } else { self.first }
    }
}

fn identifiers(lot: &Lot<'_>, class: &Class, sections: &SheetSections, report: &mut Report<'_>) {
    let mut seen = HashSet::default();
    for (index, object) in lot.objects_of(class.name) {
        let Some(idu) = lot.text(object, IDU) else {
            continue;
        };
        let name = || lot.name_of(index);
        let (code, message) = if let Some(expected) = class.expected_id(idu) {
            (
                Code::MALFORMED_IDENTIFIER,
                message!(
                    "{class} {id} has the IDU \"{idu}\"; it must be {expected}",
                    class = class.name,
                    id = object.id,
                    idu,
                    expected
                ),
            )
        } else if !seen.insert(idu) {
            (
                Code::MISUSED_IDENTIFIER,
                message!(
                    "{name} shares its IDU with another; renumber one",
                    name = name()
                ),
            )
        } else if let Some(sheet) = sections.at_odds_with(class, idu) {
            (
                Code::MISUSED_IDENTIFIER,
                message!(
                    "the IDU of {name} does not go with sheet {sheet}; correct one",
                    name = name(),
                    sheet
                ),
            )
        } else if let Some(text) = lot.text(object, "TEX")
            && !numbers::agrees(class.name, idu, text)
        {
            (
                Code::NUMBER_MISFITS_IDU,
                message!(
                    "{name} is shown on the plan as \"{text}\", which is not what its IDU \
                     says; correct TEX or IDU",
                    name = name(),
                    text
                ),
            )
        } else {
            continue;
        };
        report.add_object(lot, index, code, message);
    }
}

fn subsets(lot: &Lot<'_>, class: &Class, report: &mut Report<'_>) {
    let subset_of = |object: &Object<'_>| lot.header.vectors[object.subset as usize].name;
    let mut objects = lot.objects_of(class.name);
    // §8.1 itself sends a whole class to S1 when one of its objects does not fit the topology.
    if class.subset != "S1"
        && lot
            .objects_of(class.name)
            .all(|(_, it)| subset_of(it) == "S1")
    {
        if let Some((_, first)) = objects.next() {
            let message = message!(
                "every {class} is in S1 and not in {subset}, so their topology is not assured",
                class = class.name,
                subset = class.subset
            );
            report.push(
                first
                    .finding(Code::WRONG_SUBSET, message)
                    .with_severity(Severity::Warning),
            );
        }
        return;
    }
    for (index, object) in objects {
        let subset = subset_of(object);
        if subset != class.subset && SUBSETS.iter().any(|(name, _)| *name == subset) {
            let message = message!(
                "{name} is in {subset}; its class belongs in {expected}",
                name = lot.name_of(index),
                subset,
                expected = class.subset
            );
            // Its shape is whole in S1, where §8.1 sends what does not fit the topology.
            let severity = if subset == "S1" {
                Severity::Warning
            } else {
                Severity::Error
            };
            let finding = object
                .finding(Code::WRONG_SUBSET, message)
                .with_severity(severity);
            report.push_among(Peers::of_object(lot, index), finding);
        }
    }
}

/// §8.2: most objects have one primitive, and a primitive has one object of a class.
fn primitives(lot: &Lot<'_>, class: &Class, report: &mut Report<'_>) {
    let mut users = HashMap::default();
    for (index, object) in lot.objects_of(class.name) {
        let parts = lot.graph.parts.get(index);
        if parts.len() > 1 && class.nature != Nature::Line && !class.has_many_faces {
            let message = message!(
                "{name} has several primitives, where its class has one; split it",
                name = lot.name_of(index)
            );
            report.add_object(lot, index, Code::SEVERAL_PRIMITIVES, message);
        }
        for part in parts {
            let first = *users
                .entry((part.element.kind, part.element.number))
                .or_insert(index);
            if first == index {
                continue;
            }
            report.mark_misshapen(lot.elements.objects[first].key);
            // Reading has reported the classes that share out the land.
            if !class.is_partition() {
                let message = message!(
                    "{name} is drawn with a primitive of {other}; give each its own",
                    name = lot.name_of(index),
                    other = lot.name_of(first)
                );
                let finding = object
                    .finding(Code::SHARED_PRIMITIVE, message)
                    .with_severity(Severity::Warning);
                report.push_among(Peers::of_object(lot, index), finding);
            }
            break;
        }
    }
}

fn local_law_objects(lot: &Lot<'_>, report: &mut Report<'_>) {
    for class in ["CHARGE", "BOULON", "CROIX"] {
        for (index, _) in lot.objects_of(class) {
            let message = message!(
                "{name} is of a class that only Alsace and Moselle should have",
                name = lot.name_of(index)
            );
            report.add_object(lot, index, Code::OUTSIDE_ALSACE_MOSELLE, message);
        }
    }
}

fn required_objects(lot: &Lot<'_>, report: &mut Report<'_>) {
    for class in [SECTION, SHEET] {
        if lot.objects_of(class).next().is_none() {
            let message = message!("the lot has no {class}; add one", class);
            report.add(lot.header.place, Code::NO_SECTION_OR_SHEET, message);
        }
    }
}
