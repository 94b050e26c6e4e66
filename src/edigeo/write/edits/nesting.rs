//! Links each parcel to its sheet, each sheet to its section, and sections and details to their commune.

use std::collections::{BTreeMap, BTreeSet};

use crate::diag::{Result, message};
use crate::edigeo::ids::SheetId;
use crate::edigeo::rules::links::{Tie, is_within};
use crate::edigeo::standard::{PARCEL, Relation};
use crate::edigeo::write::notes::Notes;
use crate::edigeo::write::plan::{Object, Plan};

/// A section's IDU starts those of its sheets and of its parcels.
const SECTION_ID_LENGTH: usize = 8;

/// A relation, with its index in the catalog and its parents by sheet.
struct Nesting {
    index: usize,
    relation: &'static Relation,
    parents: BTreeMap<SheetId, Vec<usize>>,
}

pub(super) fn link(plan: &mut Plan<'_>, notes: &mut Notes) -> Result<()> {
    for (index, relation) in plan.catalog.standard_relations() {
        if relation.parent == PARCEL {
            continue;
        }
        let mut parents: BTreeMap<SheetId, Vec<usize>> = BTreeMap::new();
        for parent in plan.objects_of(relation.parent) {
            for &sheet in &plan.objects[parent].sheets {
                parents.entry(sheet).or_default().push(parent);
            }
        }
        let nesting = Nesting {
            index,
            relation,
            parents,
        };
        for class in relation.children {
            for child in plan.objects_of(class) {
                link_child(plan, child, &nesting, notes)?;
            }
        }
    }
    Ok(())
}

fn link_child(
    plan: &mut Plan<'_>,
    child: usize,
    nesting: &Nesting,
    notes: &mut Notes,
) -> Result<()> {
    let &Nesting {
        index,
        relation,
        ref parents,
    } = nesting;
    let object = &plan.objects[child];
    let tie = Tie::of(relation);
    let old = plan.parents(child, index);
    let mut linked = old.clone();
    linked.retain(|&parent| plan.objects[parent].shares_sheet_with(object));

    let candidates = object.sheets.iter().filter_map(|sheet| parents.get(sheet));
    let candidates: Vec<usize> = candidates.flatten().copied().collect();
    let is_wanted = |parent: &Object<'_>| {
        relation.is_required
            || !old.is_empty()
            || !plan.catalog.relations[index].has_table
            || object.change.is_reshaped()
            || parent.change.is_new
    };
    if linked.is_empty() {
        let mut fitting = candidates.iter().copied().filter(|&parent| {
            let parent = &plan.objects[parent];
            is_wanted(parent) && fits(tie, object, parent)
        });
        linked = BTreeSet::from_iter(fitting.next());
    }
    if tie == Tie::PartOf {
        let nearest = linked.first().or(candidates.first());
        refuse_half_renumbered(object, nearest.map(|&parent| &plan.objects[parent]))?;
    }
    if linked != old {
        if !object.change.is_new {
            let text = message!(
                "links of {relation} are worked out again from geometry",
                relation = relation.id
            );
            notes.name(text, object.name());
        }
        plan.set_parents(child, index, linked);
    }
    Ok(())
}

fn fits(tie: Tie, child: &Object<'_>, parent: &Object<'_>) -> bool {
    if tie == Tie::PartOf {
        // A parcel's sheet has been settled already, even if it has no IDU.
        return child.is(PARCEL) || is_nested(child, parent);
    }
    // Published lots do not link the details that they draw beyond the commune.
    match (&child.geometry, &parent.geometry) {
        (Some(child), Some(parent)) => is_within(child, parent, 0.0),
        _ => true,
    }
}

fn is_nested(child: &Object<'_>, parent: &Object<'_>) -> bool {
    let start = parent
        .idu()
        .get(..SECTION_ID_LENGTH)
        .unwrap_or(parent.idu());
    child.idu().starts_with(start)
}

/// A commune, a section or a sheet cannot be renumbered without all that is in it, nor the reverse.
fn refuse_half_renumbered(child: &Object<'_>, parent: Option<&Object<'_>>) -> Result<()> {
    let Some(parent) = parent else {
        return Ok(());
    };
    let is_edited = child.change.is_renumbered || parent.change.is_renumbered;
    if !is_edited || child.idu().is_empty() || is_nested(child, parent) {
        return Ok(());
    }
    Err(child.refuse(message!(
        "its IDU does not go with that of {parent}, which holds it; renumber both",
        parent = parent.describe()
    )))
}
