//! Stored coordinates and real ones: real = origin + scale × stored, axis by axis.

use std::fmt;

use crate::dataset::Options;
use crate::diag::{Result, message};
use crate::iso8211::{Field, Format, Kind, Number, Scalar};
use crate::model::Vertex;

/// Whole numbers below this are exact as doubles.
const EXACT: f64 = 9_007_199_254_740_992.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Axis {
    pub scale: f64,
    pub origin: f64,
    decimal: Option<DecimalAxis>,
}

/// A scale and an origin as whole numbers, and the power of ten that divides both.
///
/// Multiplying by 0.01 often misses the nearest double to a number of centimetres. Dividing by 100 does not.
#[derive(Clone, Copy, Debug, PartialEq)]
struct DecimalAxis {
    scale: f64,
    origin: f64,
    power: f64,
}

impl DecimalAxis {
    fn new(scale: f64, origin: f64) -> Option<Self> {
        let powers = std::iter::successors(Some(1.0), |power| Some(power * 10.0));
        powers.take(19).find_map(|power: f64| {
            let whole = |number: f64| {
                let whole = (number * power).round();
                (whole / power == number).then_some(whole)
            };
            Some(Self {
                scale: whole(scale)?,
                origin: whole(origin)?,
                power,
            })
        })
    }

    #[inline]
    fn decode(&self, stored: f64) -> f64 {
        (self.origin + self.scale * stored) / self.power
    }

    /// A bound on the whole numbers that decoding goes through.
    #[inline]
    fn reach(&self, stored: f64) -> f64 {
        self.origin.abs() + (self.scale * stored).abs()
    }
}

impl Axis {
    pub(crate) fn new(scale: f64, origin: f64) -> Self {
        Self {
            scale,
            origin,
            decimal: DecimalAxis::new(scale, origin),
        }
    }

    #[inline]
    pub(crate) fn decode(&self, stored: Scalar) -> f64 {
        let stored = stored.real();
        match self.decimal {
            Some(decimal) if decimal.reach(stored) < EXACT => decimal.decode(stored),
            _ => self.origin + self.scale * stored,
        }
    }

    /// The decimal form, if it is exact and usable for any 32-bit number.
    fn exact_for_32_bits(&self) -> Option<DecimalAxis> {
        let is_exact = |decimal: &DecimalAxis| decimal.reach(i32::MIN.into()) < Vertex::MAX;
        self.decimal.filter(is_exact)
    }

    /// `None` if it takes more than 32 bits.
    #[inline]
    pub(crate) fn encode(&self, real: f64) -> Option<i32> {
        let stored = ((real - self.origin) / self.scale).round_ties_even();
        (stored.abs() <= f64::from(i32::MAX)).then_some(stored as i32)
    }

    /// What `real` comes back as.
    #[inline]
    pub(crate) fn snap(&self, real: f64) -> Option<f64> {
        Some(self.decode(Scalar::Integer(self.encode(real)?.into())))
    }

    /// The same stored numbers, in a unit that is `factor` times smaller.
    pub(crate) fn times(&self, factor: f64) -> Self {
        if factor == 1.0 {
            return *self;
        }
        // Fifteen digits are kept, so that 0.01 × 0.0254 is 0.000254.
        let product = |number: f64| {
            let product = number * factor;
            format!("{product:.14e}").parse().unwrap_or(product)
        };
        Self::new(product(self.scale), product(self.origin))
    }
}

/// How to take the bits of a format such as `BI32`, `BUI16` or `BFP64`.
pub(crate) fn binary_kind(format: &str) -> Number {
    if format.starts_with("BU") {
        Number::Unsigned
    } else if format.starts_with("BFP") {
        Number::Float
    } else {
        Number::Signed
    }
}

/// One record of IREF.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Grid {
    pub axes: [Axis; 3],
    pub numbers: [Number; 3],
    pub has_z: bool,
}

impl Grid {
    /// Appends the spatial addresses of a field. `None` if one cannot be trusted.
    pub(crate) fn decode(&self, field: Field<'_, '_>, out: &mut Vec<Vertex>) -> Option<()> {
        /// A disk's lost sector, inside a long line, would pass for vertices at the origin.
        const HOLE: [u8; 64] = [0; 64];
        if field.data.is_empty() {
            return Some(());
        }
        if field.data.as_chunks::<64>().0.contains(&HOLE) {
            return None;
        }
        let order = self.order_of_axes(&field.definition.labels);
        if order == [0, 1] && self.decode_32_bits(field, out).is_some() {
            return Some(());
        }
        out.reserve(field.data.len() / 8);
        let mut values = [0.0; 3];
        let mut index = 0;
        for subfield in field.subfields() {
            let axis = order[index];
            values[axis] = self.axes[axis].decode(subfield.number(self.numbers[axis])?);
            index = (index + 1) % order.len();
            if index == 0 {
                let [x, y, z] = values;
                let vertex = Vertex { x, y, z };
                if !vertex.is_usable() {
                    return None;
                }
                out.push(vertex);
            }
        }
        (index == 0).then_some(())
    }

    /// The axis of each value of an address.
    fn order_of_axes(&self, labels: &[String]) -> &'static [usize] {
        let x_column = labels.iter().position(|label| label == "X");
        let has_z = match x_column {
            Some(_) => labels.iter().any(|label| label == "Z"),
            // Labels that are not X and Y name whole addresses, whose size IREF gives.
            None => self.has_z,
        };
        let order: &[usize; 3] = if x_column == Some(1) {
            &[1, 0, 2]
        } else {
            &[0, 1, 2]
        };
        &order[..2 + usize::from(has_z)]
    }

    /// Both profiles require BI32, which is worth a loop of its own. `None` if the field is not plain pairs of it.
    fn decode_32_bits(&self, field: Field<'_, '_>, out: &mut Vec<Vertex>) -> Option<()> {
        let is_32_bits = |format: &Format| format.kind == Kind::Bits && format.width == Some(4);
        let (pairs, rest) = field.data.as_chunks::<8>();
        let is_plain = rest.is_empty()
            && self.numbers[..2] == [Number::Signed; 2]
            && field.definition.labels.len() <= 2
            && field.definition.formats.iter().all(is_32_bits);
        if !is_plain {
            return None;
        }
        let east = self.axes[0].exact_for_32_bits()?;
        let north = self.axes[1].exact_for_32_bits()?;
        out.extend(pairs.iter().map(|&pair| {
            let both = i64::from_be_bytes(pair);
            let [x, y] = [(both >> 32) as i32, both as i32];
            Vertex::new(east.decode(x.into()), north.decode(y.into()))
        }));
        Some(())
    }
}

/// It prints as its name, or else as its length in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct HeightUnit {
    metres: f64,
}

impl HeightUnit {
    pub(crate) const METRE: Self = Self { metres: 1.0 };
    pub(crate) const INCH: Self = Self { metres: 0.0254 };

    /// The first four are those of version 1 of the description.
    const NAMED: [(&str, f64); 6] = [
        ("METRE", Self::METRE.metres),
        ("FOOT", 0.3048),
        ("US_SURVEY_FOOT", 1200.0 / 3937.0),
        ("INCH", Self::INCH.metres),
        ("CENTIMETRE", 0.01),
        ("MILLIMETRE", 0.001),
    ];

    pub(crate) fn from_option(options: &Options) -> Result<Option<Self>> {
        options.parsed("Z_UNIT", message!("the name of a unit"), Self::named)
    }

    /// From the way it prints.
    pub(crate) fn named(name: &str) -> Option<Self> {
        match Self::NAMED.iter().find(|(known, _)| *known == name) {
            Some(&(_, metres)) => Some(Self { metres }),
            None => Self::of_metres(name.parse().ok()?),
        }
    }

    /// A length that WKT has rounded is taken for the unit that it stands for.
    pub(crate) fn of_metres(metres: f64) -> Option<Self> {
        let mut known = Self::NAMED.iter().map(|&(_, known)| known);
        let exact = known.find(|known| (metres / known - 1.0).abs() < 1e-7);
        (1e-9..1e9).contains(&metres).then_some(Self {
            metres: exact.unwrap_or(metres),
        })
    }

    /// How many of `other` make one of this.
    pub(crate) fn size_in(self, other: Self) -> f64 {
        self.metres / other.metres
    }

    pub(crate) fn is_in_version_1(self) -> bool {
        Self::NAMED[..4]
            .iter()
            .any(|&(_, metres)| metres == self.metres)
    }
}

impl fmt::Display for HeightUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Self::NAMED
            .iter()
            .find(|&&(_, metres)| metres == self.metres)
        {
            Some((name, _)) => f.write_str(name),
            None => self.metres.fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn centimetres_are_the_doubles_that_their_text_gives() {
        let axis = Axis::new(0.01, 600_000.5);
        for stored in (0..2_000_000_000).step_by(999_983) {
            let total: i64 = 60_000_050 + stored;
            let expected: f64 = format!("{}.{:02}", total / 100, total % 100)
                .parse()
                .unwrap();
            assert_eq!(
                (axis.decode(Scalar::Integer(stored)), axis.snap(expected)),
                (expected, Some(expected))
            );
        }
        assert_eq!(axis.encode(3e7), None);
    }
}
