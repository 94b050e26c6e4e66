//! OGR style strings in the colours of the printed plan. Sizes are on paper, but for labels, which are on the ground.

use super::labels::Label;
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::elements::Object;
use crate::model::style::{push_number, push_quoted};

const WATER: &str = "BRUSH(fc:#A6D4F2);PEN(c:#3C87BE,w:0.15mm)";

pub(super) fn of_object(lot: &Lot<'_>, object: &Object<'_>) -> Option<&'static str> {
    let code = |attribute| lot.value(object, attribute).text().unwrap_or("").trim();
    Some(match lot.class(object).standard?.name {
        "COMMUNE" => "PEN(c:#000000,w:0.7mm)",
        "SECTION" => "PEN(c:#E08A00,w:0.6mm)",
        "SUBDSECT" => "PEN(c:#E08A00,w:0.3mm)",
        "LIEUDIT" => "PEN(c:#4E9A4E,w:0.35mm)",
        "PARCELLE" => "PEN(c:#000000,w:0.2mm)",
        "SUBDFISC" | "CHARGE" => "PEN(c:#707070,w:0.12mm,id:\"ogr-pen-2\")",
        "BATIMENT" if code("DUR") == "02" => "BRUSH(fc:#FFE9A8);PEN(c:#000000,w:0.12mm)",
        "BATIMENT" => "BRUSH(fc:#FFCC33);PEN(c:#000000,w:0.15mm)",
        "TRONFLUV" => WATER,
        "TSURF" if matches!(code("SYM"), "34" | "65" | "66") => WATER,
        "TSURF" | "TRONROUTE" | "TLINE" => "PEN(c:#505050,w:0.15mm)",
        "ZONCOMMUNI" => "PEN(c:#C8C8C8,w:0.1mm)",
        "BORNE" | "BOULON" => "SYMBOL(id:\"ogr-sym-2\",c:#000000,s:1mm)",
        "CROIX" => "SYMBOL(id:\"ogr-sym-0\",c:#000000,s:1.2mm)",
        "PTCANV" => "SYMBOL(id:\"ogr-sym-6\",c:#000000,s:1.8mm)",
        _ => "SYMBOL(id:\"ogr-sym-3\",c:#505050,s:0.6mm)",
    })
}

/// The anchor is the lower left corner, the only one that the cadastre uses (§6.1.2.3).
pub(super) fn of_label<'b>(label: &Label<'_, '_>, style: &'b mut String) -> Option<&'b str> {
    style.clear();
    style.push_str("LABEL(t:");
    push_quoted(label.text.text()?, style);
    if let Some(font) = label.font {
        style.push_str(",f:");
        push_quoted(font, style);
    }
    for (key, number, unit) in [(",s:", label.height, "g"), (",a:", label.angle, "")] {
        if let Some(number) = number.filter(|&number| number != 0.0) {
            style.push_str(key);
            push_number(number, style);
            style.push_str(unit);
        }
    }
    style.push_str(",c:#000000)");
    Some(style)
}
