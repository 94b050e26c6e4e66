//! The style of the layer `CHANGES`: a colour for each kind of change.
//!
//! QGIS splits that layer by type of geometry and gives every piece the one default style. So the style names no
//! type, and has categories for the types that are there.

use std::collections::BTreeSet;

use super::plan::Shape;
use super::style::QGIS_VERSION;
use super::xml::{Element, element, leaf, option};
use crate::dataset::{Choice, Layer};
use crate::edigeo::changes::{CHANGE, ChangeKind};
use crate::edigeo::fields::CHANGES;
use crate::geopackage::Style;
use crate::model::GeometryKind;

/// `None` for any other layer.
pub(super) fn style(layer: &Layer) -> Option<Style> {
    let column = layer.schema.position(CHANGE)?;
    if layer.schema.name != CHANGES {
        return None;
    }
    let mut categories =
        BTreeSet::from_iter(ChangeKind::ALL.iter().map(|&kind| (Shape::Area, kind)));
    for part in 0..layer.part_count() {
        let rows = layer.batch(part).ok()?;
        for row in 0..rows.len() {
            let shape = match rows.geometry_type(row).map(|it| it.kind) {
                Some(GeometryKind::Point | GeometryKind::MultiPoint) => Shape::Point,
                Some(GeometryKind::LineString | GeometryKind::MultiLineString) => Shape::Line,
                _ => Shape::Area,
            };
            if let Some(kind) = rows.get(row, column).text().and_then(ChangeKind::named) {
                categories.insert((shape, kind));
            }
        }
    }
    let root = element("qgis")
        .with("version", QGIS_VERSION)
        .with("styleCategories", "Symbology")
        .child(renderer(&categories));
    Some(Style {
        layer: layer.schema.name.clone(),
        title: "Changements".to_owned(),
        qml: root.to_string(),
    })
}

fn renderer(categories: &BTreeSet<(Shape, ChangeKind)>) -> Element {
    const SUFFIX: &str =
        "map_get(map('Point', ' point', 'Line', ' line', 'Polygon', ''), geometry_type($geometry))";
    let mut attribute = CHANGE.to_owned();
    if categories.iter().any(|(shape, _)| *shape != Shape::Area) {
        attribute = format!("{CHANGE} || {SUFFIX}");
    }
    let mut entries = element("categories");
    let mut symbols = element("symbols");
    for (index, &(shape, kind)) in categories.iter().enumerate() {
        let Look { title, colour } = look(kind);
        let [suffix, remark] = match shape {
            Shape::Point => [" point", " (point)"],
            Shape::Line => [" line", " (ligne)"],
            Shape::Area | Shape::Mixed => ["", ""],
        };
        let entry = element("category")
            .with("value", format!("{}{suffix}", kind.word()))
            .with("label", format!("{title}{remark}"))
            .with("symbol", index)
            .with("render", true);
        entries = entries.child(entry);
        symbols = symbols.child(symbol(shape, colour).with("name", index));
    }
    // Large areas go first, or a reshaped section would hide the parcels in it.
    let order =
        element("orderby").child(leaf("orderByClause", "$area").with_all("asc=0 nullsFirst=0"));
    element("renderer-v2")
        .with_all("type=categorizedSymbol enableorderby=1")
        .with("attr", attribute)
        .children([entries, symbols, order])
}

struct Look {
    title: &'static str,
    /// Red, green and blue.
    colour: &'static str,
}

/// Okabe and Ito's palette, which colour-blind readers can tell apart, with grey for its black.
fn look(kind: ChangeKind) -> Look {
    let (title, colour) = match kind {
        ChangeKind::Added => ("Ajout", "0,158,115"),
        ChangeKind::Removed => ("Suppression", "213,94,0"),
        ChangeKind::Reshaped => ("Forme modifiée", "230,159,0"),
        ChangeKind::Modified => ("Attributs modifiés", "240,228,66"),
        ChangeKind::Renumbered => ("Renumérotation", "110,110,110"),
        ChangeKind::Split => ("Division", "0,114,178"),
        ChangeKind::Merged => ("Réunion", "204,121,167"),
        ChangeKind::Redrawn => ("Redécoupage", "86,180,233"),
    };
    Look { title, colour }
}

fn symbol(shape: Shape, colour: &str) -> Element {
    let solid = format!("{colour},255");
    let (kind, class, options) = match shape {
        Shape::Point => (
            "marker",
            "SimpleMarker",
            [
                option("color", &solid),
                option("outline_color", "#ffffff"),
                option("size", "2.4"),
            ],
        ),
        Shape::Line => (
            "line",
            "SimpleLine",
            [
                option("line_color", &solid),
                option("line_width", "0.7"),
                option("joinstyle", "round"),
            ],
        ),
        Shape::Area | Shape::Mixed => (
            "fill",
            "SimpleFill",
            [
                option("color", &format!("{colour},140")),
                option("outline_color", &solid),
                option("outline_width", "0.5"),
            ],
        ),
    };
    let layer = element("layer")
        .with("class", class)
        .with("enabled", 1)
        .child(element("Option").with("type", "Map").children(options));
    element("symbol")
        .with("type", kind)
        .with("alpha", 1)
        .child(layer)
}
