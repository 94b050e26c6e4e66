//! Builds one Arrow array from cells.

use std::sync::Arc;

use arrow_array::ArrayRef;
use arrow_array::builder::{
    BinaryBuilder, BooleanBuilder, Date32Builder, Float64Builder, Int32Builder, Int64Builder,
    ListBuilder, StringBuilder,
};

use super::Source;
use crate::dataset::Row;
use crate::model::{Date, Field, FieldSubtype, FieldType, Schema, Value, hex_bytes, list_items};

pub(crate) struct Column {
    source: Source,
    builder: Builder,
}

enum Builder {
    Boolean(BooleanBuilder),
    Int32(Int32Builder),
    Int64(Int64Builder),
    Float64(Float64Builder),
    Date(Date32Builder),
    Text(StringBuilder),
    Binary(BinaryBuilder),
    IntegerList(ListBuilder<Int64Builder>),
    RealList(ListBuilder<Float64Builder>),
    TextList(ListBuilder<StringBuilder>),
}

impl Column {
    pub(crate) fn new(source: Source, schema: &Schema) -> Self {
        let builder = match source {
            #[cfg(feature = "plugin")]
            Source::Fid => Builder::Int64(Int64Builder::new()),
            Source::Field(field) => Builder::for_field(&schema.fields[field]),
            Source::Geometry => Builder::Binary(BinaryBuilder::new()),
        };
        Self { source, builder }
    }

    /// Returns the number of bytes of text or geometry that it took.
    pub(crate) fn push(&mut self, row: &Row<'_>) -> usize {
        let value = match (self.source, &mut self.builder) {
            #[cfg(feature = "plugin")]
            (Source::Fid, _) => Value::Integer(row.fid as i64),
            (Source::Field(field), _) => row.get(field),
            (Source::Geometry, Builder::Binary(shapes)) => {
                shapes.append_option(row.wkb());
                return row.wkb().map_or(0, <[u8]>::len);
            }
            (Source::Geometry, _) => Value::Null,
        };
        self.builder.push(value);
        value.text().map_or(0, str::len)
    }

    pub(crate) fn finish(self) -> ArrayRef {
        match self.builder {
            Builder::Boolean(mut values) => Arc::new(values.finish()),
            Builder::Int32(mut values) => Arc::new(values.finish()),
            Builder::Int64(mut values) => Arc::new(values.finish()),
            Builder::Float64(mut values) => Arc::new(values.finish()),
            Builder::Date(mut values) => Arc::new(values.finish()),
            Builder::Text(mut values) => Arc::new(values.finish()),
            Builder::Binary(mut values) => Arc::new(values.finish()),
            Builder::IntegerList(mut values) => Arc::new(values.finish()),
            Builder::RealList(mut values) => Arc::new(values.finish()),
            Builder::TextList(mut values) => Arc::new(values.finish()),
        }
    }
}

impl Builder {
    fn for_field(field: &Field) -> Self {
        match field.kind {
            FieldType::Integer if field.subtype == FieldSubtype::Boolean => {
                Self::Boolean(BooleanBuilder::new())
            }
            FieldType::Integer => Self::Int32(Int32Builder::new()),
            FieldType::Integer64 => Self::Int64(Int64Builder::new()),
            FieldType::Real => Self::Float64(Float64Builder::new()),
            FieldType::Date => Self::Date(Date32Builder::new()),
            // Each time may have its own offset from UTC, which an Arrow timestamp cannot.
            FieldType::Text | FieldType::Time | FieldType::DateTime => {
                Self::Text(StringBuilder::new())
            }
            FieldType::Binary => Self::Binary(BinaryBuilder::new()),
            FieldType::IntegerList | FieldType::Integer64List => {
                Self::IntegerList(ListBuilder::default())
            }
            FieldType::RealList => Self::RealList(ListBuilder::default()),
            FieldType::TextList => Self::TextList(ListBuilder::default()),
        }
    }

    fn push(&mut self, value: Value<'_>) {
        let items = || value.text().map(list_items);
        match self {
            Self::Boolean(values) => {
                values.append_option(value.integer().map(|number| number != 0))
            }
            Self::Int32(values) => {
                values.append_option(value.integer().map(|number| number as i32))
            }
            Self::Int64(values) => values.append_option(value.integer()),
            Self::Float64(values) => values.append_option(value.number()),
            Self::Date(values) => values.append_option(
                value
                    .integer()
                    .and_then(Date::from_number)
                    .map(Date::days_since_1970),
            ),
            Self::Text(values) => values.append_option(value.text()),
            Self::Binary(values) => values.append_option(value.text().map(hex_bytes)),
            Self::IntegerList(values) => {
                values.append_option(items().map(|items| items.map(|item| item.parse().ok())))
            }
            Self::RealList(values) => {
                values.append_option(items().map(|items| items.map(|item| item.parse().ok())))
            }
            Self::TextList(values) => values.append_option(items().map(|items| items.map(Some))),
        }
    }
}
