//! What each field of a source layer stands for.

use crate::diag::message;
use crate::edigeo::fields::{self, legacy};
use crate::edigeo::record::writer::encode;
use crate::edigeo::standard::PARCEL;
use crate::edigeo::write::catalog::{Attribute, Catalog, identifier};
use crate::edigeo::write::notes::Notes;
use crate::model::{Batch, Bounds, Domain, Field, FieldType, Schema, Value, unique_name};

/// A field of Etalab's files, and the attribute that it holds.
struct EtalabField {
    class: &'static str,
    name: &'static str,
    code: &'static str,
}

#[rustfmt::skip]
const ETALAB_FIELDS: [EtalabField; 4] = [
    EtalabField { class: PARCEL, name: "contenance", code: "SUPF" },
    EtalabField { class: PARCEL, name: "arpente", code: "COAR" },
    EtalabField { class: "BATIMENT", name: "type", code: "DUR" },
    EtalabField { class: "BATIMENT", name: "nom", code: "TEX" },
];

/// The positions of the fields that a layer has.
pub(super) struct Columns {
    pub uid: Option<usize>,
    pub record_id: Option<usize>,
    pub sheet: Option<usize>,
    pub sheets: Option<usize>,
    pub idu: Option<usize>,
    pub national_id: Option<usize>,
    /// Commune, prefix, section and number.
    pub id_parts: [Option<usize>; 4],
    pub created: Option<usize>,
    pub updated: Option<usize>,
    pub parcels: Option<usize>,
    pub name: Option<usize>,
    pub label_text: Option<usize>,
    pub label_angle: Option<usize>,
    pub owner: Option<usize>,
    pub child: Option<usize>,
    pub parent: Option<usize>,
    pub attributes: Vec<AttributeColumn>,
}

pub(super) struct AttributeColumn {
    pub field: usize,
    pub code: String,
}

#[derive(Clone, Copy)]
pub(super) struct Row<'r> {
    pub batch: &'r Batch,
    pub index: usize,
}

impl<'r> Row<'r> {
    pub(super) fn value(self, column: Option<usize>) -> Value<'r> {
        self.batch.get_optional(self.index, column)
    }

    /// Without its padding; empty if it is not text.
    pub(super) fn text(self, column: Option<usize>) -> &'r str {
        self.value(column).text().unwrap_or("").trim()
    }

    /// A writer's source does not work them out beforehand.
    pub(super) fn bounds(self) -> Bounds {
        let geometry = self.batch.geometry(self.index);
        geometry.map_or(Bounds::EMPTY, |geometry| geometry.bounds())
    }

    /// A part of an id, with the zeros in front that spreadsheets and Etalab drop.
    pub(super) fn padded(self, column: Option<usize>, width: usize) -> Option<String> {
        let text = self.value(column).to_string();
        match text.trim() {
            "" => None,
            text => Some(format!("{text:0>width$}")),
        }
    }
}

impl Columns {
    pub(super) fn of(schema: &Schema) -> Self {
        let either = |one, other| schema.position(one).or(schema.position(other));
        Self {
            uid: schema.position(fields::UID),
            record_id: schema.position(fields::OBJECT_RID),
            sheet: schema.position(fields::SHEET_ID),
            sheets: schema.position(fields::SHEET_IDS),
            idu: schema.position(fields::IDU),
            national_id: schema.position(fields::NATIONAL_ID),
            id_parts: fields::PARCEL_ID_PARTS.map(|name| schema.position(name)),
            created: either(fields::CREATED, legacy::CREATED),
            updated: either(fields::UPDATED, legacy::UPDATED),
            parcels: schema.position(fields::PARCELS),
            name: schema.position(fields::NAME),
            label_text: either(fields::LABEL_TEXT, legacy::TEXT),
            label_angle: either(fields::LABEL_ANGLE, legacy::ANGLE),
            owner: either(fields::OWNER_UID, legacy::OWNER_RID),
            child: schema.position(fields::CHILD_UID),
            parent: schema.position(fields::PARENT_UID),
            attributes: Vec::new(),
        }
    }

    /// What links and labels call the object in this row.
    pub(super) fn key<'r>(&self, row: Row<'r>) -> &'r str {
        match row.text(self.uid) {
            "" => row.text(self.record_id),
            uid => uid,
        }
    }

    /// Gives each field that is not derived an attribute, adding to the catalog those that the standard lacks.
    pub(super) fn find_attributes(
        &mut self,
        schema: &Schema,
        class: usize,
        domains: &[Domain],
        catalog: &mut Catalog,
        notes: &mut Notes,
    ) {
        for (index, field) in schema.fields.iter().enumerate() {
            let mut code = match etalab_code(&catalog.classes[class].name, field, schema) {
                Some(code) => code.to_owned(),
                None if is_derived(&field.name) => continue,
                None => identifier(&field.name),
            };
            if !catalog.classes[class].has_attribute(&code) || self.has_code(&code) {
                code = self.add_attribute(&code, field, class, catalog);
                notes.say(message!(
                    "layer {layer}, field {field}: the standard lacks it, and it is added to the SCD as {code}",
                    layer = schema.name,
                    field = field.name,
                    code
                ));
            }
            if let Some(attribute) = catalog.attributes.get_mut(&code) {
                take_meanings(attribute, field, domains);
            }
            self.attributes.push(AttributeColumn { field: index, code });
        }
    }

    fn has_code(&self, code: &str) -> bool {
        self.attributes.iter().any(|column| column.code == code)
    }

    /// Returns its code, which differs from the one wanted if that has another type elsewhere.
    fn add_attribute(
        &self,
        wanted: &str,
        field: &Field,
        class: usize,
        catalog: &mut Catalog,
    ) -> String {
        let format = match field.kind {
            FieldType::Real => b'R',
            FieldType::Integer | FieldType::Integer64 => b'I',
            FieldType::Date => b'D',
            _ => b'T',
        };
        let clashes =
            |known: &Attribute| known.format != format && [known.format, format] != *b"AT";
        let code = unique_name(wanted, |code| {
            code.is_empty()
                || self.has_code(code)
                || catalog.attributes.get(code).is_some_and(clashes)
        });
        catalog
            .attributes
            .entry(code.clone())
            .or_insert_with(|| Attribute::new(&code, format));
        catalog.classes[class].attributes.push(code.clone());
        code
    }
}

pub(super) fn is_derived(name: &str) -> bool {
    let mut names = fields::DERIVED
        .iter()
        .chain(&fields::PARCEL_ID_PARTS)
        .chain(&legacy::DERIVED)
        .chain(&["FID", "OGC_FID"]);
    names.any(|derived| derived.eq_ignore_ascii_case(name))
}

/// A layer that has the attribute under its own name is not Etalab's.
fn etalab_code(class: &str, field: &Field, schema: &Schema) -> Option<&'static str> {
    let known = ETALAB_FIELDS.iter().find(|known| {
        known.class == class
            && known.name.eq_ignore_ascii_case(&field.name)
            && schema.position(known.code).is_none()
    })?;
    Some(known.code)
}

fn take_meanings(attribute: &mut Attribute, field: &Field, domains: &[Domain]) {
    let is_own = |domain: &&Domain| Some(&domain.name) == field.domain.as_ref();
    for domain in domains.iter().filter(is_own) {
        for (code, meaning) in domain.codes.iter() {
            if !meaning.is_empty() && encode(meaning).is_ok() {
                attribute.meanings.insert(code.clone(), meaning.clone());
            }
        }
    }
}
