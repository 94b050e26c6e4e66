//! How the plan's names and numbers are drawn.

use super::xml::{Element, element, expressions};
use crate::edigeo::fields::{self, legacy};

/// Where a schema keeps what a label needs.
struct Fields {
    text: &'static str,
    angle: &'static str,
    /// An expression for the class of the labelled object.
    owner: String,
}

impl Fields {
    fn new(is_legacy: bool) -> Self {
        if is_legacy {
            return Self {
                text: legacy::TEXT,
                angle: legacy::ANGLE,
                owner: format!("replace(\"{}\", '_id', '')", legacy::OWNER_LAYER),
            };
        }
        Self {
            text: fields::LABEL_TEXT,
            angle: fields::LABEL_ANGLE,
            owner: format!("\"{}\"", fields::OWNER),
        }
    }
}

/// Each word at its own place, angle and size. It grows when the view is too far out to read it, up to a point.
pub(super) fn labeling(is_legacy: bool) -> Element {
    let Fields { text, angle, owner } = Fields::new(is_legacy);
    // The words of a name have their own places, so only single numbers and letters can grow much.
    let growth = format!(
        "CASE WHEN {owner} = 'SECTION' THEN 20 WHEN {owner} IN ('PARCELLE', 'SUBDFISC') THEN 4 WHEN {owner} = 'LIEUDIT' THEN 2 ELSE 1.3 END"
    );
    let size = format!("\"HEI\" * clamp(1.3, @map_scale / 900, {growth})");
    let colour = format!(
        "coalesce(map('TRONFLUV', '#2a6ea6', 'LIEUDIT', '#2f6b28', 'SECTION', '#c96f00')[{owner}], '#000000')"
    );
    let properties = [
        ("Size", size.as_str()),
        ("Color", &colour),
        ("Italic", &format!("{owner} IN ('TRONFLUV', 'SUBDFISC')")),
        ("LabelRotation", &format!("360 - coalesce(\"{angle}\", 0)")),
        ("PositionX", "x($geometry)"),
        ("PositionY", "y($geometry)"),
        ("Hali", "'Left'"),
        ("Vali", "'Base'"),
        // Below a millimetre on the screen, text is only noise.
        ("Show", &format!("{size} * 1000 / @map_scale >= 1")),
    ];
    let style = element("text-style")
        .with("fieldName", text)
        .with("fontFamily", "Times New Roman");
    let substitutes =
        ["Liberation Serif", "DejaVu Serif"].map(|name| element("family").with("name", name));
    let style = style
        .with("fontWeight", 50)
        .child(element("families").children(substitutes));
    element("labeling").with("type", "simple").child(element("settings").children([
        style.with_all("isExpression=0 allowHtml=0 fontSize=2 fontSizeUnit=MapUnit textColor=0,0,0,255 textOpacity=1 multilineHeight=1"),
        element("placement").with_all("placement=1 quadOffset=2 preserveRotation=1 rotationUnit=AngleDegrees"),
        element("rendering").with_all("drawLabels=1 displayAll=1 upsidedownLabels=2 obstacle=0"),
        expressions("dd_properties", &properties),
    ]))
}
