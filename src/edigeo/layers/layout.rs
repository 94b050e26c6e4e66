//! The fields of a class's table, and where each is.

use std::ops::Range;

use super::columns::{attributes_used, described, plain_field};
use super::context::Context;
use super::placement::PlaceColumns;
use crate::edigeo::fields::{
    CREATED, DERIVED, IDU, INSEE_CODE, LABEL_ANGLE, LABEL_TEXT, LABELS, NAME, NATIONAL_ID,
    OBJECT_RID, OWNER, OWNER_UID, PARCEL_ID_PARTS, PARCELS, SHEET_ID, SHEET_IDS, UID, UPDATED,
    WORDS,
};
use crate::edigeo::lot::Lot;
use crate::edigeo::standard::PARCEL;
use crate::model::{Field, FieldType, Schema};

/// The columns of a class's table.
pub(super) struct Layout {
    pub uid: usize,
    pub record_id: usize,
    pub place: PlaceColumns,
    pub national_id: Option<usize>,
    pub parcel_id: Option<ParcelIdColumns>,
    pub name: Option<usize>,
    pub label: Option<LabelColumns>,
    /// For each attribute of the lot.
    pub attributes: Vec<Option<usize>>,
    /// Those of attributes that the SCD does not give to this class.
    pub undeclared: Range<usize>,
    pub parcels: Option<usize>,
    pub dates: Option<DateColumns>,
}

#[derive(Clone, Copy)]
pub(super) struct ParcelIdColumns {
    pub prefix: usize,
    pub section: usize,
    pub number: usize,
}

#[derive(Clone, Copy)]
pub(super) struct LabelColumns {
    pub text: usize,
    pub angle: usize,
    pub owner: usize,
    pub owner_uid: usize,
}

#[derive(Clone, Copy)]
pub(super) struct DateColumns {
    pub created: usize,
    pub updated: usize,
}

/// The attributes of a class's table, in the order of their fields.
pub(super) struct Attributes {
    pub all: Vec<u32>,
    /// How many of the first ones the SCD gives to the class.
    declared_count: usize,
}

impl Attributes {
    pub(super) fn of(lot: &Lot<'_>, class: usize) -> Self {
        let mut declared = attributes_used(lot, &lot.catalog.classes[class].attributes, []);
        // SCDs list TEX10 before TEX2, and TEX last.
        declared.sort_by_key(|&attribute| {
            let code = lot.catalog.attributes[attribute as usize].code;
            WORDS.iter().position(|&word| word == code)
        });
        let elements = &lot.elements;
        let objects = lot.by_class.get(class).iter();
        let values =
            objects.flat_map(|&index| elements.values_in(&elements.objects[index as usize].values));
        Self {
            all: attributes_used(lot, &declared, values),
            declared_count: declared.len(),
        }
    }

    fn has_any(&self, lot: &Lot<'_>, codes: &[&str]) -> bool {
        let mut all = self.all.iter();
        all.any(|&attribute| codes.contains(&lot.catalog.attributes[attribute as usize].code))
    }
}

impl Layout {
    /// Adds the fields to the schema as it goes.
    pub(super) fn new(
        context: &Context<'_, '_>,
        class_index: usize,
        attributes: &Attributes,
        schema: &mut Schema,
    ) -> Self {
        let lot = context.lot;
        let class = &lot.catalog.classes[class_index];
        schema.fields.reserve(attributes.all.len() + DERIVED.len());
        let uid = schema.push(Field::text(UID));
        let record_id = schema.push(Field::text(OBJECT_RID));
        let sheet = schema.push(Field::text(SHEET_ID));
        let sheets = schema.push(Field::text(SHEET_IDS));
        let national_id = add_if(attributes.has_any(lot, &[IDU]), NATIONAL_ID, schema);
        let commune = schema.push(Field::text(INSEE_CODE));
        let mut layout = Self {
            uid,
            record_id,
            place: PlaceColumns {
                sheet,
                sheets,
                commune,
            },
            national_id,
            parcel_id: None,
            name: None,
            label: None,
            attributes: vec![None; lot.catalog.attributes.len()],
            undeclared: 0..0,
            parcels: None,
            dates: None,
        };
        if class.is(PARCEL) {
            layout.parcel_id = Some(ParcelIdColumns::new(schema));
        }
        layout.name = add_if(attributes.has_any(lot, &WORDS[1..]), NAME, schema);
        if class.is(LABELS) {
            layout.label = Some(LabelColumns::new(schema));
        }

        let first_undeclared = schema.fields.len() + attributes.declared_count;
        for &index in &attributes.all {
            let attribute = &lot.catalog.attributes[index as usize];
            let standard = class
                .standard
                .and_then(|class| class.attribute(attribute.code));
            let field = plain_field(attribute, schema, &[PARCELS, CREATED, UPDATED]);
            let field = described(field, attribute, standard.map(|standard| standard.alias));
            layout.attributes[index as usize] = Some(schema.push(field));
        }
        if class.place.is_some() && lot.catalog.is_complete {
            layout.undeclared = first_undeclared..schema.fields.len();
        }

        layout.parcels = add_if(context.parcels.applies_to[class_index], PARCELS, schema);
        if !class.is(LABELS) {
            layout.dates = Some(DateColumns::new(schema));
        }
        layout
    }
}

fn add_if(is_wanted: bool, name: &str, schema: &mut Schema) -> Option<usize> {
    if !is_wanted {
        return None;
    }
    Some(schema.push(Field::text(name)))
}

impl ParcelIdColumns {
    fn new(schema: &mut Schema) -> Self {
        let [_commune, prefix, section, number] = PARCEL_ID_PARTS;
        Self {
            prefix: schema.push(Field::text(prefix)),
            section: schema.push(Field::text(section)),
            number: schema.push(Field::text(number)),
        }
    }
}

impl LabelColumns {
    fn new(schema: &mut Schema) -> Self {
        Self {
            text: schema.push(Field::text(LABEL_TEXT)),
            angle: schema.push(Field::new(LABEL_ANGLE, FieldType::Real)),
            owner: schema.push(Field::text(OWNER)),
            owner_uid: schema.push(Field::text(OWNER_UID)),
        }
    }
}

impl DateColumns {
    fn new(schema: &mut Schema) -> Self {
        Self {
            created: schema.push(Field::new(CREATED, FieldType::Date)),
            updated: schema.push(Field::new(UPDATED, FieldType::Date)),
        }
    }
}
