use std::sync::LazyLock;

use crate::diag::{Finding, Language, Severity};
use crate::edigeo::testing::{read, village, village_with};
use crate::storage::File;

fn findings(files: Vec<File>, checks: bool) -> Vec<Finding> {
    let reading = read(files, checks);
    let of_sheets = reading.sheets.into_iter().flat_map(|sheet| sheet.findings);
    reading.findings.into_iter().chain(of_sheets).collect()
}

/// The warnings and errors that the sound village does not have.
fn gained(files: Vec<File>) -> Vec<Finding> {
    static KNOWN: LazyLock<Vec<Finding>> = LazyLock::new(|| findings(village(), true));
    let mut found = findings(files, true);
    found.retain(|finding| {
        finding.severity > Severity::Info && KNOWN.iter().all(|it| it.message != finding.message)
    });
    found
}

#[track_caller]
fn assert_one(found: &[Finding], code: &str, words: &str) {
    let [finding] = found else {
        panic!("{found:#?}");
    };
    assert_eq!(finding.code.id, code);
    assert!(finding.message.english().contains(words), "{finding}");
    assert_ne!(finding.message(Language::French), finding.message.english());
}

#[test]
fn a_parcel_on_the_outside_face_is_found_on_any_open() {
    let faulty = village_with("T1.VEC", ":Compo_501", "Face_1", "Face_0");
    assert_one(&findings(faulty.clone(), false), "A061", "123000AB0001");
    assert_one(&gained(faulty), "A061", "Face_0");
}

#[test]
fn a_face_with_two_parcels_is_found_on_any_open() {
    let faulty = village_with("T1.VEC", ":Compo_501", "Face_1", "Face_9");
    assert_one(&findings(faulty.clone(), false), "A060", "123000AB0001");
    assert_one(&gained(faulty), "A060", "123000AB0009");
}

#[test]
fn a_wrong_link_is_not_also_a_missing_one() {
    let faulty = village_with("S1.VEC", ":Rel_989", "Objet_21", "Objet_40");
    assert_one(&gained(faulty), "A067", "BATIMENT Objet_54");
}

#[test]
fn a_wrong_sheet_id_is_not_told_for_every_parcel() {
    let with_id = |id| gained(village_with("T2.VEC", ":Objet_3", "123000AB01", id));
    assert_one(&with_id("123000ZZ01"), "A020", "in the lot EDAB01");
    let mut found = with_id("123045AB01");
    found.retain(|it| it.message.english().contains("PARCELLE"));
    assert_one(&found, "A020", "and 32 more like it");
}

#[test]
fn a_fault_in_a_record_names_the_parcel_of_its_arc() {
    let faulty = village_with("T1.VEC", ":Arc_82", "CM1CC00:", "CM1CC01:x");
    assert_one(&gained(faulty), "S004", "PARCELLE 123000AB0001");
}

#[test]
fn a_pointer_must_name_its_own_lot_and_subset() {
    for (old, new) in [("EDAB01", "EDZZ01"), ("SeSD", "SeXX")] {
        assert_one(
            &gained(village_with("T1.VEC", ":Objet_11", old, new)),
            "A078",
            new,
        );
    }
}
