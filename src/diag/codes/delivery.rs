//! Arpent's own codes for what lies between sheets.

codes! {
    A002 FINDINGS_DROPPED Info "Findings not kept"
    A005 DUPLICATE_SHEET Warning "Sheet given twice"
    A006 SHARED_OBJECT_ID Warning "One id for two objects"
    A007 LAYER_TYPE_CONFLICT Warning "Sheets disagree on a layer's type"
    A009 COPIES_DIFFER Info "Copies of an object differ"
    A021 NOT_EDGE_MATCHED Warning "Sheet left out of edge matching"
    A040 DOUBTFUL_DEPARTMENT Warning "Department in doubt"
    A041 IMPOSSIBLE_COORDINATES Error "Coordinates that the declared system cannot have"
    A042 FAR_FROM_COMMUNE Warning "Sheet far from the rest of its commune"
    A043 COMMUNES_SHARE_CODE Warning "Two communes with one code"
}
