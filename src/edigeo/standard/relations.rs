//! The semantic relations of §8.2.2, and the subsets of a lot.

use super::{COMMUNE, PARCEL, SECTION, SHEET};

/// The SCD's id for the relation between a label and what it names.
pub(crate) const LABEL_RELATION: &str = "IS_S_REL_IWW";
pub(crate) const LABEL_CLASS: &str = "ID_S_OBJ_Z_1_2_2";

/// Each VEC file's name and its subset's id. All but the last are topological.
pub(crate) const SUBSETS: [(&str, &str); 4] = [
    ("T1", "SeTOP_1"),
    ("T2", "SeTOP_2"),
    ("T3", "SeTOP_3"),
    ("S1", "SeSPA_1"),
];

#[derive(Debug)]
pub(crate) struct Relation {
    pub id: &'static str,
    pub children: &'static [&'static str],
    pub parent: &'static str,
    /// Whether every child must have a link in the file. The others can be found from geometry.
    pub is_required: bool,
    pub has_one_parent: bool,
}

const fn one(
    id: &'static str,
    children: &'static [&'static str],
    parent: &'static str,
    is_required: bool,
) -> Relation {
    Relation {
        id,
        children,
        parent,
        is_required,
        has_one_parent: true,
    }
}

const fn many(id: &'static str, children: &'static [&'static str], is_required: bool) -> Relation {
    Relation {
        id,
        children,
        parent: PARCEL,
        is_required,
        has_one_parent: false,
    }
}

pub(crate) const RELATIONS: &[Relation] = &[
    one("SECTION_COMMUNE", &[SECTION], COMMUNE, false),
    one("SUBDSECT_SECTION", &[SHEET], SECTION, true),
    one("PARCELLE_SUBDSECT", &[PARCEL], SHEET, true),
    one("SUBDFISC_PARCELLE", &["SUBDFISC"], PARCEL, true),
    one("CHARGE_PARCELLE", &["CHARGE"], PARCEL, true),
    // A building may stand on public land.
    many("BATIMENT_PARCELLE", &["BATIMENT"], false),
    many("BORNE_PARCELLE", &["BORNE"], false),
    many("BOULON_PARCELLE", &["BOULON"], false),
    many("CROIX_PARCELLE", &["CROIX"], false),
    many("SYMBLIM_PARCELLE", &["SYMBLIM"], false),
    many("NUMVOIE_PARCELLE", &["NUMVOIE"], true),
    one("PTCANVS_COMMUNE", &["PTCANV"], COMMUNE, false),
    one(
        "DETOPO_COMMUNE",
        &["TPOINT", "TLINE", "TSURF"],
        COMMUNE,
        false,
    ),
];

impl Relation {
    pub(crate) fn named(id: &str) -> Option<&'static Self> {
        RELATIONS
            .iter()
            .find(|relation| relation.id.eq_ignore_ascii_case(id))
    }
}
