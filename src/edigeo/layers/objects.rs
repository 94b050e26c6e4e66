//! The table of one class: its attributes, and the fields derived from them.

use super::columns::pointed_id;
use super::context::Context;
use super::labels::Label;
use super::layout::{Attributes, LabelColumns, Layout};
use super::names::Namer;
use super::style;
use crate::diag::{Code, Findings, message};
use crate::edigeo::fields::IDU;
use crate::edigeo::ids::ParcelId;
use crate::edigeo::lot::elements::{AttributeValue, Object};
use crate::edigeo::standard::Nature;
use crate::model::{Batch, Geometry, GeometryKind, GeometryType, Schema, Table, Value};

pub(super) fn table(context: &Context<'_, '_>, class: usize, findings: &mut Findings) -> Table {
    let objects = context.lot.by_class.get(class);
    let geometry = geometry_type(context, objects);
    let mut schema = Schema {
        name: context.layer_names[class].clone(),
        fields: Vec::new(),
        geometry: Some(geometry),
        crs: context.lot.setting.crs.clone(),
    };
    let attributes = Attributes::of(context.lot, class);
    let layout = Layout::new(context, class, &attributes, &mut schema);
    let mut rows = Batch::with_rows(objects.len());
    rows.reserve_columns(schema.fields.len());
    let placement = &context.placement;
    let places = objects.iter().map(|&index| placement.of_object(index));
    placement.write(places, layout.place, &mut rows);
    let mut filler = Filler {
        context,
        namer: Namer::new(context.lot, context.shapes, &attributes.all),
        layout,
        rows,
        text: String::new(),
        findings,
    };
    for (row, &index) in objects.iter().enumerate() {
        filler.fill(row, index);
    }
    let mut rows = filler.rows;
    set_geometries(&mut rows, context, objects, geometry);
    Table { schema, rows }
}

/// The type that fits the shapes of all these objects, which are of one class.
fn geometry_type(context: &Context<'_, '_>, objects: &[u32]) -> GeometryType {
    let lot = context.lot;
    let nature = objects.iter().find_map(|&index| lot.nature(index as usize));
    let declared = GeometryType {
        kind: match nature {
            Some(Nature::Point) => GeometryKind::Point,
            Some(Nature::Line) => GeometryKind::MultiLineString,
            Some(Nature::Area) => GeometryKind::MultiPolygon,
            Some(Nature::Complex) => GeometryKind::Collection,
            None => GeometryKind::Any,
        },
        has_z: lot.elements.has_z,
    };
    objects
        .iter()
        .filter_map(|&index| context.shapes.geometry_type(index as usize))
        .fold(declared, GeometryType::union)
}

fn set_geometries(rows: &mut Batch, context: &Context<'_, '_>, objects: &[u32], to: GeometryType) {
    if to.kind != GeometryKind::MultiPoint {
        return context.shapes.copy(objects, rows);
    }
    for (row, &index) in objects.iter().enumerate() {
        if let Some(shape) = context.shapes.get(index as usize) {
            let points = Geometry::Parts(to.kind, shape.into_members());
            rows.set_geometry(row, &points, to.has_z);
        }
    }
}

struct Filler<'f, 'a> {
    context: &'f Context<'f, 'a>,
    namer: Namer<'f, 'a>,
    layout: Layout,
    rows: Batch,
    /// Scratch space for a derived value.
    text: String,
    findings: &'f mut Findings,
}

impl<'a> Filler<'_, 'a> {
    fn fill(&mut self, row: usize, index: u32) {
        let lot = self.context.lot;
        let object = &lot.elements.objects[index as usize];
        let layout = &self.layout;
        self.rows
            .set_joined(row, layout.uid, self.context.uid(object));
        self.rows.set_joined(row, layout.record_id, [object.id]);
        for entry in lot.elements.values_in(&object.values) {
            self.fill_attribute(row, object, entry);
        }
        if let Some(column) = self.layout.national_id {
            self.fill_ids(row, column, object);
        }
        if let Some(column) = self.layout.name {
            self.namer.write(index, &mut self.text);
            self.rows.set(row, column, non_empty(&self.text));
        }
        if let Some(column) = self.layout.parcels {
            self.list_parcels(index);
            self.rows.set(row, column, non_empty(&self.text));
        }
        if let Some(columns) = self.layout.dates {
            self.rows.set(row, columns.created, object.dates.created);
            self.rows.set(row, columns.updated, object.dates.updated);
        }
        match self.layout.label {
            Some(columns) => self.fill_label(row, columns, index),
            None => self.rows.set_style(row, style::of_object(lot, object)),
        }
    }

    #[inline]
    fn fill_attribute(&mut self, row: usize, object: &Object<'a>, entry: &AttributeValue<'a>) {
        let lot = self.context.lot;
        let attributes = &lot.catalog.attributes;
        let Some(column) = self.layout.attributes[entry.attribute as usize] else {
            return;
        };
        if self.layout.undeclared.contains(&column)
            && attributes[entry.attribute as usize].place.is_some()
        {
            self.report(Code::UNDECLARED_OBJECT_ATTRIBUTE, object, entry);
        }
        if !self.rows.is_null(row, column) {
            self.report(Code::DATA_NOT_SHOWN, object, entry);
            return;
        }
        // A pointer to an attribute is given as that attribute's field, which is the same in every lot.
        let value = match pointed_id(lot, entry).and_then(|id| attributes.number(id)) {
            Some(target) => Value::Text(attributes[target as usize].code),
            None => entry.value,
        };
        self.rows.set(row, column, value);
    }

    #[cold]
    fn report(&mut self, code: Code, object: &Object<'a>, entry: &AttributeValue<'a>) {
        let lot = self.context.lot;
        let class = lot.class(object).name;
        let id = object.id;
        let attribute = lot.catalog.attributes[entry.attribute as usize].code;
        let value = entry.value;
        let message = if code == Code::DATA_NOT_SHOWN {
            message!(
                "{class} {id} has {attribute} \"{value}\" as a second value; only the first is kept",
                class,
                id,
                attribute,
                value
            )
        } else {
            message!(
                "{class} {id} has {attribute} \"{value}\", which the SCD does not give to its class; it is kept",
                class,
                id,
                attribute,
                value
            )
        };
        let place = object.place.source.at(entry.offset);
        self.findings
            .push(place.finding(code, message).about(object.key));
    }

    fn fill_ids(&mut self, row: usize, column: usize, object: &Object<'a>) {
        let Context { lot, identity, .. } = *self.context;
        let idu = lot.text(object, IDU).unwrap_or("");
        let department = self.context.department;
        if !department.is_empty() && !idu.is_empty() {
            self.rows.set_joined(row, column, [department, idu]);
        }
        let Some(columns) = self.layout.parcel_id else {
            return;
        };
        let Some(id) = ParcelId::parse(idu) else {
            return;
        };
        let section = id.section();
        if identity.commune.as_deref() != Some(section.commune()) || identity.sheets.len() > 1 {
            let code = [department, section.commune()];
            self.rows.set_joined(row, self.layout.place.commune, code);
        }
        self.rows.set(row, columns.prefix, section.prefix());
        self.rows.set(row, columns.section, section.letters());
        self.rows.set(row, columns.number, id.number());
    }

    fn list_parcels(&mut self, object: u32) {
        let idus = self.context.parcels.idus.get(object as usize);
        self.text.clear();
        for repeats in idus.chunk_by(|a, b| a == b) {
            if !self.text.is_empty() {
                self.text.push(',');
            }
            self.text.push_str(self.context.department);
            self.text.push_str(repeats[0]);
        }
    }

    fn fill_label(&mut self, row: usize, columns: LabelColumns, index: u32) {
        let lot = self.context.lot;
        let label = Label::of(lot, index as usize);
        label.report_missing_text(lot, self.findings);
        match label.text {
            Value::Null | Value::Text(_) => self.rows.set(row, columns.text, label.text),
            number => self
                .rows
                .set(row, columns.text, number.to_string().as_str()),
        }
        self.rows.set(row, columns.angle, label.angle);
        if let Some(owner) = label.owner {
            let layer = self.context.layer_names[owner.class as usize].as_str();
            self.rows.set(row, columns.owner, layer);
            self.rows
                .set_joined(row, columns.owner_uid, self.context.uid(owner));
        }
        self.rows
            .set_style(row, style::of_label(&label, &mut self.text));
    }
}

fn non_empty(text: &str) -> Option<&str> {
    (!text.is_empty()).then_some(text)
}
