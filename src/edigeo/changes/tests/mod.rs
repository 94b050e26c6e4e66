//! Small plans, and what the comparison makes of them.

mod objects;
mod sheets;

use std::collections::BTreeMap;

use super::compare;
use crate::dataset::{Dataset, Layer, Standalone, Store};
use crate::edigeo::ids::SheetPrefix;
use crate::model::{Crs, Field, Geometry, GeometryKind, GeometryType, Schema, Table, Vertex};
use crate::topology::measure;

const SHEET: &str = "25354000AB01";
const FIELDS: [&str; 7] = ["UID", "FEUILLE", "FEUILLES", "IDU", "TEX", "ORI", "UPDATED"];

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
