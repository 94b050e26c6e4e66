//! Arpent's own codes for what lies between sheets.

codes! {
    A002 FINDINGS_DROPPED Info "Findings not kept"
    A005 DUPLICATE_SHEET Warning "Sheet given twice"
    A006 SHARED_OBJECT_ID Warning "One id for two objects"
    A007 LAYER_TYPE_CONFLICT Warning "Sheets disagree on a layer's type"
    A009 COPIES_DIFFER Info "Copies of an object differ"
    A021 NOT_EDGE_MATCHED Warning "Sheet left out of edge matching"
}
