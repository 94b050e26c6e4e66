//! What each layer of the source is: a class, a table of links, or nothing to write.

use super::columns::{Columns, Row, is_derived};
use super::shapes;
use crate::dataset::{Dataset, Layer};
use crate::diag::{Error, Message, Result, message};
use crate::edigeo::fields::{self, IDU, LABELS, LABELS_ALIAS, legacy};
use crate::edigeo::standard::{self, LABEL_CLASS, Nature, PARCEL};
use crate::edigeo::write::catalog::{Catalog, Class, Relation, identifier};
use crate::edigeo::write::notes::Notes;
use crate::edigeo::write::options::SIGNATURE;
use crate::model::{Crs, Schema};

/// Layers that Arpent or QGIS add to a dataset.
const IGNORED: [&str; 4] = [
    fields::EDGE_MATCHES,
    "CHANGES",
    "LAYER_STYLES",
    "QGIS_PROJECTS",
];

pub(in crate::edigeo::write) struct Source<'s> {
    pub(super) catalog: Catalog,
    pub(super) layers: Vec<SourceLayer<'s>>,
    /// The REL code of the coordinate system.
    pub(super) reference: &'static str,
    /// Whether it was read from lots that Arpent did not write.
    pub(super) is_published: bool,
}

pub(super) struct SourceLayer<'s> {
    pub layer: &'s Layer,
    pub role: Role,
    pub columns: Columns,
}

/// With an index in the catalog.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Class(usize),
    Relation(usize),
}

impl<'s> Source<'s> {
    pub(in crate::edigeo::write) fn of(dataset: &'s Dataset, notes: &mut Notes) -> Result<Self> {
        let mut catalog = Catalog::standard();
        let mut layers = Vec::new();
        let mut unknown = Vec::new();
        for layer in wanted_layers(dataset) {
            let schema = &layer.schema;
            let mut columns = Columns::of(schema);
            let role = if columns.child.is_some() && columns.parent.is_some() {
                Role::Relation(relation_of(schema, &mut catalog, notes))
            } else if let Some(class) = class_of(layer, &mut catalog, notes)? {
                columns.find_attributes(schema, class, &dataset.domains, &mut catalog, notes);
                Role::Class(class)
            } else {
                unknown.push(layer);
                continue;
            };
            layers.push(SourceLayer {
                layer,
                role,
                columns,
            });
        }
        if let Some(layer) = unknown.first() {
            return Err(unknown_layer(layer, &layers)?);
        }
        let reference = reference(&layers, notes)?;
        let mut metadata = dataset.metadata.iter();
        let is_published = metadata.any(|(key, value)| key == "THF_INF" && value != SIGNATURE);
        Ok(Self {
            catalog,
            layers,
            reference,
            is_published,
        })
    }

    pub(in crate::edigeo::write) fn row_count(&self) -> u64 {
        self.layers.iter().map(|layer| layer.layer.len).sum()
    }

    /// `None` for a table of links.
    pub(super) fn class_name(&self, layer: &SourceLayer<'_>) -> Option<&str> {
        match layer.role {
            Role::Class(class) => Some(&self.catalog.classes[class].name),
            Role::Relation(_) => None,
        }
    }
}

fn wanted_layers(dataset: &Dataset) -> impl Iterator<Item = &Layer> {
    let layers = dataset.layers.iter().map(|layer| &**layer);
    let has_own_labels = layers.clone().any(|layer| is_labels(&layer.schema));
    layers.filter(move |layer| {
        let is_ignored = IGNORED.contains(&layer.schema.name.to_uppercase().as_str());
        let is_repeated = has_own_labels && is_copy_of_labels(&layer.schema);
        !is_ignored && !is_repeated
    })
}

fn is_labels(schema: &Schema) -> bool {
    [LABELS, LABELS_ALIAS, LABEL_CLASS].contains(&schema.name.to_uppercase().as_str())
}

/// The legacy schema gives the labels of each class a second time.
fn is_copy_of_labels(schema: &Schema) -> bool {
    schema.name.to_uppercase().ends_with(legacy::LABEL_SUFFIX)
        && schema.position(legacy::OWNER_RID).is_some()
}

fn class_name(schema: &Schema) -> String {
    if is_labels(schema) || is_copy_of_labels(schema) {
        return LABELS.to_owned();
    }
    let name = schema.name.to_uppercase();
    // Etalab's layers are named by their file, as in `cadastre-25354-parcelles.json`.
    let has_word = |word| name.split(['-', '_', '.']).any(|own| own == word);
    let has_field = |field| schema.position(field).is_some();
    if name == "PARCELLES" || (has_field("contenance") && has_field("numero")) {
        return PARCEL.to_owned();
    }
    if name == "BATIMENTS" || (has_word("BATIMENTS") && has_field("type")) {
        return "BATIMENT".to_owned();
    }
    name.strip_suffix("_ID").unwrap_or(&name).to_owned()
}

/// A class outside the standard is only written back if it came from a lot.
fn class_of(layer: &Layer, catalog: &mut Catalog, notes: &mut Notes) -> Result<Option<usize>> {
    let name = class_name(&layer.schema);
    if let Some(class) = catalog.class_index(&name) {
        return Ok(Some(class));
    }
    let index = catalog.classes.len();
    let is_from_lot =
        layer.schema.position(fields::OBJECT_RID).is_some() && name == identifier(&name);
    let nature = first_nature(layer)?;
    let (code, nature) = match (name.as_str(), nature) {
        (_, Some(Nature::Complex)) => return Ok(None),
        // The standard of 2002 had these two.
        ("CIMETIERE", _) => ("E_9_3_1".to_owned(), nature.unwrap_or(Nature::Point)),
        ("POINTCST", _) => ("I_3_0_0".to_owned(), nature.unwrap_or(Nature::Point)),
        (_, Some(nature)) if is_from_lot => (format!("Z_99_0_{index}"), nature),
        _ => return Ok(None),
    };
    notes.say(message!(
        "layer {layer} is not a class of the standard, and is added to the SCD",
        layer = layer.schema.name
    ));
    catalog.classes.push(Class::foreign(&name, code, nature));
    Ok(Some(index))
}

fn first_nature(layer: &Layer) -> Result<Option<Nature>> {
    for part in 0..layer.part_count() {
        let batch = layer.batch(part)?;
        if let Some(geometry) = (0..batch.len()).find_map(|row| batch.geometry(row)) {
            return Ok(shapes::first_nature(geometry));
        }
    }
    Ok(None)
}

fn relation_of(schema: &Schema, catalog: &mut Catalog, notes: &mut Notes) -> usize {
    let layer = &schema.name;
    for field in &schema.fields {
        let is_end = [fields::CHILD_UID, fields::PARENT_UID]
            .iter()
            .any(|end| end.eq_ignore_ascii_case(&field.name));
        if !is_end && !is_derived(&field.name) {
            notes.say(message!(
                "layer {layer}, field {field}: a link has no attributes, so it is not written",
                layer,
                field = field.name
            ));
        }
    }
    let id = identifier(layer);
    if let Some(index) = catalog.relations.iter().position(|known| known.id == id) {
        catalog.relations[index].has_table = true;
        return index;
    }
    notes.say(message!(
        "layer {layer} is not a relation of the standard, and is added to the SCD",
        layer
    ));
    catalog.relations.push(Relation {
        id,
        standard: None,
        has_table: true,
    });
    catalog.relations.len() - 1
}

/// The refusal, with the command that would work.
fn unknown_layer(unknown: &Layer, known: &[SourceLayer<'_>]) -> Result<Error> {
    const COMMAND: &str = "ogr2ogr -f EDIGEO_PCI OUT SOURCE";
    let layer = &unknown.schema.name;
    if !known.is_empty() {
        let names: Vec<String> = known
            .iter()
            .map(|known| quoted(&known.layer.schema.name))
            .collect();
        return Ok(Error::unsuitable(message!(
            "layer {layer} is not a class of the standard; give it the name of one, or leave it out: {command}",
            layer,
            command = format!("{COMMAND} {}", names.join(" "))
        )));
    }
    let selection = if unknown.schema.position(IDU).is_some() {
        quoted(layer)
    } else {
        let field = parcel_id_field(unknown)?.unwrap_or("FIELD");
        format!("-sql 'SELECT *, \"{field}\" AS IDU FROM \"{layer}\"'")
    };
    Ok(Error::unsuitable(message!(
        "layer {layer} is not a class of the standard; if it holds parcels, with ids like 643000AB0143, run: {command}",
        layer,
        command = format!("{COMMAND} -nln {PARCEL} {selection}")
    )))
}

fn quoted(name: &str) -> String {
    if name
        .bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    {
        return name.to_owned();
    }
    format!("\"{name}\"")
}

/// The field whose first value is a parcel's id, with its department or without.
fn parcel_id_field(layer: &Layer) -> Result<Option<&str>> {
    if layer.len == 0 {
        return Ok(None);
    }
    let batch = layer.batch(0)?;
    let row = Row {
        batch: &batch,
        index: 0,
    };
    let is_parcel_id = |idu: &str| {
        standard::Class::named(PARCEL).is_some_and(|class| class.expected_id(idu).is_none())
    };
    let mut fields = layer.schema.fields.iter().enumerate();
    let found = fields.find(|&(column, _)| {
        let text = row.text(Some(column));
        is_parcel_id(text) || text.get(2..).is_some_and(is_parcel_id)
    });
    Ok(found.map(|(_, field)| field.name.as_str()))
}

/// The REL code of the one CRS that all layers are in.
fn reference(layers: &[SourceLayer<'_>], notes: &mut Notes) -> Result<&'static str> {
    let classes = layers
        .iter()
        .filter(|layer| matches!(layer.role, Role::Class(_)));
    let mut schemas = classes
        .map(|layer| &layer.layer.schema)
        .filter(|schema| schema.geometry.is_some());
    let Some(first) = schemas.next() else {
        return Err(Error::unsuitable(message!(
            "there is no layer with geometry; the least is PARCELLE, with IDU"
        )));
    };
    let common = reference_of(first).map_err(Error::unsuitable)?;
    for schema in schemas {
        let reference = reference_of(schema).map_err(Error::unsuitable)?;
        if reference != common {
            return Err(Error::unsuitable(message!(
                "layer {layer} is in {reference} and layer {first} in {common}; reproject them to one CRS with -t_srs",
                layer = schema.name,
                reference,
                first = first.name,
                common
            )));
        }
    }
    if !standard::is_standard_system(common) {
        notes.say(message!(
            "published lots use the system {common}, but Annex 1 does not list it",
            common
        ));
    }
    Ok(common)
}

fn reference_of(schema: &Schema) -> std::result::Result<&'static str, Message> {
    let layer = &schema.name;
    let Some(crs) = &schema.crs else {
        return Err(message!(
            "layer {layer} has no CRS; assign Lambert 93 with -a_srs EPSG:2154, or a conic zone",
            layer
        ));
    };
    if let Crs::Epsg(code) = crs
        && let Some(reference) = standard::reference_of(*code)
    {
        return Ok(reference);
    }
    Err(message!(
        "layer {layer} is in {crs}, a CRS that the standard lacks; reproject to Lambert 93 with -t_srs EPSG:2154, or to a conic zone",
        layer,
        crs = crs.name()
    ))
}
