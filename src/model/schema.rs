use std::fmt;
use std::hash::{Hash, Hasher};

use super::GeometryType;

/// The type of a field, as in GDAL.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FieldType {
    /// A whole number that fits 32 bits.
    Integer,
    /// A whole number that fits 64 bits.
    Integer64,
    /// A floating-point number.
    Real,
    /// Unicode text.
    Text,
    /// A day.
    Date,
    /// A time of day.
    Time,
    /// A day and a time, perhaps with an offset from UTC.
    DateTime,
    /// Bytes.
    Binary,
    /// A list of 32-bit whole numbers.
    IntegerList,
    /// A list of 64-bit whole numbers.
    Integer64List,
    /// A list of floating-point numbers.
    RealList,
    /// A list of texts.
    TextList,
}

/// Gives an enum the names that OGR prints for its variants.
macro_rules! names {
    ($type:ty { $($variant:ident $name:literal)* }) => {
        impl $type {
            pub(crate) fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            pub(crate) fn named(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }
        }
    };
}

names!(FieldType {
    Integer "Integer" Integer64 "Integer64" Real "Real" Text "String" Date "Date" Time "Time"
    DateTime "DateTime" Binary "Binary" IntegerList "IntegerList" Integer64List "Integer64List"
    RealList "RealList" TextList "StringList"
});
names!(FieldSubtype { None "None" Boolean "Boolean" Int16 "Int16" Float32 "Float32" Json "JSON" Uuid "UUID" });

impl FieldType {
    /// The narrowest type that holds the values of both.
    pub(crate) fn union(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            (Self::Integer | Self::Integer64, Self::Integer | Self::Integer64) => Self::Integer64,
            (
                Self::Integer | Self::Integer64 | Self::Real,
                Self::Integer | Self::Integer64 | Self::Real,
            ) => Self::Real,
            _ => Self::Text,
        }
    }
}

/// OGR's field subtypes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum FieldSubtype {
    #[default]
    None,
    Boolean,
    Int16,
    Float32,
    Json,
    Uuid,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    pub name: String,
    pub kind: FieldType,
    pub subtype: FieldSubtype,
    /// Zero when unbounded.
    pub width: u32,
    pub precision: u32,
    pub alias: Option<String>,
    /// The name of a [`Domain`].
    pub domain: Option<String>,
}

/// Every sheet's schemas are looked up, and names tell nearly all of them apart.
impl Hash for Field {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl Field {
    pub(crate) fn new(name: impl Into<String>, kind: FieldType) -> Self {
        let subtype = FieldSubtype::None;
        Self {
            name: name.into(),
            kind,
            subtype,
            width: 0,
            precision: 0,
            alias: None,
            domain: None,
        }
    }

    pub(crate) fn text(name: impl Into<String>) -> Self {
        Self::new(name, FieldType::Text)
    }
}

/// A layer without its rows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Schema {
    pub name: String,
    pub fields: Vec<Field>,
    /// `None` for a plain table.
    pub geometry: Option<GeometryType>,
    pub crs: Option<Crs>,
}

impl Schema {
    /// Finds a field as OGR does, ignoring case: PostGIS gives names back in lower case.
    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.fields
            .iter()
            .position(|field| field.name.eq_ignore_ascii_case(name))
    }

    /// Adds a field, and returns its position.
    pub(crate) fn push(&mut self, field: Field) -> usize {
        self.fields.push(field);
        self.fields.len() - 1
    }
}

/// `wanted`, or else the first of `wanted_2`, `wanted_3`… that is free.
pub(crate) fn unique_name(wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut name = wanted.to_owned();
    let mut number = 1;
    while is_taken(&name) {
        number += 1;
        name = format!("{wanted}_{number}");
    }
    name
}

/// A coordinate reference system. Coordinates are always easting or longitude first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Crs {
    Epsg(u32),
    Wkt(String),
}

impl Crs {
    /// From `EPSG:2154`, in any case.
    pub(crate) fn from_epsg_name(name: &str) -> Option<Self> {
        let (authority, code) = name.split_once(':')?;
        if !authority.eq_ignore_ascii_case("EPSG") {
            return None;
        }
        code.parse().ok().map(Self::Epsg)
    }

    /// For a message.
    pub(crate) fn name(&self) -> String {
        match self {
            Self::Epsg(_) => self.to_string(),
            Self::Wkt(wkt) => format!("\"{}\"", wkt.split('"').nth(1).unwrap_or("unnamed")),
        }
    }
}

/// In a form that GDAL and PROJ read back.
impl fmt::Display for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Epsg(code) => write!(f, "EPSG:{code}"),
            Self::Wkt(wkt) => f.write_str(wkt),
        }
    }
}

/// A many-to-many relation, through a table of keys.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Relationship {
    pub table: String,
    pub child_layer: String,
    pub parent_layer: String,
}

impl Relationship {
    /// The field that identifies a row in the two layers.
    pub(crate) const KEY: &str = "UID";
    /// The two fields of the table.
    pub(crate) const CHILD_KEY: &str = "CHILD_UID";
    pub(crate) const PARENT_KEY: &str = "PARENT_UID";
}
