//! The fields of each kind of object module, in the order of Part 1 (§3.2b).

use super::module::{Count, Encoding};
use crate::iso8211::Description;
use crate::sdts::profile::{self, ARC, COMPOSITE, LINE, ObjectCode, POINT, POLYGON, RING};

pub(super) fn of(code: ObjectCode, encoding: &Encoding) -> Vec<Description> {
    let tag = profile::tag_of(&code).unwrap_or(COMPOSITE);
    let more = match tag {
        ARC => "OBRP:A(2) SRFC ORDR:I",
        _ => "OBRP:A(2)",
    };
    let primary = encoding.ids(&tag, profile::type_name(&tag), Count::One, more);
    let one = |tag, name| encoding.ids(tag, name, Count::One, "");
    let list = |tag, name| encoding.ids(tag, name, Count::Many, "");
    let directed = |tag, name| encoding.ids(tag, name, Count::Many, "USAG:A(1)");
    let attributes = list(b"ATID", "Attribute ID");
    let looks = list(b"RPID", "Representation Module ID");
    let position = encoding.addresses(b"SADR", "Spatial Address", "");
    let vertices = encoding.addresses(b"SADR", "Spatial Address", "*");
    match (tag, &code) {
        (POINT, b"NO") => vec![primary, position],
        (POINT, b"NL") => vec![
            primary,
            position,
            attributes,
            looks,
            encoding.addresses(b"OSAD", "Orientation Spatial Address", "*"),
            encoding.ids(b"PAID", "Attribute Primary Foreign ID", Count::One, "ATLB"),
        ],
        (POINT, _) => vec![
            primary,
            position,
            attributes,
            looks,
            encoding.addresses(b"SSAD", "Symbol Orientation", ""),
        ],
        (LINE, b"LE") => vec![
            primary,
            one(b"PIDL", "Polygon ID Left"),
            one(b"PIDR", "Polygon ID Right"),
            one(b"SNID", "Start Node ID"),
            one(b"ENID", "End Node ID"),
            vertices,
        ],
        (LINE, _) => vec![primary, attributes, vertices, looks],
        (ARC, _) => vec![
            primary,
            encoding.addresses(b"ARAD", "Arc Address", "CTAD!STAD!ENAD*"),
            encoding.addresses(b"ELAD", "Ellipse Address", "MJRA!MNRA*"),
            encoding.addresses(b"CADR", "Curve Address", "*"),
            attributes,
            looks,
        ],
        (RING, _) => vec![
            primary,
            directed(b"LAID", "Line or Arc ID"),
            one(b"PLID", "Polygon ID"),
        ],
        (POLYGON, b"PG") => vec![primary, attributes, list(b"RFID", "Ring ID"), looks],
        (POLYGON, _) => vec![primary, attributes, looks],
        _ => vec![primary, attributes, directed(b"FRID", "Foreign ID")],
    }
}
