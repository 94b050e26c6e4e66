//! The names and strings that the profile fixes.

use crate::iso8211::Tag;

/// The subfields of IDEN that name the profile (§4.6.1).
pub(crate) const IDENTIFICATION: [(&str, &str); 3] = [
    ("PRID", "SDTS COMPUTER AIDED DESIGN AND DRAFTING PROFILE"),
    ("PRVS", "VERSION 1 AUGUST 4, 1997"),
    ("PDOC", "SDTS CADD Profile"),
];

/// What stands for null in a subfield of fixed width (§3.4).
pub(crate) const NULL_WORDS: [&str; 3] = ["Undefined", "Not Applied", "Unknown"];

/// The catalog's comment on IDEN, by which a folder is known to be safe to replace.
pub(crate) const SIGNATURE: &str = "Written by Arpent";

/// An object representation code, such as `LE`.
pub(crate) type ObjectCode = [u8; 2];

pub(crate) const POINT: Tag = *b"PNTS";
pub(crate) const LINE: Tag = *b"LINE";
pub(crate) const ARC: Tag = *b"ARC ";
pub(crate) const RING: Tag = *b"RING";
pub(crate) const POLYGON: Tag = *b"POLY";
pub(crate) const COMPOSITE: Tag = *b"COMP";
pub(crate) const PRIMARY: Tag = *b"ATPR";
pub(crate) const SECONDARY: Tag = *b"ATSC";
/// That of a module whose type nothing tells.
pub(crate) const UNKNOWN_TAG: Tag = *b"    ";

/// The fields that hold the producer's own labels.
pub(crate) const VALUE_TAGS: [&Tag; 2] = [b"ATTP", b"ATTS"];

/// The primary tag of each kind of object module, and the codes that it may hold, in building order.
pub(crate) const OBJECTS: [(Tag, &[&ObjectCode]); 6] = [
    (POINT, &[b"NP", b"NE", b"NL", b"NA", b"NO", b"NN"]),
    (ARC, &[b"AC", b"AE", b"AU", b"AB"]),
    (
        LINE,
        &[b"LS", b"LQ", b"LE", b"LL", b"LW", b"LY", b"LD", b"LU"],
    ),
    (RING, &[b"RS", b"RU", b"RA", b"RM"]),
    (POLYGON, &[b"PG", b"PR", b"PU", b"PV", b"PC", b"PW", b"PX"]),
    (COMPOSITE, &[b"FF"]),
];

pub(crate) const QUALITY: [Tag; 5] = [*b"DQHL", *b"DQPA", *b"DQAA", *b"DQLC", *b"DQCG"];

/// Each primary tag, and the TYPE that the catalog gives to its module.
pub(crate) const TYPES: [(&Tag, &str); 31] = [
    (b"IDEN", "Identification"),
    (b"CATD", "Catalog/Directory"),
    (b"CATX", "Catalog/Cross-Reference"),
    (b"CATS", "Catalog/Spatial Domain"),
    (b"SCUR", "Security"),
    (b"IREF", "Internal Spatial Reference"),
    (b"XREF", "External Spatial Reference"),
    (b"SPDM", "Spatial Domain"),
    (b"DDDF", "Data Dictionary/Definition"),
    (b"DDOM", "Data Dictionary/Domain"),
    (b"DDSH", "Data Dictionary/Schema"),
    (b"STAT", "Transfer Statistics"),
    (b"DQHL", "Lineage"),
    (b"DQPA", "Positional Accuracy"),
    (b"DQAA", "Attribute Accuracy"),
    (b"DQLC", "Logical Consistency"),
    (b"DQCG", "Completeness"),
    (&PRIMARY, "Attribute Primary"),
    (&SECONDARY, "Attribute Secondary"),
    (&COMPOSITE, "Composite"),
    (&POINT, "Point-Node"),
    (&LINE, "Line"),
    (&ARC, "Arc"),
    (&RING, "Ring"),
    (&POLYGON, "Polygon"),
    (b"TEXT", "Text Representation"),
    (b"LNRP", "Line Representation"),
    (b"SYRP", "Symbol Representation"),
    (b"AFIL", "Area Fill Representation"),
    (b"CLRX", "Color Index"),
    (b"FONT", "Font Index"),
];

/// The fields that hold foreign identifiers.
pub(crate) const POINTERS: [&Tag; 17] = [
    b"ATID", b"PIDL", b"PIDR", b"SNID", b"ENID", b"ARID", b"LNID", b"CCID", b"LAID", b"PLID",
    b"RFID", b"CHID", b"FRID", b"CPID", b"RPID", b"PAID", b"OBID",
];

/// For each type of line, marker and hatch from 1 up, the number of the nearest OGR pen, symbol and brush.
pub(crate) const PENS: [u8; 5] = [0, 2, 5, 6, 7];
pub(crate) const SYMBOLS: [u8; 5] = [3, 0, 8, 2, 1];
pub(crate) const BRUSHES: [u8; 6] = [2, 3, 5, 4, 6, 7];

/// SSCL and LSCL of a graphic record that is drawn at no scale: colours cannot be transparent.
pub(crate) const NO_SCALE: [i64; 2] = [1, 2];

/// A subfield that Arpent adds to LNRP, for the lengths of a dash pattern. Other decoders ignore it (§1.3.3f).
pub(crate) const DASHES: &str = "DASH";

/// The primary tag of the modules that hold such objects.
pub(crate) fn tag_of(code: &ObjectCode) -> Option<Tag> {
    let (tag, _) = OBJECTS.iter().find(|(_, codes)| codes.contains(&code))?;
    Some(*tag)
}

/// The primary tag that a TYPE of the catalog implies.
pub(crate) fn tag_of_type(name: &str) -> Option<Tag> {
    let name = name.strip_prefix("Data Quality/").unwrap_or(name);
    let (tag, _) = TYPES
        .iter()
        .find(|(_, known)| known.eq_ignore_ascii_case(name))?;
    Some(**tag)
}

pub(crate) fn type_name(tag: &Tag) -> &'static str {
    TYPES
        .iter()
        .find(|(known, _)| *known == tag)
        .map_or("", |(_, name)| name)
}

pub(crate) fn is_object(tag: &Tag) -> bool {
    OBJECTS.iter().any(|(known, _)| known == tag)
}

pub(crate) fn is_attribute(tag: &Tag) -> bool {
    [PRIMARY, SECONDARY].contains(tag)
}

pub(crate) fn is_dictionary(tag: &Tag) -> bool {
    tag.starts_with(b"DD")
}

pub(crate) fn is_universe(code: &ObjectCode) -> bool {
    matches!(code, b"PW" | b"PU")
}

/// A tag or an object code, as text.
pub(crate) fn shown(name: &[u8]) -> &str {
    std::str::from_utf8(name).unwrap_or("?").trim()
}
