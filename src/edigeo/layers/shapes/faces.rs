//! Parcels, sheets and sections share out the land: each face has one of them, and the outside none (§5.3).

use crate::diag::{Code, Findings, message};
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::elements::{Elements, Kind};
use crate::edigeo::record::shown;
use crate::edigeo::standard::CLASSES;
use crate::model::Bounds;

/// Reports the faces that have two objects, or are the outside and have one. Returns the latter.
pub(super) fn check(lot: &Lot<'_>, findings: &mut Findings) -> Vec<u32> {
    let owners = owners(lot, findings);
    let mut outside_faces = Vec::new();
    for (subset, file) in lot.header.vectors.iter().enumerate() {
        if lot.setting.is_topological(file.id)
            && lot.elements.is_complete[subset]
            && let Some(face) = owned_outside_face(lot, subset, &owners)
            && let Some(owner) = owners[face]
        {
            let message = message!(
                "{name} is tied to {face}, which is all that lies outside, so that face \
                 is left out; tie it to its own",
                name = lot.name_of(owner),
                face = shown(lot.elements.faces[face].id)
            );
            findings.push(lot.elements.objects[owner].finding(Code::ON_OUTSIDE_FACE, message));
            outside_faces.push(face as u32);
        }
    }
    outside_faces
}

/// The parcel, sheet or section of each face.
fn owners(lot: &Lot<'_>, findings: &mut Findings) -> Vec<Option<usize>> {
    let objects = &lot.elements.objects;
    let mut owners = vec![None; lot.elements.faces.len()];
    let classes = CLASSES.iter().filter(|class| class.is_partition());
    for (index, object) in classes.flat_map(|class| lot.objects_of(class.name)) {
        let parts = lot.graph.parts.get(index).iter();
        for part in parts.filter(|part| part.element.kind == Kind::Face) {
            let face = part.element.number as usize;
            if let Some(other) = owners[face].replace(index)
                && other != index
                && objects[other].class == object.class
            {
                let message = message!(
                    "{name} and {other} are both tied to {face}, so one of them has the \
                     wrong shape; tie each to its own face",
                    name = lot.name_of(index),
                    other = lot.name_of(other),
                    face = shown(lot.elements.faces[face].id)
                );
                findings.push(object.finding(Code::SHARED_PRIMITIVE, message));
            }
        }
    }
    owners
}

/// The outside face of a subset, if it has an object.
///
/// Its arcs reach as far as those of the whole subset, they have it on their outer side, and they enclose more
/// than those of the faces beside it. The last test keeps swapped sides from costing a parcel its shape.
fn owned_outside_face(lot: &Lot<'_>, subset: usize, owners: &[Option<usize>]) -> Option<usize> {
    let elements = &lot.elements;
    let faces = Elements::range_in(&elements.faces, subset);
    let spanning = spanning_faces(lot, subset);
    let owned = *spanning.iter().find(|&&face| owners[face].is_some())?;
    // A sheet alone in its subset has the same arcs as the outside.
    let is_twin = |&face: &usize| {
        face != owned && lot.graph.borders.get(face) == lot.graph.borders.get(owned)
    };
    if spanning.iter().any(is_twin) {
        return None;
    }
    let areas = lot.signed_areas();
    let is_outside = |&outside: &usize| {
        let mut others = faces.clone().filter(|&face| face != outside);
        areas[outside] < 0.0 && others.all(|face| areas[face].abs() + 0.01 < -areas[outside])
    };
    let widest = spanning
        .into_iter()
        .min_by(|&a, &b| areas[a].total_cmp(&areas[b]));
    widest
        .filter(is_outside)
        .filter(|&face| owners[face].is_some())
}

/// The faces whose arcs reach as far as those of their subset, on all four sides.
fn spanning_faces(lot: &Lot<'_>, subset: usize) -> Vec<usize> {
    let elements = &lot.elements;
    let arcs = Elements::range_in(&elements.arcs, subset);
    let boxes: Vec<Bounds> = elements.arcs[arcs.clone()]
        .iter()
        .map(|arc| Bounds::of(elements.vertices_of(arc)))
        .collect();
    let extent = boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union);
    let box_of = |&arc: &u32| boxes.get((arc as usize).checked_sub(arcs.start)?).copied();
    let spans = |&face: &usize| {
        let boxes = lot.graph.borders.get(face).iter().filter_map(box_of);
        boxes
            .reduce(Bounds::union)
            .is_some_and(|bounds| bounds.contains(extent))
    };
    Elements::range_in(&elements.faces, subset)
        .filter(spans)
        .collect()
}
