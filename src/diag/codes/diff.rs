//! Arpent's own codes for comparing two plans.

codes! {
    A100 SHEET_ON_ONE_SIDE Warning "Sheet in only one of two plans"
    A101 DAMAGE_NOT_COMPARED Warning "Damaged sheet left out of a comparison"
    A102 SHEET_ELSEWHERE Warning "Sheet in two different places"
    A103 SHEET_REPLACED Info "Sheet compared under another name"
    A104 NOT_COMPARED Warning "Layer or field in only one of two plans"
    A105 DATUM_SHIFT Warning "Plans compared across datums"
}
