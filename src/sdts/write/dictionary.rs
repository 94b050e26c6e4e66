//! The data dictionary (§4.1). Each attribute module is its own authority, since two layers may use one label for
//! different things.

use super::attributes::Columns;
use super::module::{Encoding, ModuleWriter};
use crate::model::{Domain, DomainForm, Field};
use crate::sdts::extension::values;

const SOURCE: &str = "The schema of the source data";

/// DDDF, DDOM and DDSH.
pub(super) fn modules<'e>(
    all_columns: &[Columns],
    domains: &[Domain],
    encoding: &'e Encoding,
) -> [ModuleWriter<'e>; 3] {
    let table = |tag, subfields| ModuleWriter::table(tag, subfields, encoding);
    let mut definitions = table(b"DDDF", "EORA EALB SRCE DFIN AUTH ADSC");
    let mut values = table(b"DDOM", "ATLB AUTH ATYP ADVF ADMU RAVA DVAL DVDF");
    let mut schemas = table(b"DDSH", "NAME TYPE ETLB EUTH ATLB AUTH FMT UNIT MXLN:I KEY");
    for columns in all_columns {
        let module = columns.module.as_str();
        let entity = columns.schema.name.as_str();
        let producer = format!("The producer of {entity}");
        let meaning = format!("A feature of {entity}");
        definitions.row(&["ENT", entity, SOURCE, &meaning, module, &producer]);
        let extras: Vec<Field> = columns.extras.iter().copied().map(extra_field).collect();
        let fields = columns.schema.fields.iter().chain(&extras);
        for (field, label) in fields.zip(columns.all_labels()) {
            let meaning = field.alias.as_ref().unwrap_or(&field.name);
            definitions.row(&["ATT", label, SOURCE, meaning, module, &producer]);
            let format = values::format(field.kind);
            let width = match field.width {
                0 => String::new(),
                width => width.to_string(),
            };
            schemas.row(&[
                module, "ATPR", entity, module, label, module, format, "", &width, "NOKEY",
            ]);
            let domain = domains
                .iter()
                .find(|domain| Some(&domain.name) == field.domain.as_ref());
            for entry in entries(format, domain) {
                values.row(&[
                    label,
                    module,
                    entry.kind,
                    format,
                    "",
                    entry.role,
                    entry.value,
                    entry.meaning,
                ]);
            }
        }
    }
    [definitions, values, schemas]
}

fn extra_field(label: &str) -> Field {
    Field {
        alias: Some("Kept for Arpent, to restore the feature".into()),
        ..Field::text(label)
    }
}

/// What a record of DDOM says of its attribute.
#[derive(Default)]
struct Entry<'d> {
    kind: &'static str,
    role: &'static str,
    value: &'d str,
    meaning: &'d str,
}

/// At least one.
fn entries<'d>(format: &str, domain: Option<&'d Domain>) -> Vec<Entry<'d>> {
    let plain_kind = match format {
        "I" => "INTEGER",
        "R" => "REAL",
        _ => "GR-CHARS",
    };
    let mut entries = Vec::new();
    let codes = domain.map_or(&[][..], |domain| &domain.codes);
    for (index, (value, meaning)) in codes.iter().enumerate() {
        let (kind, role) = match domain.map(|domain| domain.form) {
            Some(DomainForm::Coded) => ("ENUMERATED", "VALUE"),
            Some(DomainForm::Range) if index == 0 => (plain_kind, "MIN"),
            Some(DomainForm::Range) => (plain_kind, "MAX"),
            Some(DomainForm::Glob) | None => break,
        };
        let is_non_finite = format == "R" && !value.parse().is_ok_and(f64::is_finite);
        if !value.is_empty() && !is_non_finite {
            entries.push(Entry {
                kind,
                role,
                value,
                meaning,
            });
        }
    }
    if entries.is_empty() {
        entries.push(Entry {
            kind: plain_kind,
            ..Entry::default()
        });
    }
    entries
}
