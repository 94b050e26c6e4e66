use std::sync::Arc;

use super::*;
use crate::dataset::{Part, Standalone};
use crate::model::{Field, Geometry, GeometryKind, GeometryType, Schema, Table, Value, Vertex};

/// An object of `class` that spans 100 m from `west`.
fn object(class: &str, uid: &str, idu: &str, updated: i64, west: f64) -> Table {
    let mut table = Table::new(Schema {
        name: class.to_owned(),
        fields: ["UID", "IDU", "UPDATED"].map(Field::text).into(),
        geometry: Some(GeometryType::flat(GeometryKind::LineString)),
        crs: None,
    });
    let row = table
        .rows
        .push([uid.into(), idu.into(), Value::Integer(updated)]);
    let diagonal = vec![Vertex::new(west, 1000.0), Vertex::new(west + 100.0, 1100.0)];
    table
        .rows
        .set_geometry(row, &Geometry::LineString(diagonal), false);
    table
}

fn link(child: &str, parent: &str) -> Table {
    let mut table = Table::new(Schema {
        name: "LINK".to_owned(),
        fields: ["CHILD_UID", "PARENT_UID"].map(Field::text).into(),
        ..Schema::default()
    });
    table.rows.push([child.into(), parent.into()]);
    table
}

/// Each row that is left, as its values. The sheets are named A, B and so on.
fn merged(sheets: Vec<Vec<Table>>, commune_indexes: [usize; 2]) -> Vec<String> {
    let store = Store::new(&Standalone::default());
    let mut stored = Vec::new();
    for ((tables, name), commune_index) in sheets.into_iter().zip(["A", "B"]).zip(commune_indexes) {
        let mut sheet = StoredSheet::example(name, "25354000AB01", 0.0);
        sheet.commune_index = commune_index;
        for Table {
            mut schema,
            mut rows,
        } in tables
        {
            rows.set(0, schema.push(Field::text("FEUILLES")), name);
            sheet
                .parts
                .push(Part::new(Arc::new(schema), rows, &store).unwrap());
        }
        stored.push(sheet);
    }
    merge(&mut stored, &store).unwrap();
    let parts = stored.iter().flat_map(|sheet| &sheet.parts);
    let describe = |part: &Part| {
        let rows = part.load().unwrap();
        let columns = 0..part.schema.fields.len();
        let values: Vec<String> = columns
            .map(|column| rows.get(0, column).to_string())
            .collect();
        values.join(" ")
    };
    parts.filter(|part| part.len > 0).map(describe).collect()
}

#[test]
fn the_newest_copy_is_kept_with_the_sheets_of_all() {
    let sheets = [2020, 2024].map(|year| vec![object("BORNE", "b", "", year, 0.0)]);
    assert_eq!(merged(sheets.into(), [0, 0]), ["b  2024 A,B"]);
}

#[test]
fn namesakes_that_lie_apart_keep_their_own_links() {
    let sheets = [0.0, 900.0].map(|west| {
        let commune = object("COMMUNE", "c", "354", 2020, 0.0);
        vec![
            commune,
            object("BORNE", "b", "", 2020, west),
            link("b", "c"),
        ]
    });
    let rows = [
        "c 354 2020 A,B",
        "b  2020 A",
        "b c A",
        "b@2  2020 B",
        "b@2 c B",
    ];
    assert_eq!(merged(sheets.into(), [0, 0]), rows);
}

#[test]
fn a_commune_and_a_section_are_one_whatever_their_record_ids() {
    let sheets = [["c1", "s1"], ["c2", "s2"]].map(|[commune, section]| {
        vec![
            object("COMMUNE", commune, "354", 2020, 0.0),
            object("SECTION", section, "354000AB", 2020, 0.0),
            link(section, commune),
        ]
    });
    let rows = ["c1 354 2020 A,B", "s1 354000AB 2020 A,B", "s1 c1 A,B"];
    assert_eq!(merged(sheets.into(), [0, 0]), rows);
}

#[test]
fn two_pieces_of_a_section_are_both_kept() {
    let pieces = [("s1", 0.0), ("s2", 80.0)];
    let sheets = pieces.map(|(uid, west)| vec![object("SECTION", uid, "354000AB", 2020, west)]);
    assert_eq!(merged(sheets.into(), [0, 0]).len(), 2);
}

#[test]
fn two_communes_with_one_code_share_nothing() {
    let sheets = [0.0, 40_000.0].map(|west| vec![object("COMMUNE", "c", "354", 2020, west)]);
    assert_eq!(
        merged(sheets.into(), [0, 1]),
        ["c 354 2020 A", "c@2 354 2020 B"]
    );
}
