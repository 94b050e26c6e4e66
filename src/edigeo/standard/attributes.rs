//! The attributes of chapter 8, as a DIC and an SCD declare them.

use super::code_lists::{self, CodeList};

#[derive(Debug)]
pub(crate) struct Attribute {
    pub code: &'static str,
    /// TYP: the format letter of its values.
    pub format: u8,
    /// CAN: the most characters that a value may have in any class.
    pub length: usize,
    /// CAD, which only real numbers have.
    pub decimals: Option<usize>,
    /// CAT: G if true, else P.
    pub is_general: bool,
    /// UNI, in the DIC.
    pub unit: &'static str,
    /// The codes of the standard of 2013.
    pub codes: CodeList,
    /// Those that the administration's dictionary has gained since.
    pub later_codes: CodeList,
}

impl Attribute {
    pub(crate) fn coded(code: &str) -> Option<&'static Self> {
        let mut all = ATTRIBUTES.iter().chain(LABEL_ATTRIBUTES);
        all.find(|attribute| attribute.code == code)
    }

    /// The definition of a code, be it the standard's or a later one.
    pub(crate) fn meaning(&self, code: &str) -> Option<&'static str> {
        let mut all = self.codes.iter().chain(self.later_codes);
        let (_, meaning) = all.find(|(known, _)| *known == code)?;
        Some(meaning)
    }

    const fn new(code: &'static str, format: u8, length: usize) -> Self {
        Self {
            code,
            format,
            length,
            decimals: None,
            is_general: false,
            unit: "",
            codes: &[],
            later_codes: &[],
        }
    }

    const fn general(mut self) -> Self {
        self.is_general = true;
        self
    }
}

/// What the SCD calls the attribute with this code.
pub(crate) fn attribute_id(code: &str) -> String {
    if is_label_attribute(code) {
        format!("ID_S_ATT_{code}")
    } else {
        format!("{code}_id")
    }
}

pub(crate) fn is_label_attribute(code: &str) -> bool {
    LABEL_ATTRIBUTES
        .iter()
        .any(|attribute| attribute.code == code)
}

const fn text(code: &'static str, length: usize) -> Attribute {
    Attribute::new(code, b'T', length)
}

const fn real(code: &'static str, length: usize, decimals: usize) -> Attribute {
    Attribute {
        decimals: Some(decimals),
        ..Attribute::new(code, b'R', length)
    }
}

const fn listed(code: &'static str, codes: CodeList) -> Attribute {
    Attribute {
        codes,
        ..Attribute::new(code, b'A', 2)
    }
}

/// Their lengths are those that the administration's SCD declares, which are above chapter 8's.
const LABEL_ATTRIBUTES: &[Attribute] = &[
    text("FON", 256).general(),
    real("HEI", 32, 3).general(),
    Attribute::new("TYU", b'A', 10).general(),
    real("CEF", 32, 3).general(),
    real("CSP", 32, 3).general(),
    real("DI1", 32, 3).general(),
    real("DI2", 32, 3).general(),
    real("DI3", 32, 3).general(),
    real("DI4", 32, 3).general(),
    Attribute::new("TPA", b'A', 10).general(),
    Attribute::new("HTA", b'A', 10).general(),
    Attribute::new("VTA", b'A', 10).general(),
    Attribute::new("ATR", b'P', 256).general(),
];

const ATTRIBUTES: &[Attribute] = &[
    text("IDU", 12).general(),
    Attribute {
        unit: "m2",
        ..real("SUPF", 10, 2).general()
    },
    text("COAR", 1),
    text("RCAD", 10),
    text("EOR", 6),
    // §7.7 and real lots say 7 characters, and §8.1 says 6.
    real("ICL", 7, 0),
    real("ORI", 9, 2),
    text("DEDI", 10),
    text("DIS", 10).general(),
    text("DRED", 10),
    text("TEX", 255),
    text("TEX2", 255),
    text("TEX3", 255),
    text("TEX4", 255),
    text("TEX5", 255),
    text("TEX6", 255),
    text("TEX7", 255),
    text("TEX8", 255),
    text("TEX9", 255),
    text("TEX10", 255),
    Attribute {
        later_codes: code_lists::DUR_SINCE_2025,
        ..listed("DUR", code_lists::DUR)
    },
    listed("INDP", code_lists::INDP),
    listed("QUPL", code_lists::QUPL),
    listed("COPL", code_lists::COPL),
    listed("INP", code_lists::INP).general(),
    listed("CAN", code_lists::CAN),
    listed("MAP", code_lists::MAP),
    listed("PALT", code_lists::PALT),
    listed("PPLN", code_lists::PPLN),
    Attribute {
        later_codes: code_lists::SYM_SINCE_2025,
        ..listed("SYM", code_lists::SYM)
    },
];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::edigeo::standard::CLASSES;

    #[test]
    fn ppln_has_the_codes_of_the_standard() {
        let ppln = Attribute::coded("PPLN").unwrap();
        let codes: Vec<u8> = ppln
            .codes
            .iter()
            .map(|(code, _)| code.parse().unwrap())
            .collect();
        assert_eq!(
            codes,
            (0..=12).chain(20..=30).chain([98]).collect::<Vec<u8>>()
        );
        assert_eq!(ppln.meaning("98"), Some("Point de levé cadastral"));
    }

    #[test]
    fn classes_name_known_attributes_and_share_out_all_symbols() {
        for attribute in CLASSES.iter().flat_map(|class| class.attributes) {
            assert!(Attribute::coded(attribute.code).is_some(), "{attribute:?}");
        }
        let mut taken: Vec<u8> = CLASSES
            .iter()
            .flat_map(|class| class.symbols)
            .copied()
            .collect();
        taken.sort();
        taken.dedup();
        let symbol = Attribute::coded("SYM").unwrap();
        let all = symbol.codes.iter().chain(symbol.later_codes);
        let mut listed: Vec<u8> = all.map(|(code, _)| code.parse().unwrap()).collect();
        listed.sort();
        assert_eq!(taken, listed);
    }
}
