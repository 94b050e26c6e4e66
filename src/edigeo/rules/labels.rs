//! Which words must be drawn, where, and which way up (§6.1, §8.1).

use crate::edigeo::fields::WORDS;
use crate::edigeo::standard::{Class, PARCEL, SECTION};

/// The SYM of the arrow from a number to a parcel that is too small for it.
pub(crate) const ARROW_SYMBOL: &str = "31";
/// A name runs beside its road, river or place, which may be cut short at the edge of the sheet.
const NAME_REACH: f64 = 100.0;

/// Whether the attribute is "graphique": it has a label if, and only if, it has a value.
pub(crate) fn is_drawn(class: &Class, code: &str) -> bool {
    class.label_height.is_some() && WORDS.contains(&code)
}

/// Whether the label may stand at the end of an arrow.
pub(crate) fn may_use_arrow(class: &Class) -> bool {
    matches!(class.name, PARCEL | "SUBDFISC" | "CHARGE" | "BATIMENT")
}

/// How far, in metres, a label may be from its object or its arrow, on a plan of the scale 1:`scale`.
///
/// `None` for the name of what lies beyond a border, which published lots put anywhere along that border.
pub(crate) fn reach(class: &Class, symbol: Option<&str>, scale: f64) -> Option<f64> {
    // A label is anchored at its first character, and a number of four digits is 6 mm wide.
    let number_width = (0.006 * scale).max(10.0);
    match (class.name, symbol) {
        ("TLINE", Some("17" | "18" | "19")) => None,
        (SECTION | "NUMVOIE", _) => Some(number_width),
        _ if may_use_arrow(class) => Some(number_width),
        _ => Some(NAME_REACH),
    }
}

/// Whether the base and height vectors give text that is neither flat nor mirrored.
pub(crate) fn is_legible(base: [f64; 2], height: [f64; 2]) -> bool {
    base[0] * height[1] - base[1] * height[0] > 0.0
}

/// Whether text reads with north up: its base is nearer to east than to north or south.
pub(crate) fn reads_north_up(base: [f64; 2]) -> bool {
    base[0] > base[1].abs()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reach_of_a_number_grows_with_the_scale() {
        let parcel = Class::named(PARCEL).unwrap();
        assert_eq!(reach(parcel, None, 500.0), Some(10.0));
        assert_eq!(reach(parcel, None, 5000.0), Some(30.0));
        assert_eq!(
            reach(Class::named("TLINE").unwrap(), Some("19"), 500.0),
            None
        );
    }

    #[test]
    fn slanted_text_is_legible_and_mirrored_text_is_not() {
        assert!(is_legible([1.0, 0.0], [0.3, 1.0]));
        assert!(!is_legible([-1.0, 0.0], [0.0, 1.0]));
        assert!(!is_legible([0.0, 0.0], [0.0, 1.0]));
    }
}
