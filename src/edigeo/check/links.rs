//! The links that an object must have, by §8.2.2 or by where it lies.

use foldhash::HashSet;

use super::outline::{Layer, Outlines, around};
use super::overlaps::{intrusion, shared_area};
use super::report::{Peers, Report};
use crate::diag::{Code, Message, Severity, message};
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::elements::Kind;
use crate::edigeo::standard::{PARCEL, RELATIONS, Relation, SHEET};

/// A mark this near to a boundary, in metres, is on it whatever the rounding.
const ON_BOUNDARY: f64 = 0.005;

pub(super) fn check(
    lot: &Lot<'_>,
    outlines: &Outlines<'_>,
    parcels: &Layer<'_>,
    report: &mut Report<'_>,
) {
    if report.has_damage() {
        return;
    }
    // A link that leads nowhere has been reported, and may be the one that its object lacks.
    let dangling = lot
        .graph
        .dangling
        .iter()
        .map(|&link| &lot.elements.links[link as usize]);
    let members = dangling.flat_map(|link| lot.elements.targets_of(link, Kind::Object));
    let excused: HashSet<usize> = members.map(|object| object as usize).collect();
    cardinalities(lot, outlines, parcels, &excused, report);
    building_links(lot, outlines, parcels, &excused, report);
    stone_links(lot, outlines, parcels, &excused, report);
}

fn cardinalities(
    lot: &Lot<'_>,
    outlines: &Outlines<'_>,
    parcels: &Layer<'_>,
    excused: &HashSet<usize>,
    report: &mut Report<'_>,
) {
    for relation in RELATIONS {
        let parent = relation.parent;
        for (index, object) in relation
            .children
            .iter()
            .flat_map(|class| lot.objects_of(class))
        {
            let count = lot.parents_of(index).count();
            if count == 0 && relation.is_required && !excused.contains(&index) {
                let message =
                    lacks_link(lot, index, relation, parcel_under(outlines, parcels, index));
                let severity = if parent == SHEET {
                    Severity::Error
                } else {
                    Severity::Warning
                };
                let finding = object
                    .finding(Code::MISSING_GEOMETRY_OR_LINK, message)
                    .with_severity(severity);
                report.push_among(Peers::of_object(lot, index), finding);
            } else if count > 1 && relation.has_one_parent {
                let message = message!(
                    "{name} is linked to several of {parent}; keep one",
                    name = lot.name_of(index),
                    parent
                );
                report.add_object(lot, index, Code::SEVERAL_LINKS, message);
            }
        }
    }
}

fn parcel_under(outlines: &Outlines<'_>, parcels: &Layer<'_>, object: usize) -> Option<usize> {
    let point = outlines
        .point(object)
        .or_else(|| outlines.get(object)?.inner_point())?;
    let (parcel, _) = parcels
        .meeting(around(point, 0.0))
        .find(|(_, outline)| outline.covers(point))?;
    Some(parcel)
}

fn lacks_link(
    lot: &Lot<'_>,
    child: usize,
    relation: &Relation,
    parcel_under: Option<usize>,
) -> Message {
    let name = lot.name_of(child);
    match parcel_under {
        Some(parcel) if relation.parent == PARCEL => message!(
            "{name} lies in {parcel}, and is linked to no parcel; add a {relation} link",
            name,
            parcel = lot.name_of(parcel),
            relation = relation.id
        ),
        _ => message!(
            "{name} is linked to no {parent}; add a {relation} link",
            name,
            parent = relation.parent,
            relation = relation.id
        ),
    }
}

fn is_linked(lot: &Lot<'_>, child: usize, parent: usize) -> bool {
    lot.parents_of(child).any(|linked| linked == parent)
}

fn building_links(
    lot: &Lot<'_>,
    outlines: &Outlines<'_>,
    parcels: &Layer<'_>,
    excused: &HashSet<usize>,
    report: &mut Report<'_>,
) {
    for (index, _) in lot.objects_of("BATIMENT") {
        if excused.contains(&index) {
            continue;
        }
        let Some(building) = outlines.get(index) else {
            continue;
        };
        let unlinked = parcels
            .meeting(building.bounds())
            .find(|&(parcel, outline)| {
                !is_linked(lot, index, parcel) && intrusion(building, outline).is_some()
            });
        if let Some((parcel, _)) = unlinked {
            let message = message!(
                "{name} stands on {parcel} with {area} m², and is not linked to it; add \
                 a BATIMENT_PARCELLE link",
                name = lot.own_name(index),
                parcel = lot.name_of(parcel),
                area = shared_area(outlines, index, parcel)
            );
            report.add_object(lot, index, Code::MISSING_PARCEL_LINK, message);
        }
    }
}

/// The relation is optional, but a lot that uses it must link a mark to every parcel that it bounds.
fn stone_links(
    lot: &Lot<'_>,
    outlines: &Outlines<'_>,
    parcels: &Layer<'_>,
    excused: &HashSet<usize>,
    report: &mut Report<'_>,
) {
    for class in ["BORNE", "BOULON", "CROIX"] {
        if lot
            .objects_of(class)
            .all(|(index, _)| lot.parents_of(index).next().is_none())
        {
            continue;
        }
        for (index, _) in lot.objects_of(class) {
            if excused.contains(&index) {
                continue;
            }
            let Some(point) = outlines.point(index) else {
                continue;
            };
            let unlinked =
                parcels
                    .meeting(around(point, ON_BOUNDARY))
                    .find(|&(parcel, outline)| {
                        !is_linked(lot, index, parcel)
                            && outline.has_edge_within(point, ON_BOUNDARY)
                    });
            if let Some((parcel, _)) = unlinked {
                let message = message!(
                    "{name} is on the boundary of {parcel}, and is not linked to it; add a \
                     {class}_PARCELLE link",
                    name = lot.own_name(index),
                    parcel = lot.name_of(parcel),
                    class
                );
                report.add_object(lot, index, Code::MISSING_PARCEL_LINK, message);
            }
        }
    }
}
