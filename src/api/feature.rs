use std::fmt;
use std::sync::Arc;

use crate::dataset::Layer;
use crate::diag::Result;
use crate::model::{self, Batch, Date, FieldSubtype, FieldType, hex_bytes, list_items};
use crate::topology::flat;

/// The value of one field of a [`Feature`]. It prints as nothing when it is null.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'f> {
    /// The object has none.
    Null,
    /// From an integer field that GDAL marks as boolean.
    Boolean(bool),
    /// A whole number.
    Integer(i64),
    /// A floating-point number.
    Real(f64),
    /// Text. Times and date-times are text too, as GDAL prints them.
    Text(&'f str),
    /// A day.
    Date(jiff::civil::Date),
    /// Bytes.
    Binary(Vec<u8>),
    /// The items of a list.
    List(Vec<Value<'f>>),
}

impl<'f> Value<'f> {
    /// The text, if it is text.
    pub fn as_str(&self) -> Option<&'f str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The number, if it is one.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Integer(integer) => Some(integer as f64),
            Self::Real(real) => Some(real),
            _ => None,
        }
    }

    fn of(cell: model::Value<'f>, field: &model::Field) -> Self {
        let list = |text, item: fn(&'f str) -> Option<Self>| {
            Self::List(
                list_items(text)
                    .map(|text| item(text).unwrap_or(Self::Null))
                    .collect(),
            )
        };
        match (cell, field.kind) {
            (model::Value::Null, _) => Self::Null,
            (model::Value::Integer(number), FieldType::Date) => {
                Date::from_number(number).map_or(Self::Null, |date| Self::Date(date.civil()))
            }
            (model::Value::Integer(number), _) if field.subtype == FieldSubtype::Boolean => {
                Self::Boolean(number != 0)
            }
            (model::Value::Integer(number), FieldType::Real) => Self::Real(number as f64),
            (model::Value::Integer(number), _) => Self::Integer(number),
            (model::Value::Real(number), _) => Self::Real(number),
            (model::Value::Text(text), FieldType::Binary) => Self::Binary(hex_bytes(text)),
            (model::Value::Text(text), FieldType::IntegerList | FieldType::Integer64List) => {
                list(text, |item| item.parse().ok().map(Self::Integer))
            }
            (model::Value::Text(text), FieldType::RealList) => {
                list(text, |item| item.parse().ok().map(Self::Real))
            }
            (model::Value::Text(text), FieldType::TextList) => {
                list(text, |item| Some(Self::Text(item)))
            }
            (model::Value::Text(text), _) => Self::Text(text),
        }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => Ok(()),
            Self::Boolean(flag) => flag.fmt(f),
            Self::Integer(integer) => integer.fmt(f),
            Self::Real(real) => real.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::Date(date) => date.fmt(f),
            Self::Binary(bytes) => bytes.iter().try_for_each(|byte| write!(f, "{byte:02X}")),
            Self::List(items) => items
                .iter()
                .map(Self::to_string)
                .collect::<Vec<_>>()
                .join(",")
                .fmt(f),
        }
    }
}

/// One object, or one row of a table.
///
/// ```
/// use arpent::Value;
///
/// let plan = arpent::open("samples/edigeo-99123000AB01.tar.bz2")?;
/// let parcel = plan.layer("PARCELLE").unwrap().features().next().unwrap()?;
/// assert_eq!(parcel.get("ID"), Some(Value::Text("99123000AB0001")));
/// assert_eq!(parcel.get("NO_SUCH_FIELD"), None);
/// assert!(matches!(parcel.geometry(), Some(arpent::geo::Geometry::MultiPolygon(_))));
/// # Ok::<(), arpent::Error>(())
/// ```
#[derive(Clone)]
pub struct Feature {
    layer: Arc<Layer>,
    rows: Arc<Batch>,
    row: usize,
    fid: u64,
}

impl Feature {
    /// Its number in the layer, from 0, as in GDAL.
    pub fn fid(&self) -> u64 {
        self.fid
    }

    /// The value of the field of this name, in any case. `None` if the layer has no such field.
    pub fn get(&self, field: &str) -> Option<Value<'_>> {
        self.layer
            .schema
            .position(field)
            .map(|column| self.value(column))
    }

    /// Its values, in the order of the layer's fields.
    pub fn values(&self) -> impl ExactSizeIterator<Item = Value<'_>> {
        (0..self.layer.schema.fields.len()).map(|column| self.value(column))
    }

    /// Its shape on the map: without heights, and with curves as lines. [`Self::wkb`] has both.
    pub fn geometry(&self) -> Option<geo::Geometry> {
        self.rows
            .geometry(self.row)
            .map(|geometry| flat::geometry(&geometry))
    }

    /// Its exact geometry, as little-endian ISO WKB.
    pub fn wkb(&self) -> Option<&[u8]> {
        self.rows.wkb(self.row)
    }

    /// How to draw it, as an OGR style string.
    pub fn style(&self) -> Option<&str> {
        self.rows.style(self.row)
    }

    fn value(&self, column: usize) -> Value<'_> {
        Value::of(
            self.rows.get(self.row, column),
            &self.layer.schema.fields[column],
        )
    }
}

impl fmt::Debug for Feature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.layer.schema.fields.iter().map(|field| &field.name);
        f.debug_map().entries(names.zip(self.values())).finish()
    }
}

/// The features of a [`Layer`](super::Layer). It only fails if a temporary file cannot be read back.
#[derive(Debug)]
pub struct Features {
    layer: Arc<Layer>,
    next_part: usize,
    rows: Arc<Batch>,
    next_row: usize,
    next_fid: u64,
}

impl Features {
    pub(super) fn new(layer: Arc<Layer>) -> Self {
        Self {
            layer,
            next_part: 0,
            rows: Arc::default(),
            next_row: 0,
            next_fid: 0,
        }
    }
}

impl Iterator for Features {
    type Item = Result<Feature>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.next_row == self.rows.len() {
            if self.next_part == self.layer.part_count() {
                return None;
            }
            match self.layer.batch(self.next_part) {
                Ok(rows) => self.rows = rows,
                Err(error) => {
                    self.next_part = self.layer.part_count();
                    return Some(Err(error));
                }
            }
            self.next_part += 1;
            self.next_row = 0;
        }
        let feature = Feature {
            layer: Arc::clone(&self.layer),
            rows: Arc::clone(&self.rows),
            row: self.next_row,
            fid: self.next_fid,
        };
        self.next_row += 1;
        self.next_fid += 1;
        Some(Ok(feature))
    }
}
