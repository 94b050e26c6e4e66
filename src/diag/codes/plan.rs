//! Arpent's own codes for what a plan holds and means.

codes! {
    A008 CYCLIC_OBJECT Error "Object that contains itself"
    A010 UNKNOWN_CHARSET Warning "Unknown character set"
    A011 LABEL_WITHOUT_TEXT Warning "Label without text"
    A012 DATA_NOT_SHOWN Warning "Data that no layer shows"
    A013 MISSING_ATTRIBUTE Error "Required attribute missing"
    A014 MALFORMED_IDENTIFIER Error "Malformed identifier"
    A015 POINTS_TOO_CLOSE Warning "Points closer than 10 cm"
    A016 OUTSIDE_SHEET Warning "Object outside its sheet"
    A017 WRONG_CONIC_ZONE Warning "Conic zone of another department"
    A018 VALUE_TOO_LONG Warning "Value longer than allowed"
    A019 NO_SECTION_OR_SHEET Error "Lot without a section or a sheet"
    A020 MISUSED_IDENTIFIER Warning "Identifier used twice, or of another sheet"
}
