//! That each object lies where its links, its label and its sheet say (§7.2, §8.1).
//!
//! Each of those is a bond between two objects. An object that breaks most of its bonds is the one out of place,
//! and gets the only finding.

use std::cmp::Reverse;

use super::outline::{Outline, Outlines, around};
use super::report::{Peers, Report};
use crate::diag::{Code, Decimal, Message, message};
use crate::edigeo::fields::LABELS;
use crate::edigeo::lot::Lot;
use crate::edigeo::rules::labels;
use crate::edigeo::rules::links::Tie;
use crate::edigeo::standard::{COMMUNE, PARCEL, Relation, SECTION, SHEET};
use crate::model::{Geometry, Vertex};
use crate::topology::pairs::BoxIndex;
use crate::topology::{Grouped, measure};

/// How far, in metres, an area may stick out of the one that it is part of. The two are often drawn apart.
const MAX_OVERHANG: f64 = 1.0;
/// How far a line or a symbol may be from its sheet or its commune: margins show what lies beyond.
const MARGIN: f64 = 100.0;
/// A mark this near to a boundary is on it.
const ON_BOUNDARY: f64 = 0.5;
/// Published lots leave stones and wall symbols up to this far from the boundary that they mark.
const MAX_STONE_OFFSET: f64 = 2.0;
const MAX_SYMBOL_OFFSET: f64 = 15.0;
/// How far an arrow may stop short of what it points to.
const ARROW_GAP: f64 = 2.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Claim {
    Link(Tie),
    InSheet,
    Labels,
}

/// Something that the lot says about the places of two objects.
#[derive(Clone, Copy)]
struct Bond {
    child: usize,
    parent: usize,
    claim: Claim,
    /// Where the child breaks it.
    breach: Option<Vertex>,
}

/// Returns the objects that are out of place.
pub(super) fn check(lot: &Lot<'_>, outlines: &Outlines<'_>, report: &mut Report<'_>) -> Vec<usize> {
    let mut bonds = Vec::new();
    link_bonds(lot, outlines, &mut bonds);
    sheet_bonds(lot, outlines, &mut bonds);
    label_bonds(lot, outlines, &mut bonds);
    let displaced = blame(lot, outlines, &bonds, report);
    note_marks_off_boundaries(lot, outlines, &bonds, report);
    displaced
}

fn link_bonds(lot: &Lot<'_>, outlines: &Outlines<'_>, bonds: &mut Vec<Bond>) {
    let relations: Vec<_> = lot
        .catalog
        .relations
        .iter()
        .map(|it| Relation::named(it.id))
        .collect();
    for row in &lot.graph.associations {
        let child = row.child as usize;
        let parent = row.parent as usize;
        if let Some(relation) = relations[row.relation as usize]
            && relation.children.contains(&class_of(lot, child))
            && relation.parent == class_of(lot, parent)
            // Too many parents are a fault of their own.
            && (!relation.has_one_parent || lot.parents_of(child).count() == 1)
            && let Some(bond) = link_bond(lot, outlines, Tie::of(relation), child, parent)
        {
            bonds.push(bond);
        }
    }
    // These links may be left out, since the geometry says the same.
    for (child_class, parent_class) in [(SHEET, SECTION), (SECTION, COMMUNE)] {
        let parents: Vec<usize> = lot
            .objects_of(parent_class)
            .map(|(index, _)| index)
            .collect();
        for (child, _) in lot.objects_of(child_class) {
            if let [parent] = parents[..]
                && lot.parents_of(child).next().is_none()
                && let Some(bond) = link_bond(lot, outlines, Tie::PartOf, child, parent)
            {
                bonds.push(bond);
            }
        }
    }
}

/// `None` if either shape is unknown.
fn link_bond(
    lot: &Lot<'_>,
    outlines: &Outlines<'_>,
    tie: Tie,
    child: usize,
    parent: usize,
) -> Option<Bond> {
    let shape = outlines.shape(child)?;
    let outline = outlines.get(parent)?;
    let start = first_vertex(shape)?;
    let unless = |holds: bool| if holds { None } else { Some(start) };
    let breach = match tie {
        Tie::PartOf => overhang(outlines.get(child)?, outline),
        Tie::Marks if class_of(lot, child) == "SYMBLIM" => {
            unless(outline.has_edge_within(start, MAX_SYMBOL_OFFSET))
        }
        Tie::Marks => unless(outline.has_edge_within(start, MAX_STONE_OFFSET)),
        Tie::BelongsTo => unless(comes_within(shape, outline, MARGIN)),
        // The first test settles nearly all, and needs no pass over the parcel.
        Tie::StandsOn | Tie::Addresses => {
            unless(comes_within(shape, outline, 0.02) || tie.agrees(shape, outlines.shape(parent)?))
        }
    };
    Some(Bond {
        child,
        parent,
        claim: Claim::Link(tie),
        breach,
    })
}

fn sheet_bonds(lot: &Lot<'_>, outlines: &Outlines<'_>, bonds: &mut Vec<Bond>) {
    let sheets: Vec<usize> = lot.objects_of(SHEET).map(|(index, _)| index).collect();
    let Some(shapes) = sheets
        .iter()
        .map(|&sheet| outlines.get(sheet))
        .collect::<Option<Vec<_>>>()
    else {
        return;
    };
    let Some(&first_sheet) = sheets.first() else {
        return;
    };
    let index = BoxIndex::new(shapes.iter().map(|it| it.bounds().widened(MARGIN)));
    for child in 0..lot.elements.objects.len() {
        let class = class_of(lot, child);
        let has_own_bond = class == PARCEL && lot.parents_of(child).next().is_some();
        if has_own_bond || matches!(class, COMMUNE | SECTION | SHEET | LABELS) {
            continue;
        }
        let Some(shape) = outlines.shape(child) else {
            continue;
        };
        let mut breach = first_vertex(shape);
        for sheet in index.search(shape.bounds()) {
            if matches!(class, PARCEL | "BATIMENT" | "SUBDFISC" | "CHARGE") {
                breach = outlines
                    .get(child)
                    .and_then(|it| overhang(it, shapes[sheet]));
            } else if comes_within(shape, shapes[sheet], MARGIN) {
                breach = None;
            }
            if breach.is_none() {
                break;
            }
        }
        bonds.push(Bond {
            child,
            parent: first_sheet,
            claim: Claim::InSheet,
            breach,
        });
    }
}

fn label_bonds(lot: &Lot<'_>, outlines: &Outlines<'_>, bonds: &mut Vec<Bond>) {
    let scales = lot
        .objects_of(SHEET)
        .filter_map(|(_, sheet)| lot.value(sheet, "EOR").number());
    // Where the scale is unknown, the smallest of the cadastre allows the most.
    let scale = scales.reduce(f64::max).unwrap_or(5000.0);
    let arrows = Arrows::of(lot, outlines);
    for (child, _) in lot.objects_of(LABELS) {
        if let Some(parent) = lot.graph.owners[child].map(|owner| owner as usize)
            && let owner = &lot.elements.objects[parent]
            && let Some(class) = lot.class(owner).standard
            && let Some(reach) = labels::reach(class, lot.text(owner, "SYM"), scale)
            && let Some(point) = outlines.point(child)
            && let Some(outline) = outlines.get(parent)
        {
            let holds = outline.reaches(point, reach)
                || (labels::may_use_arrow(class) && arrows.join(point, reach, outline));
            let breach = if holds { None } else { Some(point) };
            bonds.push(Bond {
                child,
                parent,
                claim: Claim::Labels,
                breach,
            });
        }
    }
}

struct Arrows<'s> {
    shapes: Vec<&'s Geometry>,
    index: BoxIndex,
}

impl<'s> Arrows<'s> {
    fn of(lot: &Lot<'_>, outlines: &Outlines<'s>) -> Self {
        let shapes: Vec<&Geometry> = lot
            .objects_of("TLINE")
            .filter(|(_, line)| lot.text(line, "SYM") == Some(labels::ARROW_SYMBOL))
            .filter_map(|(index, _)| outlines.shape(index))
            .collect();
        Self {
            index: BoxIndex::new(shapes.iter().map(|shape| shape.bounds())),
            shapes,
        }
    }

    /// Whether an arrow leads from within `reach` of a label to its object.
    fn join(&self, label: Vertex, reach: f64, object: &Outline) -> bool {
        let mut near = self
            .index
            .search(around(label, reach))
            .map(|arrow| self.shapes[arrow]);
        near.any(|arrow| {
            measure::to_edge(arrow, label) <= reach && comes_within(arrow, object, ARROW_GAP)
        })
    }
}

fn class_of(lot: &Lot<'_>, object: usize) -> &'static str {
    lot.class(&lot.elements.objects[object])
        .standard
        .map_or("", |class| class.name)
}

fn first_vertex(shape: &Geometry) -> Option<Vertex> {
    match shape {
        Geometry::Point(point) => Some(*point),
        _ => shape.paths().first()?.first().copied(),
    }
}

/// Whether some vertex of a shape is in another, or at most `reach` from it.
fn comes_within(shape: &Geometry, other: &Outline, reach: f64) -> bool {
    let mut is_near = false;
    shape.for_each_path(&mut |path| {
        is_near = is_near || path.iter().any(|&vertex| other.reaches(vertex, reach));
    });
    is_near
}

/// A point of an area that is well outside another. One that fills a hole has all its corners on the other.
fn overhang(part: &Outline, whole: &Outline) -> Option<Vertex> {
    let mut points = part.inner_point().into_iter().chain(part.corners());
    points.find(|&point| !whole.reaches(point, MAX_OVERHANG))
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
        if unexplained.len() >= 2 && 2 * unexplained.len() >= telling.count() {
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
    if let Some(bond) = broken
        .iter()
        .find(|it| it.claim == Claim::InSheet && it.child == object)
    {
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

fn describe(lot: &Lot<'_>, outlines: &Outlines<'_>, bond: &Bond) -> (Code, Message) {
    let name = lot.own_name(bond.child);
    let parent = lot.own_name(bond.parent);
    let gap = match (bond.breach, outlines.shape(bond.parent)) {
        (Some(point), Some(shape)) => measure::to_edge(shape, point),
        _ => 0.0,
    };
    let gap = Decimal(gap, 0);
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
