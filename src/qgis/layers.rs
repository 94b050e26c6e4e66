//! A layer of a dataset, and the look that the plan has for it.

use super::plan::{self, LOOKS, Look, Rule, Shape};
use crate::edigeo::fields::{LABELS, legacy};
use crate::edigeo::is_legacy_name;
use crate::edigeo::standard::{Class, LABEL_CLASS, Nature};
use crate::model::{Bounds, GeometryKind, Schema};

pub(super) struct Layer {
    pub schema: Schema,
    pub extent: Bounds,
    /// Its name in the PCI schema.
    pub class: String,
    /// `None` for a table.
    pub shape: Option<Shape>,
    /// Its place in [`LOOKS`].
    pub look_index: Option<usize>,
}

impl Layer {
    pub(super) fn new(schema: Schema, extent: Bounds) -> Self {
        let class = match schema.name.to_uppercase().as_str() {
            LABEL_CLASS => LABELS.to_owned(),
            name => name.trim_end_matches("_ID").to_owned(),
        };
        Self {
            shape: schema.geometry.map(|geometry| shape(geometry.kind, &class)),
            look_index: LOOKS.iter().position(|look| look.class == class),
            schema,
            extent,
            class,
        }
    }

    pub(super) fn look(&self) -> Option<&'static Look> {
        self.look_index.map(|index| &LOOKS[index])
    }

    pub(super) fn title(&self) -> &str {
        self.look().map_or(&self.schema.name, |look| look.title)
    }

    pub(super) fn group(&self) -> &'static str {
        match (self.look(), self.shape) {
            (Some(look), _) => look.group,
            (None, Some(_)) => "Autres",
            (None, None) => "Liens",
        }
    }

    pub(super) fn rules(&self, shape: Shape) -> &'static [Rule] {
        self.look().map_or(plan::plain(shape), |look| look.rules)
    }

    pub(super) fn is_legacy(&self) -> bool {
        is_legacy_name(&self.schema.name)
    }

    /// The legacy schema repeats its labels class by class, and QGIS cannot name a layer with a bar.
    pub(super) fn is_shown(&self) -> bool {
        let name = &self.schema.name;
        let is_copy = self.is_legacy() && name.ends_with(legacy::LABEL_SUFFIX);
        !is_copy && !name.contains('|')
    }

    /// QGIS splits a mixed layer by type of geometry, and no one style suits all the pieces.
    pub(super) fn is_drawable(&self) -> bool {
        self.shape.is_some_and(|shape| shape != Shape::Mixed)
    }
}

/// A mixed layer is shown by the geometry that its class should have.
fn shape(kind: GeometryKind, class: &str) -> Shape {
    use GeometryKind::*;
    match kind {
        Point | MultiPoint => Shape::Point,
        Polygon | MultiPolygon | CurvePolygon | MultiSurface => Shape::Area,
        Any | Collection => match Class::named(class).map(|class| class.nature) {
            Some(Nature::Point) => Shape::Point,
            Some(Nature::Line) => Shape::Line,
            Some(Nature::Area) => Shape::Area,
            _ => Shape::Mixed,
        },
        _ => Shape::Line,
    }
}
