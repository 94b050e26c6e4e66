//! The sample village, edited and taken through the whole writer.

use std::collections::BTreeSet;

use super::*;
use crate::dataset::{Standalone, Store};
use crate::edigeo::testing;
use crate::model::{Batch, Contents, Date, Geometry, Table};
use crate::storage::lock;

fn village() -> Contents {
    let mut reading = testing::read(testing::village(), false);
    reading.sheets.remove(0).contents
}

/// What is read back from the lot, and the warnings.
fn written(contents: Contents) -> Result<(Contents, Vec<String>)> {
    let host = Standalone::default();
    let dataset = Dataset::of(contents, &Store::new(&host))?;
    let options = WriteOptions::new(Date::from_number(20_270_301).unwrap());
    let lot = Mutex::new(Vec::new());
    let warnings = write(&dataset, &options, &host, &|files| {
        lock(&lot).extend(files);
        Ok(())
    })?;
    let mut files = lot.into_inner().unwrap();
    for file in &mut files {
        file.label = file.label.rsplit('/').next().unwrap().to_owned();
    }
    let contents = testing::read(files, false).sheets.remove(0).contents;
    Ok((contents, warnings.iter().map(Message::english).collect()))
}

fn table<'c>(contents: &'c mut Contents, name: &str) -> &'c mut Table {
    let mut tables = contents.tables.iter_mut();
    tables.find(|table| table.schema.name == name).unwrap()
}

fn set(table: &mut Table, row: usize, field: &str, text: &str) {
    let column = table.schema.position(field).unwrap();
    table.rows.set(row, column, text);
}

fn column(contents: &Contents, layer: &str, field: &str) -> Vec<String> {
    let table = contents.table(layer).unwrap();
    let rows = 0..table.rows.len();
    rows.map(|row| table.get(row, field).to_string()).collect()
}

fn without_row(rows: &Batch, gone: usize) -> Batch {
    rows.select((0..rows.len()).filter(|&row| row != gone))
}

#[test]
fn an_untouched_village_keeps_its_ids_links_and_dates_without_a_word() {
    let before = village();
    let (after, warnings) = written(before.clone()).unwrap();
    assert_eq!(warnings, [""; 0]);
    for table in &before.tables {
        for field in ["OBJECT_RID", "PARCELLES", "UPDATED", "PARENT_UID"] {
            let [old, new] = [&before, &after].map(|it| column(it, &table.schema.name, field));
            assert_eq!(BTreeSet::from_iter(old), BTreeSet::from_iter(new));
        }
    }
}

#[test]
fn a_moved_building_changes_parcel_and_date() {
    let mut plan = village();
    let buildings = table(&mut plan, "BATIMENT");
    let last = buildings.rows.len() - 1;
    let there = buildings.rows.geometry(last).unwrap();
    buildings.rows.set_geometry(0, &there, false);
    let (after, _) = written(plan).unwrap();
    let parcels = column(&after, "BATIMENT", "PARCELLES");
    assert_eq!(parcels[0], parcels[last]);
    assert_eq!(
        column(&after, "BATIMENT", "UPDATED")[..2],
        ["20270301", "20260115"]
    );
}

#[test]
fn a_parcel_that_takes_the_ground_of_a_deleted_one_takes_what_stood_there() {
    let mut plan = village();
    let parcels = table(&mut plan, "PARCELLE");
    let both = [11, 12].map(|row| parcels.rows.geometry(row).unwrap());
    let union = crate::topology::mend::outline(&both.each_ref().map(Geometry::polygons).concat());
    parcels
        .rows
        .set_geometry(11, &Geometry::multi_polygon(union).unwrap(), false);
    parcels.rows = without_row(&parcels.rows, 12);
    let (after, warnings) = written(plan.clone()).unwrap();
    for layer in ["BATIMENT", "NUMVOIE"] {
        let old = column(&plan, layer, "PARCELLES");
        let wanted: Vec<String> = old.iter().map(|ids| ids.replace("0013", "0012")).collect();
        assert_ne!(old, wanted);
        assert_eq!(column(&after, layer, "PARCELLES"), wanted);
    }
    let is_on_area = |text: &String| text.starts_with("SUPF") && text.contains("123000AB0012");
    assert!(warnings.iter().any(is_on_area), "{warnings:?}");
}

#[test]
fn a_new_idu_is_drawn_unless_another_parcel_has_it() {
    let mut plan = village();
    set(table(&mut plan, "PARCELLE"), 0, "IDU", "123000AB0901");
    let (after, _) = written(plan.clone()).unwrap();
    assert!(column(&after, "ECRITURE_ATTRIBUT", "TEXT").contains(&"901".to_owned()));

    set(table(&mut plan, "PARCELLE"), 1, "IDU", "123000AB0901");
    let refusal = written(plan).unwrap_err().to_string();
    assert!(refusal.contains("row 1 (123000AB0901), layer PARCELLE, row 2"));
}

#[test]
fn the_first_failure_is_the_one_reported_whatever_the_threads() {
    let host = Standalone {
        threads: Some(4),
        ..Standalone::default()
    };
    let items: Vec<usize> = (0..200).collect();
    let result = in_parallel(&host, &items, |&item| match item {
        0..70 => Ok(()),
        _ => Err(Error::unsuitable(Message::verbatim(item))),
    });
    assert_eq!(result.unwrap_err().to_string(), "70");
}
