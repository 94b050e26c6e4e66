//! The SQL types of fields and of geometry.

use crate::model::{Field, FieldSubtype, FieldType, GeometryKind};

pub(super) const JSON_MIME_TYPE: &str = "application/json";

pub(super) fn sql_type(field: &Field) -> String {
    let name = match (field.kind, field.subtype) {
        (FieldType::Integer, FieldSubtype::Boolean) => "BOOLEAN",
        (FieldType::Integer, FieldSubtype::Int16) => "SMALLINT",
        (FieldType::Integer, _) => "MEDIUMINT",
        (FieldType::Integer64, _) => "INTEGER",
        (FieldType::Real, FieldSubtype::Float32) => "FLOAT",
        (FieldType::Real, _) => "REAL",
        (FieldType::Date, _) => "DATE",
        (FieldType::DateTime, _) => "DATETIME",
        (FieldType::Binary, _) => "BLOB",
        (FieldType::Text, _) if field.width > 0 => return format!("TEXT({})", field.width),
        _ => "TEXT",
    };
    name.to_owned()
}

/// GeoPackage has no lists, so they are stored as JSON.
pub(super) fn holds_json(field: &Field) -> bool {
    use FieldType::*;
    field.subtype == FieldSubtype::Json
        || matches!(
            field.kind,
            IntegerList | Integer64List | RealList | TextList
        )
}

/// A column of an unknown type is text, which can hold any value.
pub(super) fn field(name: &str, sql_type: &str) -> Field {
    let sql_type = sql_type.to_ascii_uppercase();
    let (base, size) = sql_type.split_once('(').unwrap_or((&sql_type, ""));
    let (kind, subtype) = match base.trim() {
        "BOOLEAN" => (FieldType::Integer, FieldSubtype::Boolean),
        "TINYINT" | "SMALLINT" => (FieldType::Integer, FieldSubtype::Int16),
        "MEDIUMINT" => (FieldType::Integer, FieldSubtype::None),
        "INT" | "INTEGER" | "BIGINT" => (FieldType::Integer64, FieldSubtype::None),
        "FLOAT" => (FieldType::Real, FieldSubtype::Float32),
        "DOUBLE" | "REAL" | "NUMERIC" => (FieldType::Real, FieldSubtype::None),
        "DATE" => (FieldType::Date, FieldSubtype::None),
        "DATETIME" => (FieldType::DateTime, FieldSubtype::None),
        "BLOB" => (FieldType::Binary, FieldSubtype::None),
        _ => (FieldType::Text, FieldSubtype::None),
    };
    let mut field = Field::new(name, kind);
    field.subtype = subtype;
    if kind == FieldType::Text {
        field.width = size.trim_end_matches(')').trim().parse().unwrap_or(0);
    }
    field
}

/// In the order of their WKB codes.
const GEOMETRY_NAMES: [&str; 13] = [
    "GEOMETRY",
    "POINT",
    "LINESTRING",
    "POLYGON",
    "MULTIPOINT",
    "MULTILINESTRING",
    "MULTIPOLYGON",
    "GEOMETRYCOLLECTION",
    "CIRCULARSTRING",
    "COMPOUNDCURVE",
    "CURVEPOLYGON",
    "MULTICURVE",
    "MULTISURFACE",
];

pub(super) fn geometry_name(kind: GeometryKind) -> &'static str {
    GEOMETRY_NAMES[kind as usize]
}

pub(super) fn geometry_kind(name: &str) -> GeometryKind {
    GEOMETRY_NAMES
        .iter()
        .position(|known| known.eq_ignore_ascii_case(name))
        .and_then(|code| GeometryKind::from_code(code as u32))
        .unwrap_or(GeometryKind::Any)
}

/// Whether a GeoPackage must declare an extension to hold it.
pub(super) fn is_curved(kind: GeometryKind) -> bool {
    kind as u32 > GeometryKind::Collection as u32
}
