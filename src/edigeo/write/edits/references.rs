//! Follows the keys in link tables and labels, and notes those that lead nowhere.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use crate::diag::message;
use crate::edigeo::fields::LABELS;
use crate::edigeo::ids::SheetId;
use crate::edigeo::standard::PARCEL;
use crate::edigeo::write::notes::Notes;
use crate::edigeo::write::plan::{Link, Object, Plan};
use crate::model::Vertex;

/// What edits have left hanging.
#[derive(Default)]
pub(super) struct LooseEnds {
    /// By key, the objects that are referred to and no longer exist.
    pub gone: BTreeMap<String, Gone>,
    /// The children that have lost a link, and so have all theirs worked out again.
    pub unsettled: BTreeSet<usize>,
    /// For a child of a parcel that was merged, the parcels that took its place.
    pub heirs: BTreeMap<usize, Vec<usize>>,
}

#[derive(Default)]
pub(super) struct Gone {
    /// Whether a link shows that it was a parcel.
    pub was_parcel: bool,
    pub children: Vec<usize>,
    /// Where its label stood.
    pub label: Option<Vertex>,
}

pub(super) fn resolve(plan: &mut Plan<'_>, notes: &mut Notes) -> LooseEnds {
    let mut loose_ends = LooseEnds::default();
    let keys = Keys::of(&plan.objects);
    resolve_links(plan, &keys, &mut loose_ends, notes);
    resolve_owners(plan, &keys, &mut loose_ends, notes);
    restore_listed_parcels(plan, &mut loose_ends, notes);
    loose_ends
}

struct Keys(HashMap<String, Vec<usize>>);

impl Keys {
    fn of(objects: &[Object<'_>]) -> Self {
        let mut keys: HashMap<String, Vec<usize>> = HashMap::default();
        for (index, object) in objects.iter().enumerate() {
            if !object.derived.key.is_empty() && !object.is_left_out && !object.is(LABELS) {
                let key = object.derived.key.clone();
                keys.entry(key).or_default().push(index);
            }
        }
        Self(keys)
    }

    /// A layer that has lost its UIDs is still found by the record id that they ended in.
    fn all(&self, key: &str) -> &[usize] {
        let by_record_id = || self.0.get(key.split_once(':')?.1);
        self.0
            .get(key)
            .or_else(by_record_id)
            .map_or(&[], Vec::as_slice)
    }

    /// The original with this key: of one of these classes and in this sheet, if there is a choice.
    fn find(
        &self,
        objects: &[Object<'_>],
        key: &str,
        classes: &[&str],
        sheet: Option<SheetId>,
    ) -> Option<usize> {
        self.all(key).iter().copied().min_by_key(|&index| {
            let object = &objects[index];
            (
                !classes.contains(&object.class.name.as_str()),
                is_outside(object, sheet),
                object.original.is_some(),
            )
        })
    }
}

fn is_outside(object: &Object<'_>, sheet: Option<SheetId>) -> bool {
    sheet.is_some_and(|sheet| !object.sheets.contains(&sheet))
}

fn resolve_links(plan: &mut Plan<'_>, keys: &Keys, loose_ends: &mut LooseEnds, notes: &mut Notes) {
    for row in std::mem::take(&mut plan.link_rows) {
        let relation = &plan.catalog.relations[row.relation];
        let child_classes = relation.standard.map_or(&[][..], |known| known.children);
        let parent_class = relation.standard.map_or("", |known| known.parent);
        let child = keys.find(&plan.objects, &row.child_key, child_classes, row.sheet);
        let parent = keys.find(&plan.objects, &row.parent_key, &[parent_class], row.sheet);
        if let (Some(child), Some(parent)) = (child, parent) {
            plan.links.insert(Link {
                child,
                relation: row.relation,
                parent,
            });
            continue;
        }
        let (key, class) = match child {
            None => (row.child_key, child_classes.first().copied()),
            Some(_) => (row.parent_key, Some(parent_class)),
        };
        note_gone(&key, loose_ends, notes);
        let gone = loose_ends.gone.entry(key).or_default();
        if class == Some(PARCEL) {
            gone.was_parcel = true;
            if let Some(child) = child {
                gone.children.push(child);
            }
        }
    }
}

fn note_gone(key: &str, loose_ends: &LooseEnds, notes: &mut Notes) {
    if !loose_ends.gone.contains_key(key) {
        notes.name(
            message!("the links and labels of objects that no longer exist are left out"),
            message!("\"{key}\"", key),
        );
    }
}

/// Of the parts of a split, a label goes to the one that it is on.
fn resolve_owners(plan: &mut Plan<'_>, keys: &Keys, loose_ends: &mut LooseEnds, notes: &mut Notes) {
    for index in plan.objects_of(LABELS) {
        let label = &plan.objects[index];
        let key = &label.derived.owner_key;
        if key.is_empty() {
            continue;
        }
        let owner = match *keys.all(key) {
            [] => None,
            [only] => Some(only),
            ref several => nearest_owner(&plan.objects, several, label),
        };
        if owner.is_none() {
            note_gone(key, loose_ends, notes);
            loose_ends.gone.entry(key.clone()).or_default().label = label.inner_point();
        }
        plan.objects[index].owner = owner;
        plan.objects[index].is_left_out = owner.is_none();
    }
}

fn nearest_owner(
    objects: &[Object<'_>],
    candidates: &[usize],
    label: &Object<'_>,
) -> Option<usize> {
    let point = label.inner_point();
    let gap = |owner: &Object<'_>| point.map_or(0.0, |point| owner.distance_to(point));
    candidates.iter().copied().min_by(|&a, &b| {
        let [a, b] = [&objects[a], &objects[b]];
        let by_sheet = is_outside(a, label.derived.sheet).cmp(&is_outside(b, label.derived.sheet));
        by_sheet.then(gap(a).total_cmp(&gap(b)))
    })
}

/// `PARCELLES` still has the links whose rows or whose whole table are gone, as the administration made them.
fn restore_listed_parcels(plan: &mut Plan<'_>, loose_ends: &mut LooseEnds, notes: &mut Notes) {
    let parcels = parcels_by_idu(plan);
    let children = loose_ends.gone.values().flat_map(|gone| &gone.children);
    let bereft: BTreeSet<usize> = children.copied().collect();
    for (index, relation) in plan.catalog.standard_relations() {
        if relation.parent != PARCEL {
            continue;
        }
        for child in plan.objects_of(relation.children[0]) {
            let object = &plan.objects[child];
            let list = object.derived.parcels.as_deref().unwrap_or("");
            if list.is_empty() || object.original.is_some() {
                continue;
            }
            let ids: Vec<&str> = list.split(',').map(str::trim).collect();
            let linked = plan.parents(child, index);
            if linked.len() >= ids.len() {
                continue;
            }
            // An id may have the department in front.
            let find = |id: &&str| parcels.get(*id).or(parcels.get(id.get(2..)?)).copied();
            let listed: BTreeSet<usize> = ids.iter().filter_map(find).collect();
            if listed.len() < ids.len() && !bereft.contains(&child) {
                loose_ends.unsettled.insert(child);
            }
            if linked.is_empty() && !listed.is_empty() {
                let text = message!(
                    "links missing from {relation} are taken from the field PARCELLES",
                    relation = relation.id
                );
                notes.name(text, object.name());
                plan.set_parents(child, index, listed);
            }
        }
    }
}

/// By the IDU that each had when it was read, or else that it has.
fn parcels_by_idu(plan: &Plan<'_>) -> HashMap<String, usize> {
    let parcels = plan.objects_of(PARCEL);
    let mut by_idu = HashMap::default();
    for &parcel in &parcels {
        by_idu.insert(plan.objects[parcel].idu().to_owned(), parcel);
    }
    for &parcel in &parcels {
        let object = &plan.objects[parcel];
        if let Some(idu) = object.derived.former_idu()
            && object.original.is_none()
        {
            by_idu.insert(idu.to_owned(), parcel);
        }
    }
    by_idu
}
