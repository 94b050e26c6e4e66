//! What a lot says about where each object lies: by its links, its label and its sheet (§7.2, §8.1).

use super::outline::{Outline, Outlines, around};
use crate::edigeo::fields::LABELS;
use crate::edigeo::lot::Lot;
use crate::edigeo::rules::labels;
use crate::edigeo::rules::links::Tie;
use crate::edigeo::standard::{COMMUNE, PARCEL, Relation, SECTION, SHEET};
use crate::model::{Geometry, Vertex};
use crate::topology::measure;
use crate::topology::pairs::BoxIndex;

/// How far, in metres, an area may stick out of the one that it is part of. The two are often drawn apart.
const MAX_OVERHANG: f64 = 1.0;
/// How far a line or a symbol may be from its sheet or its commune: margins show what lies beyond.
pub(super) const MARGIN: f64 = 100.0;
/// Published lots leave stones and wall symbols up to this far from the boundary that they mark.
const MAX_STONE_OFFSET: f64 = 1.5;
const MAX_SYMBOL_OFFSET: f64 = 15.0;
/// How far an arrow may stop short of what it points to.
const ARROW_GAP: f64 = 2.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Claim {
    Link(Tie),
    InSheet,
    Labels,
}

/// Something that the lot says about the places of two objects.
#[derive(Clone, Copy)]
pub(super) struct Bond {
    pub child: usize,
    pub parent: usize,
    pub claim: Claim,
    /// Where the child breaks it.
    pub breach: Option<Vertex>,
}

pub(super) fn all(lot: &Lot<'_>, outlines: &Outlines<'_>) -> Vec<Bond> {
    let mut bonds = Vec::new();
    link_bonds(lot, outlines, &mut bonds);
    sheet_bonds(lot, outlines, &mut bonds);
    label_bonds(lot, outlines, &mut bonds);
    bonds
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
            && (!relation.has_one_parent || lot.parents_of(child).nth(1).is_none())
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
