//! The rules of the THF, GEN and GEO files.

use foldhash::HashSet;

use super::Report;
use crate::diag::Code;
use crate::edigeo::identity::Identity;
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::header::{Header, LotHeader};
use crate::edigeo::record::{Descriptor, Place, Source, Tag};
use crate::edigeo::standard::{SUBSETS, epsg_of, is_standard_system, zone_of};
use crate::model::Bounds;

fn place_of<'a>(descriptor: &Descriptor<'_, 'a>, name: &'static Tag) -> Place<'a> {
    descriptor
        .find(name)
        .map_or(descriptor.place, |record| descriptor.place.with(record))
}

pub(super) fn exchange(thf: &Source, header: &Header<'_>, report: &mut Report<'_>) {
    let (mut supports, mut is_first) = (0, true);
    report.scan(Some(thf), |report, descriptor| {
        let number = |name| descriptor.find(name).and_then(|record| record.count());
        if &descriptor.kind == b"GTS" {
            supports += 1;
            if supports > 1 {
                report.add(
                    descriptor.place,
                    Code::NOT_ONE_GTS,
                    "an exchange has one GTS descriptor; remove this one",
                );
            } else if !is_first {
                report.add(
                    descriptor.place,
                    Code::DESCRIPTORS_OUT_OF_ORDER,
                    "the GTS descriptor must come first; move it up",
                );
            }
            if number(b"SEC").is_some_and(|level| !(1..=7).contains(&level)) {
                report.add(
                    place_of(descriptor, b"SEC"),
                    Code::WRONG_SECURITY_LEVEL,
                    "the security level must be from 1 to 7",
                );
            }
            if number(b"EDN") == Some(0) {
                report.add(
                    place_of(descriptor, b"EDN"),
                    Code::WRONG_EDITION,
                    "the edition number must be 1 or more",
                );
            }
        }
        is_first = false;
    });
    if supports == 0 && !report.findings.has_damage() {
        report.add(
            thf.at(0),
            Code::NOT_ONE_GTS,
            "the exchange has no GTS descriptor; add one",
        );
    }
    header.lots.iter().for_each(|lot| subsets(lot, report));
}

fn subsets(lot: &LotHeader<'_>, report: &mut Report<'_>) {
    let is_code = |name: &str, length| {
        name.len() == length
            && name
                .bytes()
                .all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
    };
    if !is_code(lot.name, 6) || !lot.name.starts_with(char::is_alphabetic) {
        report.add(
            lot.place,
            Code::WRONG_LOT_NAME,
            format!(
                "the lot's name \"{}\" must be a capital and five capitals or digits",
                lot.name
            ),
        );
    }
    let mut ids = HashSet::default();
    for subset in lot.subsets() {
        if !is_code(subset.name, 2) {
            report.add(
                subset.place,
                Code::WRONG_SUBSET_NAME,
                format!(
                    "the subset's name \"{}\" must be two capitals or digits",
                    subset.name
                ),
            );
        }
        if !ids.insert(subset.id) {
            report.add(
                subset.place,
                Code::DUPLICATE_SUBSET_ID,
                format!("another subset has the id \"{}\"; rename one", subset.id),
            );
        }
    }
    let stranger = lot
        .vectors
        .iter()
        .find(|subset| SUBSETS.iter().all(|(name, _)| *name != subset.name));
    if let Some(subset) = stranger {
        report.add(
            subset.place,
            Code::WRONG_VEC_NAME,
            format!(
                "a VEC subset is named \"{}\"; the cadastre's are T1, T2, T3 and S1",
                subset.name
            ),
        );
    } else if (1..SUBSETS.len()).contains(&lot.vectors.len()) {
        report.add(
            lot.place,
            Code::MISSING_SUBSETS,
            "a lot has the four subsets T1, T2, T3 and S1; add those that it lacks",
        );
    }
}

pub(super) fn setting<'a>(
    lot: &Lot<'a>,
    [general, reference]: [Option<&'a Source>; 2],
    identity: &Identity,
    is_whole: bool,
    report: &mut Report<'_>,
) {
    let (mut extents, mut described, mut fittings) = (0, Vec::new(), Vec::new());
    report.scan(general, |report, descriptor| match &descriptor.kind {
        b"DEG" => {
            extents += 1;
            extent(descriptor, extents, lot, report);
        }
        b"GSE" => {
            described.push(descriptor.id_text());
            fittings.extend(
                Some((descriptor.text(b"REG"), place_of(descriptor, b"REG")))
                    .filter(|(id, _)| !id.is_empty()),
            );
            structure(descriptor, lot, report);
        }
        _ => {}
    });
    if let Some(general) = general.filter(|_| is_whole) {
        if extents == 0 {
            report.add(
                general.at(0),
                Code::WRONG_EXTENT,
                "the lot has no extent; add a DEG descriptor",
            );
        }
        for subset in lot
            .header
            .vectors
            .iter()
            .filter(|subset| !described.contains(&subset.id))
        {
            report.add(
                subset.place,
                Code::SUBSET_NOT_IN_GEN,
                format!(
                    "the GEN file does not describe {}; add a GSE descriptor",
                    subset.id
                ),
            );
        }
    }
    report.scan(reference, |report, descriptor| match &descriptor.kind {
        b"GEO" => system(descriptor, identity, report),
        b"RPR"
            if fittings
                .extract_if(.., |(id, _)| *id == descriptor.id_text())
                .count()
                == 0 =>
        {
            report.findings.push(descriptor.place.finding(
                Code::UNUSED_CONTROL_POINTS,
                "no subset refers to these control points; remove them",
            ));
        }
        _ => {}
    });
    for (id, place) in fittings {
        report.add(
            place,
            Code::CONTROL_POINTS_NOT_IN_GEO,
            format!("the GEO file lacks the control points \"{id}\"; the cadastre takes none, so empty REG"),
        );
    }
}

fn extent(descriptor: &Descriptor<'_, '_>, rank: usize, lot: &Lot<'_>, report: &mut Report<'_>) {
    let corner = |name| Some(descriptor.find(name)?.coordinates()?.0.xy());
    let Some((min, max)) = corner(b"CM1").zip(corner(b"CM2")) else {
        return;
    };
    if rank > 1 {
        report.add(
            descriptor.place,
            Code::SEVERAL_EXTENTS,
            "a lot has one extent; remove this one",
        );
    } else if min[0] > max[0] || min[1] > max[1] {
        report.add(
            descriptor.place,
            Code::WRONG_EXTENT,
            "the extent's minimum is beyond its maximum; swap them",
        );
    } else if !lot.elements.vertices.is_empty()
        && !(Bounds { min, max })
            .widened(0.01)
            .contains(Bounds::of(&lot.elements.vertices))
    {
        report.warn(
            descriptor.place,
            Code::WRONG_EXTENT,
            "the extent does not hold the lot's coordinates; recompute it",
        );
    }
}

fn structure(descriptor: &Descriptor<'_, '_>, lot: &Lot<'_>, report: &mut Report<'_>) {
    let (id, place) = (descriptor.id_text(), place_of(descriptor, b"STR"));
    match (
        lot.header
            .vectors
            .iter()
            .find(|subset| subset.id == id)
            .map(|subset| subset.name),
        descriptor.text(b"STR"),
    ) {
        (None, _) => report.add(
            descriptor.place,
            Code::SUBSET_NOT_IN_THF,
            format!("the THF lists no subset {id}; remove this descriptor"),
        ),
        (Some("S1"), "1" | "2" | "4" | "5") => report.add(
            place,
            Code::NOT_SPAGHETTI,
            "S1 must be spaghetti; set STR to 3",
        ),
        (Some("T1" | "T2" | "T3"), "2" | "3" | "4" | "5") => report.add(
            place,
            Code::NOT_TOPOLOGICAL,
            "T1, T2 and T3 must be topological; set STR to 1",
        ),
        _ => {}
    }
}

fn system(descriptor: &Descriptor<'_, '_>, identity: &Identity, report: &mut Report<'_>) {
    let text = |name| descriptor.text(name);
    let (kind, reference, dimension, has_heights) = (
        text(b"RET"),
        text(b"REL"),
        text(b"DIM"),
        text(b"ALS") == "1",
    );
    let rules = [
        (
            b"RET",
            kind != "MAP",
            Code::NOT_PROJECTED,
            "the cadastre takes projected coordinates only; set RET to MAP",
        ),
        (
            b"DIM",
            kind == "CAR" && dimension == "2",
            Code::FLAT_CARTESIAN,
            "cartesian coordinates have three dimensions; correct RET or DIM",
        ),
        (
            b"DIM",
            !matches!(dimension, "2" | "3"),
            Code::WRONG_DIMENSION,
            "the dimension must be 2 or 3",
        ),
        (
            b"ALS",
            has_heights == text(b"ALT").is_empty(),
            Code::HEIGHT_SYSTEM_CONFLICT,
            "ALT, ALN and ALL go with ALS 1, and only with it; correct them",
        ),
        (
            b"ALT",
            !matches!(text(b"ALT"), "" | "1" | "2"),
            Code::WRONG_HEIGHT_SYSTEM_TYPE,
            "the type of the height system must be 1 or 2",
        ),
        (
            b"ALT",
            text(b"ALT") == "2",
            Code::NOT_ALTITUDES,
            "the cadastre takes altitudes only; set ALT to 1",
        ),
        (
            b"UNV",
            !matches!(text(b"UNV"), "" | "m" | "M"),
            Code::NOT_METRES,
            "heights must be in metres",
        ),
        (
            b"DIM",
            kind == "MAP" && dimension == "3" && !has_heights,
            Code::HEIGHTS_WITHOUT_SYSTEM,
            "a projection has no heights of its own; name their system with ALS 1",
        ),
    ];
    for (name, _, code, message) in rules.into_iter().filter(|rule| rule.1) {
        report.add(place_of(descriptor, name), code, message);
    }
    let (place, zone) = (
        place_of(descriptor, b"REL"),
        identity.department.as_deref().and_then(zone_of),
    );
    if epsg_of(reference).is_some() && !is_standard_system(reference) {
        report.add(
            place,
            Code::NONSTANDARD_PROJECTION,
            format!("Annex 1 does not list the system {reference}; use LAMB93 or a conic zone"),
        );
    } else if let Some(zone) =
        zone.filter(|&zone| reference.starts_with("RGF93CC") && reference != zone)
    {
        report.add(
            place,
            Code::WRONG_CONIC_ZONE,
            format!("Annex 3 puts this department in {zone}, not {reference}; correct one"),
        );
    }
}
