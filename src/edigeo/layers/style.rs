//! OGR style strings in the colours of the printed plan. Sizes are on paper, but for labels, which are on the ground.

use super::labels::Label;
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::elements::Object;
use crate::model::style::{push_number, push_quoted};

/// How every label's style ends.
const LABEL_END: &str = ",c:#000000)";
const WATER: &str = "BRUSH(fc:#A6D4F2);PEN(c:#3C87BE,w:0.15mm)";

pub(super) fn of_object(lot: &Lot<'_>, object: &Object<'_>) -> Option<&'static str> {
    let code = |attribute| lot.text(object, attribute).unwrap_or("");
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
    push_parameter(",s:", label.height, "g", style);
    push_parameter(",a:", label.angle, "", style);
    style.push_str(LABEL_END);
    Some(style)
}

fn push_parameter(key: &str, number: Option<f64>, unit: &str, style: &mut String) {
    if let Some(number) = number
        && number != 0.0
    {
        style.push_str(key);
        push_number(number, style);
        style.push_str(unit);
    }
}

/// The style of a label, in either schema, at another angle.
pub(super) fn with_angle(style: &str, angle: f64) -> Option<String> {
    let mut turned = String::with_capacity(style.len() + 12);
    let mut is_quoted = false;
    let mut is_escaped = false;
    let parameters = style.strip_suffix(LABEL_END)?.split(|character| {
        is_quoted ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        character == ',' && !is_quoted
    });
    for parameter in parameters.filter(|parameter| !parameter.starts_with("a:")) {
        if !turned.is_empty() {
            turned.push(',');
        }
        turned.push_str(parameter);
    }
    push_parameter(",a:", Some(angle), "", &mut turned);
    turned.push_str(LABEL_END);
    Some(turned)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_angle_leaves_quoted_text_alone() {
        let style = r#"LABEL(t:"x\",a:1\\",a:30.0,f:"A,a:2",s:2.5,c:#000000)"#;
        let turned = r#"LABEL(t:"x\",a:1\\",f:"A,a:2",s:2.5,a:31.25,c:#000000)"#;
        assert_eq!(with_angle(style, 31.25).as_deref(), Some(turned));
        assert_eq!(with_angle("PEN(c:#000000,w:0.2mm)", 1.0), None);
    }
}
