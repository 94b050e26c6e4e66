//! The number of a parcel and the letters of a section, which repeat the end of the IDU (§7.10).

use crate::edigeo::ids::{ParcelId, SectionId};
use crate::edigeo::standard::{PARCEL, SECTION};

/// The TEX that goes with an IDU. `None` for other classes, and for a malformed IDU.
pub(crate) fn text_for(class: &str, idu: &str) -> Option<String> {
    match class {
        PARCEL => Some(unpadded(ParcelId::parse(idu)?.number()).to_owned()),
        SECTION => Some(unpadded(SectionId::parse(idu)?.letters()).to_owned()),
        _ => None,
    }
}

/// Published lots write section A as `A` or as `0A`.
pub(crate) fn agrees(class: &str, idu: &str, text: &str) -> bool {
    text_for(class, idu).is_none_or(|expected| expected == unpadded(text.trim()))
}

fn unpadded(text: &str) -> &str {
    match text.trim_start_matches('0') {
        "" => "0",
        rest => rest,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_text_is_the_end_of_the_idu_with_or_without_its_zeros() {
        assert_eq!(text_for(PARCEL, "643000AB0140").as_deref(), Some("140"));
        assert!(agrees(SECTION, "6430000A", "0A") && agrees(SECTION, "6430000A", "A"));
        assert!(!agrees(PARCEL, "643000AB0140", "14"));
        assert!(agrees("BATIMENT", "643000AB0140", "Mairie"));
    }
}
