//! The rules of the GEN and GEO files.

use super::report::Report;
use super::scan::{place_of, scan};
use crate::diag::{Code, Finding, Severity, message};
use crate::edigeo::lot::Lot;
use crate::edigeo::record::{Descriptor, Place, Source};
use crate::edigeo::standard::{epsg_of, is_standard_system, zone_of};
use crate::model::Bounds;

/// A subset's reference to control points: its REG.
struct Fitting<'a> {
    id: &'a str,
    place: Place<'a>,
}

pub(super) fn check<'a>(
    lot: &Lot<'a>,
    general: Option<&'a Source>,
    reference: Option<&'a Source>,
    department: Option<&str>,
    report: &mut Report<'_>,
) {
    let mut fittings = match general {
        Some(file) => check_general(lot, file, report),
        None => Vec::new(),
    };
    let mut unused = Vec::new();
    scan(
        reference,
        Some(lot),
        report,
        |descriptor, found| match &descriptor.kind {
            b"GEO" => {
                dimensions(descriptor, found);
                heights(descriptor, found);
                projection(descriptor, department, found);
            }
            b"RPR" => {
                let count = fittings.len();
                fittings.retain(|fitting| fitting.id != descriptor.id_text());
                if fittings.len() == count {
                    unused.push(descriptor.place);
                }
            }
            _ => {}
        },
    );
    for place in unused {
        let message = message!("no subset refers to these control points; remove them");
        report.push_anyway(place.finding(Code::UNUSED_CONTROL_POINTS, message));
    }
    for Fitting { id, place } in fittings {
        let message = message!(
            "the GEO file lacks the control points \"{id}\"; the cadastre takes \
             none, so empty REG",
            id
        );
        report.add(place, Code::CONTROL_POINTS_NOT_IN_GEO, message);
    }
}

fn check_general<'a>(lot: &Lot<'a>, file: &'a Source, report: &mut Report<'_>) -> Vec<Fitting<'a>> {
    let mut has_extent = false;
    let mut described = Vec::new();
    let mut fittings = Vec::new();
    scan(
        Some(file),
        Some(lot),
        report,
        |descriptor, found| match &descriptor.kind {
            b"DEG" if has_extent => {
                let message = message!("a lot has one extent; remove this one");
                found.push(descriptor.place.finding(Code::SEVERAL_EXTENTS, message));
            }
            b"DEG" => {
                has_extent = true;
                if let Some(finding) = extent_fault(descriptor, lot) {
                    found.push(descriptor.place.locate(finding));
                }
            }
            b"GSE" => {
                described.push(descriptor.id_text());
                let id = descriptor.text(b"REG");
                if !id.is_empty() {
                    fittings.push(Fitting {
                        id,
                        place: place_of(descriptor, b"REG"),
                    });
                }
                structure(descriptor, lot, found);
            }
            _ => {}
        },
    );
    if report.has_damage() {
        return fittings;
    }
    if !has_extent {
        let message = message!("the lot has no extent; add a DEG descriptor");
        report.add(file.at(0), Code::WRONG_EXTENT, message);
    }
    for subset in &lot.header.vectors {
        if !described.contains(&subset.id) {
            let message = message!(
                "the GEN file does not describe {id}; add a GSE descriptor",
                id = subset.id
            );
            report.add(subset.place, Code::SUBSET_NOT_IN_GEN, message);
        }
    }
    fittings
}

fn extent_fault(descriptor: &Descriptor<'_, '_>, lot: &Lot<'_>) -> Option<Finding> {
    let corner = |name| {
        let (corner, _) = descriptor.find(name)?.coordinates()?;
        Some(corner.xy())
    };
    let min = corner(b"CM1")?;
    let max = corner(b"CM2")?;
    if min[0] > max[0] || min[1] > max[1] {
        let message = message!("the extent's minimum is beyond its maximum; swap them");
        return Some(Finding::new(Code::WRONG_EXTENT, message));
    }
    let declared = Bounds { min, max }.widened(0.01);
    let actual = Bounds::of(&lot.elements.vertices);
    if actual.is_empty() || declared.contains(actual) {
        return None;
    }
    // The exporter gives the box of the whole department, in its conic zone whatever the lot's system.
    let is_department_sized = max[0] - min[0] > 10_000.0;
    if is_department_sized && !declared.intersects(actual) {
        let message = message!(
            "the extent is not in the lot's coordinates, as is usual in published \
             lots; it is not used"
        );
        return Some(Finding::new(Code::WRONG_EXTENT, message).with_severity(Severity::Info));
    }
    let message = message!("the extent does not hold the lot's coordinates; recompute it");
    Some(Finding::new(Code::WRONG_EXTENT, message).with_severity(Severity::Warning))
}

fn structure(descriptor: &Descriptor<'_, '_>, lot: &Lot<'_>, found: &mut Vec<Finding>) {
    let id = descriptor.id_text();
    let Some(subset) = lot.header.vectors.iter().find(|subset| subset.id == id) else {
        let message = message!("the THF lists no subset {id}; remove this descriptor", id);
        found.push(descriptor.place.finding(Code::SUBSET_NOT_IN_THF, message));
        return;
    };
    let place = place_of(descriptor, b"STR");
    match (subset.name, descriptor.text(b"STR")) {
        ("S1", "1" | "2" | "4" | "5") => {
            let message = message!("S1 must be spaghetti; set STR to 3");
            found.push(place.finding(Code::NOT_SPAGHETTI, message));
        }
        ("T1" | "T2" | "T3", "2" | "3" | "4" | "5") => {
            let message = message!("T1, T2 and T3 must be topological; set STR to 1");
            found.push(place.finding(Code::NOT_TOPOLOGICAL, message));
        }
        _ => {}
    }
}

fn dimensions(descriptor: &Descriptor<'_, '_>, found: &mut Vec<Finding>) {
    let mut add =
        |name, code, message| found.push(place_of(descriptor, name).finding(code, message));
    let kind = descriptor.text(b"RET");
    if kind != "MAP" {
        add(
            b"RET",
            Code::NOT_PROJECTED,
            message!("the cadastre takes projected coordinates only; set RET to MAP"),
        );
    }
    match (kind, descriptor.text(b"DIM")) {
        ("CAR", "2") => add(
            b"DIM",
            Code::FLAT_CARTESIAN,
            message!("cartesian coordinates have three dimensions; correct RET or DIM"),
        ),
        ("MAP", "3") if descriptor.text(b"ALS") != "1" => add(
            b"DIM",
            Code::HEIGHTS_WITHOUT_SYSTEM,
            message!("a projection has no heights of its own; name their system with ALS 1"),
        ),
        (_, "2" | "3") => {}
        _ => add(
            b"DIM",
            Code::WRONG_DIMENSION,
            message!("the dimension must be 2 or 3"),
        ),
    }
}

fn heights(descriptor: &Descriptor<'_, '_>, found: &mut Vec<Finding>) {
    let mut add =
        |name, code, message| found.push(place_of(descriptor, name).finding(code, message));
    let has_system = descriptor.text(b"ALS") == "1";
    let is_at_odds = |name| descriptor.text(name).is_empty() == has_system;
    if [b"ALT", b"ALN", b"ALL"].into_iter().any(is_at_odds) {
        add(
            b"ALS",
            Code::HEIGHT_SYSTEM_CONFLICT,
            message!("ALT, ALN and ALL go with ALS 1, and only with it; correct them"),
        );
    }
    match descriptor.text(b"ALT") {
        "" | "1" => {}
        "2" => add(
            b"ALT",
            Code::NOT_ALTITUDES,
            message!("the cadastre takes altitudes only; set ALT to 1"),
        ),
        _ => add(
            b"ALT",
            Code::WRONG_HEIGHT_SYSTEM_TYPE,
            message!("the type of the height system must be 1 or 2"),
        ),
    }
    if !matches!(descriptor.text(b"UNV"), "" | "m" | "M") {
        add(
            b"UNV",
            Code::NOT_METRES,
            message!("heights must be in metres"),
        );
    }
}

fn projection(descriptor: &Descriptor<'_, '_>, department: Option<&str>, found: &mut Vec<Finding>) {
    let place = place_of(descriptor, b"REL");
    let system = descriptor.text(b"REL");
    if epsg_of(system).is_some() && !is_standard_system(system) {
        let message = message!(
            "Annex 1 does not list the system {system}; use LAMB93 or a conic zone",
            system
        );
        found.push(place.finding(Code::NONSTANDARD_PROJECTION, message));
    } else if let Some(zone) = department.and_then(zone_of)
        && system.starts_with("RGF93CC")
        && system != zone
    {
        let message = message!(
            "Annex 3 puts this department in {zone}, not {system}; correct one",
            zone,
            system
        );
        found.push(place.finding(Code::WRONG_CONIC_ZONE, message));
    }
}
