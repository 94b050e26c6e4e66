//! A layer's attribute module: one record for each feature.

use foldhash::HashSet;

use super::features::{Feature, Role};
use super::module::{Encoding, ModuleWriter};
use crate::iso8211::{Description, UNIT_END};
use crate::model::{FieldType, Table, Value, unique_name};
use crate::sdts::extension::{LABEL_TEXT, SHAPE, STYLE, values};
use crate::sdts::profile::PRIMARY;

/// Fields that decoders give to every object, and whose namesake GDAL's would lose.
const RESERVED: [&str; 6] = ["RCID", "SNID", "ENID", STYLE, SHAPE, LABEL_TEXT];

pub(crate) struct Columns<'t> {
    pub table: &'t Table,
    pub module: String,
    /// For each field.
    pub labels: Vec<String>,
    /// Those of `STYLE`, `SHAPE` and `LABEL_TEXT` that follow the fields.
    pub extras: Vec<&'static str>,
}

fn loose_text(feature: &Feature) -> Option<&str> {
    match &feature.role {
        Role::Label(label) if label.field.is_none() => Some(&label.text),
        _ => None,
    }
}

impl<'t> Columns<'t> {
    pub(crate) fn of(table: &'t Table, features: &[Feature], module: String) -> Self {
        let mut taken: HashSet<String> = RESERVED.map(str::to_owned).into_iter().collect();
        let label = |name: &str| {
            let is_fit =
                |character: char| character.is_ascii_graphic() && !"!*\\".contains(character);
            let plain: String = name
                .chars()
                .map(|character| if is_fit(character) { character } else { '_' })
                .collect();
            // In PAID a label follows a number, which a digit would seem to continue.
            let plain = if plain.starts_with(|first: char| !first.is_ascii_digit()) {
                plain
            } else {
                format!("_{plain}")
            };
            let label = unique_name(&plain, |label| taken.contains(&label.to_ascii_uppercase()));
            taken.insert(label.to_ascii_uppercase());
            label
        };
        let labels: Vec<String> = table
            .schema
            .fields
            .iter()
            .map(|field| field.name.as_str())
            .map(label)
            .collect();
        let extras = [
            (
                STYLE,
                (0..table.rows.len()).any(|row| table.rows.style(row).is_some()),
            ),
            (
                SHAPE,
                labels.is_empty() || features.iter().any(|feature| !feature.outline.is_empty()),
            ),
            (
                LABEL_TEXT,
                features.iter().any(|feature| loose_text(feature).is_some()),
            ),
        ];
        Self {
            table,
            module,
            labels,
            extras: extras
                .into_iter()
                .filter(|extra| extra.1)
                .map(|extra| extra.0)
                .collect(),
        }
    }

    pub(crate) fn write<'e>(
        &self,
        features: &[Feature],
        encoding: &'e Encoding,
    ) -> ModuleWriter<'e> {
        let Table { schema, rows } = self.table;
        let labels: Vec<&str> = self
            .labels
            .iter()
            .map(String::as_str)
            .chain(self.extras.iter().copied())
            .collect();
        let kinds = schema
            .fields
            .iter()
            .map(|field| field.kind)
            .chain(self.extras.iter().map(|_| FieldType::Text));
        let formats: Vec<&str> = kinds.clone().map(values::format).collect();
        let own = Description {
            tag: *b"ATTP",
            name: "Primary Attributes",
            labels: labels.join("!"),
            formats: format!("({})", formats.join(",")),
        };
        let mut module = ModuleWriter::new(
            &self.module,
            &[encoding.ids(&PRIMARY, "Attribute Primary", false, &[]), own],
            encoding,
        );
        for row in 0..rows.len() {
            let extra = |&label: &&str| match label {
                STYLE => rows.style(row),
                SHAPE => features
                    .get(row)
                    .map(|feature| feature.outline.as_str())
                    .filter(|text| !text.is_empty()),
                _ => loose_text(&features[row]),
            };
            let own = (0..schema.fields.len()).map(|column| rows.get(row, column));
            module.start(&[]);
            let out = module.field(b"ATTP");
            for (value, kind) in own
                .chain(self.extras.iter().map(extra).map(Value::from))
                .zip(kinds.clone())
            {
                values::encode(value, kind, out);
                out.push(UNIT_END);
            }
            out.pop();
        }
        module
    }
}
