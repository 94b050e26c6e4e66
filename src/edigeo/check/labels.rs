//! That each word which is drawn has one label, and that the label can be read (§6.1, §8.2.2).

use foldhash::HashSet;

use super::report::Report;
use crate::diag::{Code, message};
use crate::edigeo::fields::{LABELS, WORDS};
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::elements::{Kind, Object};
use crate::edigeo::record::Pointer;
use crate::edigeo::rules::labels;
use crate::edigeo::standard::{PARCEL, SECTION};

/// An object, and the attribute of it that a label shows.
type Shown = (usize, u32);

pub(super) fn check(lot: &Lot<'_>, report: &mut Report<'_>) {
    let mut shown = HashSet::default();
    for (index, label) in lot.objects_of(LABELS) {
        direction(lot, index, report);
        let Some((owner, attribute)) = shown_by(lot, index, label) else {
            continue;
        };
        let code = lot.catalog.attributes[attribute as usize].code;
        let is_standard = lot.class(&lot.elements.objects[owner]).standard.is_some();
        if !shown.insert((owner, attribute)) {
            let message = message!(
                "{code} of {name} has several labels; keep one",
                code,
                name = lot.name_of(owner)
            );
            report.add_object(lot, index, Code::SEVERAL_LINKS, message);
        } else if is_standard && !WORDS.contains(&code) {
            let message = message!(
                "a label shows {code} of {name}, which is not an attribute to be drawn; \
                 point ATR to its TEX",
                code,
                name = lot.name_of(owner)
            );
            report.add_object(lot, index, Code::UNREADABLE_LABEL, message);
            shown.extend(words_of(lot, owner).map(|word| (owner, word)));
        }
    }
    several_owners(lot, report);
    if !report.has_damage() {
        missing_labels(lot, &shown, report);
    }
}

fn shown_by(lot: &Lot<'_>, index: usize, label: &Object<'_>) -> Option<Shown> {
    let owner = lot.graph.owners[index]?;
    let pointer = Pointer::parse(lot.text(label, "ATR")?.as_bytes())?;
    Some((owner as usize, lot.catalog.attributes.number(pointer.id)?))
}

/// The attributes of an object that must be drawn.
fn words_of(lot: &Lot<'_>, index: usize) -> impl Iterator<Item = u32> {
    let object = &lot.elements.objects[index];
    let class = lot.class(object).standard;
    let entries = lot.elements.values_in(&object.values).iter();
    entries
        .filter(move |entry| {
            let code = lot.catalog.attributes[entry.attribute as usize].code;
            class.is_some_and(|class| labels::is_drawn(class, code))
                && entry
                    .value
                    .text()
                    .is_some_and(|text| !text.trim().is_empty())
        })
        .map(|entry| entry.attribute)
}

fn missing_labels(lot: &Lot<'_>, shown: &HashSet<Shown>, report: &mut Report<'_>) {
    for (index, object) in lot.elements.objects.iter().enumerate() {
        let Some(word) = words_of(lot, index).find(|&word| !shown.contains(&(index, word))) else {
            continue;
        };
        let is_off_the_plan =
            lot.class(object).is(PARCEL) && lot.text(object, "INDP") == Some("02");
        if !is_off_the_plan {
            let message = message!(
                "{name} has no label for its {code}, which is therefore not on the plan; \
                 add one",
                name = lot.name_of(index),
                code = lot.catalog.attributes[word as usize].code
            );
            report.add_object(lot, index, Code::MISSING_LABEL, message);
        }
    }
}

fn several_owners(lot: &Lot<'_>, report: &mut Report<'_>) {
    let is_label = |&index: &u32| lot.class(&lot.elements.objects[index as usize]).is(LABELS);
    for link in &lot.elements.links {
        if lot.catalog.relations[link.relation as usize].code != "IWW" {
            continue;
        }
        let mut members = lot.elements.targets_of(link, Kind::Object);
        let Some(label) = members.clone().find(is_label) else {
            continue;
        };
        let owner = lot.graph.owners[label as usize];
        if let Some(other) = members.find(|member| Some(*member) != owner && !is_label(member)) {
            let message = message!(
                "{name} also names {other}; keep one",
                name = lot.name_of(label as usize),
                other = lot.name_of(other as usize)
            );
            report.add_object(lot, label as usize, Code::SEVERAL_LINKS, message);
        }
    }
}

fn direction(lot: &Lot<'_>, index: usize, report: &mut Report<'_>) {
    let label = &lot.elements.objects[index];
    let vector = |x, y| Some([lot.value(label, x).number()?, lot.value(label, y).number()?]);
    let (Some(height), Some(base)) = (vector("DI1", "DI2"), vector("DI3", "DI4")) else {
        return;
    };
    let owner = lot.graph.owners[index].map(|owner| &lot.elements.objects[owner as usize]);
    let message = if !labels::is_legible(base, height) {
        message!(
            "{name} is flat or mirrored; correct its vectors, DI1 to DI4",
            name = lot.name_of(index)
        )
    } else if owner.is_some_and(|it| lot.class(it).is(SECTION)) && !labels::reads_north_up(base) {
        message!(
            "{name} must read with north up; correct its vectors, DI1 to DI4",
            name = lot.name_of(index)
        )
    } else {
        return;
    };
    report.add_object(lot, index, Code::UNREADABLE_LABEL, message);
}
