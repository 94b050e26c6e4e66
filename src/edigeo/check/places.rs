//! Finds the cause of the bonds that are broken.
//!
//! An object that breaks most of its bonds is the one out of place, and gets the only finding.

use std::cmp::Reverse;

use foldhash::HashSet;

use super::bonds::{self, Bond, Claim, MARGIN};
use super::outline::Outlines;
use super::report::{Peers, Report};
use crate::diag::{Code, Decimal, Finding, Message, message};
use crate::edigeo::lot::Lot;
use crate::edigeo::rules::links::Tie;
use crate::model::Vertex;
use crate::topology::{Grouped, measure};

/// A mark this near to a boundary, in metres, is on it.
const ON_BOUNDARY: f64 = 0.5;
/// So many broken bonds with one object, or between two subsets, are no coincidence.
const MANY_BONDS: usize = 8;

/// Returns the objects that are out of place.
pub(super) fn check(lot: &Lot<'_>, outlines: &Outlines<'_>, report: &mut Report<'_>) -> Vec<usize> {
    let bonds = bonds::all(lot, outlines);
    if let Some(finding) = shifted_subset(lot, &bonds) {
        report.push(finding);
        return (0..lot.elements.objects.len()).collect();
    }
    let displaced = blame(lot, outlines, &bonds, report);
    note_marks_off_boundaries(lot, outlines, &bonds, report);
    displaced
}

/// The finding for a lot in which most buildings and marks are away from their parcels, and not just from a few.
fn shifted_subset(lot: &Lot<'_>, bonds: &[Bond]) -> Option<Finding> {
    let on_parcels = bonds
        .iter()
        .filter(|bond| matches!(bond.claim, Claim::Link(Tie::StandsOn | Tie::Marks)));
    let broken: Vec<&Bond> = on_parcels
        .clone()
        .filter(|bond| bond.breach.is_some())
        .collect();
    let parcels: HashSet<usize> = broken.iter().map(|bond| bond.parent).collect();
    let total = on_parcels.count();
    if parcels.len() < MANY_BONDS || 2 * broken.len() <= total {
        return None;
    }
    let first = broken[0];
    let message = message!(
        "{count} of {total} links to parcels, such as that of {name} to \
         {parent}, join objects that lie apart; see whether T1 or S1 is shifted",
        count = broken.len(),
        total,
        name = lot.own_name(first.child),
        parent = lot.own_name(first.parent)
    );
    Some(lot.elements.objects[first.child].finding(Code::DISPLACED_OBJECT, message))
}

/// Reports the broken bonds, each object once at most, and returns the objects reported.
fn blame(
    lot: &Lot<'_>,
    outlines: &Outlines<'_>,
    bonds: &[Bond],
    report: &mut Report<'_>,
) -> Vec<usize> {
    let broken: Vec<&Bond> = bonds.iter().filter(|bond| bond.breach.is_some()).collect();
    if broken.is_empty() {
        return Vec::new();
    }
    let object_count = lot.elements.objects.len();
    let ends: Vec<(u32, &Bond)> = bonds
        .iter()
        .flat_map(|bond| [(bond.child as u32, bond), (bond.parent as u32, bond)])
        .collect();
    let bonds_of = Grouped::new(object_count, &ends);
    let mut suspects: Vec<usize> = broken
        .iter()
        .flat_map(|bond| [bond.child, bond.parent])
        .collect();
    suspects.sort_unstable();
    suspects.dedup();
    suspects.sort_by_cached_key(|&it| {
        Reverse(
            bonds_of
                .get(it)
                .iter()
                .filter(|bond| bond.breach.is_some())
                .count(),
        )
    });

    let mut is_blamed = vec![false; object_count];
    for object in suspects {
        let own = bonds_of.get(object);
        let unexplained: Vec<&Bond> = own
            .iter()
            .copied()
            .filter(|bond| {
                bond.breach.is_some() && !is_blamed[bond.child] && !is_blamed[bond.parent]
            })
            .collect();
        // A street number may be far from its parcel, so one that holds says little.
        let telling = own
            .iter()
            .filter(|bond| bond.claim != Claim::Link(Tie::Addresses) || bond.breach.is_some());
        let count = unexplained.len();
        if count >= MANY_BONDS || (count >= 2 && 2 * count >= telling.count()) {
            is_blamed[object] = true;
            let (code, message) = describe_displaced(lot, outlines, object, &unexplained);
            report.add_object(lot, object, code, message);
        }
    }
    for bond in broken {
        if !is_blamed[bond.child] && !is_blamed[bond.parent] {
            is_blamed[bond.child] = true;
            let (code, message) = describe(lot, outlines, bond);
            let finding = lot.elements.objects[bond.child].finding(code, message);
            report.push_among(
                Peers::of_object(lot, bond.child),
                finding.near(bond.breach.map(Vertex::xy)),
            );
        }
    }
    (0..object_count)
        .filter(|&object| is_blamed[object])
        .collect()
}

/// For an object that breaks several bonds.
fn describe_displaced(
    lot: &Lot<'_>,
    outlines: &Outlines<'_>,
    object: usize,
    broken: &[&Bond],
) -> (Code, Message) {
    let is_far_outside = |bond: &&&Bond| {
        bond.claim == Claim::InSheet && bond.child == object && gap_of(outlines, bond) > MARGIN
    };
    if let Some(bond) = broken.iter().find(is_far_outside) {
        return describe(lot, outlines, bond);
    }
    let first = broken[0];
    let other = if first.child == object {
        first.parent
    } else {
        first.child
    };
    let message = message!(
        "{name} lies away from {count} objects that go with it, such as {other}; correct its geometry",
        name = lot.name_of(object),
        count = broken.len(),
        other = lot.own_name(other)
    );
    (Code::DISPLACED_OBJECT, message)
}

/// From where a bond is broken to the parent's boundary.
fn gap_of(outlines: &Outlines<'_>, bond: &Bond) -> f64 {
    match (bond.breach, outlines.shape(bond.parent)) {
        (Some(point), Some(shape)) => measure::to_edge(shape, point),
        _ => 0.0,
    }
}

fn describe(lot: &Lot<'_>, outlines: &Outlines<'_>, bond: &Bond) -> (Code, Message) {
    let name = lot.own_name(bond.child);
    let parent = lot.own_name(bond.parent);
    let gap = Decimal(gap_of(outlines, bond), 0);
    match bond.claim {
        Claim::Labels => (
            Code::LABEL_AWAY,
            message!(
                "the label of {name} is {gap} m from it; move the label",
                name = lot.name_of(bond.parent),
                gap
            ),
        ),
        Claim::InSheet => (
            Code::OUTSIDE_SHEET,
            message!(
                "{name} reaches {gap} m outside its sheet; move or split it, or correct \
                 the sheet's outline",
                name = lot.name_of(bond.child),
                gap
            ),
        ),
        Claim::Link(Tie::PartOf) => (
            Code::LINK_MISFITS_PLACE,
            message!(
                "{name} reaches {gap} m outside {parent}, of which it is a part; correct \
                 the link or an outline",
                name,
                gap,
                parent
            ),
        ),
        Claim::Link(Tie::Marks) => (
            Code::LINK_MISFITS_PLACE,
            message!(
                "{name} is {gap} m from the boundary of {parent}, to which it is linked; \
                 correct the link, or move it",
                name,
                gap,
                parent
            ),
        ),
        Claim::Link(_) => (
            Code::LINK_MISFITS_PLACE,
            message!(
                "{name} is {gap} m from {parent}, to which it is linked; correct the \
                 link, or move it",
                name,
                gap,
                parent
            ),
        ),
    }
}

/// §8.1 wants these on the boundary, and published lots do not keep to that.
fn note_marks_off_boundaries(
    lot: &Lot<'_>,
    outlines: &Outlines<'_>,
    bonds: &[Bond],
    report: &mut Report<'_>,
) {
    let mut last_noted = None;
    for bond in bonds {
        if bond.claim == Claim::Link(Tie::Marks)
            && bond.breach.is_none()
            && last_noted != Some(bond.child)
            && let Some(point) = outlines.point(bond.child)
            && let Some(parcel) = outlines.get(bond.parent)
            && !parcel.has_edge_within(point, ON_BOUNDARY)
        {
            last_noted = Some(bond.child);
            let message = message!(
                "{name} is beside the boundary of {parent}, and not on it",
                name = lot.own_name(bond.child),
                parent = lot.own_name(bond.parent)
            );
            report.add_object(lot, bond.child, Code::MARK_OFF_BOUNDARY, message);
        }
    }
}
