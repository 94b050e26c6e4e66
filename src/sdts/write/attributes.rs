//! A layer's attribute module: one record for each feature.

use foldhash::HashSet;

use super::features::{Feature, Row};
use super::module::{Count, Encoding, ModuleWriter};
use crate::iso8211::{Description, UNIT_END};
use crate::model::{Batch, FieldType, Schema, Value, unique_name};
use crate::sdts::extension::{LABEL_TEXT, NON_FINITE, SHAPE, STYLE, values};
use crate::sdts::profile::{PRIMARY, type_name};

/// Fields that decoders give to every object, and whose namesake GDAL's would lose.
const RESERVED: [&str; 7] = ["RCID", "SNID", "ENID", STYLE, SHAPE, LABEL_TEXT, NON_FINITE];

/// The columns that a layer needs beside its fields.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Extras {
    pub has_style: bool,
    pub has_shape: bool,
    pub has_text: bool,
    pub has_non_finite: bool,
}

pub(super) fn is_non_finite(value: Value<'_>) -> bool {
    matches!(value, Value::Real(real) if !real.is_finite())
}

pub(super) struct Columns {
    pub schema: Schema,
    pub module: String,
    /// For each field.
    pub labels: Vec<String>,
    /// The labels that follow those.
    pub extras: Vec<&'static str>,
}

impl Columns {
    pub(super) fn new(schema: &Schema, extras: Extras, module: String) -> Self {
        let mut taken: HashSet<String> = RESERVED.map(str::to_owned).into_iter().collect();
        let mut labels = Vec::new();
        for field in &schema.fields {
            let is_taken = |label: &str| taken.contains(&label.to_ascii_uppercase());
            let label = unique_name(&plain_label(&field.name), is_taken);
            taken.insert(label.to_ascii_uppercase());
            labels.push(label);
        }
        let candidates = [
            (STYLE, extras.has_style),
            // A field cannot be without subfields.
            (SHAPE, extras.has_shape || labels.is_empty()),
            (LABEL_TEXT, extras.has_text),
            (NON_FINITE, extras.has_non_finite),
        ];
        let needed = candidates.into_iter().filter(|&(_, is_needed)| is_needed);
        Self {
            schema: schema.clone(),
            module,
            labels,
            extras: needed.map(|(label, _)| label).collect(),
        }
    }

    pub(super) fn all_labels(&self) -> impl Iterator<Item = &str> {
        let own = self.labels.iter().map(String::as_str);
        own.chain(self.extras.iter().copied())
    }

    pub(super) fn empty_module<'e>(&self, encoding: &'e Encoding) -> ModuleWriter<'e> {
        let own = self.schema.fields.iter().map(|field| field.kind);
        let kinds = own.chain(self.extras.iter().map(|_| FieldType::Text));
        let formats: Vec<&str> = kinds.map(values::format).collect();
        let fields = [
            encoding.ids(&PRIMARY, type_name(&PRIMARY), Count::One, ""),
            Description {
                tag: *b"ATTP",
                name: "Primary Attributes",
                labels: self.all_labels().collect::<Vec<_>>().join("!"),
                formats: format!("({})", formats.join(",")),
            },
        ];
        ModuleWriter::new(&self.module, &fields, encoding)
    }

    /// The module of a plain table.
    pub(super) fn module_of<'e>(&self, batch: &Batch, encoding: &'e Encoding) -> ModuleWriter<'e> {
        let mut module = self.empty_module(encoding);
        for index in 0..batch.len() {
            let row = Row {
                batch,
                index,
                fid: index,
            };
            self.add(row, None, &mut module);
        }
        module
    }

    pub(super) fn add(
        &self,
        row: Row<'_>,
        feature: Option<&Feature>,
        module: &mut ModuleWriter<'_>,
    ) {
        module.start(&[]);
        let out = module.field(b"ATTP");
        let mut non_finite = Vec::new();
        for (column, field) in self.schema.fields.iter().enumerate() {
            let value = row.batch.get(row.index, column);
            if is_non_finite(value) {
                non_finite.push(format!("{}={value}", self.labels[column]));
            } else {
                values::encode(value, field.kind, out);
            }
            out.push(UNIT_END);
        }
        let non_finite = non_finite.join(" ");
        for &label in &self.extras {
            let text = match label {
                STYLE => row.batch.style(row.index),
                SHAPE => feature.and_then(|feature| unless_empty(&feature.outline)),
                LABEL_TEXT => feature.and_then(Feature::loose_text),
                _ => unless_empty(&non_finite),
            };
            values::encode(text.into(), FieldType::Text, out);
            out.push(UNIT_END);
        }
        out.pop();
    }
}

fn unless_empty(text: &str) -> Option<&str> {
    (!text.is_empty()).then_some(text)
}

/// The nearest to a field's name that ISO 8211 allows.
fn plain_label(name: &str) -> String {
    let is_allowed = |character: char| character.is_ascii_graphic() && !"!*\\".contains(character);
    let plain = name.replace(|character| !is_allowed(character), "_");
    // In PAID a label follows a number, which a digit would seem to continue.
    if plain.starts_with(|first: char| !first.is_ascii_digit()) {
        plain
    } else {
        format!("_{plain}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Field;

    #[test]
    fn labels_are_plain_and_distinct() {
        let schema = Schema {
            fields: ["rcid", "a b", "a*b", "1é", ""].map(Field::text).into(),
            ..Schema::default()
        };
        let columns = Columns::new(&schema, Extras::default(), "AP01".to_owned());
        assert_eq!(columns.labels, ["rcid_2", "a_b", "a_b_2", "_1_", "_"]);
    }
}
