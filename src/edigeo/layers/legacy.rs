//! The layers of GDAL's own `EDIGEO` driver, as found by running it.

use std::fmt::Write as _;

use super::columns::{plain_field, pointed_id};
use super::labels::Label;
use super::shapes::Shapes;
use crate::diag::Findings;
use crate::edigeo::fields::legacy::{
    ANGLE, CREATED, FONT_SIZE, LABEL_SUFFIX, OWNER_LAYER, OWNER_RID, TEXT, UPDATED,
};
use crate::edigeo::fields::{LABELS, OBJECT_RID};
use crate::edigeo::lot::Lot;
use crate::edigeo::standard::{LABEL_CLASS, Nature};
use crate::model::style::push_quoted;
use crate::model::{Contents, Field, FieldType, GeometryKind, GeometryType, Schema, Table, Value};

/// That driver's configuration options.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LegacyOptions {
    pub has_label_layers: bool,
    pub font_size_factor: f64,
    pub has_font_family: bool,
    pub recodes_to_utf8: bool,
    pub sorts_for_qgis: bool,
}

pub(crate) fn is_legacy_name(layer: &str) -> bool {
    let name = layer.to_ascii_uppercase();
    name.trim_end_matches(LABEL_SUFFIX).ends_with("_ID") || name == LABEL_CLASS
}

/// Where that driver puts a layer for QGIS.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LegacyOrder {
    MainArea(usize),
    Area(String),
    Line(String),
    Other(String),
    /// These keep their order among themselves.
    LabelCopy,
}

pub(crate) fn legacy_order(schema: &Schema) -> LegacyOrder {
    const MAIN_AREAS: [&str; 7] = [
        "COMMUNE_id",
        "LIEUDIT_id",
        "SECTION_id",
        "SUBDSECT_id",
        "SUBDFISC_id",
        "PARCELLE_id",
        "BATIMENT_id",
    ];
    let name = schema.name.clone();
    match schema.geometry.map(|geometry| geometry.kind) {
        _ if name.ends_with(LABEL_SUFFIX) => LegacyOrder::LabelCopy,
        Some(GeometryKind::Polygon) => match MAIN_AREAS.iter().position(|&main| main == name) {
            Some(index) => LegacyOrder::MainArea(index),
            None => LegacyOrder::Area(name),
        },
        Some(GeometryKind::LineString) => LegacyOrder::Line(name),
        _ => LegacyOrder::Other(name),
    }
}

/// In the order of the SCD.
pub(crate) fn legacy(
    lot: &Lot<'_>,
    shapes: &Shapes,
    options: LegacyOptions,
    findings: &mut Findings,
) -> Contents {
    let mut tables = Vec::new();
    let mut label_copies = Vec::new();
    for class in 0..lot.catalog.classes.len() {
        let objects = in_link_order(lot, class);
        if objects.is_empty() {
            continue;
        }
        let mut table = attribute_table(lot, shapes, class, &objects);
        if lot.catalog.classes[class].is(LABELS) {
            let owners = add_label_fields(lot, &objects, options, &mut table, findings);
            if options.has_label_layers {
                label_copies.extend(owners.iter().map(|owner| owner.copy_from(lot, &table)));
            }
        } else {
            add_dates(lot, &objects, &mut table);
        }
        tables.push(table);
    }
    tables.append(&mut label_copies);
    Contents {
        tables,
        ..Contents::default()
    }
}

/// Features come in the order of the links that give them their geometry.
fn in_link_order(lot: &Lot<'_>, class: usize) -> Vec<usize> {
    let objects = lot.by_class.get(class).iter();
    let mut objects: Vec<usize> = objects.map(|&index| index as usize).collect();
    objects.sort_by_key(|&index| {
        let first = lot.graph.parts.get(index).first();
        first.map_or(u32::MAX, |part| part.link)
    });
    objects
}

fn attribute_table(lot: &Lot<'_>, shapes: &Shapes, class: usize, objects: &[usize]) -> Table {
    let class = &lot.catalog.classes[class];
    let has_z = lot.elements.has_z;
    let kind = match lot.nature(objects[0]) {
        Some(Nature::Point) => GeometryKind::Point,
        Some(Nature::Line) => GeometryKind::LineString,
        Some(Nature::Area) => GeometryKind::Polygon,
        _ => GeometryKind::Any,
    };
    let mut table = Table::new(Schema {
        name: class.id.to_owned(),
        fields: vec![Field::text(OBJECT_RID)],
        geometry: Some(GeometryType { kind, has_z }),
        crs: lot.setting.crs.clone(),
    });
    let mut columns = vec![None; lot.catalog.attributes.len()];
    for &index in &class.attributes {
        let field = plain_field(&lot.catalog.attributes[index as usize], &table.schema, &[]);
        columns[index as usize] = Some(table.schema.push(field));
    }

    for &index in objects {
        let object = &lot.elements.objects[index];
        let row = table.rows.push([object.id.into()]);
        for entry in lot.elements.values_in(&object.values) {
            if let Some(column) = columns[entry.attribute as usize] {
                let id = pointed_id(lot, entry).and_then(|id| str::from_utf8(id).ok());
                table
                    .rows
                    .set(row, column, id.map_or(entry.value, Value::Text));
            }
        }
        if let Some(shape) = shapes.get(index) {
            let single = match shape.members() {
                [only] => only,
                _ => &shape,
            };
            table.rows.set_geometry(row, single, has_z);
        }
    }
    table
}

fn add_dates(lot: &Lot<'_>, objects: &[usize], table: &mut Table) {
    let created = table.schema.push(Field::new(CREATED, FieldType::Integer));
    let updated = table.schema.push(Field::new(UPDATED, FieldType::Integer));
    for (row, &index) in objects.iter().enumerate() {
        let dates = &lot.elements.objects[index].dates;
        table.rows.set(row, created, dates.created);
        table.rows.set(row, updated, dates.updated);
    }
}

/// The labels that name the objects of one class.
struct OwnerLabels {
    class: u32,
    rows: Vec<usize>,
}

impl OwnerLabels {
    fn copy_from(&self, lot: &Lot<'_>, labels: &Table) -> Table {
        let class = &lot.catalog.classes[self.class as usize];
        Table {
            schema: Schema {
                name: format!("{}{LABEL_SUFFIX}", class.id),
                ..labels.schema.clone()
            },
            rows: labels.rows.select(self.rows.iter().copied()),
        }
    }
}

/// Returns the labels that have text, by the class of their owner.
fn add_label_fields(
    lot: &Lot<'_>,
    labels: &[usize],
    options: LegacyOptions,
    table: &mut Table,
    findings: &mut Findings,
) -> Vec<OwnerLabels> {
    let Table { schema, rows } = table;
    let baseline = ["DI3", "DI4"].map(|name| schema.position(name));
    let [owner_id, owner_layer, text_column] =
        [OWNER_RID, OWNER_LAYER, TEXT].map(|name| schema.push(Field::text(name)));
    let [angle_column, font_size] =
        [ANGLE, FONT_SIZE].map(|name| schema.push(Field::new(name, FieldType::Real)));

    let mut by_owner: Vec<OwnerLabels> = Vec::new();
    for (row, &index) in labels.iter().enumerate() {
        let label = Label::of(lot, index);
        label.report_missing_text(lot, findings);
        let owner = match label.owner {
            Some(owner) if !label.text.is_null() => owner,
            _ => continue,
        };
        let angle = angle(baseline.map(|column| rows.get_optional(row, column).number()));
        let text = label.text.to_string();
        rows.set(row, owner_id, owner.id);
        rows.set(row, owner_layer, lot.class(owner).id);
        rows.set(row, text_column, text.as_str());
        rows.set(row, angle_column, angle);
        rows.set(row, font_size, height(&label) * options.font_size_factor);
        rows.set_style(row, Some(&style(&label, &text, angle, options)));
        match by_owner.iter_mut().find(|known| known.class == owner.class) {
            Some(known) => known.rows.push(row),
            None => by_owner.push(OwnerLabels {
                class: owner.class,
                rows: vec![row],
            }),
        }
    }
    by_owner
}

/// Equal to that driver's angle to the last bit, which `bearing` is not.
fn angle(baseline: [Option<f64>; 2]) -> f64 {
    let [east, north] = baseline.map(|value| value.unwrap_or(0.0));
    let angle = north.atan2(east) / std::f64::consts::PI * 180.0;
    if angle < 0.0 { angle + 360.0 } else { angle }
}

fn height(label: &Label<'_, '_>) -> f64 {
    match label.height {
        Some(height) if height > 0.0 && height < 100.0 => height,
        _ => 1.0,
    }
}

fn style(label: &Label<'_, '_>, text: &str, angle: f64, options: LegacyOptions) -> String {
    let mut style = "LABEL(t:".to_owned();
    push_quoted(text, &mut style);
    if angle != 0.0 {
        let _ = write!(style, ",a:{angle:.1}");
    }
    if options.has_font_family
        && let Some(font) = label.font
    {
        style.push_str(",f:");
        push_quoted(font, &mut style);
    }
    let _ = write!(style, ",s:{:.1},c:#000000)", height(label));
    style
}
