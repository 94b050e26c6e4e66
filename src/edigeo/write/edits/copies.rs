//! Tells apart the rows that share an id, and gives ids to new objects.
//!
//! Splitting or pasting copies every field. One row stays the object that it was, and the others are new.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::diag::message;
use crate::edigeo::fields::{LABELS, OBJECT_RID};
use crate::edigeo::ids::SheetId;
use crate::edigeo::standard::{COMMUNE, PARCEL, SECTION};
use crate::edigeo::write::notes::Notes;
use crate::edigeo::write::plan::{Change, Object, Plan};

/// An id that a pointer can hold within one line.
const MAX_ID_LENGTH: usize = 48;

pub(super) fn tell_apart(plan: &mut Plan<'_>, notes: &mut Notes) {
    restore_keys(&mut plan.objects);
    for rows in namesakes(&plan.objects) {
        let mut by_sheet: BTreeMap<Option<SheetId>, Vec<usize>> = BTreeMap::new();
        for row in unite_repeats(&mut plan.objects, &rows) {
            let sheet = plan.objects[row].derived.sheet;
            by_sheet.entry(sheet).or_default().push(row);
        }
        for twins in by_sheet.values() {
            choose_original(&mut plan.objects, twins);
        }
    }
    trace_parcels(plan);
    give_ids(plan, notes);
}

/// A copy whose `UID` was cleared still has the `OBJECT_RID` of its original.
fn restore_keys(objects: &mut [Object<'_>]) {
    let lacks_uid = |object: &Object<'_>| !object.id.is_empty() && object.derived.key == object.id;
    let mut wanted: HashMap<(&str, String), Vec<usize>> = HashMap::default();
    for (index, object) in objects.iter().enumerate() {
        if lacks_uid(object) {
            let name = (object.class.name.as_str(), object.id.clone());
            wanted.entry(name).or_default().push(index);
        }
    }
    if wanted.is_empty() {
        return;
    }
    for index in 0..objects.len() {
        let object = &objects[index];
        if lacks_uid(object) {
            continue;
        }
        let key = object.derived.key.clone();
        let name = (object.class.name.as_str(), object.id.clone());
        for copy in wanted.remove(&name).unwrap_or_default() {
            objects[copy].derived.key.clone_from(&key);
            objects[copy].change = Change::NEW;
        }
    }
}

/// The groups of rows of one class that have one key.
fn namesakes(objects: &[Object<'_>]) -> Vec<Vec<usize>> {
    let mut firsts = HashMap::default();
    let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (index, object) in objects.iter().enumerate() {
        if object.derived.key.is_empty() {
            continue;
        }
        let name = (&object.class.name, &object.derived.key);
        let first = *firsts.entry(name).or_insert(index);
        if first != index {
            groups
                .entry(first)
                .or_insert_with(|| vec![first])
                .push(index);
        }
    }
    groups.into_values().collect()
}

/// Where the sheets were not merged, each gives a row to an object that they share. Returns the rows that remain.
fn unite_repeats(objects: &mut [Object<'_>], rows: &[usize]) -> Vec<usize> {
    /// Beyond this many different objects with one key, no more are compared.
    const MAX_COMPARED: usize = 64;
    let mut distinct: Vec<usize> = Vec::new();
    for &row in rows {
        let mut earlier = distinct.iter().copied().take(MAX_COMPARED);
        match earlier.find(|&first| is_repeat(&objects[first], &objects[row])) {
            Some(first) => {
                let sheets = std::mem::take(&mut objects[row].sheets);
                objects[first].sheets.extend(sheets);
                if objects[row].dates.updated > objects[first].dates.updated {
                    objects[first].dates.updated = objects[row].dates.updated;
                    objects[first].geometry = objects[row].geometry.take();
                }
                objects[row].is_left_out = true;
            }
            None => distinct.push(row),
        }
    }
    // Each of those that differ is where its own row says.
    for &row in &distinct {
        objects[row].derived.lists_sheets = true;
    }
    distinct
}

fn is_repeat(first: &Object<'_>, other: &Object<'_>) -> bool {
    if first.values != other.values {
        return false;
    }
    let Some(sheet) = other.derived.sheet else {
        // The legacy schema cannot send each copy back to its sheet, so one must do for all.
        return first.geometry == other.geometry || other.is(COMMUNE) || other.is(SECTION);
    };
    // A label stays with its sheet, where its owner may be another row.
    !other.is(LABELS)
        && !first.sheets.contains(&sheet)
        && first.geometry == other.geometry
        && first.dates.created == other.dates.created
        && first.dates.updated == other.dates.updated
}

/// The row that has kept its id and its IDU, or else the first, which an editor changes in place.
fn choose_original(objects: &mut [Object<'_>], twins: &[usize]) {
    let is_renumbered = |object: &Object<'_>| {
        let former = object.derived.former_idu();
        former.is_some_and(|former| former != object.idu())
    };
    let distance = |&row: &usize| (objects[row].change.is_new, is_renumbered(&objects[row]));
    let Some(original) = twins.iter().copied().min_by_key(distance) else {
        return;
    };
    for &copy in twins.iter().filter(|&&row| row != original) {
        objects[copy].change = Change::NEW;
        objects[copy].original = Some(original);
    }
}

/// A parcel that has lost both its ids may still have the `ID` of the one that it was cut from.
fn trace_parcels(plan: &mut Plan<'_>) {
    let (new, old): (Vec<usize>, Vec<usize>) = plan
        .objects_of(PARCEL)
        .into_iter()
        .partition(|&parcel| plan.objects[parcel].change.is_new);
    if new.is_empty() {
        return;
    }
    let by_former_idu: HashMap<String, usize> = old
        .into_iter()
        .filter_map(|parcel| {
            Some((
                plan.objects[parcel].derived.former_idu()?.to_owned(),
                parcel,
            ))
        })
        .collect();
    for parcel in new {
        if plan.objects[parcel].original.is_none()
            && let Some(idu) = plan.objects[parcel].derived.former_idu()
        {
            plan.objects[parcel].original = by_former_idu.get(idu).copied();
        }
    }
}

/// The number of an id like `Objet_12`, or of a UID that ends in one.
fn number_of(id: &str) -> Option<u64> {
    let (_, number) = id.rsplit_once("Objet_")?;
    number.parse().ok().filter(|&number| number < 1 << 60)
}

fn give_ids(plan: &mut Plan<'_>, notes: &mut Notes) {
    // What still refers to a deleted object keeps its id from being given to another.
    let objects = plan.objects.iter().map(|object| &object.id);
    let ends = plan
        .link_rows
        .iter()
        .flat_map(|row| [&row.child_key, &row.parent_key]);
    let numbers = objects.chain(ends).filter_map(|id| number_of(id));
    plan.last_number = numbers.max().unwrap_or(0);

    for index in 0..plan.objects.len() {
        let object = &plan.objects[index];
        let fits_a_pointer = object.id.len() <= MAX_ID_LENGTH
            && object
                .id
                .bytes()
                .all(|byte| byte.is_ascii_graphic() && byte != b';');
        if !fits_a_pointer {
            let cause = message!("a pointer cannot hold this id, so it gets a new one");
            notes.example(OBJECT_RID.to_owned(), object.about_field(OBJECT_RID, cause));
        }
        if object.change.is_new || !fits_a_pointer {
            plan.objects[index].id = plan.new_id();
        }
    }
}
