use super::elements::{ElementRef, Kind};
use super::header::Header;
use super::*;
use crate::edigeo::testing::{village, village_with};
use crate::storage::File;

pub(super) fn with_lot(files: Vec<File>, test: impl FnOnce(&mut Lot<'_>, &[Finding])) {
    let source = |file: File| Source::new(file.label, file.bytes, None);
    let files: Vec<Source> = files.into_iter().map(source).collect();
    let mut findings = Findings::new(100);
    let header = Header::read(find_file(&files, "e000ab01.thf").unwrap(), &mut findings);
    let dictionary = DictionarySlot::default();
    let mut lot = Lot::read(
        &header,
        &header.lots[0],
        &files,
        &dictionary,
        true,
        &mut findings,
    );
    test(&mut lot, findings.as_slice());
}

fn index_of(lot: &Lot<'_>, key: &str) -> usize {
    *lot.elements.objects_by_key.get(key.as_bytes()).unwrap() as usize
}

fn codes(findings: &[Finding]) -> Vec<&str> {
    findings.iter().map(|finding| finding.code.id).collect()
}

#[test]
fn objects_have_their_class_values_dates_and_links() {
    with_lot(village(), |lot, findings| {
        assert_eq!(findings, []);
        let index = index_of(lot, "Objet_11");
        let parcel = &lot.elements.objects[index];
        assert!(lot.class(parcel).is("PARCELLE"));
        assert_eq!(lot.value(parcel, "SUPF"), Value::Real(1907.0));
        assert!(parcel.dates.updated.is_some());
        assert!(lot.parents_of(index).eq([index_of(lot, "Objet_3")]));
        let label = index_of(lot, "Attribut_TEX_id_Objet_11");
        assert_eq!(lot.graph.owners[label], Some(index as u32));
    });
}

#[test]
fn things_are_named_by_what_a_person_knows() {
    with_lot(village(), |lot, _| {
        let name = |key| lot.name_of(index_of(lot, key));
        assert_eq!(
            name("Objet_54"),
            "BATIMENT Objet_54 (PARCELLE 123000AB0011)"
        );
        assert_eq!(name("Objet_4"), "LIEUDIT Objet_4 \"Les Prés\"");
        let arc = ElementRef::new(Kind::Arc, 0);
        assert_eq!(lot.name_of_element(arc), "Arc_82 (PARCELLE 123000AB0001)");
    });
}

#[test]
fn the_outside_face_has_the_area_of_all_parcels_below_zero() {
    with_lot(village(), |lot, _| {
        let areas = &lot.signed_areas()[Elements::range_in(&lot.elements.faces, 0)];
        assert!(areas[0] < 0.0 && areas[1..].iter().all(|&area| area > 0.0));
        assert!(areas.iter().sum::<f64>().abs() < 1e-3);
    });
}

#[test]
fn a_link_may_name_its_parent_first() {
    let child_first = "SeSPA_1;FEA;Objet_54\r\nFTPCP27:EDAB01;SeTOP_1;FEA;Objet_21";
    let parent_first = "SeTOP_1;FEA;Objet_21\r\nFTPCP27:EDAB01;SeSPA_1;FEA;Objet_54";
    with_lot(
        village_with("S1.VEC", ":Rel_989", child_first, parent_first),
        |lot, _| {
            let parents = lot.parents_of(index_of(lot, "Objet_54"));
            assert!(parents.eq([index_of(lot, "Objet_21")]));
        },
    );
}

#[test]
fn all_the_links_to_one_missing_object_give_one_finding() {
    with_lot(
        village_with("T1.VEC", "RTYSA03:FEA", "Objet_11", "Objet_XX"),
        |lot, findings| {
            assert_eq!(codes(findings), ["G092"]);
            assert!(lot.graph.dangling.len() > 2);
        },
    );
}

#[test]
fn a_value_of_the_wrong_type_is_null_and_names_its_parcel() {
    with_lot(
        village_with("T1.VEC", ":Objet_11", "+1907.", "plenty"),
        |lot, findings| {
            assert_eq!(codes(findings), ["G085"]);
            assert!(
                findings[0]
                    .message
                    .english()
                    .starts_with("PARCELLE 123000AB0001: ")
            );
            let parcel = &lot.elements.objects[index_of(lot, "Objet_11")];
            assert!(lot.value(parcel, "SUPF").is_null());
        },
    );
}

#[test]
fn an_id_that_two_files_use_gives_two_keys() {
    with_lot(
        village_with("S1.VEC", "RIDSA08:Objet_54", "Objet_54", "Objet_11"),
        |lot, _| {
            let second = &lot.elements.objects[index_of(lot, "Objet_11#2")];
            assert!(lot.class(second).is("BATIMENT"));
        },
    );
}
