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

/// A construction relation between two primitives (§4.5.5), as the administration's SCD declares it.
#[derive(Debug)]
pub(crate) struct PrimitiveRelation {
    pub id: &'static str,
    /// KND.
    pub kind: &'static str,
    /// The SCD's ids of its two primitives.
    pub members: [&'static str; 2],
    /// CA2, and the OCC of its second member: 1, or 0 for any number. CA1 and the first OCC are 0.
    pub max_count: usize,
}

const NODE: &str = "ID_S_PRI_NOD";
const ARC: &str = "ID_S_PRI_ARC";
const FACE: &str = "ID_S_PRI_FAC";

/// No lot of the cadastre uses ILI or BET, but each declares them.
#[rustfmt::skip]
pub(crate) const PRIMITIVE_RELATIONS: [PrimitiveRelation; 6] = [
    PrimitiveRelation { id: "ID_S_RCO_FAC_GCHE", kind: "LPO", members: [ARC, FACE], max_count: 0 },
    PrimitiveRelation { id: "ID_S_RCO_FAC_DRTE", kind: "RPO", members: [ARC, FACE], max_count: 0 },
    PrimitiveRelation { id: "ID_S_RCO_NOD_INI", kind: "IND", members: [ARC, NODE], max_count: 1 },
    PrimitiveRelation { id: "ID_S_RCO_NOD_FIN", kind: "FND", members: [ARC, NODE], max_count: 1 },
    PrimitiveRelation { id: "ID_S_RCO_NOD_INCLUS_DANS", kind: "ILI", members: [NODE, FACE], max_count: 0 },
    PrimitiveRelation { id: "ID_S_RCO_NOD_APPT_A", kind: "BET", members: [NODE, ARC], max_count: 0 },
];
