//! Keeps labels true to their owners: one for each word, at the object, and in its sheets (§6, §8.2.2).

use std::collections::BTreeMap;

use super::finder::{Arrows, Finder};
use super::lettering::{self, Place};
use crate::diag::{Result, message};
use crate::edigeo::fields::{IDU, LABEL_TEXT, LABELS, WORDS};
use crate::edigeo::record::writer::{encode, real};
use crate::edigeo::rules;
use crate::edigeo::standard::{Nature, PARCEL, SECTION};
use crate::edigeo::write::notes::Notes;
use crate::edigeo::write::plan::{Object, Plan, ShapeChange};
use crate::model::{Geometry, Vertex};

/// The classes whose label stands inside the object, unless an arrow leads there.
const LABELLED_INSIDE: [&str; 4] = [PARCEL, SECTION, "SUBDFISC", "CHARGE"];
/// A label farther than this, in metres, from an object that has moved was left behind.
const LEFT_BEHIND: f64 = 5.0;
/// Without another sign of an edit, a label must be this far away to be moved.
const BEYOND_ANY_ODDITY: f64 = 100.0;
const USUAL_SCALE: f64 = 1000.0;

/// The code of the word that a label shows.
fn word_of(label: &Object<'_>) -> Option<&'static str> {
    let code = label.value("ATR").unwrap_or(WORDS[0]);
    WORDS.iter().copied().find(|&word| word == code)
}

/// A label's `TEXT` is what its owner said when it was read, so a difference shows an edit.
pub(super) fn compare_texts(plan: &mut Plan<'_>, notes: &mut Notes) -> Result<()> {
    for index in plan.objects_of(LABELS) {
        let label = &plan.objects[index];
        let Some(owner) = label.owner else {
            if label.change.is_new {
                let text = message!("these labels have no OWNER_UID, and so show nothing");
                notes.name(text, label.describe());
            }
            continue;
        };
        let (Some(code), Some(shown)) = (word_of(label), label.derived.text.clone()) else {
            continue;
        };
        let object = &plan.objects[owner];
        if object.word(code) == shown {
            continue;
        }
        if !object.word(code).is_empty() {
            if !object.class.has_attribute(IDU) && !object.change.is_new {
                let text = message!("labels show the text of their object, not their own TEXT");
                let name = message!(
                    "{object} (\"{word}\" for \"{shown}\")",
                    object = object.name(),
                    word = object.word(code),
                    shown
                );
                notes.name(text, name);
            }
        } else if label.is_from_scratch() && object.class.has_attribute(code) {
            // A label that is drawn with a text gives it to an object that has none.
            if let Err(character) = encode(&shown) {
                let cause = message!(
                    "the character '{character}' is outside Latin-1's text; replace it",
                    character
                );
                return Err(label.refuse_field(LABEL_TEXT, cause));
            }
            plan.objects[owner].set(code, shown);
        } else if !object.class.has_attribute(IDU) {
            notes.name(
                message!("labels are removed with their text"),
                object.name(),
            );
            plan.objects[index].is_left_out = true;
        }
        plan.objects[owner].change.has_new_text = true;
    }
    Ok(())
}

pub(super) fn complete(plan: &mut Plan<'_>, notes: &mut Notes) {
    for (label, place) in left_behind(plan) {
        if let Some(owner) = plan.objects[label].owner {
            let text = message!("labels that were no longer at their object are put back");
            notes.name(text, plan.objects[owner].name());
            if plan.objects[owner].class.nature == Nature::Line {
                plan.objects[label].turn_label(place.angle);
            }
        }
        plan.objects[label].geometry = Some(Geometry::Point(place.corner));
    }
    let mut labels: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for label in plan.objects_of(LABELS) {
        if let Some(owner) = plan.objects[label].owner {
            labels.entry(owner).or_default().push(label);
        }
    }
    let has_layer = !labels.is_empty();
    for owner in 0..plan.objects.len() {
        let own = labels.get(&owner).map_or(&[][..], Vec::as_slice);
        follow_owner(plan, owner, own);
        add_missing(plan, owner, own, has_layer, notes);
    }
}

/// The words of an object, each with its code.
fn words<'o>(object: &'o Object<'_>) -> (Vec<&'static str>, Vec<&'o str>) {
    let all = WORDS.iter().map(|&code| (code, object.word(code)));
    all.filter(|(_, word)| !word.is_empty()).unzip()
}

fn height_of(object: &Object<'_>) -> Option<f64> {
    object.class.standard?.label_height
}

/// The labels to move, each with its new place. One that the user has placed stays there.
fn left_behind(plan: &Plan<'_>) -> Vec<(usize, Place)> {
    let surroundings = Surroundings::of(plan);
    let new_place = |label: &Object<'_>| {
        let owner = &plan.objects[label.owner?];
        let shape = owner.geometry.as_ref()?;
        if label.change.may_be_reshaped() || !surroundings.is_astray(label.inner_point()?, owner) {
            return None;
        }
        let (codes, words) = words(owner);
        let position = codes
            .iter()
            .position(|&code| Some(code) == word_of(label))?;
        let height = label.number("HEI").or(height_of(owner))?;
        let places = lettering::places(shape, owner.class.nature, &words, height);
        places.get(position).copied()
    };
    let labels = plan.objects_of(LABELS).into_iter();
    labels
        .filter_map(|label| Some((label, new_place(&plan.objects[label])?)))
        .collect()
}

/// What tells whether a label that is off its object has been left there.
struct Surroundings<'s> {
    arrows: Arrows<'s>,
    edited_parcels: Finder<'s>,
}

impl<'s> Surroundings<'s> {
    fn of(plan: &'s Plan<'s>) -> Self {
        let mut edited = plan.objects_of(PARCEL);
        edited.retain(|&parcel| plan.objects[parcel].change.may_be_reshaped());
        Self {
            arrows: Arrows::new(&plan.objects),
            edited_parcels: Finder::among(&plan.objects, edited),
        }
    }

    fn is_astray(&self, label: Vertex, owner: &Object<'_>) -> bool {
        let (Some(class), Some(shape)) = (owner.class.standard, &owner.geometry) else {
            return false;
        };
        let gap = owner.distance_to(label);
        let Some(reach) = rules::labels::reach(class, owner.value("SYM"), USUAL_SCALE) else {
            return false;
        };
        if gap == 0.0 {
            return false;
        }
        let is_inside = LABELLED_INSIDE.contains(&class.name);
        let max_gap = match owner.change.shape {
            ShapeChange::Certain if is_inside => 0.0,
            ShapeChange::Certain => LEFT_BEHIND,
            ShapeChange::Likely | ShapeChange::Retouched
                if owner.is(PARCEL) && self.edited_parcels.at(label).is_some() =>
            {
                0.0
            }
            ShapeChange::Likely | ShapeChange::Retouched => reach,
            ShapeChange::None => reach.max(BEYOND_ANY_ODDITY),
        };
        gap > max_gap
            && !(rules::labels::may_use_arrow(class) && self.arrows.lead_into(label, shape))
    }
}

fn label_id(code: &str, owner: &Object<'_>) -> String {
    format!("Attribut_{code}_id_{}", owner.id)
}

/// A label is in its owner's sheets, unless it came in only some of them.
fn follow_owner(plan: &mut Plan<'_>, owner: usize, labels: &[usize]) {
    for &index in labels {
        let [label, object] = [&plan.objects[index], &plan.objects[owner]];
        let keeps_sheets = label.derived.lists_sheets
            && !label.change.is_new
            && !object.change.is_reshaped()
            && !label.sheets.is_empty()
            && label.sheets.is_subset(&object.sheets);
        // Its id is made of its owner's, which it no longer has if it went to the new part of a split.
        let new_id = match word_of(label) {
            Some(code) if object.original.is_some() && !label.change.is_new => {
                label_id(code, object)
            }
            _ => label.id.clone(),
        };
        if !keeps_sheets {
            plan.objects[index].sheets = object.sheets.clone();
        }
        plan.objects[index].id = new_id;
    }
}

/// `has_layer` says that the source has labels, so that one that lacks is a sign of a new word.
fn add_missing(
    plan: &mut Plan<'_>,
    owner: usize,
    labels: &[usize],
    has_layer: bool,
    notes: &mut Notes,
) {
    let missing = missing_labels(plan, owner, labels);
    let object = &mut plan.objects[owner];
    if missing.is_empty() {
        return;
    }
    if !object.change.is_new {
        notes.name(message!("labels are added"), object.name());
        let is_optional = |code| {
            let attribute = object
                .class
                .standard
                .and_then(|class| class.attribute(code));
            attribute.is_some_and(|attribute| !attribute.is_required)
        };
        let name = object.derived.text.as_deref().unwrap_or("");
        let is_new_word = |code| is_optional(code) && !name.contains(object.word(code));
        if has_layer && missing.iter().any(|label| is_new_word(label.code)) {
            object.change.has_new_text = true;
        }
    }
    for Missing {
        code,
        place,
        height,
    } in missing
    {
        let id = label_id(code, &plan.objects[owner]);
        let sheets = plan.objects[owner].sheets.clone();
        let label = plan.add(LABELS, id);
        label.owner = Some(owner);
        label.sheets = sheets;
        label.geometry = Some(Geometry::Point(place.corner));
        label.set("ATR", code);
        label.set("HEI", real(height));
        label.turn_label(place.angle);
        lettering::fill_in(label);
    }
}

struct Missing {
    code: &'static str,
    place: Place,
    height: f64,
}

/// A word that is added to a name goes on from the one before it, in the same size.
fn missing_labels(plan: &Plan<'_>, owner: usize, labels: &[usize]) -> Vec<Missing> {
    let object = &plan.objects[owner];
    let (Some(mut height), Some(shape)) = (height_of(object), &object.geometry) else {
        return Vec::new();
    };
    let is_off_plan = object.word("INDP") == "02";
    let label_of = |code| {
        let mut own = labels.iter().map(|&label| &plan.objects[label]);
        own.find(|label| word_of(label) == Some(code))
    };
    let (codes, words) = words(object);
    if object.is_left_out || is_off_plan || codes.iter().all(|&code| label_of(code).is_some()) {
        return Vec::new();
    }
    let nature = object.class.nature;
    let places = lettering::places(shape, nature, &words, height);
    let mut missing = Vec::new();
    let mut next: Option<Place> = None;
    for ((code, word), usual) in codes.into_iter().zip(words).zip(places) {
        let mut place = next;
        if let Some(label) = label_of(code) {
            height = label.number("HEI").unwrap_or(height);
            place = Place::of(label);
        } else {
            let place = place.unwrap_or(usual);
            missing.push(Missing {
                code,
                place,
                height,
            });
        }
        next = place.map(|place| place.after(word, height, nature));
    }
    missing
}
