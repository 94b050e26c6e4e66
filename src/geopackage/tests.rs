//! Writing, and reading back. `tests/test_convert.py` holds both to GDAL.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rusqlite::Connection;

use super::{read, write};
use crate::dataset::{Dataset, Progress, Standalone, Store};
use crate::diag::ErrorKind;
use crate::model::{
    Contents, Crs, Field, FieldType, Geometry, GeometryKind, GeometryType, Schema, Table, Value,
    Vertex,
};

/// Its names are the awkward ones: quotes, and those of the table's own columns.
fn points(count: usize) -> Dataset {
    let mut table = Table::new(Schema {
        name: "l'\"îlot\"".to_owned(),
        fields: vec![
            Field::text("fid"),
            Field::new("geom", FieldType::Integer64),
            Field::new("day", FieldType::Date),
            Field::new("bytes", FieldType::Binary),
        ],
        geometry: Some(GeometryType::flat(GeometryKind::Point)),
        crs: Some(Crs::Epsg(2154)),
    });
    for index in 0..count {
        let text = [
            Value::Text("a"),
            Value::Null,
            Value::Text(""),
            Value::Text("a"),
        ][index % 7 % 4];
        let row = table.rows.push([
            text,
            Value::Integer(index as i64),
            Value::Integer(20_260_131),
            Value::Text("00FF"),
        ]);
        if index % 5 != 0 {
            let point = Geometry::Point(Vertex::new(index as f64, 1.0));
            table.rows.set_geometry(row, &point, false);
        }
    }
    let contents = Contents {
        tables: vec![table],
        metadata: vec![("NOTE".to_owned(), "<é> & \"co\"".to_owned())],
        ..Contents::default()
    };
    Dataset::of(contents, &Store::new(&Standalone::default())).unwrap()
}

fn assert_holds(path: &Path, expected: &Dataset) {
    let found = read(path, &Standalone::default()).unwrap();
    assert!(found.contents().unwrap() == expected.contents().unwrap());
}

#[test]
fn rows_come_back_whatever_the_number_of_threads() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a%20 #é.gpkg");
    for (count, threads) in [(0, 2), (300, 1), (15_000, 2)] {
        let host = Standalone {
            threads: Some(threads),
            ..Standalone::default()
        };
        let dataset = points(count);
        write(&dataset, &[], None, &path, &host).unwrap();
        assert_holds(&path, &dataset);
    }
}

#[test]
fn cancelling_midway_leaves_the_earlier_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plan.gpkg");
    write(&points(3), &[], None, &path, &Standalone::default()).unwrap();
    let is_cancelled = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&is_cancelled);
    let host = Standalone {
        listener: Some(Arc::new(move |progress: Progress| {
            flag.store(progress.fraction > 0.0, Ordering::Relaxed)
        })),
        is_cancelled,
        threads: Some(2),
    };
    let error = write(&points(100), &[], None, &path, &host).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    assert_holds(&path, &points(3));
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_file_that_is_being_edited_is_not_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plan.gpkg");
    let host = Standalone::default();
    write(&points(3), &[], None, &path, &host).unwrap();
    let editor = Connection::open(&path).unwrap();
    editor
        .execute_batch("PRAGMA journal_mode = WAL; CREATE TABLE notes (text)")
        .unwrap();
    let error = write(&points(4), &[], None, &path, &host).unwrap_err();
    assert!(
        error.to_string().contains("another program has it open"),
        "{error}"
    );
    drop(editor);
    assert_holds(&path, &points(3));
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
