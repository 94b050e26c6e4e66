//! The table of one class: its attributes, and the fields derived from them.

use super::labels::Label;
use super::{Context, add_attribute_field, attributes_used, geometry_type, style};
use crate::diag::{Code, Findings};
use crate::edigeo::fields::*;
use crate::edigeo::lot::elements::Object;
use crate::edigeo::record::Pointer;
use crate::edigeo::standard::PARCEL;
use crate::model::{Batch, Field, FieldType, Geometry, GeometryKind, Schema, Table, Value};

/// Where the fields of a class's table are.
struct Layout {
    /// For each attribute of the lot.
    attributes: Vec<Option<usize>>,
    /// The columns of attributes that the SCD does not give to this class.
    undeclared: std::ops::Range<usize>,
    idu: Option<usize>,
    words: Vec<usize>,
    national_id: Option<usize>,
    /// The first of the four parts of a parcel's id.
    id_parts: Option<usize>,
    commune: Option<usize>,
    name: Option<usize>,
    parcels: Option<usize>,
    /// The first of a label's four fields.
    label: Option<usize>,
    /// The first of the two dates.
    dates: Option<usize>,
}

pub(super) fn table(
    context: &Context<'_, '_>,
    class: usize,
    objects: &[u32],
    findings: &mut Findings,
) -> Table {
    let (schema, layout) = layout(context, class, objects);
    let geometry = schema.geometry.expect("a class has a geometry type");
    let mut filler = Filler {
        context,
        layout,
        rows: Batch::with_rows(objects.len()),
        text: String::new(),
        findings,
    };
    let shapes = objects
        .iter()
        .filter_map(|&number| context.shapes[number as usize].as_ref());
    filler.rows.reserve_geometries(shapes, geometry.has_z);
    for (row, &number) in objects.iter().enumerate() {
        filler.fill(row, number);
        match &context.shapes[number as usize] {
            Some(point @ Geometry::Point(_)) if geometry.kind == GeometryKind::MultiPoint => {
                filler.rows.set_geometry(
                    row,
                    &Geometry::Parts(geometry.kind, vec![point.clone()]),
                    geometry.has_z,
                );
            }
            Some(shape) => filler.rows.set_geometry(row, shape, geometry.has_z),
            None => {}
        }
    }
    Table {
        schema,
        rows: filler.rows,
    }
}

fn layout(context: &Context<'_, '_>, class_number: usize, objects: &[u32]) -> (Schema, Layout) {
    let lot = context.lot;
    let class = &lot.catalog.classes[class_number];
    let code = |attribute: u32| lot.catalog.attributes[attribute as usize].code;
    let mut declared = attributes_used(lot, &class.attributes, [].iter());
    // SCDs list TEX10 before TEX2, and TEX last.
    declared.sort_by_key(|&attribute| WORDS.iter().position(|&word| word == code(attribute)));
    let values = objects.iter().flat_map(|&object| {
        lot.elements
            .values_in(&lot.elements.objects[object as usize].values)
    });
    let attributes = attributes_used(lot, &declared, values);
    let has = |wanted: &str| {
        attributes
            .iter()
            .any(|&attribute| code(attribute) == wanted)
    };
    let is_label = class.is(LABELS);

    let mut schema = Schema {
        name: context.layer_names[class_number].clone(),
        fields: [UID, OBJECT_RID, SHEET_ID, SHEET_IDS]
            .map(Field::text)
            .into(),
        geometry: Some(geometry_type(lot, context.shapes, objects)),
        crs: lot.setting.crs.clone(),
    };
    let mut add = |is_wanted: bool, fields: &[(&str, FieldType)]| {
        let first = schema.fields.len();
        schema.fields.extend(
            fields
                .iter()
                .filter(|_| is_wanted)
                .map(|&(name, kind)| Field::new(name, kind)),
        );
        is_wanted.then_some(first)
    };
    let text = FieldType::Text;
    let national_id = add(has(IDU), &[(NATIONAL_ID, text)]);
    let id_parts = add(class.is(PARCEL), &PARCEL_ID_PARTS.map(|name| (name, text)));
    let commune = add(id_parts.is_none(), &[(INSEE_CODE, text)]).or(id_parts);
    let name = add(WORDS[1..].iter().any(|word| has(word)), &[(NAME, text)]);
    let label = add(
        is_label,
        &[
            (LABEL_TEXT, text),
            (LABEL_ANGLE, FieldType::Real),
            (OWNER, text),
            (OWNER_UID, text),
        ],
    );

    let last = [
        Field::text(PARCELS),
        Field::new(CREATED, FieldType::Date),
        Field::new(UPDATED, FieldType::Date),
    ];
    let mut columns = vec![None; lot.catalog.attributes.len()];
    let first_undeclared = schema.fields.len() + declared.len();
    for &number in &attributes {
        let attribute = &lot.catalog.attributes[number as usize];
        let alias = class
            .standard
            .and_then(|class| class.attribute(attribute.code))
            .map(|attribute| attribute.alias);
        columns[number as usize] = Some(add_attribute_field(&mut schema, attribute, alias, &last));
    }
    let is_declared = class.place.is_some() && lot.catalog.is_complete;
    let undeclared = first_undeclared..if is_declared { schema.fields.len() } else { 0 };
    let [parcels, created, updated] = last;
    let parcels = context.has_parcels[class_number].then(|| schema.push(parcels));
    let dates = (!is_label).then(|| [schema.push(created), schema.push(updated)][0]);
    let (idu, words) = (
        schema.position(IDU),
        WORDS
            .iter()
            .filter_map(|word| schema.position(word))
            .collect(),
    );
    (
        schema,
        Layout {
            attributes: columns,
            undeclared,
            idu,
            words,
            national_id,
            id_parts,
            commune,
            name,
            parcels,
            label,
            dates,
        },
    )
}

struct Filler<'f, 'a> {
    context: &'f Context<'f, 'a>,
    layout: Layout,
    rows: Batch,
    /// Scratch space for a derived value.
    text: String,
    findings: &'f mut Findings,
}

impl<'a> Filler<'_, 'a> {
    fn fill(&mut self, row: usize, number: u32) {
        let Context { lot, identity, .. } = *self.context;
        let object = &lot.elements.objects[number as usize];
        self.rows.set_joined(row, 0, identity.uid(object.key));
        self.rows.set(row, 1, object.id);
        self.rows.set(row, 2, self.context.sheet_of(number));
        self.rows.set(row, 3, self.context.sheet_of(number));
        if let Some(column) = self.layout.commune {
            self.rows.set(row, column, self.context.commune_of(number));
        }
        self.fill_attributes(row, object);
        self.fill_ids(row);
        if let Some(column) = self.layout.name {
            let words = self
                .layout
                .words
                .iter()
                .filter_map(|&word| self.rows.get(row, word).text());
            join(words.flat_map(str::split_whitespace), " ", &mut self.text);
            self.rows.set(row, column, non_empty(&self.text));
        }
        if let Some(column) = self.layout.parcels {
            self.list_parcels(number);
            self.rows.set(row, column, non_empty(&self.text));
        }
        if let Some(first) = self.layout.dates {
            self.rows.set(row, first, object.dates.created);
            self.rows.set(row, first + 1, object.dates.updated);
        }
        match self.layout.label {
            Some(first) => self.fill_label(row, first, number),
            None => self.rows.set_style(row, style::of_object(lot, object)),
        }
    }

    fn fill_attributes(&mut self, row: usize, object: &Object<'a>) {
        let lot = self.context.lot;
        for entry in lot.elements.values_in(&object.values) {
            let attribute = &lot.catalog.attributes[entry.attribute as usize];
            let Some(column) = self.layout.attributes[entry.attribute as usize] else {
                continue;
            };
            let mut report = |code, text: &str| {
                let message = format!(
                    "{} {} has {} \"{}\"{text}",
                    lot.class(object).name,
                    object.id,
                    attribute.code,
                    entry.value
                );
                self.findings.push(
                    object
                        .place
                        .source
                        .at(entry.offset)
                        .finding(code, message)
                        .about(object.key),
                );
            };
            if self.layout.undeclared.contains(&column) && attribute.place.is_some() {
                report(
                    Code::UNDECLARED_OBJECT_ATTRIBUTE,
                    ", which the SCD does not give to its class; it is kept",
                );
            }
            if !self.rows.get(row, column).is_null() {
                report(
                    Code::DATA_NOT_SHOWN,
                    " as a second value; only the first is kept",
                );
                continue;
            }
            // A pointer to an attribute is given as that attribute's field, which is the same in every lot.
            let pointer = entry
                .value
                .text()
                .filter(|_| attribute.format == b'P')
                .and_then(|text| Pointer::parse(text.as_bytes()));
            let target = pointer.and_then(|pointer| lot.catalog.attributes.number(pointer.id));
            self.rows.set(
                row,
                column,
                target.map_or(entry.value, |target| {
                    lot.catalog.attributes[target as usize].code.into()
                }),
            );
        }
    }

    fn fill_ids(&mut self, row: usize) {
        let Some(idu) = self
            .rows
            .get_optional(row, self.layout.idu)
            .text()
            .map(str::trim)
            .and_then(non_empty)
        else {
            return;
        };
        let department = self.context.identity.department.as_deref();
        join(
            [department.unwrap_or(""), idu].into_iter(),
            "",
            &mut self.text,
        );
        let is_parcel_id = idu.len() == 12 && idu.is_ascii();
        if let Some(column) = self.layout.national_id {
            self.rows
                .set(row, column, department.map(|_| self.text.as_str()));
        }
        if let Some(first) = self.layout.id_parts.filter(|_| is_parcel_id) {
            let (commune, rest) = self.text.split_at(self.text.len() - 9);
            for (rank, part) in [commune, &rest[..3], &rest[3..5], &rest[5..]]
                .into_iter()
                .enumerate()
            {
                self.rows.set(row, first + rank, part);
            }
        }
    }

    fn list_parcels(&mut self, object: u32) {
        let Context {
            lot,
            identity,
            parcels,
            ..
        } = self.context;
        let idu = |&parcel: &u32| {
            lot.value(&lot.elements.objects[parcel as usize], IDU)
                .text()
        };
        let mut ids: Vec<&str> = parcels
            .get(object as usize)
            .iter()
            .filter_map(idu)
            .map(str::trim)
            .filter_map(non_empty)
            .collect();
        ids.sort_unstable();
        ids.dedup();
        self.text.clear();
        for id in ids {
            let separator = if self.text.is_empty() { "" } else { "," };
            self.text
                .extend([separator, identity.department.as_deref().unwrap_or(""), id]);
        }
    }

    fn fill_label(&mut self, row: usize, first: usize, number: u32) {
        let Context {
            lot,
            identity,
            layer_names,
            ..
        } = self.context;
        let label = Label::of(lot, number as usize, self.findings);
        match label.text {
            Value::Null | Value::Text(_) => self.rows.set(row, first, label.text),
            number => self.rows.set(row, first, number.to_string().as_str()),
        }
        self.rows.set(row, first + 1, label.angle);
        if let Some(owner) = label.owner {
            self.rows
                .set(row, first + 2, layer_names[owner.class as usize].as_str());
            self.rows
                .set_joined(row, first + 3, identity.uid(owner.key));
        }
        self.rows
            .set_style(row, style::of_label(&label, &mut self.text));
    }
}

fn non_empty(text: &str) -> Option<&str> {
    Some(text).filter(|text| !text.is_empty())
}

fn join<'p>(pieces: impl Iterator<Item = &'p str>, separator: &str, out: &mut String) {
    out.clear();
    for (rank, piece) in pieces.enumerate() {
        out.extend([if rank == 0 { "" } else { separator }, piece]);
    }
}
