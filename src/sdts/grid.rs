//! Stored coordinates and real ones: real = origin + scale × stored, axis by axis.

use crate::dataset::choice;
use crate::iso8211::Scalar;

/// Whole numbers below this are exact as doubles.
const EXACT: f64 = 9_007_199_254_740_992.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Axis {
    pub scale: f64,
    pub origin: f64,
    /// Scale and origin as whole numbers, and the power of ten that divides both.
    decimal: Option<[f64; 3]>,
}

impl Axis {
    pub(crate) fn new(scale: f64, origin: f64) -> Self {
        let decimal = std::iter::successors(Some(1.0), |power| Some(power * 10.0))
            .take(19)
            .find_map(|power: f64| {
                let whole = |number: f64| {
                    Some((number * power).round()).filter(|whole| whole / power == number)
                };
                Some([whole(scale)?, whole(origin)?, power])
            });
        Self {
            scale,
            origin,
            decimal,
        }
    }

    /// Multiplying by 0.01 often misses the nearest double to a number of centimetres. Dividing by 100 does not.
    #[inline]
    pub(crate) fn decode(&self, stored: Scalar) -> f64 {
        match (self.decimal, stored.real()) {
            (Some([scale, origin, power]), stored)
                if origin.abs() + (scale * stored).abs() < EXACT =>
            {
                (origin + scale * stored) / power
            }
            (_, stored) => self.origin + self.scale * stored,
        }
    }

    /// What [`Self::decode`] does to any 32-bit number, without its tests, if the result is always usable.
    pub(crate) fn decoder(&self) -> Option<impl Fn(i32) -> f64> {
        let is_exact =
            |[scale, origin, _]: &[f64; 3]| origin.abs() + scale.abs() * 2_147_483_648.0 < 1e15;
        let [scale, origin, power] = self.decimal.filter(is_exact)?;
        Some(move |stored| (origin + scale * f64::from(stored)) / power)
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
        self.encode(real)
            .map(|stored| self.decode(Scalar::Integer(stored.into())))
    }

    /// The same stored numbers, in a unit that is `factor` times smaller.
    pub(crate) fn times(&self, factor: f64) -> Self {
        // Fifteen digits are kept, so that 0.01 × 0.0254 is 0.000254.
        let product = |number: f64| {
            format!("{:.14e}", number * factor)
                .parse()
                .unwrap_or(number * factor)
        };
        if factor == 1.0 {
            *self
        } else {
            Self::new(product(self.scale), product(self.origin))
        }
    }
}

choice! {
    pub(crate) enum HeightUnit {
        Metre = "METRE",
        Foot = "FOOT",
        SurveyFoot = "US_SURVEY_FOOT",
        Inch = "INCH",
    }
}

impl HeightUnit {
    /// How many of `other` make one of this.
    pub(crate) fn size_in(self, other: Self) -> f64 {
        let metres = |unit| match unit {
            Self::Metre => 1.0,
            Self::Foot => 0.3048,
            Self::SurveyFoot => 1200.0 / 3937.0,
            Self::Inch => 0.0254,
        };
        metres(self) / metres(other)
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
