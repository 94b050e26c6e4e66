//! Layers written, checked and read back.

use super::WriteOptions;
use crate::dataset::Options;
use crate::model::{
    Contents, Field, FieldType, Geometry, GeometryKind, GeometryType, Schema, Table, Value, Vertex,
};
use crate::sdts::curves::Curve;
use crate::sdts::options::ReadOptions;
use crate::sdts::testing::{Written, checking, read_files, written};

fn path(points: &str) -> Vec<Vertex> {
    Curve::parse_points(points).unwrap()
}

/// A layer as GDAL gives a DXF, with each shape on the CADD layer that comes with it.
fn drawing(shapes: &[(&str, Geometry)]) -> Table {
    let mut table = Table::new(Schema {
        name: "entities".to_owned(),
        fields: vec![Field::text("Layer"), Field::new("N", FieldType::Real)],
        geometry: Some(GeometryType::flat(GeometryKind::Any)),
        crs: None,
    });
    for (layer, shape) in shapes {
        let row = table.rows.push([Value::Text(layer)]);
        let has_z = shape.paths().concat().iter().any(|vertex| vertex.z != 0.0);
        table.rows.set_geometry(row, shape, has_z);
    }
    table
}

fn write(table: &Table) -> Written {
    let contents = Contents {
        tables: vec![table.clone()],
        ..Contents::default()
    };
    written(contents, &WriteOptions::default()).unwrap()
}

/// Holds the transfer to every rule.
fn read(transfer: &Written, shows_modules: bool) -> Contents {
    let options = ReadOptions {
        shows_modules,
        ..checking(Options::default_limits())
    };
    let reading = read_files(&transfer.files, &options).unwrap();
    assert_eq!(reading.findings, []);
    reading.contents
}

fn shapes(table: &Table) -> Vec<Geometry> {
    let rows = 0..table.rows.len();
    rows.filter_map(|row| table.rows.geometry(row)).collect()
}

#[test]
fn a_circle_is_one_arc_and_comes_back_as_its_line() {
    let point = |step: i32| {
        let (sin, cos) = f64::from(-4 * step).to_radians().sin_cos();
        Vertex::new(5.0 * cos, 5.0 * sin)
    };
    let line: Vec<Vertex> = (0..=90).map(point).collect();
    let transfer = write(&drawing(&[("a", Geometry::LineString(line.clone()))]));
    let modules = read(&transfer, true);
    let circle = Geometry::CircularString(path("5 0,-5 0,5 0"));
    assert_eq!(shapes(modules.table("AC01").unwrap()), [circle]);
    assert!(modules.table("LS01").is_none() && modules.table("FF01").is_none());

    let back = shapes(&read(&transfer, false).tables[0])[0]
        .paths()
        .concat();
    assert_eq!(back.len(), line.len());
    assert!(
        back.iter()
            .zip(line)
            .all(|(one, other)| one.distance(other) < 1e-8)
    );
}

#[test]
fn cadd_layers_have_their_own_modules_and_rows_keep_their_order() {
    let square = Geometry::Polygon(vec![path("0 0,1 0,1 1,0 1,0 0")]);
    let point = Geometry::Point(Vertex::new(3.0, 4.0));
    let source = drawing(&[("a", square.clone()), ("b", square), ("a", point)]);
    let transfer = write(&source);
    let modules = read(&transfer, true);
    let count = |name| modules.table(name).unwrap().rows.len();
    assert_eq!(["PC01", "PC02", "NE01", "NE02"].map(count), [2, 2, 1, 0]);
    let back = read(&transfer, false).tables;
    assert_eq!(back.len(), 1);
    assert_eq!(shapes(&back[0]), shapes(&source));
}

#[test]
fn a_wall_is_a_face_that_keeps_its_side() {
    for corners in [
        "0 0 0,4 0 0,4 0 3,0 0 3,0 0 0",
        "0 0 0,0 0 3,3 4 3,3 4 0,0 0 0",
    ] {
        let wall = path(corners);
        let transfer = write(&drawing(&[("a", Geometry::Polygon(vec![wall.clone()]))]));
        let face = shapes(read(&transfer, true).table("PG01").unwrap()).remove(0);
        let normal = crate::sdts::faces::normal;
        assert_eq!(normal(face.paths()[0]), normal(&wall));
    }
}

#[test]
fn long_lines_chains_and_composites_are_divided() {
    let zigzag = |x: u32| Vertex::new(x.into(), (1 + x % 2).into());
    let line: Vec<Vertex> = (0..4200).map(zigzag).collect();
    let points = line[..3000].iter().copied().map(Geometry::Point).collect();
    let ring = [&line[..], &path("4199 9,0 9,0 1")].concat();
    let source = drawing(&[
        ("a", Geometry::LineString(line)),
        ("a", Geometry::Parts(GeometryKind::MultiPoint, points)),
        ("a", Geometry::Polygon(vec![ring])),
    ]);
    let transfer = write(&source);
    assert_eq!(transfer.warnings, []);
    let back = shapes(&read(&transfer, false).tables[0]);
    assert_eq!(back[..2], shapes(&source)[..2]);
    assert_eq!(back[2].vertex_count(), 4203);
}

#[test]
fn a_real_that_is_not_finite_comes_back_without_being_in_a_number() {
    let mut source = drawing(&[("a", Geometry::Point(Vertex::new(1.0, 1.0)))]);
    source.rows.set(0, 1, f64::NEG_INFINITY);
    let transfer = write(&source);
    assert_eq!(
        read(&transfer, true).table("AP01").unwrap().get(0, "N"),
        Value::Null
    );
    assert_eq!(
        read(&transfer, false).tables[0].get(0, "N"),
        Value::Real(f64::NEG_INFINITY)
    );
}

#[test]
fn only_the_feature_that_collapses_is_named() {
    let transfer = write(&drawing(&[
        ("a", Geometry::Polygon(vec![path("0 0,1 1,2 2,0 0")])),
        (
            "a",
            Geometry::Polygon(vec![path("0 0,100 0,100 0.3,0 0.3,0 0")]),
        ),
        ("a", Geometry::Point(Vertex::new(3e9, 0.0))),
    ]));
    let warnings = transfer.warnings.iter().map(|warning| warning.english());
    let named: Vec<String> = warnings.filter(|text| text.contains("feature")).collect();
    assert!(
        matches!(&named[..], [only] if only.contains("feature 1:")),
        "{named:?}"
    );
}
