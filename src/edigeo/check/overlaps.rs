//! Areas that must not overlap, be cut, or be in pieces (§7.5.6, §8.1).

use foldhash::HashSet;

use super::outline::{Layer, Outline, Outlines};
use super::report::{Peers, Report};
use crate::diag::{Code, Decimal, message};
use crate::edigeo::lot::Lot;
use crate::edigeo::standard::PARCEL;
use crate::model::Vertex;
use crate::topology::measure;

/// Shapes that were drawn apart run into each other by up to this much, in metres.
const MAX_SLIVER: f64 = 0.5;

pub(super) fn check(
    lot: &Lot<'_>,
    outlines: &Outlines<'_>,
    parcels: &Layer<'_>,
    report: &mut Report<'_>,
) {
    let buildings = Layer::of(lot, outlines, "BATIMENT");
    let places = Layer::of(lot, outlines, "LIEUDIT");
    let subdivisions = Layer::of(lot, outlines, "SUBDFISC");
    parcels_in_one_piece(lot, outlines, report);
    // In a topological subset, the arcs have shown that parcels do not overlap.
    let is_loose = |subset: u32| {
        !lot.setting
            .is_topological(lot.header.vectors[subset as usize].id)
    };
    if lot
        .objects_of(PARCEL)
        .any(|(_, parcel)| is_loose(parcel.subset))
    {
        overlaps_within(lot, outlines, parcels, report);
    }
    for layer in [&buildings, &subdivisions, &places] {
        overlaps_within(lot, outlines, layer, report);
    }
    parcels_cut_by_places(lot, parcels, &places, report);
}

fn parcels_in_one_piece(lot: &Lot<'_>, outlines: &Outlines<'_>, report: &mut Report<'_>) {
    for (index, _) in lot.objects_of(PARCEL) {
        let count = outlines
            .shape(index)
            .map_or(0, |shape| shape.members().len());
        if count > 1 {
            let message = message!(
                "{name} is in {count} pieces, and a parcel is in one; split it",
                name = lot.name_of(index),
                count
            );
            report.add_object(lot, index, Code::PARCEL_IN_PIECES, message);
        }
    }
}

/// A point of one area that is well inside another.
pub(super) fn intrusion(one: &Outline, other: &Outline) -> Option<Vertex> {
    let mut points = one.corners().chain(one.inner_point());
    points.find(|&point| other.holds_deep(point, MAX_SLIVER))
}

/// The area that two objects share, in whole square metres.
pub(super) fn shared_area(outlines: &Outlines<'_>, one: usize, other: usize) -> Decimal {
    match (outlines.shape(one), outlines.shape(other)) {
        (Some(one), Some(other)) => Decimal(measure::overlap(one, other).ceil(), 0),
        _ => Decimal(0.0, 0),
    }
}

fn overlaps_within(
    lot: &Lot<'_>,
    outlines: &Outlines<'_>,
    layer: &Layer<'_>,
    report: &mut Report<'_>,
) {
    let mut reported = HashSet::default();
    for &(index, outline) in &layer.objects {
        for (other, other_outline) in layer.meeting(outline.bounds()) {
            if other == index || reported.contains(&other) || reported.contains(&index) {
                continue;
            }
            if let Some(point) = intrusion(outline, other_outline) {
                reported.extend([index, other]);
                let message = message!(
                    "{name} overlaps {other} by {area} m²; correct one of them",
                    name = lot.name_of(index),
                    other = lot.name_of(other),
                    area = shared_area(outlines, index, other)
                );
                let finding = lot.elements.objects[index].finding(Code::OBJECTS_OVERLAP, message);
                report.push_among(Peers::of_object(lot, index), finding.near(point.xy()));
            }
        }
    }
}

fn parcels_cut_by_places(
    lot: &Lot<'_>,
    parcels: &Layer<'_>,
    places: &Layer<'_>,
    report: &mut Report<'_>,
) {
    for &(index, place) in &places.objects {
        let cut = parcels
            .meeting(place.bounds())
            .find_map(|(parcel, outline)| {
                let inside = intrusion(outline, place)?;
                let mut points = outline.corners().chain(outline.inner_point());
                points.find(|&point| !place.reaches(point, MAX_SLIVER))?;
                Some((parcel, inside))
            });
        if let Some((parcel, point)) = cut {
            let message = message!(
                "the boundary of {name} cuts {parcel}; make it follow the parcels",
                name = lot.name_of(index),
                parcel = lot.name_of(parcel)
            );
            let finding = lot.elements.objects[index].finding(Code::PLACE_CUTS_PARCEL, message);
            report.push_among(Peers::of_object(lot, index), finding.near(point.xy()));
        }
    }
}
