//! The layers of GDAL's own `EDIGEO` driver, as found by running it.

use std::fmt::Write as _;

use super::labels::Label;
use super::{Shapes, add_attribute_field};
use crate::diag::Findings;
use crate::edigeo::fields::legacy::*;
use crate::edigeo::fields::{LABELS, OBJECT_RID};
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::catalog::Class;
use crate::edigeo::record::Pointer;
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

/// Sorts layers as that driver does for QGIS. The copies of labels all rank last, and keep their order.
pub(crate) fn legacy_rank(schema: &Schema) -> (usize, &str) {
    const FIRST: [&str; 7] = [
        "COMMUNE_id",
        "LIEUDIT_id",
        "SECTION_id",
        "SUBDSECT_id",
        "SUBDFISC_id",
        "PARCELLE_id",
        "BATIMENT_id",
    ];
    match schema.geometry.map(|geometry| geometry.kind) {
        _ if schema.name.ends_with(LABEL_SUFFIX) => (10, ""),
        Some(GeometryKind::Polygon) => (
            FIRST
                .iter()
                .position(|&name| name == schema.name)
                .unwrap_or(7),
            &schema.name,
        ),
        Some(GeometryKind::LineString) => (8, &schema.name),
        _ => (9, &schema.name),
    }
}

/// In the order of the SCD.
pub(crate) fn legacy(
    lot: &Lot<'_>,
    shapes: &Shapes,
    options: LegacyOptions,
    findings: &mut Findings,
) -> Contents {
    let by_class = &lot.by_class;
    let (mut tables, mut copies) = (Vec::new(), Vec::<(u32, Vec<usize>, usize)>::new());
    for (number, class) in lot
        .catalog
        .classes
        .iter()
        .enumerate()
        .filter(|(number, _)| !by_class.get(*number).is_empty())
    {
        // Features come in the order of the links that give them their geometry.
        let mut objects = by_class.get(number).to_vec();
        objects.sort_by_key(|&object| {
            lot.graph
                .parts
                .get(object as usize)
                .first()
                .map_or(u32::MAX, |part| part.link)
        });
        let (mut table, columns) = empty_table(lot, class, lot.nature(objects[0] as usize));
        let first_own = table.schema.fields.len() - if class.is(LABELS) { 5 } else { 2 };
        for number in objects.into_iter().map(|number| number as usize) {
            let object = &lot.elements.objects[number];
            let row = table.rows.push([object.id.into()]);
            for entry in lot.elements.values_in(&object.values) {
                let is_pointer = lot.catalog.attributes[entry.attribute as usize].format == b'P';
                let pointer = entry
                    .value
                    .text()
                    .filter(|_| is_pointer)
                    .and_then(|text| Pointer::parse(text.as_bytes()));
                let value = pointer
                    .and_then(|pointer| std::str::from_utf8(pointer.id).ok())
                    .map_or(entry.value, Value::Text);
                columns[entry.attribute as usize]
                    .into_iter()
                    .for_each(|column| table.rows.set(row, column, value));
            }
            if let Some(shape) = &shapes[number] {
                let single = if let [only] = shape.members() {
                    only
                } else {
                    shape
                };
                table.rows.set_geometry(row, single, lot.elements.has_z);
            }
            if !class.is(LABELS) {
                table.rows.set(row, first_own, object.dates.created);
                table.rows.set(row, first_own + 1, object.dates.updated);
            } else if let Some(owner) = fill_label(
                lot,
                &Label::of(lot, number, findings),
                &mut table,
                first_own,
                options,
            ) {
                match copies.iter_mut().find(|(class, ..)| *class == owner) {
                    Some((_, rows, _)) => rows.push(row),
                    None => copies.push((owner, vec![row], tables.len())),
                }
            }
        }
        tables.push(table);
    }
    for (class, rows, labels) in copies.into_iter().filter(|_| options.has_label_layers) {
        let name = format!("{}{LABEL_SUFFIX}", lot.catalog.classes[class as usize].id);
        tables.push(Table {
            schema: Schema {
                name,
                ..tables[labels].schema.clone()
            },
            rows: tables[labels].rows.select(rows),
        });
    }
    Contents {
        tables,
        ..Contents::default()
    }
}

/// With the column of each attribute of the lot.
fn empty_table(
    lot: &Lot<'_>,
    class: &Class<'_>,
    nature: Option<Nature>,
) -> (Table, Vec<Option<usize>>) {
    let kind = match nature {
        Some(Nature::Point) => GeometryKind::Point,
        Some(Nature::Line) => GeometryKind::LineString,
        Some(Nature::Area) => GeometryKind::Polygon,
        _ => GeometryKind::Any,
    };
    let geometry = Some(GeometryType {
        kind,
        has_z: lot.elements.has_z,
    });
    let mut schema = Schema {
        name: class.id.to_owned(),
        fields: vec![Field::text(OBJECT_RID)],
        geometry,
        crs: lot.setting.crs.clone(),
    };
    let mut columns = vec![None; lot.catalog.attributes.len()];
    for &attribute in &class.attributes {
        let column = add_attribute_field(
            &mut schema,
            &lot.catalog.attributes[attribute as usize],
            None,
            &[],
        );
        (schema.fields[column].alias, schema.fields[column].domain) = (None, None);
        columns[attribute as usize] = Some(column);
    }
    if class.is(LABELS) {
        schema
            .fields
            .extend([OWNER_RID, OWNER_LAYER, TEXT].map(Field::text));
        schema
            .fields
            .extend([ANGLE, FONT_SIZE].map(|name| Field::new(name, FieldType::Real)));
    } else {
        schema
            .fields
            .extend([CREATED, UPDATED].map(|name| Field::new(name, FieldType::Integer)));
    }
    (Table::new(schema), columns)
}

/// Fills the last row. Returns the class of the label's owner, if the label has text.
fn fill_label(
    lot: &Lot<'_>,
    label: &Label<'_, '_>,
    table: &mut Table,
    first: usize,
    options: LegacyOptions,
) -> Option<u32> {
    let (row, owner) = (
        table.rows.len() - 1,
        label.owner.filter(|_| !label.text.is_null())?,
    );
    let [east, north] = ["DI3", "DI4"].map(|name| table.get(row, name).number().unwrap_or(0.0));
    let angle = north.atan2(east) / std::f64::consts::PI * 180.0;
    let angle = if angle < 0.0 { angle + 360.0 } else { angle };
    let height = label
        .height
        .filter(|&height| height > 0.0 && height < 100.0)
        .unwrap_or(1.0);
    let (text, mut style) = (label.text.to_string(), "LABEL(t:".to_owned());
    push_quoted(&text, &mut style);
    if angle != 0.0 {
        let _ = write!(style, ",a:{angle:.1}");
    }
    if let Some(font) = label.font.filter(|_| options.has_font_family) {
        style.push_str(",f:");
        push_quoted(font, &mut style);
    }
    let _ = write!(style, ",s:{height:.1},c:#000000)");
    table.rows.set_style(row, Some(&style));
    let values = [
        owner.id.into(),
        lot.class(owner).id.into(),
        Value::Text(&text),
        angle.into(),
        (height * options.font_size_factor).into(),
    ];
    (first..)
        .zip(values)
        .for_each(|(column, value)| table.rows.set(row, column, value));
    Some(owner.class)
}
