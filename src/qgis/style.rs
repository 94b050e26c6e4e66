//! The XML of a layer's style, which is the same in a project and in a GeoPackage.

use std::collections::BTreeMap;

use super::labels::labeling;
use super::layers::Layer;
use super::plan::{self, Rule, Shape, Stroke};
use super::xml::{Element, element, expressions, leaf, option};
use crate::edigeo::fields::LABELS;

/// The oldest QGIS that reads what is written here.
pub(super) const QGIS_VERSION: &str = "3.22.0";

/// A style on its own. It leaves forms alone, which QGIS makes from the domains.
pub(super) fn qml(layer: &Layer) -> String {
    let geometry_type = match layer.shape {
        Some(Shape::Point) => 0,
        Some(Shape::Line) => 1,
        _ => 2,
    };
    let root = element("qgis")
        .with("version", QGIS_VERSION)
        .with("styleCategories", "Symbology|Labeling|Rendering|Fields");
    styled(root, layer)
        .child(leaf("layerGeometryType", geometry_type))
        .to_string()
}

/// Adds the layer's style to the element that stands for it.
pub(super) fn styled(root: Element, layer: &Layer) -> Element {
    let root = root.child(aliases(layer));
    let Some(shape) = layer.shape else {
        return root;
    };
    let min_scale = layer.look().map_or(0, |look| look.min_scale);
    let is_oriented = layer.look().is_some_and(|look| look.is_oriented);
    let root = root
        .with("hasScaleBasedVisibilityFlag", u8::from(min_scale > 0))
        .with("minScale", min_scale)
        .with("maxScale", 0)
        .child(renderer(layer.rules(shape), shape, is_oriented));
    if layer.class != LABELS {
        return root;
    }
    root.with("labelsEnabled", 1)
        .child(labeling(layer.is_legacy()))
}

/// GDAL only reads a GeoPackage's own aliases from version 3.7.
fn aliases(layer: &Layer) -> Element {
    let aliases = layer.schema.fields.iter().filter_map(|field| {
        let alias = field.alias.as_ref()?;
        Some(
            element("alias")
                .with("field", &field.name)
                .with("name", alias),
        )
    });
    element("aliases").children(aliases)
}

fn renderer(rules: &[Rule], shape: Shape, is_oriented: bool) -> Element {
    if rules.is_empty() {
        return element("renderer-v2").with("type", "nullSymbol");
    }
    let mut entries = element("rules").with("key", "root");
    let mut symbols = element("symbols");
    for (index, rule) in rules.iter().enumerate() {
        let takes_the_rest = rule.filter.is_empty() && rules.len() > 1;
        let mut entry = element("rule")
            .with("key", format!("rule{index}"))
            .with("label", rule.title)
            .with("filter", if takes_the_rest { "ELSE" } else { rule.filter });
        if !rule.strokes.is_empty() {
            entry = entry.with("symbol", index);
            symbols = symbols.child(symbol(rule.strokes, shape, is_oriented).with("name", index));
        }
        entries = entries.child(entry);
    }
    element("renderer-v2")
        .with("type", "RuleRenderer")
        .children([entries, symbols])
}

fn symbol(strokes: &[Stroke], shape: Shape, is_oriented: bool) -> Element {
    let kind = match shape {
        Shape::Point => "marker",
        Shape::Line => "line",
        Shape::Area | Shape::Mixed => "fill",
    };
    element("symbol")
        .with("type", kind)
        .with_all("alpha=1 clip_to_extent=1")
        .children(
            strokes
                .iter()
                .map(|stroke| symbol_layer(stroke, is_oriented)),
        )
}

fn symbol_layer(stroke: &Stroke, is_oriented: bool) -> Element {
    let properties: BTreeMap<&str, &str> = [plan::defaults(stroke.class), stroke.properties]
        .into_iter()
        .flat_map(str::split_whitespace)
        .filter_map(|pair| pair.split_once('='))
        .collect();
    let options = properties.iter().map(|(name, value)| {
        // QGIS spells the styles of lines with spaces, which a stroke cannot hold.
        if name.ends_with("line_style") {
            option(name, &value.replace('_', " "))
        } else {
            option(name, value)
        }
    });
    let layer = element("layer")
        .with("class", stroke.class)
        .with("enabled", 1)
        .child(element("Option").with("type", "Map").children(options));
    if !is_oriented {
        return layer;
    }
    // ORI runs counter-clockwise, and QGIS's angles clockwise.
    let own_angle = properties.get("angle").unwrap_or(&"0");
    let angle = format!("{own_angle} - coalesce(\"ORI\", 0)");
    layer.child(expressions("data_defined_properties", &[("angle", &angle)]))
}
