//! Cuts a field of a data record into its subfields.

use super::{Definition, Format, Kind, Number, Tag, digits};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Field<'f, 'a> {
    pub definition: &'f Definition,
    /// Without the byte that ends the field.
    pub data: &'a [u8],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Subfield<'a> {
    /// Its place among the labels.
    pub column: usize,
    pub format: Format,
    /// Shorter than the format's width if the field ends early.
    pub bytes: &'a [u8],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scalar {
    Integer(i64),
    Real(f64),
}

impl<'f, 'a> Field<'f, 'a> {
    pub(crate) fn tag(self) -> &'f Tag {
        &self.definition.tag
    }

    /// Whole rows, at least one, until the data runs out. Real files repeat rows without declaring it.
    pub(crate) fn subfields(self) -> impl Iterator<Item = Subfield<'a>> + use<'f, 'a> {
        let columns = self.definition.labels.len();
        let mut formats = self.definition.formats.iter().cycle();
        let mut rest = self.data;
        let mut column = 0;
        let mut is_first = true;
        std::iter::from_fn(move || {
            loop {
                if column == 0 && rest.is_empty() && !is_first {
                    return None;
                }
                let format = *formats.next()?;
                let bytes = take(format, &mut rest);
                if format.kind == Kind::Filler {
                    continue;
                }
                let subfield = Subfield {
                    column,
                    format,
                    bytes,
                };
                column = if column + 1 < columns { column + 1 } else { 0 };
                is_first = false;
                return Some(subfield);
            }
        })
    }

    /// The subfield with this label in the first row.
    pub(crate) fn get(self, label: &str) -> Option<Subfield<'a>> {
        self.subfields().nth(self.definition.column(label)?)
    }
}

/// Takes one value from the start of `data`, and its delimiter if it has one.
#[inline(always)]
fn take<'a>(format: Format, data: &mut &'a [u8]) -> &'a [u8] {
    let length = match format.width {
        Some(width) => Some(width),
        None => data.iter().position(|&byte| byte == format.delimiter),
    };
    let value = &data[..length.map_or(data.len(), |length| length.min(data.len()))];
    let taken = value.len() + usize::from(format.width.is_none());
    *data = data.get(taken..).unwrap_or(&[]);
    value
}

impl Subfield<'_> {
    fn is_short(self) -> bool {
        self.format
            .width
            .is_some_and(|width| self.bytes.len() < width)
    }

    /// The number that it spells or encodes. `bits` says how to take plain binary.
    #[inline]
    pub(crate) fn number(self, bits: Number) -> Option<Scalar> {
        let add = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        let (number, raw) = match self.format.kind {
            Kind::Bits => (bits, self.bytes.iter().fold(0, add)),
            Kind::LittleEndian(number) => (number, self.bytes.iter().rev().fold(0, add)),
            _ => return spelt(self.bytes.trim_ascii()),
        };
        match (number, self.bytes.len()) {
            (_, 0 | 9..) => None,
            _ if self.is_short() => None,
            (Number::Unsigned, _) => raw.try_into().ok().map(Scalar::Integer),
            (Number::Signed, size) => Some(Scalar::Integer(
                (raw << (64 - 8 * size)) as i64 >> (64 - 8 * size),
            )),
            (Number::Float, 4) => Some(Scalar::Real(f32::from_bits(raw as u32).into())),
            (Number::Float, 8) => Some(Scalar::Real(f64::from_bits(raw))),
            (Number::Float, _) => None,
        }
    }

    #[inline]
    pub(crate) fn integer(self) -> Option<i64> {
        if self.format.kind == Kind::Integer
            && let Some(integer) = digits(self.bytes)
        {
            return Some(integer as i64);
        }
        if let Scalar::Integer(integer) = self.number(Number::Signed)? {
            Some(integer)
        } else {
            None
        }
    }

    pub(crate) fn real(self) -> Option<f64> {
        self.number(Number::Float)
            .map(Scalar::real)
            .filter(|real| real.is_finite())
    }
}

impl Scalar {
    pub(crate) fn real(self) -> f64 {
        match self {
            Self::Integer(integer) => integer as f64,
            Self::Real(real) => real,
        }
    }
}

#[inline]
fn spelt(text: &[u8]) -> Option<Scalar> {
    if let Some(integer) = digits(text) {
        return Some(Scalar::Integer(integer as i64));
    }
    let text = std::str::from_utf8(text).ok()?;
    text.parse()
        .map(Scalar::Integer)
        .ok()
        .or_else(|| text.parse().map(Scalar::Real).ok())
}
