//! Which layers are compared, and which of their fields.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::side::{Pair, Side};
use crate::dataset::{Dataset, Layer, findings};
use crate::diag::{Code, Finding, message};
use crate::edigeo::fields;
use crate::edigeo::standard::{self, COMMUNE, PARCEL, SECTION, SHEET};
use crate::model::{Crs, Field, FieldType, Schema};

/// The classes that divide up the ground and have ids. Parcels come first, as they tell most about a commune.
const WITH_LINEAGE: [&str; 4] = [PARCEL, SHEET, SECTION, COMMUNE];

pub(super) struct Class {
    pub name: String,
    /// The names of the fields that are compared.
    pub fields: Vec<String>,
    pub sources: Pair<Option<Source>>,
}

/// A class on one side.
pub(super) struct Source {
    pub layer: Arc<Layer>,
    pub columns: Columns,
    /// The attributes that are not compared because the other side has no such field.
    pub lone_columns: Vec<usize>,
}

pub(super) struct Columns {
    pub uid: Option<usize>,
    pub idu: Option<usize>,
    pub national_id: Option<usize>,
    pub text: Option<usize>,
    pub sheet: Option<usize>,
    pub sheets: Option<usize>,
    /// For each field that is compared.
    pub compared: Vec<Option<usize>>,
    /// The position of a symbol's angle among those fields.
    pub orientation: Option<usize>,
    /// How many degrees of it may be due to reprojection, which some programs apply to angles and some do not.
    pub max_turn: f64,
}

impl Class {
    pub(super) fn has_lineage(&self) -> bool {
        WITH_LINEAGE.contains(&self.name.as_str())
    }

    /// Whether an object of this class shows that its whole sheet is there.
    pub(super) fn proves_sheet(&self) -> bool {
        self.name == PARCEL || self.name == SHEET
    }

    fn new(name: &str, datasets: Pair<&Dataset>) -> Self {
        let layers = Pair::from_fn(|side| datasets[side].layer(name));
        // A lot need not declare an attribute that it does not use, so the standard's count as null there.
        let is_known = |field: &str, side: Side| match layers[side] {
            Some(layer) if layer.schema.position(field).is_none() => {
                let class = standard::Class::named(name);
                !is_extract(datasets, side) && class.is_some_and(|it| it.attribute(field).is_some())
            }
            _ => true,
        };
        let mut fields = BTreeSet::new();
        for layer in [layers.old, layers.new].into_iter().flatten() {
            let attributes = layer.schema.fields.iter().filter(|it| is_attribute(it));
            fields.extend(attributes.map(|field| field.name.to_ascii_uppercase()));
        }
        fields.retain(|field| Side::BOTH.iter().all(|&side| is_known(field, side)));
        let fields = Vec::from_iter(fields);
        Self {
            name: name.to_owned(),
            sources: Pair::from_fn(|side| Some(Source::new(layers[side]?, &fields))),
            fields,
        }
    }
}

impl Source {
    fn new(layer: &Arc<Layer>, compared: &[String]) -> Self {
        let schema = &layer.schema;
        let columns = Columns {
            uid: schema.position(fields::UID),
            idu: schema.position(fields::IDU),
            national_id: schema.position(fields::NATIONAL_ID),
            text: schema.position(fields::WORDS[0]),
            sheet: schema.position(fields::SHEET_ID),
            sheets: schema.position(fields::SHEET_IDS),
            compared: compared.iter().map(|name| schema.position(name)).collect(),
            orientation: compared.iter().position(|name| name == "ORI"),
            max_turn: max_turn(schema.crs.as_ref()),
        };
        let lone_columns = (0..schema.fields.len())
            .filter(|&column| is_attribute(&schema.fields[column]))
            .filter(|&column| !columns.compared.contains(&Some(column)))
            .collect();
        Self {
            layer: Arc::clone(layer),
            columns,
            lone_columns,
        }
    }
}

/// The French conic projections agree on north to within a degree. Others are up to six from them in France.
fn max_turn(crs: Option<&Crs>) -> f64 {
    match crs {
        None | Some(Crs::Epsg(2154 | 3942..=3950 | 27561..=27574)) => 1.0,
        Some(_) => 6.0,
    }
}

/// Whether the dataset has any class of the standard, under the reader's name for it.
pub(crate) fn is_plan(dataset: &Dataset) -> bool {
    let mut schemas = dataset.layers.iter().map(|layer| &layer.schema);
    schemas.any(|schema| holds_objects(schema) && standard::Class::named(&schema.name).is_some())
}

/// The classes to compare, with a finding for each layer that cannot be.
pub(super) fn classes(datasets: Pair<&Dataset>, findings: &mut Vec<Finding>) -> Vec<Class> {
    let layers = datasets.old.layers.iter().chain(&datasets.new.layers);
    let names: BTreeSet<String> = layers
        .filter(|layer| holds_objects(&layer.schema) && layer.len > 0)
        .map(|layer| layer.schema.name.to_ascii_uppercase())
        .collect();
    let mut classes = Vec::new();
    for name in names {
        // A delivery has no layer for a class without objects, so that alone does not stop the comparison.
        let is_unknown = |&side: &Side| {
            datasets[side].layer(&name).is_none()
                && (standard::Class::named(&name).is_none() || is_extract(datasets, side))
        };
        match Side::BOTH.into_iter().find(is_unknown) {
            Some(side) => findings.push(Finding::new(
                Code::NOT_COMPARED,
                message!(
                    "only {plan} has the layer {name}, so it is not compared",
                    plan = side.other().name(),
                    name
                ),
            )),
            None => classes.push(Class::new(&name, datasets)),
        }
    }
    classes.sort_by_key(|class| {
        let position = WITH_LINEAGE.iter().position(|name| *name == class.name);
        position.unwrap_or(WITH_LINEAGE.len())
    });
    classes
}

/// Every lot has the outline of its sheet, so a side without any is a choice of layers, made by someone.
fn is_extract(datasets: Pair<&Dataset>, side: Side) -> bool {
    datasets[side].layer(SHEET).is_none() && datasets[side.other()].layer(SHEET).is_some()
}

fn holds_objects(schema: &Schema) -> bool {
    let others = [
        fields::LABELS,
        fields::EDGE_MATCHES,
        fields::CHANGES,
        findings::LAYER,
    ];
    schema.geometry.is_some()
        && !others
            .iter()
            .any(|it| it.eq_ignore_ascii_case(&schema.name))
}

/// Whether a field says something of the object itself: it is not derived, not a date, and not GDAL's own.
fn is_attribute(field: &Field) -> bool {
    const SHEET_DATES: [&str; 3] = ["DEDI", "DIS", "DRED"];
    const OF_GDAL: [&str; 3] = ["FID", "OGC_FID", "OGR_STYLE"];
    let mut others = fields::DERIVED
        .iter()
        .chain(&fields::PARCEL_ID_PARTS)
        .chain(&SHEET_DATES)
        .chain(&OF_GDAL);
    !matches!(field.kind, FieldType::Date | FieldType::DateTime)
        && !others.any(|name| name.eq_ignore_ascii_case(&field.name))
}
