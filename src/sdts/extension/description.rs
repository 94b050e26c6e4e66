//! The attribute modules that describe the layers, to and from tables of text.

use super::values::decode_text;
use crate::diag::{Code, Finding, Findings, message};
use crate::model::{
    Codes, Crs, Domain, DomainForm, Field, FieldSubtype, FieldType, GeometryType, Schema, Table,
    Value,
};
use crate::sdts::grid::{Axis, HeightUnit};
use crate::sdts::transfer::Transfer;

/// One of the modules.
struct Layout<const N: usize> {
    name: &'static str,
    labels: [&'static str; N],
}

const LAYERS: Layout<4> = Layout {
    name: "A0LY",
    labels: [
        "LAYER_MODULE",
        "LAYER_NAME",
        "LAYER_GEOMETRY",
        "LAYER_HAS_CRS",
    ],
};
const FIELDS: Layout<9> = Layout {
    name: "A0FI",
    labels: [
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
};
/// From version 2.
const CADD_LAYERS: Layout<3> = Layout {
    name: "A0CL",
    labels: ["CADD_SUFFIX", "CADD_MODULE", "CADD_NAME"],
};
const ITEMS: Layout<4> = Layout {
    name: "A0IT",
    labels: ["ITEM_KIND", "ITEM_NAME", "ITEM_KEY", "ITEM_VALUE"],
};

const FORMS: [(DomainForm, &str); 3] = [
    (DomainForm::Coded, "CODED"),
    (DomainForm::Range, "RANGE"),
    (DomainForm::Glob, "GLOB"),
];

impl<const N: usize> Layout<N> {
    fn table(&self) -> Table {
        Table::new(Schema {
            name: self.name.to_owned(),
            fields: self.labels.map(Field::text).into(),
            ..Schema::default()
        })
    }

    /// The label of the module's file, if the transfer has a module of this name and with these labels.
    fn file_in<'a>(&self, transfer: &Transfer<'a>) -> Option<&'a str> {
        let module = &transfer.modules[transfer.index_of(self.name)?];
        module.file.definition(b"ATTP")?.column(self.labels[0])?;
        Some(module.label)
    }

    /// `None` if the module is missing or damaged. Null is read as empty text.
    fn rows(&self, transfer: &Transfer<'_>) -> Option<Vec<[String; N]>> {
        let module = transfer.index_of(self.name)?;
        if !transfer.modules[module].is_whole {
            return None;
        }
        let mut rows = Vec::new();
        for address in transfer.addresses_in(module) {
            let mut row = [const { String::new() }; N];
            for (cell, label) in row.iter_mut().zip(self.labels) {
                let bytes = transfer.record(address).get(label)?.bytes;
                if bytes.contains(&0) {
                    return None;
                }
                let text = transfer.decode(bytes);
                *cell = decode_text(&text).unwrap_or_default().into_owned();
            }
            rows.push(row);
        }
        Some(rows)
    }
}

fn push<const N: usize>(table: &mut Table, cells: [&str; N]) {
    table.rows.push(cells.map(|cell| match cell {
        "" => Value::Null,
        _ => Value::Text(cell),
    }));
}

pub(crate) struct DescribedLayer {
    /// Its attribute module.
    pub module: String,
    pub schema: Schema,
    /// For each field.
    pub labels: Vec<String>,
}

/// The features of a layer that have one value in `LAYER_FIELD`.
pub(crate) struct CaddLayer {
    /// The two characters that end the names of its object modules.
    pub suffix: String,
    /// The attribute module of its layer.
    pub module: String,
    pub name: String,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Heights {
    /// That of the source.
    pub unit: HeightUnit,
    /// The scale and the origin of stored heights, in that unit.
    pub axis: Axis,
}

#[derive(Default)]
pub(crate) struct Description {
    pub layers: Vec<DescribedLayer>,
    pub cadd_layers: Vec<CaddLayer>,
    pub domains: Vec<Domain>,
    pub metadata: Vec<(String, String)>,
    pub crs: Option<Crs>,
    pub heights: Option<Heights>,
    /// The objects or the attributes hold something that a reader of version 1 would misread.
    pub needs_version_2: bool,
}

impl Description {
    /// Whether the module is part of the description, or of a layer that it describes.
    pub(crate) fn accounts_for(&self, module: &str) -> bool {
        let suffix = module.get(2..);
        [LAYERS.name, FIELDS.name, CADD_LAYERS.name, ITEMS.name].contains(&module)
            || self.layers.iter().any(|layer| layer.module.get(2..) == suffix)
            || self.cadd_layers.iter().any(|layer| Some(layer.suffix.as_str()) == suffix)
            // A transfer without layers still has the modules that the profile requires.
            || (self.layers.is_empty() && module.ends_with("01"))
    }

    /// Each named as its module. They are of the lowest version that will do, which most readers know.
    pub(crate) fn tables(&self) -> Vec<Table> {
        let has_new_unit = (self.heights).is_some_and(|heights| !heights.unit.is_in_version_1());
        let mut tables = vec![self.layer_table(), self.field_table()];
        let mut version = "1";
        if self.needs_version_2 || has_new_unit || !self.cadd_layers.is_empty() {
            version = "2";
            tables.push(self.cadd_layer_table());
        }
        let mut items = self.item_table();
        // Last, so that a module which has lost its end is not believed.
        push(&mut items, ["VERSION", "", "", version]);
        tables.push(items);
        tables
    }

    fn layer_table(&self) -> Table {
        let mut table = LAYERS.table();
        for DescribedLayer { module, schema, .. } in &self.layers {
            let geometry = match schema.geometry {
                Some(geometry) => geometry.code().to_string(),
                None => String::new(),
            };
            let has_crs = if schema.crs.is_some() { "Y" } else { "N" };
            push(&mut table, [module, &schema.name, &geometry, has_crs]);
        }
        table
    }

    fn field_table(&self) -> Table {
        let mut table = FIELDS.table();
        for layer in &self.layers {
            for (field, label) in layer.schema.fields.iter().zip(&layer.labels) {
                let cells = [
                    &layer.module,
                    label,
                    &field.name,
                    field.kind.name(),
                    field.subtype.name(),
                    &field.width.to_string(),
                    &field.precision.to_string(),
                    field.alias.as_deref().unwrap_or(""),
                    field.domain.as_deref().unwrap_or(""),
                ];
                push(&mut table, cells);
            }
        }
        table
    }

    fn cadd_layer_table(&self) -> Table {
        let mut table = CADD_LAYERS.table();
        for layer in &self.cadd_layers {
            push(&mut table, [&layer.suffix, &layer.module, &layer.name]);
        }
        table
    }

    fn item_table(&self) -> Table {
        let mut table = ITEMS.table();
        for domain in &self.domains {
            let form = FORMS.iter().find(|(form, _)| *form == domain.form);
            let form = form.map_or("", |(_, name)| name);
            let name = domain.name.as_str();
            push(
                &mut table,
                [form, name, domain.kind.name(), &domain.description],
            );
            for (code, meaning) in domain.codes.iter() {
                push(&mut table, ["CODE", name, code, meaning]);
            }
        }
        for (key, value) in &self.metadata {
            push(&mut table, ["METADATA", "", key, value]);
        }
        match &self.crs {
            Some(Crs::Epsg(code)) => push(&mut table, ["CRS", "", "EPSG", &code.to_string()]),
            Some(Crs::Wkt(wkt)) => push(&mut table, ["CRS", "", "WKT", wkt]),
            None => {}
        }
        if let Some(Heights { unit, axis }) = self.heights {
            let [scale, origin] = [axis.scale, axis.origin].map(|number| number.to_string());
            push(&mut table, ["HEIGHTS", &unit.to_string(), &scale, &origin]);
        }
        table
    }

    /// `None` for a transfer that has none, or one that cannot be trusted.
    pub(crate) fn read(transfer: &Transfer<'_>, findings: &mut Findings) -> Option<Self> {
        let file = (LAYERS.file_in(transfer))
            .or_else(|| FIELDS.file_in(transfer))
            .or_else(|| ITEMS.file_in(transfer))?;
        let description = Self::parse(transfer);
        if description.is_none() {
            let message = message!(
                "the description of the layers is damaged, or from a later Arpent, so each module is a layer"
            );
            findings.push(Finding::new(Code::LAYERS_NOT_RESTORED, message).in_file(file));
        }
        description
    }

    fn parse(transfer: &Transfer<'_>) -> Option<Self> {
        let mut description = Self::default();
        let mut items = ITEMS.rows(transfer)?;
        let [kind, _, _, version] = items.pop()?;
        match (kind.as_str(), version.as_str()) {
            ("VERSION", "1") => {}
            ("VERSION", "2") => {
                for [suffix, module, name] in CADD_LAYERS.rows(transfer)? {
                    description.cadd_layers.push(CaddLayer {
                        suffix,
                        module,
                        name,
                    });
                }
            }
            _ => return None,
        }
        for item in items {
            description.add_item(item)?;
        }
        for layer in LAYERS.rows(transfer)? {
            description.add_layer(layer)?;
        }
        for field in FIELDS.rows(transfer)? {
            description.add_field(field)?;
        }
        Some(description)
    }

    fn add_item(&mut self, [kind, name, key, value]: [String; 4]) -> Option<()> {
        match (kind.as_str(), key.as_str()) {
            ("CRS", "EPSG") => self.crs = Some(Crs::Epsg(value.parse().ok()?)),
            ("CRS", _) => self.crs = Some(Crs::Wkt(value)),
            ("HEIGHTS", _) => {
                self.heights = Some(Heights {
                    unit: HeightUnit::named(&name)?,
                    axis: Axis::new(key.parse().ok()?, value.parse().ok()?),
                });
            }
            ("METADATA", _) => self.metadata.push((key, value)),
            ("CODE", _) => self.domains.last_mut()?.codes.to_mut().push((key, value)),
            _ => {
                let &(form, _) = FORMS.iter().find(|(_, name)| *name == kind)?;
                self.domains.push(Domain {
                    name,
                    description: value,
                    kind: FieldType::named(&key)?,
                    form,
                    codes: Codes::default(),
                });
            }
        }
        Some(())
    }

    fn add_layer(&mut self, [module, name, geometry, has_crs]: [String; 4]) -> Option<()> {
        let mut schema = Schema {
            name,
            ..Schema::default()
        };
        if !geometry.is_empty() {
            schema.geometry = Some(GeometryType::from_code(geometry.parse().ok()?)?);
        }
        if has_crs == "Y" {
            schema.crs = self.crs.clone();
        }
        self.layers.push(DescribedLayer {
            module,
            schema,
            labels: Vec::new(),
        });
        Some(())
    }

    fn add_field(&mut self, row: [String; 9]) -> Option<()> {
        let [
            module,
            label,
            name,
            kind,
            subtype,
            width,
            precision,
            alias,
            domain,
        ] = row;
        let unless_empty = |text: String| (!text.is_empty()).then_some(text);
        let layer = self
            .layers
            .iter_mut()
            .find(|layer| layer.module == module)?;
        layer.schema.fields.push(Field {
            name,
            kind: FieldType::named(&kind)?,
            subtype: FieldSubtype::named(&subtype)?,
            width: width.parse().ok()?,
            precision: precision.parse().ok()?,
            alias: unless_empty(alias),
            domain: unless_empty(domain),
        });
        layer.labels.push(label);
        Some(())
    }
}
