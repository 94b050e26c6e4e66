//! The three attribute modules that describe the layers, to and from tables of text.

use super::values::decode_text;
use crate::dataset::Choice;
use crate::diag::{Code, Finding, Findings};
use crate::model::{
    Crs, Domain, DomainForm, Field, FieldSubtype, FieldType, GeometryType, Schema, Table, Value,
};
use crate::sdts::grid::{Axis, HeightUnit};
use crate::sdts::transfer::Transfer;

/// Raised when a reader of today would misread what is written.
const VERSION: &str = "1";

const LAYERS: (&str, [&str; 4]) = (
    "A0LY",
    [
        "LAYER_MODULE",
        "LAYER_NAME",
        "LAYER_GEOMETRY",
        "LAYER_HAS_CRS",
    ],
);
const FIELDS: (&str, [&str; 9]) = (
    "A0FI",
    [
        "FIELD_MODULE",
        "FIELD_LABEL",
        "FIELD_NAME",
        "FIELD_TYPE",
        "FIELD_SUBTYPE",
        "FIELD_WIDTH",
        "FIELD_PRECISION",
        "FIELD_ALIAS",
        "FIELD_DOMAIN",
    ],
);
const ITEMS: (&str, [&str; 4]) = ("A0IT", ["ITEM_KIND", "ITEM_NAME", "ITEM_KEY", "ITEM_VALUE"]);

const FORMS: [(DomainForm, &str); 3] = [
    (DomainForm::Coded, "CODED"),
    (DomainForm::Range, "RANGE"),
    (DomainForm::Glob, "GLOB"),
];

pub(crate) struct DescribedLayer {
    /// Its attribute module. All its other modules end in the same two characters.
    pub module: String,
    pub schema: Schema,
    /// For each field.
    pub labels: Vec<String>,
}

#[derive(Default)]
pub(crate) struct Description {
    pub layers: Vec<DescribedLayer>,
    pub domains: Vec<Domain>,
    pub metadata: Vec<(String, String)>,
    pub crs: Option<Crs>,
    /// The source's unit of height, and the stored heights' scale and origin in that unit.
    pub heights: Option<(HeightUnit, Axis)>,
}

fn table<const N: usize>((name, labels): (&str, [&str; N])) -> Table {
    Table::new(Schema {
        name: name.to_owned(),
        fields: labels.map(Field::text).into(),
        ..Schema::default()
    })
}

fn push<const N: usize>(table: &mut Table, cells: [&str; N]) {
    table
        .rows
        .push(cells.map(|cell| Value::from(Some(cell).filter(|cell| !cell.is_empty()))));
}

/// `None` if the module is missing or damaged. Null is read as empty text.
fn rows<const N: usize>(
    transfer: &Transfer<'_>,
    (name, labels): (&str, [&str; N]),
) -> Option<Vec<[String; N]>> {
    let module = transfer
        .number_of(name)
        .filter(|&module| transfer.modules[module].is_whole)?;
    let row = |at| {
        let record = transfer.record(at);
        let cells = labels.map(|label| record.get(label).filter(|cell| !cell.bytes.contains(&0)));
        let text = |bytes| {
            decode_text(&transfer.decode(bytes))
                .unwrap_or_default()
                .into_owned()
        };
        cells
            .iter()
            .all(Option::is_some)
            .then(|| cells.map(|cell| text(cell.map_or(&[], |cell| cell.bytes))))
    };
    transfer.addresses_in(module).map(row).collect()
}

impl Description {
    /// Whether the module is part of the description, or of a layer that it describes.
    pub(crate) fn accounts_for(&self, module: &str) -> bool {
        [LAYERS.0, FIELDS.0, ITEMS.0].contains(&module)
            || self.layers.iter().any(|layer| layer.module.get(2..) == module.get(2..))
            // A transfer without layers still has the modules that the profile requires.
            || (self.layers.is_empty() && module.ends_with("01"))
    }

    /// Each named as its module.
    pub(crate) fn tables(&self) -> [Table; 3] {
        let (mut layers, mut fields, mut items) = (table(LAYERS), table(FIELDS), table(ITEMS));
        for DescribedLayer {
            module,
            schema,
            labels,
        } in &self.layers
        {
            let geometry = schema
                .geometry
                .map_or(String::new(), |geometry| geometry.code().to_string());
            push(
                &mut layers,
                [
                    module,
                    &schema.name,
                    &geometry,
                    if schema.crs.is_some() { "Y" } else { "N" },
                ],
            );
            for (field, label) in schema.fields.iter().zip(labels) {
                let [width, precision] =
                    [field.width, field.precision].map(|number| number.to_string());
                let [alias, domain] =
                    [&field.alias, &field.domain].map(|text| text.as_deref().unwrap_or(""));
                let (kind, subtype) = (field.kind.name(), field.subtype.name());
                push(
                    &mut fields,
                    [
                        module,
                        label,
                        &field.name,
                        kind,
                        subtype,
                        &width,
                        &precision,
                        alias,
                        domain,
                    ],
                );
            }
        }
        for Domain {
            name,
            description,
            kind,
            form,
            codes,
        } in &self.domains
        {
            let form = FORMS
                .iter()
                .find(|(known, _)| known == form)
                .map_or("", |(_, name)| name);
            push(&mut items, [form, name, kind.name(), description]);
            codes
                .iter()
                .for_each(|(code, meaning)| push(&mut items, ["CODE", name, code, meaning]));
        }
        self.metadata
            .iter()
            .for_each(|(key, value)| push(&mut items, ["METADATA", "", key, value]));
        match &self.crs {
            Some(Crs::Epsg(code)) => push(&mut items, ["CRS", "", "EPSG", &code.to_string()]),
            Some(Crs::Wkt(wkt)) => push(&mut items, ["CRS", "", "WKT", wkt]),
            None => {}
        }
        if let Some((unit, axis)) = self.heights {
            push(
                &mut items,
                [
                    "HEIGHTS",
                    unit.word(),
                    &axis.scale.to_string(),
                    &axis.origin.to_string(),
                ],
            );
        }
        // Last, so that a module which has lost its end is not believed.
        push(&mut items, ["VERSION", "", "", VERSION]);
        [layers, fields, items]
    }

    /// `None` for a transfer that has none, or one that cannot be trusted.
    pub(crate) fn read(transfer: &Transfer<'_>, findings: &mut Findings) -> Option<Self> {
        let mut parts = [
            (LAYERS.0, LAYERS.1[0]),
            (FIELDS.0, FIELDS.1[0]),
            (ITEMS.0, ITEMS.1[0]),
        ]
        .into_iter();
        let module = parts.find_map(|(name, label)| {
            let module = &transfer.modules[transfer.number_of(name)?];
            module
                .file
                .definition(b"ATTP")?
                .column(label)
                .map(|_| module)
        })?;
        let description = Self::parse(transfer);
        if description.is_none() {
            let message = "the description of the layers is damaged, or from a later Arpent, so each module is a layer";
            findings.push(Finding::new(Code::LAYERS_NOT_RESTORED, message).in_file(module.label));
        }
        description
    }

    fn parse(transfer: &Transfer<'_>) -> Option<Self> {
        let (mut description, mut is_known) = (Self::default(), false);
        for [kind, name, key, value] in rows(transfer, ITEMS)? {
            match (kind.as_str(), key.as_str()) {
                ("VERSION", _) => is_known = value == VERSION,
                ("CRS", "EPSG") => description.crs = Some(Crs::Epsg(value.parse().ok()?)),
                ("CRS", _) => description.crs = Some(Crs::Wkt(value)),
                ("HEIGHTS", _) => {
                    description.heights = Some((
                        HeightUnit::named(&name)?,
                        Axis::new(key.parse().ok()?, value.parse().ok()?),
                    ));
                }
                ("METADATA", _) => description.metadata.push((key, value)),
                ("CODE", _) => description.domains.last_mut()?.codes.push((key, value)),
                _ => {
                    let (form, kind) = (
                        FORMS.iter().find(|(_, known)| *known == kind)?.0,
                        FieldType::named(&key)?,
                    );
                    description.domains.push(Domain {
                        name,
                        description: value,
                        kind,
                        form,
                        codes: Vec::new(),
                    });
                }
            }
        }
        for [module, name, geometry, has_crs] in rows(transfer, LAYERS)? {
            let geometry = if geometry.is_empty() {
                None
            } else {
                Some(GeometryType::from_code(geometry.parse().ok()?)?)
            };
            let crs = description.crs.clone().filter(|_| has_crs == "Y");
            let schema = Schema {
                name,
                fields: Vec::new(),
                geometry,
                crs,
            };
            description.layers.push(DescribedLayer {
                module,
                schema,
                labels: Vec::new(),
            });
        }
        for [
            module,
            label,
            name,
            kind,
            subtype,
            width,
            precision,
            alias,
            domain,
        ] in rows(transfer, FIELDS)?
        {
            let layer = description
                .layers
                .iter_mut()
                .find(|layer| layer.module == module)?;
            let [alias, domain] =
                [alias, domain].map(|text| Some(text).filter(|text| !text.is_empty()));
            let (kind, subtype) = (FieldType::named(&kind)?, FieldSubtype::named(&subtype)?);
            let (width, precision) = (width.parse().ok()?, precision.parse().ok()?);
            layer.schema.fields.push(Field {
                name,
                kind,
                subtype,
                width,
                precision,
                alias,
                domain,
            });
            layer.labels.push(label);
        }
        is_known.then_some(description)
    }
}
