//! Turns layers into the steps that fill their tables. It never touches the database.

use super::rows::Rows;
use super::rtree;
use super::table::{Shapes, Table};
use crate::geopackage::sql::Outcome;
use crate::geopackage::{blob, values};
use crate::model::{Batch, FieldType, Value, hex_bytes};

pub(super) enum Step<'t> {
    Features(Rows),
    /// Rows of the tables behind an R-tree.
    Index(Rows),
    /// The table has all its rows.
    Finish(&'t Table<'t>, Shapes),
}

pub(super) fn steps<'t>(
    tables: &'t [Table<'t>],
    send: &mut dyn FnMut(Step<'t>) -> Outcome<()>,
) -> Outcome<()> {
    tables.iter().try_for_each(|table| steps_of(table, send))
}

fn steps_of<'t>(
    table: &'t Table<'t>,
    send: &mut dyn FnMut(Step<'t>) -> Outcome<()>,
) -> Outcome<()> {
    let mut rows = Rows::new(table.name(), table.column_count());
    let mut shapes = Shapes::default();
    let mut entries = Vec::new();
    if table.geometry_column.is_some() {
        entries.reserve_exact(table.layer.len as usize);
    }
    let mut fid = 0;
    for part in 0..table.layer.part_count() {
        let batch = table.layer.batch(part)?;
        for row in 0..batch.len() {
            fid += 1;
            push_feature(table, &batch, row, &mut rows);
            shapes.add(&batch, row);
            let bounds = batch.bounds(row);
            if !bounds.is_empty() {
                entries.push(rtree::Entry::new(fid, bounds));
            }
            if rows.is_full() {
                send(Step::Features(rows.take()))?;
            }
        }
    }
    send(Step::Features(rows))?;
    if let Some(name) = table.rtree_name() {
        rtree::pack(&name, entries, &mut |rows| send(Step::Index(rows)))?;
    }
    send(Step::Finish(table, shapes))
}

fn push_feature(table: &Table<'_>, batch: &Batch, row: usize, rows: &mut Rows) {
    // SQLite numbers the rows from 1, which is faster than checking numbers that it is given.
    rows.push_null();
    if table.geometry_column.is_some() {
        match batch.wkb(row) {
            Some(wkb) => {
                rows.push_blob(|out| blob::write(wkb, batch.bounds(row), table.srs_id, out))
            }
            None => rows.push_null(),
        }
    }
    for (column, field) in table.layer.schema.fields.iter().enumerate() {
        push_value(batch.get(row, column), field.kind, rows);
    }
}

fn push_value(value: Value<'_>, kind: FieldType, rows: &mut Rows) {
    use FieldType::*;
    match (value, kind) {
        (Value::Null, _) => rows.push_null(),
        (Value::Integer(day), Date) => rows.push_text(values::iso_date(day)),
        (Value::Integer(integer), _) => rows.push_integer(integer),
        (Value::Real(real), _) => rows.push_real(real),
        (Value::Text(text), DateTime) => {
            rows.push_text(values::iso_date_time(text).as_deref().unwrap_or(text));
        }
        (Value::Text(text), Binary) => rows.push_blob(|out| out.extend(hex_bytes(text))),
        (Value::Text(text), IntegerList | Integer64List | RealList | TextList) => {
            rows.push_text(values::json_list(text, kind));
        }
        (Value::Text(text), _) => rows.push_text(text),
    }
}
