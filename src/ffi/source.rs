//! The description of what is to be written, from the form that the C++ side gives it in.

use std::borrow::Cow;

use super::abi::{ArpentDomain, ArpentField, ArpentLayer, ArpentPair, ArpentText};
use super::describe::{DOMAIN_FORMS, FIELD_SUBTYPES, FIELD_TYPES, named_by};
use crate::model::{Crs, Domain, Field, GeometryType, Schema};

/// # Safety
/// `items` points to `count` items that outlive `'a`, unless `count` is zero.
pub(super) unsafe fn slice<'a, T>(items: *const T, count: usize) -> &'a [T] {
    if count == 0 {
        return &[];
    }
    // SAFETY: as the caller promises.
    unsafe { std::slice::from_raw_parts(items, count) }
}

/// OGR's text should be UTF-8. What is not is most likely Latin-1, in which no byte is lost.
///
/// # Safety
/// As for [`ArpentText::bytes`].
pub(super) unsafe fn decoded<'a>(text: ArpentText) -> Option<Cow<'a, str>> {
    // SAFETY: as the caller promises.
    let bytes = unsafe { text.bytes() }?;
    Some(match str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => encoding_rs::mem::decode_latin1(bytes),
    })
}

/// `None` for empty text.
///
/// # Safety
/// As for [`ArpentText::bytes`].
unsafe fn optional(text: ArpentText) -> Option<String> {
    // SAFETY: as the caller promises.
    let text = unsafe { decoded(text) }?;
    (!text.is_empty()).then(|| text.into_owned())
}

/// # Safety
/// `items` points to `count` pairs of valid texts.
pub(super) unsafe fn pairs(items: *const ArpentPair, count: usize) -> Vec<(String, String)> {
    // SAFETY: as the caller promises.
    unsafe {
        let owned = |text| optional(text).unwrap_or_default();
        slice(items, count)
            .iter()
            .map(|pair| (owned(pair.key), owned(pair.value)))
            .collect()
    }
}

/// # Safety
/// All that the field points to is valid.
unsafe fn field(field: &ArpentField) -> Field {
    // SAFETY: as the caller promises.
    unsafe {
        Field {
            name: optional(field.name).unwrap_or_default(),
            kind: named_by(&FIELD_TYPES, field.type_),
            subtype: named_by(&FIELD_SUBTYPES, field.subtype),
            width: field.width,
            precision: field.precision,
            alias: optional(field.alias),
            domain: optional(field.domain),
        }
    }
}

/// # Safety
/// All that the layer points to is valid.
pub(super) unsafe fn schema(layer: &ArpentLayer) -> Schema {
    let geometry = if layer.has_geometry {
        GeometryType::from_code(layer.geometry_type)
    } else {
        None
    };
    // SAFETY: as the caller promises.
    unsafe {
        Schema {
            name: optional(layer.name).unwrap_or_default(),
            fields: slice(layer.fields, layer.field_count)
                .iter()
                .map(|it| field(it))
                .collect(),
            geometry,
            crs: match layer.epsg {
                0 => optional(layer.wkt).map(Crs::Wkt),
                code => Some(Crs::Epsg(code)),
            },
        }
    }
}

/// # Safety
/// All that the domain points to is valid.
pub(super) unsafe fn domain(domain: &ArpentDomain) -> Domain {
    // SAFETY: as the caller promises.
    unsafe {
        Domain {
            name: optional(domain.name).unwrap_or_default(),
            description: optional(domain.description).unwrap_or_default(),
            kind: named_by(&FIELD_TYPES, domain.type_),
            form: named_by(&DOMAIN_FORMS, domain.form),
            codes: pairs(domain.codes, domain.code_count).into(),
        }
    }
}
