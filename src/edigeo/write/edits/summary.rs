//! Dates what has changed (§4.6), and tells the user what that is.

use foldhash::HashSet;

use crate::diag::{Decimal, message};
use crate::edigeo::fields::{LABELS, WORDS};
use crate::edigeo::rules::legal_area;
use crate::edigeo::standard::PARCEL;
use crate::edigeo::write::notes::Notes;
use crate::edigeo::write::plan::{Object, Plan};
use crate::model::Date;
use crate::topology::measure;

pub(super) fn date_and_report(plan: &mut Plan<'_>, date: Date, notes: &mut Notes) {
    let old = plan.objects.iter().filter(|object| !object.change.is_new);
    let old_dates: HashSet<Option<i64>> = old
        .map(|object| object.dates.created.map(Date::number))
        .collect();
    // Where all is new, as with Etalab's layers, nothing is an edit.
    let came_from_lots = !old_dates.is_empty();
    for object in &mut plan.objects {
        if object.is_left_out || object.is(LABELS) {
            continue;
        }
        if object.change.is_new {
            let is_copied = old_dates.contains(&object.dates.created.map(Date::number));
            if is_copied || object.original.is_some() {
                object.dates.created = None;
                object.dates.updated = None;
            }
            object.dates.created.get_or_insert(date);
            object.dates.updated.get_or_insert(date);
        } else if object.change.is_certain() {
            object.dates.updated = object.dates.updated.max(Some(date));
        }
        if came_from_lots {
            report(object, notes);
        }
    }
}

fn report(object: &Object<'_>, notes: &mut Notes) {
    let change = object.change;
    if change.is_new {
        notes.name(message!("new objects get an id and a date"), object.name());
    } else if change.is_renumbered {
        let text = message!("renumbered objects show their new number, and get a new date");
        notes.name(text, object.name());
    } else if change.is_certain() {
        notes.name(message!("changed objects get a new date"), object.name());
    } else if has_edited_name(object) {
        let text = message!("NOM follows from TEX to TEX10, which are written instead; edit those");
        notes.name(text, object.name());
    }
    if object.is(PARCEL) && (change.is_certain() || change.may_be_reshaped()) {
        doubt_legal_area(object, notes);
        let shape = object.geometry.as_ref();
        if shape.is_some_and(|shape| shape.members().len() > 1) {
            notes.name(
                message!("these parcels are in several pieces, which the standard does not allow"),
                object.name(),
            );
        }
    }
}

/// `NOM` has the same words, in any order, unless one of the two was edited.
fn has_edited_name(object: &Object<'_>) -> bool {
    let Some(name) = &object.derived.text else {
        return false;
    };
    let words = WORDS.iter().map(|code| object.word(code));
    let mut words: Vec<&str> = words.flat_map(str::split_whitespace).collect();
    let mut named: Vec<&str> = name.split_whitespace().collect();
    words.sort_unstable();
    named.sort_unstable();
    words != named
}

/// SUPF is a legal figure, which only the administration can change.
fn doubt_legal_area(parcel: &Object<'_>, notes: &mut Notes) {
    /// A parcel that has just been redrawn is held to its area more closely than an old one.
    const REDRAWN_TOLERANCE: f64 = 0.02;
    /// SUPF is in whole square metres.
    const MIN_TOLERANCE: f64 = 1.0;
    let (Some(legal), Some(shape)) = (parcel.number("SUPF"), &parcel.geometry) else {
        return;
    };
    let drawn = measure::area(shape);
    let is_close = (drawn - legal).abs() <= MIN_TOLERANCE.max(REDRAWN_TOLERANCE * legal);
    if is_close || (!parcel.change.is_reshaped() && legal_area::fits(legal, shape)) {
        return;
    }
    let name = message!(
        "{parcel} ({legal} m², drawn {drawn} m²)",
        parcel = parcel.name(),
        legal = Decimal(legal, 0),
        drawn = Decimal(drawn, 0)
    );
    let text = message!("SUPF is written as it is, but no longer fits these edited parcels");
    notes.name_each(text, name);
}
