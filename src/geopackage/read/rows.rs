//! Streams the rows of a table into the store.

use std::borrow::Cow;
use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, Row};

use super::catalog::Table;
use crate::dataset::{Layer, Meter, Spool, Store};
use crate::diag::{Error, ErrorKind, Message, message};
use crate::geopackage::sql::{Outcome, identifier};
use crate::geopackage::{blob, values};
use crate::model::{Batch, Date, FieldType, Schema, Value};

/// Progress is reported once in this many rows.
const ROWS_EACH_REPORT: u64 = 2048;

/// The columns of the query, which goes on with the fields.
const FID: usize = 0;
const GEOMETRY: usize = 1;
const FIRST_FIELD: usize = 2;

pub(super) struct Reader<'r> {
    pub database: &'r Connection,
    pub path: &'r Path,
    pub store: Store,
    pub meter: Meter<'r>,
    pub warnings: &'r mut Vec<Message>,
}

/// What had to be changed in a layer. Each is told once.
#[derive(Default)]
struct Changes {
    dropped_m: bool,
    recoded_text: bool,
}

impl Reader<'_> {
    pub(super) fn layer(&mut self, table: &Table) -> Outcome<Layer> {
        let schema = &table.schema;
        let style_field = schema.position("OGR_STYLE");
        let mut statement = self.database.prepare(&query(table))?;
        let mut rows = statement.query([])?;
        let mut spool = Spool::default();
        let mut changes = Changes::default();
        let mut unreported = 0;
        while let Some(source) = rows.next()? {
            let mut copied = Ok(());
            spool.push(&self.store, |batch, row| {
                copied = copy_row(source, schema, batch, row, &mut changes);
                if let Some(field) = style_field {
                    copy_style(field, batch, row);
                }
            })?;
            if let Err(fault) = copied {
                return Err(self.damaged(schema, source.get(FID)?, fault).into());
            }
            unreported += 1;
            if unreported == ROWS_EACH_REPORT {
                self.meter.advance(std::mem::take(&mut unreported), 0)?;
            }
        }
        self.meter.advance(unreported, 0)?;
        self.warn(&schema.name, &changes);
        Ok(spool.finish(schema.clone(), &self.store)?)
    }

    fn damaged(&self, schema: &Schema, fid: i64, fault: Message) -> Error {
        let message = message!(
            "{path}, layer {layer}, feature {fid}: {fault}",
            path = self.path.display(),
            layer = schema.name,
            fid,
            fault
        );
        Error::new(ErrorKind::Damaged, message).in_file(self.path)
    }

    fn warn(&mut self, layer: &str, changes: &Changes) {
        if changes.dropped_m {
            self.warnings.push(message!(
                "the M values of layer {layer} are not kept",
                layer
            ));
        }
        if changes.recoded_text {
            self.warnings.push(message!(
                "layer {layer} has text that is not UTF-8, which is taken as Latin-1",
                layer
            ));
        }
    }
}

fn query(table: &Table) -> String {
    // On its own, a quoted name that matches no column would be taken for a text.
    let column = |name: &String| format!("t.{}", identifier(name));
    let fid = table.fid_column.as_ref().map(column);
    let order = fid
        .as_ref()
        .map_or(String::new(), |fid| format!("ORDER BY {fid}"));
    let mut columns = vec![
        fid.unwrap_or_else(|| "row_number() OVER ()".to_owned()),
        table
            .geometry_column
            .as_ref()
            .map_or("NULL".to_owned(), column),
    ];
    columns.extend(table.schema.fields.iter().map(|field| column(&field.name)));
    format!(
        "SELECT {} FROM {} AS t {order}",
        columns.join(", "),
        identifier(&table.schema.name)
    )
}

/// GDAL takes a feature's style from that field.
fn copy_style(field: usize, batch: &mut Batch, row: usize) {
    let style = batch.get(row, field).text().map(str::to_owned);
    batch.set_style(row, style.as_deref());
}

fn copy_row(
    source: &Row<'_>,
    schema: &Schema,
    batch: &mut Batch,
    row: usize,
    changes: &mut Changes,
) -> Result<(), Message> {
    let geometry = source.get_ref_unwrap(GEOMETRY);
    if geometry != ValueRef::Null {
        let shape = geometry.as_blob().ok().and_then(blob::read);
        let shape = shape.ok_or_else(|| {
            message!("its geometry is damaged, or of a type that Arpent does not read")
        })?;
        changes.dropped_m |= shape.has_m;
        batch.set_geometry(row, &shape.geometry, shape.has_z);
    }
    for (column, field) in schema.fields.iter().enumerate() {
        let stored = source.get_ref_unwrap(FIRST_FIELD + column);
        match (stored, field.kind) {
            (ValueRef::Null, _) => {}
            (ValueRef::Integer(integer), FieldType::Integer64) => batch.set(row, column, integer),
            (ValueRef::Real(real), FieldType::Real) => batch.set(row, column, real),
            (ValueRef::Blob(bytes) | ValueRef::Text(bytes), FieldType::Binary) => {
                batch.set(row, column, values::hex_text(bytes).as_str());
            }
            _ => {
                let text = as_text(stored, changes);
                set_parsed(batch, row, column, &text, field.kind).ok_or_else(|| {
                    message!(
                        "{field} holds \"{text}\", which is not of its type, {kind}",
                        field = field.name,
                        text,
                        kind = field.kind.name()
                    )
                })?;
            }
        }
    }
    Ok(())
}

fn as_text<'v>(stored: ValueRef<'v>, changes: &mut Changes) -> Cow<'v, str> {
    match stored {
        ValueRef::Null => "".into(),
        ValueRef::Integer(integer) => integer.to_string().into(),
        ValueRef::Real(real) => real.to_string().into(),
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => match str::from_utf8(bytes) {
            Ok(text) => text.into(),
            Err(_) => {
                changes.recoded_text = true;
                encoding_rs::mem::decode_latin1(bytes)
            }
        },
    }
}

/// SQLite lets any column hold any value. `None` if this one is not of the field's type.
fn set_parsed(
    batch: &mut Batch,
    row: usize,
    column: usize,
    text: &str,
    kind: FieldType,
) -> Option<()> {
    let date_time;
    let value = match kind {
        FieldType::Text => Value::Text(text),
        _ if text.is_empty() => Value::Null,
        FieldType::Integer => Value::Integer(text.parse::<i32>().ok()?.into()),
        FieldType::Integer64 => Value::Integer(text.parse().ok()?),
        FieldType::Real => Value::Real(text.parse().ok()?),
        FieldType::Date => Date::parse(text)?.into(),
        FieldType::DateTime => {
            date_time = values::ogr_date_time(text)?;
            Value::Text(&date_time)
        }
        _ => return None,
    };
    batch.set(row, column, value);
    Some(())
}
