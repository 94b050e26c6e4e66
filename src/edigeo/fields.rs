//! The names of the layers and fields that the reader adds to those of a lot.

use crate::model::Relationship;

pub(crate) const LABELS: &str = "ECRITURE_ATTRIBUT";
/// The standard's own spelling, to which the layer also answers.
pub(crate) const LABELS_ALIAS: &str = "ÉCRITURE-ATTRIBUT";

/// The class of a layer, in either schema.
pub(crate) fn class_of(layer: &str) -> &str {
    layer.strip_suffix("_id").unwrap_or(layer)
}

pub(crate) const UID: &str = Relationship::KEY;
pub(crate) const CHILD_UID: &str = Relationship::CHILD_KEY;
pub(crate) const PARENT_UID: &str = Relationship::PARENT_KEY;
/// The fields that hold a UID.
pub(crate) const UID_FIELDS: [&str; 4] = [UID, OWNER_UID, CHILD_UID, PARENT_UID];
pub(crate) const OBJECT_RID: &str = "OBJECT_RID";
pub(crate) const SHEET_ID: &str = "FEUILLE";
/// Every sheet that holds the object, sorted and comma-separated.
pub(crate) const SHEET_IDS: &str = "FEUILLES";
pub(crate) const INSEE_CODE: &str = "COMMUNE";
pub(crate) const CREATED: &str = "CREATED";
pub(crate) const UPDATED: &str = "UPDATED";
pub(crate) const NATIONAL_ID: &str = "ID";
pub(crate) const PARCEL_ID_PARTS: [&str; 4] = [INSEE_CODE, "PREFIXE", "SECTION", "NUMERO"];
pub(crate) const NAME: &str = "NOM";
pub(crate) const PARCELS: &str = "PARCELLES";
pub(crate) const LABEL_TEXT: &str = "TEXT";
pub(crate) const LABEL_ANGLE: &str = "ANGLE";
pub(crate) const OWNER: &str = "OWNER";
pub(crate) const OWNER_UID: &str = "OWNER_UID";

/// Attributes of the standard that other code relies on.
pub(crate) const IDU: &str = "IDU";
pub(crate) const WORDS: [&str; 10] = [
    "TEX", "TEX2", "TEX3", "TEX4", "TEX5", "TEX6", "TEX7", "TEX8", "TEX9", "TEX10",
];

/// All that the reader adds but a parcel's prefix, section and number. The writer leaves them out.
pub(crate) const DERIVED: [&str; 14] = [
    UID,
    OBJECT_RID,
    SHEET_ID,
    SHEET_IDS,
    INSEE_CODE,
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

pub(crate) const EDGE_MATCHES: &str = "EDGE_MATCHES";
pub(crate) const CHANGES: &str = "CHANGES";

/// The metadata item that lists the sheets of which only a part could be read.
pub(crate) const SALVAGED_SHEETS: &str = "SALVAGED_SHEETS";

/// The names that GDAL's own driver gives.
pub(crate) mod legacy {
    pub(crate) const LABEL_SUFFIX: &str = "_LABEL";
    pub(crate) const CREATED: &str = "CREAT_DATE";
    pub(crate) const UPDATED: &str = "UPDATE_DATE";
    pub(crate) const OWNER_RID: &str = "OGR_OBJ_LNK";
    pub(crate) const OWNER_LAYER: &str = "OGR_OBJ_LNK_LAYER";
    pub(crate) const TEXT: &str = "OGR_ATR_VAL";
    pub(crate) const ANGLE: &str = "OGR_ANGLE";
    pub(crate) const FONT_SIZE: &str = "OGR_FONT_SIZE";
    pub(crate) const DERIVED: [&str; 7] = [
        CREATED,
        UPDATED,
        OWNER_RID,
        OWNER_LAYER,
        TEXT,
        ANGLE,
        FONT_SIZE,
    ];
}
