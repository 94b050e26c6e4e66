//! A dataset's schemas in the form that the C++ side takes.

use std::any::Any;

use gdal_sys::{OGRFieldDomainType, OGRFieldSubType, OGRFieldType};

use super::abi::*;
use super::text::pair;
use crate::dataset::{Dataset, Layer};
use crate::model::{Bounds, Crs, Domain, DomainForm, Field, FieldSubtype, FieldType, Relationship};

pub(crate) const FIELD_TYPES: [(FieldType, OGRFieldType::Type); 12] = [
    (FieldType::Text, OGRFieldType::OFTString),
    (FieldType::Real, OGRFieldType::OFTReal),
    (FieldType::Date, OGRFieldType::OFTDate),
    (FieldType::Integer, OGRFieldType::OFTInteger),
    (FieldType::Integer64, OGRFieldType::OFTInteger64),
    (FieldType::Time, OGRFieldType::OFTTime),
    (FieldType::DateTime, OGRFieldType::OFTDateTime),
    (FieldType::Binary, OGRFieldType::OFTBinary),
    (FieldType::IntegerList, OGRFieldType::OFTIntegerList),
    (FieldType::Integer64List, OGRFieldType::OFTInteger64List),
    (FieldType::RealList, OGRFieldType::OFTRealList),
    (FieldType::TextList, OGRFieldType::OFTStringList),
];

pub(crate) const FIELD_SUBTYPES: [(FieldSubtype, OGRFieldSubType::Type); 6] = [
    (FieldSubtype::None, OGRFieldSubType::OFSTNone),
    (FieldSubtype::Boolean, OGRFieldSubType::OFSTBoolean),
    (FieldSubtype::Int16, OGRFieldSubType::OFSTInt16),
    (FieldSubtype::Float32, OGRFieldSubType::OFSTFloat32),
    (FieldSubtype::Json, OGRFieldSubType::OFSTJSON),
    (FieldSubtype::Uuid, OGRFieldSubType::OFSTUUID),
];

pub(crate) const DOMAIN_FORMS: [(DomainForm, OGRFieldDomainType::Type); 3] = [
    (DomainForm::Coded, OGRFieldDomainType::OFDT_CODED),
    (DomainForm::Range, OGRFieldDomainType::OFDT_RANGE),
    (DomainForm::Glob, OGRFieldDomainType::OFDT_GLOB),
];

/// Ours for one of OGR's numbers, or else the table's first.
pub(crate) fn named_by<T: Copy, C: Copy + TryInto<u32>>(table: &[(T, C)], code: u32) -> T {
    table
        .iter()
        .find(|&&(_, known)| known.try_into().ok() == Some(code))
        .unwrap_or(&table[0])
        .0
}

/// OGR's number for one of ours. Each table lists every variant.
fn code_of<T: PartialEq, C: Copy + TryInto<u32>>(table: &[(T, C)], ours: T) -> u32 {
    table
        .iter()
        .find(|(known, _)| *known == ours)
        .and_then(|&(_, code)| code.try_into().ok())
        .unwrap_or(0)
}

/// A dataset as C++ sees it. It points into the dataset, which it must not outlive.
pub(crate) struct Description {
    pub contents: ArpentContents,
    /// The lists that it points to.
    _lists: Lists,
}

#[derive(Default)]
struct Lists(Vec<Box<dyn Any>>);

impl Lists {
    fn keep<T: 'static>(&mut self, items: impl Iterator<Item = T>) -> *const T {
        let list: Vec<T> = items.collect();
        let start = list.as_ptr();
        self.0.push(Box::new(list));
        start
    }

    fn keep_pairs(&mut self, pairs: &[(String, String)]) -> *const ArpentPair {
        self.keep(pairs.iter().map(|(key, value)| pair(key, value)))
    }
}

impl Description {
    pub(crate) fn of(dataset: &Dataset) -> Self {
        let mut lists = Lists::default();
        let layers = dataset.layers.iter();
        let layers: Vec<_> = layers.map(|it| layer(dataset, it, &mut lists)).collect();
        let domains = dataset.domains.iter();
        let domains: Vec<_> = domains.map(|it| domain(it, &mut lists)).collect();
        let links = dataset.relationships.iter();
        let files = dataset.files.iter();
        let contents = ArpentContents {
            layer_count: layers.len(),
            layers: lists.keep(layers.into_iter()),
            domain_count: domains.len(),
            domains: lists.keep(domains.into_iter()),
            relationship_count: links.len(),
            relationships: lists.keep(links.map(|(name, link)| relationship(name, link))),
            metadata_count: dataset.metadata.len(),
            metadata: lists.keep_pairs(&dataset.metadata),
            file_count: files.len(),
            files: lists.keep(files.map(|path| path.as_os_str().as_encoded_bytes().into())),
        };
        Self {
            contents,
            _lists: lists,
        }
    }
}

fn domain(domain: &Domain, lists: &mut Lists) -> ArpentDomain {
    ArpentDomain {
        name: domain.name.as_str().into(),
        description: domain.description.as_str().into(),
        type_: code_of(&FIELD_TYPES, domain.kind),
        form: code_of(&DOMAIN_FORMS, domain.form),
        codes: lists.keep_pairs(&domain.codes),
        code_count: domain.codes.len(),
    }
}

fn field(field: &Field) -> ArpentField {
    ArpentField {
        name: field.name.as_str().into(),
        alias: field.alias.as_deref().into(),
        domain: field.domain.as_deref().into(),
        type_: code_of(&FIELD_TYPES, field.kind),
        subtype: code_of(&FIELD_SUBTYPES, field.subtype),
        width: field.width,
        precision: field.precision,
    }
}

fn layer(dataset: &Dataset, layer: &Layer, lists: &mut Lists) -> ArpentLayer {
    let schema = &layer.schema;
    let Bounds {
        min: [min_x, min_y],
        max: [max_x, max_y],
    } = layer.extent;
    let (epsg, wkt) = match &schema.crs {
        Some(Crs::Epsg(code)) => (*code, None),
        Some(Crs::Wkt(wkt)) => (0, Some(wkt.as_str())),
        None => (0, None),
    };
    ArpentLayer {
        name: schema.name.as_str().into(),
        other_name: dataset.alias_of(layer).into(),
        fields: lists.keep(schema.fields.iter().map(field)),
        field_count: schema.fields.len(),
        has_geometry: schema.geometry.is_some(),
        geometry_type: schema.geometry.map_or(0, |geometry| geometry.code()),
        epsg,
        wkt: wkt.into(),
        is_geographic: false,
        feature_count: layer.len as i64,
        extent: ArpentBounds {
            min_x,
            min_y,
            max_x,
            max_y,
        },
        has_native_arrow: schema.fields.iter().all(has_plain_arrow_type)
            && !dataset.conventions.leaves_nulls_unset,
        has_utf8_text: dataset.conventions.text_encoding.is_none(),
        leaves_nulls_unset: dataset.conventions.leaves_nulls_unset,
    }
}

/// Whether our Arrow type for the field is the one that GDAL announces. Its generic code handles the others.
fn has_plain_arrow_type(field: &Field) -> bool {
    match field.kind {
        _ if field.subtype != FieldSubtype::None => false,
        FieldType::Text | FieldType::Real | FieldType::Date => true,
        // GDAL makes a dictionary of an integer field with a domain.
        FieldType::Integer | FieldType::Integer64 => field.domain.is_none(),
        _ => false,
    }
}

fn relationship(name: &str, link: &Relationship) -> ArpentRelationship {
    ArpentRelationship {
        name: name.into(),
        table: link.table.as_str().into(),
        child_layer: link.child_layer.as_str().into(),
        parent_layer: link.parent_layer.as_str().into(),
        key: Relationship::KEY.into(),
        child_key: Relationship::CHILD_KEY.into(),
        parent_key: Relationship::PARENT_KEY.into(),
    }
}
