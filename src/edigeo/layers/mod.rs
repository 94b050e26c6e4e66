//! Turns a lot into tables.

mod labels;
mod legacy;
mod objects;
mod relations;
mod shapes;
mod style;

pub(crate) use legacy::{LegacyOptions, is_legacy_name, legacy, legacy_rank};
pub(crate) use shapes::shapes;

use super::identity::Identity;
use super::lot::Lot;
use super::lot::catalog::Attribute;
use super::lot::elements::AttributeValue;
use super::standard::Nature;
use crate::diag::Findings;
use crate::model::{
    Contents, Domain, DomainForm, Field, FieldType, Geometry, GeometryKind, GeometryType, Schema,
    unique_name,
};
use crate::topology::Grouped;

/// One entry for each object of the lot.
pub(crate) type Shapes = [Option<Geometry>];

/// What the builders of the tables share.
struct Context<'c, 'a> {
    lot: &'c Lot<'a>,
    identity: &'c Identity,
    shapes: &'c Shapes,
    /// The layer of each class; empty for a class without objects.
    layer_names: Vec<String>,
    /// For each object, the parcels that it is linked to.
    parcels: Grouped<u32>,
    /// For each class, whether a relation can link it to parcels.
    has_parcels: Vec<bool>,
    /// The `FEUILLE` of each object, where the lot holds several sheets.
    own_sheets: Vec<Option<String>>,
}

/// The layers of the `PCI` schema.
pub(crate) fn pci(
    lot: &Lot<'_>,
    identity: &Identity,
    shapes: &Shapes,
    findings: &mut Findings,
) -> Contents {
    let by_class = &lot.by_class;
    let mut layer_names: Vec<String> = Vec::new();
    let mut taken = Names::default();
    for (number, class) in lot.catalog.classes.iter().enumerate() {
        layer_names.push(if by_class.get(number).is_empty() {
            String::new()
        } else {
            taken.claim(class.name)
        });
    }
    let (parcels, has_parcels) = relations::parcels(lot);
    let own_sheets = relations::own_sheets(lot, identity);
    let context = Context {
        lot,
        identity,
        shapes,
        layer_names,
        parcels,
        has_parcels,
        own_sheets,
    };

    let mut contents = Contents::default();
    for class in (0..lot.catalog.classes.len()).filter(|&class| !by_class.get(class).is_empty()) {
        contents.tables.push(objects::table(
            &context,
            class,
            by_class.get(class),
            findings,
        ));
    }
    relations::add_tables(&context, &mut taken, &mut contents);
    contents.domains = domains(lot, &contents);
    contents
}

impl Context<'_, '_> {
    fn commune_of(&self, object: u32) -> Option<&str> {
        let sheet = self.sheet_of(object)?;
        sheet.get(..sheet.len().checked_sub(7)?)
    }

    fn sheet_of(&self, object: u32) -> Option<&str> {
        self.own_sheets
            .get(object as usize)
            .and_then(Option::as_deref)
            .or(self.identity.sheet.as_deref())
    }
}

/// Layer names in use. GDAL ignores their case, and keeps two for the driver.
struct Names(foldhash::HashSet<String>);

impl Default for Names {
    fn default() -> Self {
        Self(
            ["FINDINGS", "EDGE_MATCHES"]
                .map(str::to_owned)
                .into_iter()
                .collect(),
        )
    }
}

impl Names {
    fn claim(&mut self, wanted: &str) -> String {
        let name = unique_name(wanted, |name| self.0.contains(&name.to_ascii_uppercase()));
        self.0.insert(name.to_ascii_uppercase());
        name
    }
}

/// The type that fits the shapes of all these objects, which are of one class.
fn geometry_type(lot: &Lot<'_>, shapes: &Shapes, objects: &[u32]) -> GeometryType {
    let declared = match objects
        .iter()
        .find_map(|&object| lot.nature(object as usize))
    {
        Some(Nature::Point) => GeometryKind::Point,
        Some(Nature::Line) => GeometryKind::MultiLineString,
        Some(Nature::Area) => GeometryKind::MultiPolygon,
        Some(Nature::Complex) => GeometryKind::Collection,
        None => GeometryKind::Any,
    };
    let found = objects
        .iter()
        .filter_map(|&object| shapes[object as usize].as_ref());
    found.map(|shape| GeometryType::flat(shape.kind())).fold(
        GeometryType {
            kind: declared,
            has_z: lot.elements.has_z,
        },
        GeometryType::union,
    )
}

/// The attributes that a table needs: those declared, then any others that these values use.
fn attributes_used<'v>(
    lot: &Lot<'_>,
    declared: &[u32],
    values: impl Iterator<Item = &'v AttributeValue<'v>>,
) -> Vec<u32> {
    let mut is_listed = vec![false; lot.catalog.attributes.len()];
    let all = declared
        .iter()
        .copied()
        .chain(values.map(|value| value.attribute));
    all.filter(|&attribute| !std::mem::replace(&mut is_listed[attribute as usize], true))
        .collect()
}

/// Adds the attribute's field, under another name if its own is taken or reserved. Returns its position.
fn add_attribute_field(
    schema: &mut Schema,
    attribute: &Attribute<'_>,
    alias: Option<&str>,
    reserved: &[Field],
) -> usize {
    let kind = match attribute.format {
        b'R' | b'E' => FieldType::Real,
        b'N' | b'I' => FieldType::Integer64,
        b'D' => FieldType::Date,
        _ => FieldType::Text,
    };
    let is_taken = |name: &str| {
        schema
            .fields
            .iter()
            .chain(reserved)
            .any(|field| field.name.eq_ignore_ascii_case(name))
    };
    // No width is set: real values overrun the declared one, and databases would refuse them.
    let field = Field {
        alias: alias
            .or(Some(attribute.definition).filter(|text| !text.is_empty()))
            .map(str::to_owned),
        domain: (kind == FieldType::Text && !attribute.codes.is_empty())
            .then(|| attribute.code.to_owned()),
        ..Field::new(unique_name(attribute.code, is_taken), kind)
    };
    schema.push(field)
}

fn domains(lot: &Lot<'_>, contents: &Contents) -> Vec<Domain> {
    let fields = contents
        .tables
        .iter()
        .flat_map(|table| &table.schema.fields);
    let mut wanted: foldhash::HashSet<&str> =
        fields.filter_map(|field| field.domain.as_deref()).collect();
    let used = lot
        .catalog
        .attributes
        .iter()
        .filter(|attribute| !attribute.codes.is_empty() && wanted.remove(attribute.code));
    used.map(|attribute| Domain {
        name: attribute.code.to_owned(),
        description: attribute.definition.to_owned(),
        kind: FieldType::Text,
        form: DomainForm::Coded,
        codes: attribute
            .codes
            .iter()
            .map(|&(code, meaning)| (code.to_owned(), meaning.to_owned()))
            .collect(),
    })
    .collect()
}
