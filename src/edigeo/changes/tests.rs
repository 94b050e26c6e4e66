//! Small plans, and what the comparison makes of them.

use std::collections::BTreeMap;

use super::compare;
use crate::dataset::{Dataset, Layer, Standalone, Store};
use crate::edigeo::ids::SheetPrefix;
use crate::model::{Crs, Field, Geometry, GeometryKind, GeometryType, Schema, Table, Vertex};
use crate::topology::measure;

const SHEET: &str = "25354000AB01";
const FIELDS: [&str; 6] = ["UID", "FEUILLE", "FEUILLES", "IDU", "TEX", "UPDATED"];

#[derive(Clone)]
struct Object {
    class: &'static str,
    shape: Option<Geometry>,
    values: BTreeMap<&'static str, String>,
}

impl Object {
    fn with(mut self, field: &'static str, value: &str) -> Self {
        self.values.insert(field, value.to_owned());
        self
    }

    /// A parcel takes the section of the sheet.
    fn on(mut self, sheet: &str) -> Self {
        if let Some(idu) = self.values.get_mut("IDU") {
            idu.replace_range(..8, &sheet[sheet.len() - 10..][..8]);
        }
        self.with("FEUILLE", sheet)
    }
}

fn object(class: &'static str, uid: &str, shape: impl Into<Option<Geometry>>) -> Object {
    let object = Object {
        class,
        shape: shape.into(),
        values: BTreeMap::new(),
    };
    object.with("UID", uid).with("FEUILLE", SHEET)
}

fn parcel(number: u32, shape: impl Into<Option<Geometry>>) -> Object {
    object("PARCELLE", "", shape).with("IDU", &format!("354000AB{number:04}"))
}

fn building(uid: &str, shape: Geometry) -> Object {
    object("BATIMENT", uid, shape)
}

fn stone(uid: &str, x: f64, y: f64) -> Object {
    object("BORNE", uid, Geometry::Point(Vertex::new(x, y)))
}

fn path(points: &[[f64; 2]]) -> Vec<Vertex> {
    points.iter().map(|&[x, y]| Vertex::new(x, y)).collect()
}

fn polygon(points: &[[f64; 2]]) -> Geometry {
    Geometry::Polygon(vec![path(&[points, &points[..1]].concat())])
}

fn rectangle(west: f64, south: f64, east: f64, north: f64) -> Geometry {
    polygon(&[[west, south], [east, south], [east, north], [west, north]])
}

/// Twenty metres deep.
fn strip(west: f64, east: f64) -> Geometry {
    rectangle(west, 0.0, east, 20.0)
}

fn with_hole(shell: &Geometry, hole: &Geometry) -> Geometry {
    Geometry::Polygon(vec![shell.paths()[0].to_vec(), hole.paths()[0].to_vec()])
}

fn dataset(objects: &[Object], epsg: u32) -> Dataset {
    let mut tables: BTreeMap<&str, Table> = BTreeMap::new();
    for object in objects {
        let table = tables.entry(object.class).or_insert_with(|| {
            Table::new(Schema {
                name: object.class.to_owned(),
                fields: FIELDS.map(Field::text).into(),
                geometry: Some(GeometryType::flat(GeometryKind::Any)),
                crs: Some(Crs::Epsg(epsg)),
            })
        });
        let row = table
            .rows
            .push(FIELDS.map(|name| object.values.get(name).map(String::as_str).into()));
        if let Some(shape) = &object.shape {
            table.rows.set_geometry(row, shape, false);
        }
    }
    let store = Store::new(&Standalone::default());
    let layers = tables
        .into_values()
        .map(|table| Layer::of(table, &store).unwrap().into());
    Dataset {
        layers: layers.collect(),
        ..Dataset::default()
    }
}

fn changes(old: &Dataset, new: &Dataset) -> Table {
    let comparison = compare(old, new, &[], &Standalone::default()).unwrap();
    comparison.changes.table().unwrap()
}

/// A line for each change, with parcels of the usual section by their number alone, then one for each finding.
fn lines(old: &Dataset, new: &Dataset, wanted: &[SheetPrefix]) -> Vec<String> {
    let comparison = compare(old, new, wanted, &Standalone::default()).unwrap();
    let table = comparison.changes.table().unwrap();
    let mut lines = Vec::new();
    for row in 0..table.rows.len() {
        let [kind, old, new, fields] =
            ["CHANGE", "OLD_IDS", "NEW_IDS", "FIELDS"].map(|it| table.get(row, it));
        let line = format!("{kind} {old}>{new} {fields}");
        lines.push(line.trim_end().replace("25354000AB000", ""));
    }
    for finding in comparison.findings {
        lines.push(format!(
            "{} {}",
            finding.code,
            finding.sheet.unwrap_or_default()
        ));
    }
    lines
}

#[track_caller]
fn expect(old: &[Object], new: &[Object], expected: &[&str]) {
    assert_eq!(
        lines(&dataset(old, 2154), &dataset(new, 2154), &[]),
        expected
    );
}

#[test]
fn another_way_to_say_the_same_is_no_change() {
    let old = [
        parcel(1, strip(0.0, 10.0))
            .with("TEX", "1")
            .with("UPDATED", "2020"),
        parcel(2, None),
        stone("a", 0.0, 0.0),
    ];
    let redrawn = polygon(&[
        [10.014, 20.0],
        [10.02, 7.0],
        [10.0, -0.014],
        [0.0, 0.0],
        [0.0, 20.0],
    ]);
    let new = [
        stone("b", 0.01, 0.01).with("TEX", " "),
        parcel(2, None),
        parcel(1, redrawn).with("TEX", "1 ").with("UPDATED", "2026"),
    ];
    expect(&old, &new, &[]);
}

#[test]
fn five_centimetres_are_a_change() {
    let bent = polygon(&[
        [0.0, 0.0],
        [10.0, 0.0],
        [9.95, 7.0],
        [10.0, 20.0],
        [0.0, 20.0],
    ]);
    expect(
        &[parcel(1, strip(0.0, 10.0))],
        &[parcel(1, bent)],
        &["RESHAPED 1>1"],
    );
}

#[test]
fn the_same_corners_joined_otherwise_are_a_change() {
    let line = |diagonal: [[f64; 2]; 2]| {
        let parts = [
            [[0.0, 0.0], [40.0, 0.0]],
            [[0.0, 4.0], [40.0, 4.0]],
            diagonal,
        ];
        let lines = parts.map(|part| Geometry::LineString(path(&part)));
        [object(
            "TLINE",
            "a",
            Geometry::Parts(GeometryKind::MultiLineString, lines.into()),
        )]
    };
    expect(
        &line([[0.0, 0.0], [40.0, 4.0]]),
        &line([[0.0, 4.0], [40.0, 0.0]]),
        &["RESHAPED a>a"],
    );
}

#[test]
fn a_split_is_one_row_whichever_ids_the_halves_take() {
    let whole = [parcel(1, strip(0.0, 30.0))];
    for (left, right, expected) in [
        (2, 3, "SPLIT 1>2,3"),
        (1, 2, "SPLIT 1>1,2"),
        (1, 1, "SPLIT 1>1,1"),
    ] {
        let halves = [
            parcel(left, strip(0.0, 29.8)),
            parcel(right, strip(29.8, 30.0)),
        ];
        expect(&whole, &halves, &[expected]);
    }
}

#[test]
fn a_row_has_the_areas_and_one_valid_shape() {
    let old = dataset(&[parcel(1, strip(0.0, 30.0))], 2154);
    let new = dataset(
        &[parcel(2, strip(0.0, 10.0)), parcel(3, strip(10.0, 29.0))],
        2154,
    );
    let table = changes(&old, &new);
    let values =
        ["CLASS", "COMMUNE", "OLD_AREA", "NEW_AREA"].map(|it| table.get(0, it).to_string());
    assert_eq!(values, ["PARCELLE", "25354", "600", "580"]);
    let shape = table.rows.geometry(0).unwrap();
    assert_eq!(shape.polygons().len(), 1);
    assert!((measure::area(&shape) - 580.0).abs() < 1e-3);
}

#[test]
fn parcels_merge_and_are_redrawn() {
    let old = [parcel(1, strip(0.0, 10.0)), parcel(2, strip(10.0, 20.0))];
    expect(&old, &[parcel(1, strip(0.0, 20.0))], &["MERGED 1,2>1"]);
    let across = [
        parcel(3, rectangle(0.0, 0.0, 20.0, 10.0)),
        parcel(4, rectangle(0.0, 10.0, 20.0, 20.0)),
    ];
    expect(&old, &across, &["REDRAWN 1,2>3,4"]);
    expect(
        &old[..1],
        &[parcel(3, strip(0.0, 2.0))],
        &["REDRAWN 1>3 IDU"],
    );
}

#[test]
fn neighbours_that_keep_their_ids_only_move_their_boundary() {
    let plan = |x| [parcel(1, strip(0.0, x)), parcel(2, strip(x, 20.0))];
    expect(&plan(10.0), &plan(15.0), &["RESHAPED 1>1", "RESHAPED 2>2"]);
}

#[test]
fn a_sliver_makes_no_parent() {
    let old = [parcel(1, strip(0.0, 20.0)), parcel(2, strip(20.0, 40.0))];
    let new = [
        parcel(3, strip(0.0, 10.0)),
        parcel(4, strip(10.0, 20.4)),
        parcel(5, strip(20.4, 40.0)),
    ];
    expect(&old, &new, &["RENUMBERED 2>5 IDU,geometry", "SPLIT 1>3,4"]);
}

#[test]
fn a_wide_piece_makes_a_parent_however_large_the_fields() {
    let field = |number, west, east| parcel(number, rectangle(west, 0.0, east, 300.0));
    let old = [field(1, 0.0, 300.0), field(2, 300.0, 600.0)];
    expect(
        &old,
        &[field(3, 0.0, 310.0), field(4, 310.0, 600.0)],
        &["REDRAWN 1,2>3,4"],
    );
}

#[test]
fn swapped_numbers_are_two_renumberings() {
    let plan = |left, right| {
        [
            parcel(left, strip(0.0, 10.0)),
            parcel(right, strip(10.0, 20.0)),
        ]
    };
    expect(
        &plan(1, 2),
        &plan(2, 1),
        &["RENUMBERED 1>2 IDU", "RENUMBERED 2>1 IDU"],
    );
}

#[test]
fn a_hole_is_not_ground() {
    let inner = rectangle(5.0, 5.0, 10.0, 10.0);
    let ring = with_hole(&strip(0.0, 20.0), &inner);
    let whole = [parcel(1, strip(0.0, 20.0))];
    expect(&whole, &[parcel(1, ring.clone())], &["RESHAPED 1>1"]);
    expect(
        &whole,
        &[parcel(1, ring.clone()), parcel(2, inner.clone())],
        &["SPLIT 1>1,2"],
    );
    let filled = [parcel(2, ring.clone()), parcel(3, inner)];
    expect(
        &[parcel(1, ring)],
        &filled,
        &["ADDED >3", "RENUMBERED 1>2 IDU"],
    );
}

#[test]
fn parcels_without_geometry_go_by_their_ids() {
    let old = [
        parcel(1, None),
        parcel(2, strip(0.0, 10.0)),
        parcel(3, None),
    ];
    let new = [
        parcel(1, None).with("TEX", "1"),
        parcel(2, None),
        parcel(4, None),
    ];
    expect(
        &old,
        &new,
        &["ADDED >4", "REMOVED 3>", "RESHAPED 2>2", "MODIFIED 1>1 TEX"],
    );
}

#[test]
fn buildings_are_extended_altered_replaced_and_cut() {
    let old = [
        building("a", strip(0.0, 10.0)),
        building("b", strip(20.0, 30.0)),
        building("c", strip(40.0, 41.0)),
        building("d", strip(60.0, 70.0)),
    ];
    let new = [
        building("e", strip(0.0, 18.0)),
        building("f", strip(20.0, 30.0)).with("TEX", "Mairie"),
        building("c", strip(38.0, 50.0)),
        building("g", strip(60.0, 64.0)),
        building("h", strip(64.0, 70.0)),
    ];
    expect(
        &old,
        &new,
        &[
            "ADDED >c",
            "REMOVED c>",
            "RESHAPED a>e",
            "MODIFIED b>f TEX",
            "SPLIT d>g,h",
        ],
    );
}

#[test]
fn a_record_id_only_follows_a_building_where_the_others_kept_theirs() {
    let plan = |prefix: &str, x: f64| {
        let kept = (0..30).map(|index| {
            let west = f64::from(index) * 10.0;
            building(&format!("{prefix}{index}"), strip(west, west + 5.0))
        });
        kept.chain([building("a", rectangle(x, 50.0, x + 4.0, 55.0))])
            .collect::<Vec<_>>()
    };
    expect(&plan("x", 0.0), &plan("x", 90.0), &["RESHAPED a>a"]);
    expect(
        &plan("x", 0.0),
        &plan("y", 90.0),
        &["ADDED >a", "REMOVED a>"],
    );
}

#[test]
fn a_point_may_move_a_little_and_further_if_it_has_a_name() {
    let plan = |x| [stone("a", x, 0.0), stone("b", x, 100.0).with("TEX", "12")];
    expect(&plan(0.0), &plan(0.5), &["RESHAPED a>a", "RESHAPED b>b"]);
    expect(
        &plan(0.0),
        &plan(5.0),
        &["ADDED >a", "REMOVED a>", "RESHAPED b>b"],
    );
}

#[test]
fn duplicates_count_within_a_sheet_and_not_between_sheets() {
    const OTHER: &str = "25354000AC01";
    let twins = [stone("a", 0.0, 0.0), stone("b", 0.0, 0.0)];
    expect(&twins, &twins[..1], &["REMOVED b>"]);
    expect(&twins, &twins[1..], &["REMOVED a>"]);
    let merged = [
        parcel(1, strip(0.0, 9.0)),
        parcel(1, strip(9.0, 20.0)).on(OTHER),
        stone("a", 9.0, 0.0),
    ];
    let repeated = [&merged[..], &[stone("b", 9.0, 0.0).on(OTHER)]].concat();
    expect(&repeated, &merged, &[]);
}

/// Three parcels and a building, east of `x`.
fn sheet(name: &str, x: f64) -> Vec<Object> {
    let parcels = [1, 2, 3].map(|number| {
        let west = x + f64::from(number - 1) * 10.0;
        parcel(number, strip(west, west + 10.0))
    });
    let others = [
        building(name, rectangle(x + 2.0, 2.0, x + 6.0, 6.0)),
        object("SUBDSECT", name, strip(x, x + 30.0)),
    ];
    parcels
        .into_iter()
        .chain(others)
        .map(|it| it.on(name))
        .collect()
}

#[test]
fn a_missing_sheet_is_told_once_and_what_it_shares_still_counts() {
    let one = sheet(SHEET, 0.0);
    let shared = stone("a", 30.0, 0.0)
        .on("25354000AA01")
        .with("FEUILLES", "25354000AA01,25354000AB01");
    let own = stone("b", 30.0, 20.0).on("25354000AA01");
    let two = [one.clone(), sheet("25354000AA01", 30.0), vec![shared, own]].concat();
    expect(&two, &one, &["REMOVED a>", "A100 25354000AA01"]);
    expect(&one, &two, &["ADDED >a", "A100 25354000AA01"]);
}

#[test]
fn a_salvaged_sheet_is_not_compared() {
    let old = sheet(SHEET, 0.0);
    let mut new = dataset(&[old[0].clone(), parcel(2, None), old[4].clone()], 2154);
    new.metadata
        .push(("SALVAGED_SHEETS".to_owned(), SHEET.to_owned()));
    assert_eq!(
        lines(&dataset(&old, 2154), &new, &[]),
        ["A101 25354000AB01"]
    );
}

#[test]
fn a_sheet_in_another_place_is_not_compared() {
    expect(
        &sheet(SHEET, 0.0),
        &sheet(SHEET, 9e5),
        &["A102 25354000AB01"],
    );
}

#[test]
fn an_absorbed_commune_is_renumbered_and_its_buildings_stay() {
    let shapeless = parcel(4, None);
    let old = [
        sheet(SHEET, 0.0),
        sheet("25100000AB01", 30.0),
        vec![shapeless.clone().on("25100000AB01")],
    ];
    let added = vec![
        building("new", strip(41.0, 45.0)).on("25354100AB01"),
        shapeless.on("25354100AB01"),
    ];
    let new = [sheet(SHEET, 0.0), sheet("25354100AB01", 30.0), added];
    let renumbered =
        [1, 2, 3, 4].map(|it| format!("RENUMBERED 25100000AB000{it}>25354100AB000{it} IDU"));
    let mut expected: Vec<&str> = renumbered.iter().map(String::as_str).collect();
    expected.extend(["ADDED >new", "A103 25100000AB01", "A103 25354100AB01"]);
    expect(&old.concat(), &new.concat(), &expected);
}

#[test]
fn ground_that_no_later_sheet_covers_is_not_removed() {
    let old = sheet(SHEET, 0.0);
    let outline = object("SUBDSECT", "", strip(0.0, 20.0));
    let new =
        [&old[0], &old[1], &old[3], &outline].map(|it| it.clone().with("FEUILLE", "25354000AB02"));
    expect(
        &old,
        &new,
        &[
            "RESHAPED 25354000AB01>",
            "A100 25354000AB01",
            "A103 25354000AB02",
        ],
    );
}

#[test]
fn a_parcel_is_followed_into_the_next_commune_and_onto_another_sheet() {
    let old = [
        sheet(SHEET, 0.0),
        sheet("25100000AB01", 30.0),
        sheet("25354000AB02", 60.0),
    ]
    .concat();
    let mut new = old.clone();
    new[2] = parcel(9, strip(20.0, 30.0)).on("25100000AB01");
    new[3] = new[3].clone().on("25354000AB02");
    expect(&old, &new, &["RENUMBERED 3>25100000AB0009 IDU"]);
}

#[test]
fn a_side_without_a_department_takes_the_others() {
    let mut new = sheet("354000AB01", 0.0);
    new[0] = parcel(7, strip(0.0, 10.0)).on("354000AB01");
    expect(&sheet(SHEET, 0.0), &new, &["RENUMBERED 1>7 IDU"]);
}

#[test]
fn what_is_drawn_without_a_sheet_is_placed_by_its_ground() {
    let old = [sheet(SHEET, 0.0), sheet("25100000AB01", 30.0)].concat();
    let mut new = old.clone();
    new[3] = new[3].clone().with("FEUILLE", "");
    new.push(building("new", strip(24.0, 28.0)).with("FEUILLE", ""));
    let table = changes(&dataset(&old, 2154), &dataset(&new, 2154));
    assert_eq!(table.rows.len(), 1);
    assert_eq!(
        ["NEW_IDS", "COMMUNE"].map(|it| table.get(0, it).to_string()),
        ["new", "25354"]
    );
}

#[test]
fn a_layer_that_an_extract_lacks_is_not_demolished() {
    let old = sheet(SHEET, 0.0);
    expect(&old, &old[..3], &["A104 ", "A104 "]);
    let cleared = [&old[..3], &old[4..]].concat();
    expect(&old, &cleared, &["REMOVED 25354000AB01>"]);
}

#[test]
fn only_the_wanted_sheets_count() {
    let old = dataset(
        &[
            sheet(SHEET, 0.0),
            sheet("25354000AC01", 30.0),
            sheet("25100000AB01", 60.0),
        ]
        .concat(),
        2154,
    );
    let new = dataset(&sheet(SHEET, 0.0)[1..], 2154);
    let wanted = SheetPrefix::parse_list("25354000AB").unwrap();
    assert_eq!(lines(&old, &new, &wanted), ["REMOVED 1>"]);
    let wrong = SheetPrefix::parse_list("39001").unwrap();
    assert!(compare(&old, &new, &wrong, &Standalone::default()).is_err());
}

#[test]
fn degrees_are_measured_in_metres() {
    // At 47° north, this is about 76 m by 111 m.
    let plan = |east| dataset(&[parcel(1, rectangle(6.0, 47.0, east, 47.001))], 4326);
    assert_eq!(changes(&plan(6.001), &plan(6.001_000_2)).rows.len(), 0);
    let table = changes(&plan(6.001), &plan(6.001_002));
    assert!((table.get(0, "OLD_AREA").number().unwrap() - 8455.0).abs() < 2.0);
}
