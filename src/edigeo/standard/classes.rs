//! The 22 classes of §8.1.

use crate::diag::{Message, message};
use crate::edigeo::fields;

/// The KND of a class in the SCD.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Nature {
    Point,
    Line,
    Area,
    Complex,
}

impl Nature {
    pub(crate) const ALL: [Self; 4] = [Self::Point, Self::Line, Self::Area, Self::Complex];

    pub(crate) fn coded(code: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|nature| nature.code() == code)
    }

    pub(crate) fn code(self) -> &'static str {
        match self {
            Self::Point => "PCT",
            Self::Line => "LIN",
            Self::Area => "ARE",
            Self::Complex => "CPX",
        }
    }
}

#[derive(Debug)]
pub(crate) struct Class {
    /// The layer's name.
    pub name: &'static str,
    /// Its code in the CNIG nomenclature.
    pub code: &'static str,
    pub nature: Nature,
    /// The VEC file that holds it.
    pub subset: &'static str,
    pub attributes: &'static [ClassAttribute],
    /// Where §8.1 and §8.2 disagree, as on SUBDFISC, CHARGE and BATIMENT, several are allowed.
    pub has_many_faces: bool,
    /// Millimetres on paper at 1:1000 (§6.2), for a class whose words are drawn.
    pub label_height: Option<f64>,
    /// The values of SYM that it takes.
    pub symbols: &'static [u8],
}

#[derive(Debug)]
pub(crate) struct ClassAttribute {
    pub code: &'static str,
    pub alias: &'static str,
    pub is_required: bool,
}

impl Class {
    pub(crate) fn named(name: &str) -> Option<&'static Self> {
        CLASSES
            .iter()
            .find(|class| class.name.eq_ignore_ascii_case(name))
    }

    /// The class with this CNIG code, if only one has it.
    pub(crate) fn coded(code: &str) -> Option<&'static Self> {
        let mut matching = CLASSES.iter().filter(|class| class.code == code);
        match (matching.next(), matching.next()) {
            (Some(class), None) => Some(class),
            _ => None,
        }
    }

    /// Whether its objects share out the land, with neither gap nor overlap (§5.3).
    pub(crate) fn is_partition(&self) -> bool {
        self.subset != "S1"
    }

    /// What the IDU must be made of (§7.10), if it is not.
    pub(crate) fn expected_id(&self, idu: &str) -> Option<Message> {
        // `9` stands for a digit, and `A` for a digit or a capital.
        let misfits = |pattern: &str| {
            let fits = |(byte, kind): (u8, u8)| {
                byte.is_ascii_digit() || (kind == b'A' && byte.is_ascii_uppercase())
            };
            idu.len() != pattern.len() || !idu.bytes().zip(pattern.bytes()).all(fits)
        };
        Some(match self.name {
            COMMUNE if misfits("999") => message!("the 3 digits of the commune"),
            SECTION if misfits("999999AA") => {
                message!("commune, prefix and section, as in 643000AB")
            }
            SHEET if misfits("999999AA99") => {
                message!("commune, prefix, section and subdivision, as in 643000AB01")
            }
            PARCEL if misfits("999999AA9999") => {
                message!("commune, prefix, section and number, as in 643000AB0143")
            }
            "PTCANV" if misfits("99999999") => message!("commune and number, as in 64300012"),
            _ => return None,
        })
    }

    /// The most characters that an attribute may have in this class.
    pub(crate) fn longest(&self, code: &str) -> Option<usize> {
        match (self.name, code) {
            (SECTION, "TEX") => Some(2),
            (PARCEL, "TEX") => Some(4),
            ("SUBDFISC" | "CHARGE", "TEX") => Some(1),
            ("NUMVOIE", "TEX") => Some(5),
            _ => super::Attribute::coded(code).map(|attribute| attribute.length),
        }
    }

    pub(crate) fn attribute(&self, code: &str) -> Option<&'static ClassAttribute> {
        self.attributes
            .iter()
            .find(|attribute| attribute.code == code)
    }
}

pub(crate) const COMMUNE: &str = "COMMUNE";
pub(crate) const SECTION: &str = "SECTION";
pub(crate) const SHEET: &str = "SUBDSECT";
pub(crate) const PARCEL: &str = "PARCELLE";

const fn required(code: &'static str, alias: &'static str) -> ClassAttribute {
    ClassAttribute {
        code,
        alias,
        is_required: true,
    }
}

const fn optional(code: &'static str, alias: &'static str) -> ClassAttribute {
    ClassAttribute {
        code,
        alias,
        is_required: false,
    }
}

/// `first`, then TEX2 to TEX10: a name is cut into words so that each can be placed (§6.1.1).
macro_rules! with_words {
    ($($first:expr),+) => {
        &[
            $($first),+,
            optional("TEX2", "Libellé 2"),
            optional("TEX3", "Libellé 3"),
            optional("TEX4", "Libellé 4"),
            optional("TEX5", "Libellé 5"),
            optional("TEX6", "Libellé 6"),
            optional("TEX7", "Libellé 7"),
            optional("TEX8", "Libellé 8"),
            optional("TEX9", "Libellé 9"),
            optional("TEX10", "Libellé 10"),
        ]
    };
}

const fn class(name: &'static str, code: &'static str, nature: Nature) -> Class {
    let attributes = &[];
    Class {
        name,
        code,
        nature,
        subset: "S1",
        attributes,
        has_many_faces: false,
        label_height: None,
        symbols: &[],
    }
}

pub(crate) const CLASSES: &[Class] = &[
    Class {
        attributes: &[
            required("IDU", "Code INSEE"),
            optional("TEX2", "Nom de la commune"),
        ],
        has_many_faces: true,
        ..class(COMMUNE, "H_1_6_0", Nature::Area)
    },
    Class {
        subset: "T3",
        attributes: &[
            required("IDU", "Identifiant"),
            required("TEX", "Lettres de section"),
        ],
        has_many_faces: true,
        label_height: Some(6.0),
        ..class(SECTION, "H_11_1_0", Nature::Area)
    },
    Class {
        subset: "T2",
        attributes: &[
            required("IDU", "Identifiant"),
            required("QUPL", "Qualité du plan"),
            required("COPL", "Mode de confection"),
            required("EOR", "Échelle d'origine"),
            optional("DEDI", "Date d'édition"),
            required("ICL", "Orientation d'origine"),
            optional("DIS", "Date d'incorporation"),
            optional("INP", "Mode d'incorporation"),
            optional("DRED", "Date de réédition"),
        ],
        has_many_faces: true,
        ..class(SHEET, "H_11_2_0", Nature::Area)
    },
    Class {
        subset: "T1",
        attributes: &[
            required("IDU", "Identifiant"),
            optional("SUPF", "Contenance (m²)"),
            required("INDP", "Figuration au plan"),
            optional("COAR", "Code d'arpentage"),
            required("TEX", "Numéro parcellaire"),
        ],
        label_height: Some(2.0),
        ..class(PARCEL, "H_11_4_0", Nature::Area)
    },
    Class {
        attributes: &[required("TEX", "Lettre d'ordre")],
        label_height: Some(2.0),
        has_many_faces: true,
        ..class("SUBDFISC", "H_11_5_0", Nature::Area)
    },
    Class {
        attributes: &[required("TEX", "Lettre d'ordre")],
        label_height: Some(2.0),
        has_many_faces: true,
        ..class("CHARGE", "H_11_6_0", Nature::Area)
    },
    Class {
        attributes: &[required("TEX", "Nom de la voie")],
        label_height: Some(1.25),
        ..class("VOIEP", "H_11_7_0", Nature::Point)
    },
    Class {
        attributes: &[required("TEX", "Numéro de voirie")],
        label_height: Some(1.0),
        ..class("NUMVOIE", "H_11_8_0", Nature::Point)
    },
    Class {
        attributes: with_words![required("TEX", "Libellé")],
        label_height: Some(4.0),
        ..class("LIEUDIT", "H_1_7_0", Nature::Area)
    },
    Class {
        attributes: &[
            required("DUR", "Type de bâtiment"),
            optional("TEX", "Texte du bâtiment"),
        ],
        has_many_faces: true,
        label_height: Some(1.25),
        ..class("BATIMENT", "E_2_1_0", Nature::Area)
    },
    Class {
        attributes: with_words![
            required("RCAD", "Domaine cadastré"),
            required("TEX", "Nom de la voie")
        ],
        label_height: Some(2.0),
        ..class("TRONROUTE", "A_1_0_0", Nature::Area)
    },
    Class {
        attributes: with_words![required("TEX", "Nom de la voie")],
        label_height: Some(2.0),
        ..class("ZONCOMMUNI", "A_1_0_5", Nature::Line)
    },
    Class {
        attributes: with_words![required("TEX", "Nom du cours d'eau")],
        label_height: Some(3.0),
        ..class("TRONFLUV", "D_1_0_8", Nature::Area)
    },
    Class {
        attributes: &[
            required("IDU", "Identifiant"),
            required("ORI", "Orientation"),
            optional("CAN", "Origine du point"),
            optional("PPLN", "Précision planimétrique"),
            optional("PALT", "Précision altimétrique"),
            optional("MAP", "Matérialisation"),
            required("SYM", "Genre"),
        ],
        symbols: &[71, 72, 73, 74, 75, 76, 77, 78, 79, 80, 81],
        ..class("PTCANV", "I_1_0_0", Nature::Point)
    },
    class("BORNE", "I_2_4_0", Nature::Point),
    Class {
        attributes: &[required("ORI", "Orientation")],
        ..class("BOULON", "I_2_4_1", Nature::Point)
    },
    class("CROIX", "I_2_4_2", Nature::Point),
    Class {
        attributes: &[required("ORI", "Orientation"), required("SYM", "Genre")],
        symbols: &[39, 40, 41, 42, 43, 44, 45, 46],
        ..class("SYMBLIM", "Z_1_0_1", Nature::Point)
    },
    Class {
        attributes: &[
            required("ORI", "Orientation"),
            optional("TEX", "Texte du détail"),
            required("SYM", "Genre"),
        ],
        label_height: Some(2.0),
        symbols: &[12, 30, 47, 48, 49, 50, 63, 98],
        ..class("TPOINT", "Z_1_0_1", Nature::Point)
    },
    Class {
        attributes: &[optional("TEX", "Texte du détail"), required("SYM", "Genre")],
        label_height: Some(2.0),
        symbols: &[
            13, 14, 15, 16, 17, 18, 19, 21, 22, 23, 24, 25, 26, 27, 29, 31, 62, 64, 98,
        ],
        ..class("TLINE", "Z_1_0_2", Nature::Line)
    },
    Class {
        attributes: &[optional("TEX", "Texte du détail"), required("SYM", "Genre")],
        label_height: Some(2.5),
        symbols: &[32, 33, 34, 37, 51, 52, 53, 65, 66],
        ..class("TSURF", "Z_1_0_3", Nature::Area)
    },
    Class {
        attributes: &[
            required("FON", "Police"),
            required("HEI", "Hauteur des caractères"),
            required("TYU", "Type d'unité"),
            required("CEF", "Facteur d'agrandissement"),
            required("CSP", "Espacement des caractères"),
            required("DI1", "Vecteur hauteur, X"),
            required("DI2", "Vecteur hauteur, Y"),
            required("DI3", "Vecteur base, X"),
            required("DI4", "Vecteur base, Y"),
            required("TPA", "Sens de l'écriture"),
            required("HTA", "Alignement horizontal"),
            required("VTA", "Alignement vertical"),
            required("ATR", "Attribut écrit"),
        ],
        ..class(fields::LABELS, "Z_1_2_2", Nature::Point)
    },
];
