//! Rows as Arrow arrays, in the types that GDAL's own schema for the layer announces.

use arrow_buffer::{Buffer, NullBufferBuilder};
use arrow_data::ArrayData;
use arrow_schema::{ArrowError, DataType};

use super::{Cursor, Row};
use crate::diag::{Error, Result};
use crate::model::{Date, Field, FieldSubtype, FieldType, Schema, Value};

/// A batch ends early at this size, well short of what 32-bit offsets allow.
const MOST_BYTES: usize = 1 << 26;

/// Whether all the fields are of types that are built here. GDAL's generic code handles the others.
pub fn is_supported(schema: &Schema) -> bool {
    schema
        .fields
        .iter()
        .all(|field| Values::for_field(field).is_some())
}

/// Where a column of the batch comes from.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    Fid,
    Field(usize),
    Geometry,
}

/// The next rows as a struct array, or `None` at the end of the layer.
pub fn next_batch(
    cursor: &mut Cursor,
    sources: &[Source],
    most_rows: usize,
) -> Result<Option<ArrayData>> {
    let fields = &cursor.layer().schema.fields;
    let column = |&source: &Source| {
        let values = match source {
            Source::Fid => Values::Int64(Vec::new()),
            Source::Field(field) => Values::for_field(&fields[field])?,
            Source::Geometry => Values::Bytes(DataType::Binary, vec![0], Vec::new()),
        };
        Some(Column {
            source,
            values,
            nulls: NullBufferBuilder::new(0),
        })
    };
    let columns: Option<Vec<Column>> = sources.iter().map(column).collect();
    let mut columns =
        columns.ok_or_else(|| Error::unsuitable("a field has no native Arrow form"))?;
    let (mut rows, mut bytes) = (0, 0);
    while rows < most_rows
        && bytes < MOST_BYTES
        && let Some(row) = cursor.advance()?
    {
        bytes += columns
            .iter_mut()
            .map(|column| column.push(&row))
            .sum::<usize>();
        rows += 1;
    }
    (rows > 0)
        .then(|| finish(columns, rows).map_err(|error| Error::unsuitable(error.to_string())))
        .transpose()
}

fn finish(columns: Vec<Column>, rows: usize) -> std::result::Result<ArrayData, ArrowError> {
    let children: Vec<ArrayData> = columns
        .into_iter()
        .map(Column::finish)
        .collect::<std::result::Result<_, _>>()?;
    let fields = children
        .iter()
        .map(|child| arrow_schema::Field::new("", child.data_type().clone(), true));
    ArrayData::builder(DataType::Struct(fields.collect()))
        .len(rows)
        .child_data(children)
        .build()
}

struct Column {
    source: Source,
    values: Values,
    nulls: NullBufferBuilder,
}

enum Values {
    Int32(Vec<i32>),
    Days(Vec<i32>),
    Int64(Vec<i64>),
    Float64(Vec<f64>),
    /// Offsets, and the bytes that they cut.
    Bytes(DataType, Vec<i32>, Vec<u8>),
}

impl Values {
    fn for_field(field: &Field) -> Option<Self> {
        match field.kind {
            _ if field.subtype != FieldSubtype::None => None,
            FieldType::Text => Some(Self::Bytes(DataType::Utf8, vec![0], Vec::new())),
            FieldType::Real => Some(Self::Float64(Vec::new())),
            FieldType::Date => Some(Self::Days(Vec::new())),
            // GDAL makes a dictionary of an integer field with a domain.
            FieldType::Integer if field.domain.is_none() => Some(Self::Int32(Vec::new())),
            FieldType::Integer64 if field.domain.is_none() => Some(Self::Int64(Vec::new())),
            _ => None,
        }
    }
}

impl Column {
    /// Returns the number of bytes of text or geometry that it took.
    fn push(&mut self, row: &Row<'_>) -> usize {
        let (value, bytes) = match self.source {
            Source::Fid => (Value::Integer(row.fid as i64), None),
            Source::Field(field) => {
                let value = row.get(field);
                (value, value.text().map(str::as_bytes))
            }
            Source::Geometry => (Value::Null, row.wkb()),
        };
        self.nulls.append(!value.is_null() || bytes.is_some());
        match &mut self.values {
            Values::Int32(values) => values.push(value.integer().unwrap_or(0) as i32),
            Values::Days(values) => values.push(
                value
                    .integer()
                    .and_then(Date::from_number)
                    .map_or(0, Date::days_since_1970),
            ),
            Values::Int64(values) => values.push(value.integer().unwrap_or(0)),
            Values::Float64(values) => values.push(value.number().unwrap_or(0.0)),
            Values::Bytes(_, offsets, all) => {
                all.extend_from_slice(bytes.unwrap_or(&[]));
                offsets.push(all.len() as i32);
            }
        }
        bytes.map_or(0, <[u8]>::len)
    }

    fn finish(mut self) -> std::result::Result<ArrayData, ArrowError> {
        let (data_type, buffers) = match self.values {
            Values::Int32(values) => (DataType::Int32, vec![Buffer::from_vec(values)]),
            Values::Days(values) => (DataType::Date32, vec![Buffer::from_vec(values)]),
            Values::Int64(values) => (DataType::Int64, vec![Buffer::from_vec(values)]),
            Values::Float64(values) => (DataType::Float64, vec![Buffer::from_vec(values)]),
            Values::Bytes(data_type, offsets, bytes) => (
                data_type,
                vec![Buffer::from_vec(offsets), Buffer::from_vec(bytes)],
            ),
        };
        ArrayData::builder(data_type)
            .len(self.nulls.len())
            .buffers(buffers)
            .nulls(self.nulls.finish())
            .build()
    }
}
