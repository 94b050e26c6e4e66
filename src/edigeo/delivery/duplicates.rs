//! Sheets that a delivery holds twice, and parcel ids that two sheets use.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::restate;
use crate::dataset::Store;
use crate::diag::{Code, Finding, Findings, Result, message};
use crate::edigeo::ids::SheetId;
use crate::edigeo::sheet::{ParcelMark, StoredSheet};

/// Keeps the best copy of each sheet: whole, in its place, and then newest. Sorts by commune and name.
pub(super) fn best_copies(
    mut copies: Vec<StoredSheet>,
    store: Option<&Store>,
    findings: &mut Vec<Finding>,
) -> Result<Vec<StoredSheet>> {
    let system = usual_system(&copies);
    copies.sort_by(|a, b| precedence(a, &system).cmp(&precedence(b, &system)));
    let mut kept: Vec<StoredSheet> = Vec::with_capacity(copies.len());
    let mut commune_start = 0;
    for mut copy in copies {
        if kept
            .last()
            .is_some_and(|last| !last.is_in_commune_of(&copy))
        {
            commune_start = kept.len();
        }
        let better = &kept[commune_start..];
        if let Some(twin) = better.iter().find(|other| are_identical(other, &copy)) {
            findings.push(left_out(&copy, copy.title(), twin));
            continue;
        }
        let mut given_twice = Vec::new();
        for idu in &copy.identity.sheets {
            if let Some(other) = better.iter().find(|other| holds(other, idu, &copy)) {
                findings.push(left_out(
                    &copy,
                    &copy.identity.national(idu.as_str()),
                    other,
                ));
                given_twice.push(*idu);
            }
        }
        if given_twice.is_empty() || given_twice.len() < copy.identity.sheets.len() {
            restate::keep_sheets(&mut copy, |idu| !given_twice.contains(idu), store)?;
            kept.push(copy);
        }
    }
    kept.sort_by(|a, b| order(a).cmp(&order(b)));
    Ok(kept)
}

/// The system of most lots. Etalab publishes each sheet in two, and a mixture would need `TARGET_CRS`.
fn usual_system(lots: &[StoredSheet]) -> String {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for lot in lots {
        *counts.entry(&lot.system.code).or_default() += 1;
    }
    let usual = counts.into_iter().min_by_key(|&(_, count)| Reverse(count));
    usual.map_or("", |(code, _)| code).to_owned()
}

fn precedence(sheet: &StoredSheet, usual_system: &str) -> impl Ord {
    (
        &sheet.scope,
        sheet.commune_index,
        sheet.is_salvaged,
        sheet.misplacement.is_some(),
        Reverse(sheet.age),
        sheet.system.code != usual_system,
        &sheet.label,
    )
}

fn order(sheet: &StoredSheet) -> impl Ord {
    (&sheet.scope, sheet.commune_index, &sheet.name)
}

fn are_identical(one: &StoredSheet, other: &StoredSheet) -> bool {
    one.fingerprint.is_some() && one.fingerprint == other.fingerprint
}

/// Whether `lot` has this sheet of `copy`. Two sheets that lie apart are not the same, whatever their ids.
fn holds(lot: &StoredSheet, idu: &SheetId, copy: &StoredSheet) -> bool {
    if !lot.identity.sheets.contains(idu) {
        return false;
    }
    let [one, other] = [lot, copy].map(|sheet| sheet.footprint.extent);
    let are_comparable = lot.system.is_same_as(&copy.system)
        && lot.misplacement.is_some() == copy.misplacement.is_some()
        && !one.is_empty()
        && !other.is_empty();
    !are_comparable || one.intersects(other)
}

fn left_out(copy: &StoredSheet, sheet: &str, better: &StoredSheet) -> Finding {
    let message = message!(
        "sheet {sheet} is given twice; this copy is left out in favour of {other}",
        sheet,
        other = better.label
    );
    copy.finding(Code::DUPLICATE_SHEET, message)
}

/// Reports each parcel whose id an earlier lot of the commune has too (§7.10).
pub(super) fn parcels(commune: &[StoredSheet], max_findings: usize) -> Vec<Finding> {
    if commune.len() < 2 {
        return Vec::new();
    }
    let mut marks: Vec<(&ParcelMark, &StoredSheet)> = Vec::new();
    for sheet in commune {
        marks.extend(sheet.parcels.iter().map(|mark| (mark, sheet)));
    }
    marks.sort_by_key(|(mark, _)| mark.id);
    let mut findings = Findings::new(max_findings);
    for pair in marks.windows(2) {
        let (earlier, earlier_lot) = pair[0];
        let (mark, lot) = pair[1];
        if mark.id != earlier.id || std::ptr::eq(lot, earlier_lot) {
            continue;
        }
        let message = message!(
            "the parcel id {id} is on sheet {one} and on sheet {other}; renumber one",
            id = lot.identity.national(mark.id.as_str()),
            one = sheet_of(earlier, earlier_lot),
            other = sheet_of(mark, lot)
        );
        let point = mark.point.map(|point| point.map(f64::from));
        findings.push(lot.finding(Code::MISUSED_IDENTIFIER, message).near(point));
    }
    findings.finish()
}

fn sheet_of(mark: &ParcelMark, lot: &StoredSheet) -> String {
    match mark.sheet {
        Some(idu) => lot.identity.national(idu.as_str()),
        None => lot.title().to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diag::Message;
    use crate::model::Date;

    fn lot(label: &str, ids: &str, east: f64, year: i64) -> StoredSheet {
        let mut lot = StoredSheet::example(label, ids, east);
        lot.age.exchanged = Date::from_number(year * 10_000 + 101);
        lot
    }

    fn kept(copies: Vec<StoredSheet>) -> Vec<String> {
        let kept = best_copies(copies, None, &mut Vec::new()).unwrap();
        let describe = |lot: &StoredSheet| format!("{} {:?}", lot.label, lot.identity.sheets);
        kept.iter().map(describe).collect()
    }

    #[test]
    fn a_sound_copy_wins_over_a_newer_one_in_the_wrong_place() {
        let mut misplaced = lot("c", "25354000AB01", 900.0, 2026);
        misplaced.misplacement = Some(Message::verbatim("far"));
        let copies = vec![
            lot("a", "25354000AB01", 0.0, 2020),
            lot("b", "25354000AB01", 0.0, 2024),
            misplaced,
        ];
        assert_eq!(kept(copies), [r#"b ["354000AB01"]"#]);
    }

    #[test]
    fn namesakes_that_lie_apart_are_both_kept() {
        let copies = vec![
            lot("a", "25354000AB01", 0.0, 2020),
            lot("b", "25354000AB01", 3.0, 2020),
        ];
        assert_eq!(kept(copies).len(), 2);
    }

    #[test]
    fn a_lot_of_two_sheets_loses_only_the_one_that_is_given_anew() {
        let copies = vec![
            lot("section", "25354000AB01,25354000AB02", 0.0, 2020),
            lot("sheet", "25354000AB01", 0.0, 2024),
        ];
        assert_eq!(
            kept(copies),
            [r#"sheet ["354000AB01"]"#, r#"section ["354000AB02"]"#]
        );
    }
}
