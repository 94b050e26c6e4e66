//! What can be told of a CAD drawing from the layer that GDAL's DXF driver makes of it.

use crate::model::Schema;

/// The field that names each entity's layer.
pub(super) const LAYER_FIELD: &str = "Layer";
/// The field that lists each entity's classes, from the most general. It is null in a DXF of release 12.
pub(super) const CLASSES_FIELD: &str = "SubClasses";

/// Goes by the fields, so that a drawing is still known after a stay in another format.
pub(super) fn is_drawing(schema: &Schema) -> bool {
    let has = |name| schema.position(name).is_some();
    has(CLASSES_FIELD) || has("EntityHandle") || schema.name == "entities"
}

/// What a feature was before GDAL made lines of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Entity {
    /// A circle, an arc or an ellipse, and nothing else.
    Conic,
    /// Straight sides and bulges.
    Polyline,
    /// A block or a hatch, which may hold anything.
    Compound,
    /// Something that has no arc in it.
    Other,
    Unknown,
}

impl Entity {
    pub(super) fn of(classes: Option<&str>) -> Self {
        let mut known = classes.unwrap_or("").split(':').filter_map(|class| {
            Some(match class {
                "AcDbCircle" | "AcDbArc" | "AcDbEllipse" => Self::Conic,
                "AcDbPolyline" | "AcDb2dPolyline" => Self::Polyline,
                "AcDbBlockReference" | "AcDbMInsertBlock" | "AcDbHatch" => Self::Compound,
                "AcDbSpline" | "AcDb3dPolyline" => Self::Other,
                _ => return None,
            })
        });
        known.next().unwrap_or(Self::Unknown)
    }
}
