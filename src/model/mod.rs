//! What both formats share: schemas, rows in flat columns, geometry and coordinate systems.

mod batch;
mod bytes;
mod circle;
mod column;
mod domain;
mod encoding;
mod geometry;
mod schema;
pub(crate) mod style;
mod value;
pub(crate) mod wkb;

pub(crate) use batch::Batch;
pub(crate) use bytes::{ends, is_same};
pub(crate) use circle::CircularArc;
#[cfg(feature = "plugin")]
pub(crate) use column::{Cell, CellKind, Column};
pub(crate) use domain::{Codes, Domain, DomainForm};
pub(crate) use encoding::encoding_named;
pub(crate) use geometry::{Bounds, Geometry, GeometryKind, GeometryType, Polygon, Vertex, bearing};
pub use schema::FieldType;
pub(crate) use schema::{Crs, Field, FieldSubtype, Relationship, Schema, unique_name};
pub(crate) use value::{Date, Value, hex_bytes, list_items, list_text};

/// A layer and all its rows.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Table {
    pub schema: Schema,
    pub rows: Batch,
}

impl Table {
    pub(crate) fn new(schema: Schema) -> Self {
        Self {
            schema,
            rows: Batch::default(),
        }
    }

    /// The value of the named field; null if there is no such field.
    pub(crate) fn get(&self, row: usize, field: &str) -> Value<'_> {
        self.rows.get_optional(row, self.schema.position(field))
    }
}

/// What a reader gives and a writer takes.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Contents {
    pub tables: Vec<Table>,
    pub domains: Vec<Domain>,
    pub relationships: Vec<Relationship>,
    pub metadata: Vec<(String, String)>,
}

impl Contents {
    pub(crate) fn table(&self, name: &str) -> Option<&Table> {
        self.tables.iter().find(|table| table.schema.name == name)
    }
}
