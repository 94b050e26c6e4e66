//! The rules of the THF file.

use foldhash::HashSet;

use super::report::Report;
use super::scan::{place_of, scan};
use crate::diag::{Code, Finding, message};
use crate::edigeo::lot::header::{Header, LotHeader};
use crate::edigeo::record::{Descriptor, Record, Source};
use crate::edigeo::standard::SUBSETS;

pub(super) fn check(thf: &Source, header: &Header<'_>, report: &mut Report<'_>) {
    let mut has_support = false;
    let mut is_first = true;
    scan(Some(thf), None, report, |descriptor, found| {
        if &descriptor.kind == b"GTS" {
            if has_support {
                let message = message!("an exchange has one GTS descriptor; remove this one");
                found.push(descriptor.place.finding(Code::NOT_ONE_GTS, message));
            } else if !is_first {
                let message = message!("the GTS descriptor must come first; move it up");
                found.push(
                    descriptor
                        .place
                        .finding(Code::DESCRIPTORS_OUT_OF_ORDER, message),
                );
            }
            has_support = true;
            support(descriptor, found);
        }
        is_first = false;
    });
    if !has_support && !report.has_damage() {
        let message = message!("the exchange has no GTS descriptor; add one");
        report.add(thf.at(0), Code::NOT_ONE_GTS, message);
    }
    for lot in &header.lots {
        names(lot, report);
        vector_subsets(lot, report);
    }
}

fn support(descriptor: &Descriptor<'_, '_>, found: &mut Vec<Finding>) {
    let number = |name| descriptor.find(name).and_then(Record::count);
    let mut add =
        |name, code, message| found.push(place_of(descriptor, name).finding(code, message));
    if number(b"SEC").is_some_and(|level| !(1..=7).contains(&level)) {
        add(
            b"SEC",
            Code::WRONG_SECURITY_LEVEL,
            message!("the security level must be from 1 to 7"),
        );
    }
    if number(b"EDN") == Some(0) {
        add(
            b"EDN",
            Code::WRONG_EDITION,
            message!("the edition number must be 1 or more"),
        );
    }
    let version = descriptor.text(b"VER");
    if !matches!(version, "" | "1.0") {
        add(
            b"VER",
            Code::INVALID_VALUE,
            message!(
                "VER is \"{version}\", and the only version of EDIGÉO is 1.0; correct it",
                version
            ),
        );
    }
}

fn is_code(name: &str, length: usize) -> bool {
    name.len() == length
        && name
            .bytes()
            .all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
}

fn names(lot: &LotHeader<'_>, report: &mut Report<'_>) {
    if !is_code(lot.name, 6) || !lot.name.starts_with(char::is_alphabetic) {
        let message = message!(
            "the lot's name \"{name}\" must be a capital and five capitals or digits",
            name = lot.name
        );
        report.add(lot.place, Code::WRONG_LOT_NAME, message);
    }
    let mut ids = HashSet::default();
    for subset in lot.subsets() {
        if !is_code(subset.name, 2) {
            let message = message!(
                "the subset's name \"{name}\" must be two capitals or digits",
                name = subset.name
            );
            report.add(subset.place, Code::WRONG_SUBSET_NAME, message);
        }
        if !ids.insert(subset.id) {
            let message = message!(
                "another subset has the id \"{id}\"; rename one",
                id = subset.id
            );
            report.add(subset.place, Code::DUPLICATE_SUBSET_ID, message);
        }
    }
}

fn vector_subsets(lot: &LotHeader<'_>, report: &mut Report<'_>) {
    let is_standard = |wanted: &str| SUBSETS.iter().any(|(name, _)| *name == wanted);
    if let Some(subset) = lot.vectors.iter().find(|subset| !is_standard(subset.name)) {
        let message = message!(
            "a VEC subset is named \"{name}\"; the cadastre's are T1, T2, T3 and S1",
            name = subset.name
        );
        report.add(subset.place, Code::WRONG_VEC_NAME, message);
    } else if (1..SUBSETS.len()).contains(&lot.vectors.len()) {
        let message =
            message!("a lot has the four subsets T1, T2, T3 and S1; add those that it lacks");
        report.add(lot.place, Code::MISSING_SUBSETS, message);
    }
}
