//! Works out again the links to parcels that an edit has made or undone. All others stay as they came.

use std::collections::BTreeSet;

use super::finder::Finder;
use super::references::LooseEnds;
use crate::diag::{Message, message};
use crate::edigeo::rules::links::{Tie, is_within};
use crate::edigeo::standard::{PARCEL, Relation};
use crate::edigeo::write::notes::Notes;
use crate::edigeo::write::plan::{Object, Plan};
use crate::model::{Bounds, Geometry, Vertex};
use crate::topology::measure;

/// How near, in metres, an edited parcel must be to concern what stands by it.
const NEARBY: f64 = 0.1;
const ON_BOUNDARY: f64 = 0.005;
/// Most street numbers are this near to their parcel.
const IN_STREET: f64 = 25.0;
/// The share of an area that may stick out into the next sheet or parcel without being in it.
const OVERHANG: f64 = 0.01;

pub(super) fn to_parcels(plan: &mut Plan<'_>, loose_ends: &LooseEnds, notes: &mut Notes) {
    for (index, relation) in plan.catalog.standard_relations() {
        if relation.parent != PARCEL {
            continue;
        }
        let children = plan.objects_of(relation.children[0]);
        if children.is_empty() {
            continue;
        }
        let linker = Linker::new(plan, loose_ends);
        let mut changes = Vec::new();
        for child in children {
            let Some(child) = Child::of(plan, child, index, loose_ends) else {
                continue;
            };
            let parents = linker.parents(Tie::of(relation), &child);
            linker.report(relation, &child, &parents, notes);
            if parents != child.old {
                changes.push((child.index, parents));
            }
        }
        for (child, parents) in changes {
            plan.set_parents(child, index, parents);
        }
    }
}

struct Child<'c> {
    index: usize,
    object: &'c Object<'c>,
    shape: &'c Geometry,
    /// The parcels that it came linked to, less those that it is no longer at.
    old: BTreeSet<usize>,
    /// Whether `old` is known to be incomplete.
    is_unsettled: bool,
    /// Whether the source uses this relation at all.
    has_table: bool,
}

impl<'c> Child<'c> {
    fn of(
        plan: &'c Plan<'c>,
        index: usize,
        relation: usize,
        loose_ends: &LooseEnds,
    ) -> Option<Self> {
        let object = &plan.objects[index];
        let has_table = plan.catalog.relations[relation].has_table;
        let has_source = has_table || object.derived.parcels.is_some();
        Some(Self {
            index,
            object,
            shape: object.geometry.as_ref()?,
            old: plan.parents(index, relation),
            is_unsettled: !has_source || loose_ends.unsettled.contains(&index),
            has_table,
        })
    }
}

struct Linker<'l> {
    objects: &'l [Object<'l>],
    loose_ends: &'l LooseEnds,
    parcels: Finder<'l>,
    edited: Finder<'l>,
    /// The parcels that were cut from another.
    cuts: Vec<usize>,
}

impl<'l> Linker<'l> {
    fn new(plan: &'l Plan<'l>, loose_ends: &'l LooseEnds) -> Self {
        let objects = &plan.objects[..];
        let mut edited = plan.objects_of(PARCEL);
        edited.retain(|&parcel| objects[parcel].change.may_be_reshaped());
        let mut cuts = edited.clone();
        cuts.retain(|&parcel| objects[parcel].original.is_some());
        Self {
            objects,
            loose_ends,
            parcels: Finder::of_class(objects, PARCEL),
            edited: Finder::among(objects, edited),
            cuts,
        }
    }

    fn parents(&self, tie: Tie, child: &Child<'_>) -> BTreeSet<usize> {
        if tie == Tie::Addresses {
            return self.addressees(child);
        }
        let is_redone = child.is_unsettled || child.object.change.may_be_reshaped();
        if !is_redone && self.edited.within(child.shape, NEARBY).is_empty() {
            return match tie {
                Tie::StandsOn => self.with_seat(child),
                Tie::Marks => self.with_boundaries(child, child.old.clone()),
                _ => child.old.clone(),
            };
        }
        let mut found = self.parcels.parents(tie, child.shape);
        if tie == Tie::StandsOn {
            self.keep_to_one_sheet(child, &mut found);
        }
        if child.object.change.is_reshaped() {
            return found;
        }
        let change_of = |parcel: usize| self.objects[parcel].change;
        if tie == Tie::PartOf {
            let mut concerned = found.union(&child.old);
            let is_concerned =
                is_redone || concerned.any(|&parcel| change_of(parcel).is_reshaped());
            let is_astray = child.old.is_disjoint(&found) && !child.old.is_empty();
            if found.is_empty() || !(is_concerned || is_astray) {
                return child.old.clone();
            }
            return found;
        }
        // Between two objects that are both as they came, so is the link or the lack of one.
        let mut parents = child.old.clone();
        parents.retain(|&parcel| !change_of(parcel).is_reshaped());
        found.retain(|&parcel| is_redone || change_of(parcel).may_be_reshaped());
        parents.extend(found);
        if tie == Tie::Marks {
            return self.with_boundaries(child, parents);
        }
        parents
    }

    /// A building that has no link to the parcel under most of it has been moved there.
    fn with_seat(&self, child: &Child<'_>) -> BTreeSet<usize> {
        let is_unlinked = |parcel: usize| self.lacks_link(child, parcel);
        // Looking under its centre first spares measuring overlaps for nearly every building.
        if let Some([x, y]) = child.shape.bounds().centre()
            && self.parcels.at(Vertex::new(x, y)).is_some_and(is_unlinked)
            && self.parcels.seat_of(child.shape).is_some_and(is_unlinked)
        {
            let mut found = self.parcels.parents(Tie::StandsOn, child.shape);
            self.keep_to_one_sheet(child, &mut found);
            return found;
        }
        child.old.clone()
    }

    /// Published lots link a stone to every parcel that has it exactly on its boundary, though not a symbol.
    fn with_boundaries(&self, child: &Child<'_>, mut parents: BTreeSet<usize>) -> BTreeSet<usize> {
        if !child.has_table || child.object.is("SYMBLIM") {
            return parents;
        }
        let Some(point) = child.object.inner_point() else {
            return parents;
        };
        for parcel in self.parcels.near(Bounds::of([&point]).widened(ON_BOUNDARY)) {
            let ground = self.objects[parcel].geometry.as_ref();
            if self.lacks_link(child, parcel)
                && ground.is_some_and(|ground| measure::to_edge(ground, point) <= ON_BOUNDARY)
            {
                parents.insert(parcel);
            }
        }
        parents
    }

    /// Links across the edge of a sheet are not expected of a child that has others.
    fn lacks_link(&self, child: &Child<'_>, parcel: usize) -> bool {
        !child.old.contains(&parcel)
            && (child.old.is_empty() || self.objects[parcel].shares_sheet_with(child.object))
    }

    fn report(
        &self,
        relation: &Relation,
        child: &Child<'_>,
        parents: &BTreeSet<usize>,
        notes: &mut Notes,
    ) {
        let object = child.object;
        let has_lost_links = self.loose_ends.unsettled.contains(&child.index)
            || self.loose_ends.heirs.contains_key(&child.index);
        if !object.change.is_new && (*parents != child.old || has_lost_links) {
            let text = message!(
                "links of {relation} are worked out again from geometry",
                relation = relation.id
            );
            notes.name(text, object.name());
        }
        let Some(parcel) = parents.first().map(|&parcel| &self.objects[parcel]) else {
            if object.change.is_reshaped() || has_lost_links {
                notes.name(message!("these are on no parcel"), object.name());
            }
            return;
        };
        if let Some(ground) = &parcel.geometry
            && (parcel.change.is_reshaped() || object.change.is_reshaped())
            && let Some(text) = misfit(Tie::of(relation), child.shape, ground)
        {
            notes.name(text, object.name());
        }
    }

    /// A building ends where its sheet does (§8.1), and has no link beyond, unless it was drawn across.
    fn keep_to_one_sheet(&self, child: &Child<'_>, parcels: &mut BTreeSet<usize>) {
        let building = child.shape;
        let Some(&first) = parcels.first() else {
            return;
        };
        let sheets_of = |parcel: usize| &self.objects[parcel].sheets;
        if parcels
            .iter()
            .all(|&parcel| sheets_of(parcel) == sheets_of(first))
        {
            return;
        }
        let under = self.parcels.parents(Tie::PartOf, building);
        let home = sheets_of(under.first().copied().unwrap_or(first));
        let min_overlap = OVERHANG * measure::area(building);
        parcels.retain(|&parcel| {
            let ground = self.objects[parcel].geometry.as_ref();
            sheets_of(parcel) == home
                || (child.object.change.is_reshaped()
                    && ground
                        .is_some_and(|ground| measure::overlap(building, ground) > min_overlap))
        });
    }

    /// Geometry only suggests whose address a number is, so its links are kept wherever they can be.
    fn addressees(&self, child: &Child<'_>) -> BTreeSet<usize> {
        let change = child.object.change;
        let is_in_street = |&parcel: &usize| {
            let ground = self.objects[parcel].geometry.as_ref();
            ground.is_some_and(|ground| is_within(child.shape, ground, IN_STREET))
        };
        let has_left = if change.is_new {
            child.old.is_empty()
        } else {
            change.is_reshaped()
                || (change.may_be_reshaped() && !child.old.iter().any(is_in_street))
        };
        if has_left {
            return self.parcels.parents(Tie::Addresses, child.shape);
        }
        let heirs = self.loose_ends.heirs.get(&child.index);
        let parents: BTreeSet<usize> = (child.old.iter().chain(heirs.into_iter().flatten()))
            .filter_map(|&parcel| self.nearest_part(parcel, child.shape))
            .collect();
        if parents.is_empty() && (child.is_unsettled || heirs.is_some()) {
            return self.parcels.parents(Tie::Addresses, child.shape);
        }
        parents
    }

    /// Of the parts that a parcel was split into, the one that a street number goes to.
    fn nearest_part(&self, parcel: usize, number: &Geometry) -> Option<usize> {
        let object = &self.objects[parcel];
        if !object.change.is_reshaped() {
            return Some(parcel);
        }
        let whole = object.original.unwrap_or(parcel);
        let mut parts = vec![whole];
        let cuts = self.cuts.iter();
        parts.extend(cuts.filter(|&&cut| self.objects[cut].original == Some(whole)));
        let nearest = Finder::among(self.objects, parts).parents(Tie::Addresses, number);
        nearest.first().copied()
    }
}

/// What an edit leaves for the user to redraw, since the writer invents no shape.
fn misfit(tie: Tie, child: &Geometry, parcel: &Geometry) -> Option<Message> {
    match tie {
        Tie::PartOf
            if measure::overlap(child, parcel) < (1.0 - OVERHANG) * measure::area(child) =>
        {
            Some(message!(
                "these now reach beyond their parcel; split or redraw them"
            ))
        }
        Tie::Marks if measure::to_edge(parcel, measure::inner_point(child)?) > NEARBY => Some(
            message!("these are inside their parcel, and mark no boundary; move or delete them"),
        ),
        _ => None,
    }
}
