//! The names of the layers and fields that the reader adds to those of a lot.

use crate::model::Relationship;

pub const LABELS: &str = "ECRITURE_ATTRIBUT";
/// The standard's own spelling, to which the layer also answers.
pub const LABELS_ALIAS: &str = "ÉCRITURE-ATTRIBUT";

pub const UID: &str = Relationship::KEY;
pub const CHILD_UID: &str = Relationship::CHILD_KEY;
pub const PARENT_UID: &str = Relationship::PARENT_KEY;
pub const OBJECT_RID: &str = "OBJECT_RID";
pub const SHEET: &str = "FEUILLE";
pub const CREATED: &str = "CREATED";
pub const UPDATED: &str = "UPDATED";
pub const NATIONAL_ID: &str = "ID";
pub const PARCEL_ID_PARTS: [&str; 4] = ["COMMUNE", "PREFIXE", "SECTION", "NUMERO"];
pub const NAME: &str = "NOM";
pub const PARCELS: &str = "PARCELLES";
pub const LABEL_TEXT: &str = "TEXT";
pub const LABEL_ANGLE: &str = "ANGLE";
pub const OWNER: &str = "OWNER";
pub const OWNER_UID: &str = "OWNER_UID";

/// Attributes of the standard that other code relies on.
pub const IDU: &str = "IDU";
pub const WORDS: [&str; 10] = [
    "TEX", "TEX2", "TEX3", "TEX4", "TEX5", "TEX6", "TEX7", "TEX8", "TEX9", "TEX10",
];

/// All that the reader adds but a parcel's id parts. The writer leaves them out.
pub const DERIVED: [&str; 12] = [
    UID,
    OBJECT_RID,
    SHEET,
    CREATED,
    UPDATED,
    NATIONAL_ID,
    NAME,
    PARCELS,
    LABEL_TEXT,
    LABEL_ANGLE,
    OWNER,
    OWNER_UID,
];

pub const EDGE_MATCHES: &str = "EDGE_MATCHES";

/// The names that GDAL's own driver gives.
pub mod legacy {
    pub const LABEL_SUFFIX: &str = "_LABEL";
    pub const CREATED: &str = "CREAT_DATE";
    pub const UPDATED: &str = "UPDATE_DATE";
    pub const OWNER_RID: &str = "OGR_OBJ_LNK";
    pub const OWNER_LAYER: &str = "OGR_OBJ_LNK_LAYER";
    pub const TEXT: &str = "OGR_ATR_VAL";
    pub const ANGLE: &str = "OGR_ANGLE";
    pub const FONT_SIZE: &str = "OGR_FONT_SIZE";
    pub const DERIVED: [&str; 7] = [
        CREATED,
        UPDATED,
        OWNER_RID,
        OWNER_LAYER,
        TEXT,
        ANGLE,
        FONT_SIZE,
    ];
}
