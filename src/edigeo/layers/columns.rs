//! The fields that a lot's own attributes give.

use crate::edigeo::lot::Lot;
use crate::edigeo::lot::catalog::Attribute;
use crate::edigeo::lot::elements::AttributeValue;
use crate::edigeo::record::Pointer;
use crate::model::{Field, FieldType, Schema, unique_name};

/// The attributes that a table needs: those declared, then any others that these values use.
pub(super) fn attributes_used<'v>(
    lot: &Lot<'_>,
    declared: &[u32],
    values: impl IntoIterator<Item = &'v AttributeValue<'v>>,
) -> Vec<u32> {
    let mut is_listed = vec![false; lot.catalog.attributes.len()];
    let mut attributes = Vec::with_capacity(declared.len());
    let mut add = |attribute: u32| {
        if !is_listed[attribute as usize] {
            is_listed[attribute as usize] = true;
            attributes.push(attribute);
        }
    };
    declared.iter().copied().for_each(&mut add);
    values.into_iter().for_each(|value| add(value.attribute));
    attributes
}

/// The attribute's field, under another name if the schema has its own or it is reserved.
///
/// No width is set: real values overrun the declared one, and databases would refuse them.
pub(super) fn plain_field(attribute: &Attribute<'_>, schema: &Schema, reserved: &[&str]) -> Field {
    let kind = match attribute.format {
        b'R' | b'E' => FieldType::Real,
        b'N' | b'I' => FieldType::Integer64,
        b'D' => FieldType::Date,
        _ => FieldType::Text,
    };
    let is_taken = |name: &str| {
        schema.position(name).is_some()
            || reserved
                .iter()
                .any(|other| other.eq_ignore_ascii_case(name))
    };
    Field::new(unique_name(attribute.code, is_taken), kind)
}

/// Adds an alias, by default the DIC's definition, and the list of codes.
pub(super) fn described(mut field: Field, attribute: &Attribute<'_>, alias: Option<&str>) -> Field {
    let alias = alias.unwrap_or(attribute.definition);
    if !alias.is_empty() {
        field.alias = Some(alias.to_owned());
    }
    if field.kind == FieldType::Text && attribute.codes.is_some() {
        field.domain = Some(attribute.code.to_owned());
    }
    field
}

/// The id that a value points to, if its attribute holds pointers.
#[inline]
pub(super) fn pointed_id<'a>(lot: &Lot<'_>, entry: &AttributeValue<'a>) -> Option<&'a [u8]> {
    if lot.catalog.attributes[entry.attribute as usize].format != b'P' {
        return None;
    }
    Some(Pointer::parse(entry.value.text()?.as_bytes())?.id)
}
