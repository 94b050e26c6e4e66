//! Aliases and domains, in the tables of the Schema extension.

use rusqlite::Connection;

use super::catalog::Catalog;
use crate::dataset::Dataset;
use crate::diag::message;
use crate::geopackage::columns::{JSON_MIME_TYPE, holds_json};
use crate::geopackage::domain_description_name;
use crate::geopackage::sql::Outcome;
use crate::model::{Domain, DomainForm, Schema};

pub(super) fn describe(
    dataset: &Dataset,
    database: &Connection,
    catalog: &mut Catalog<'_>,
) -> Outcome<()> {
    let mut written = Vec::new();
    for domain in &dataset.domains {
        let mut fields = dataset.layers.iter().flat_map(|layer| &layer.schema.fields);
        if !fields.any(|field| field.domain.as_ref() == Some(&domain.name)) {
            continue;
        }
        if add_domain(domain, database)? {
            written.push(domain.name.as_str());
        } else {
            catalog.warn(message!(
                "the domain {name} is left out, as a GeoPackage cannot state it",
                name = domain.name
            ));
        }
    }
    for layer in &dataset.layers {
        describe_fields(&layer.schema, &written, database)?;
    }
    Ok(())
}

fn describe_fields(schema: &Schema, domains: &[&str], database: &Connection) -> Outcome<()> {
    let mut insert =
        database.prepare("INSERT INTO gpkg_data_columns VALUES (?, ?, ?, ?, NULL, ?, ?)")?;
    for (index, field) in schema.fields.iter().enumerate() {
        let title = field.alias.as_deref();
        // GDAL takes the alias from the name, which cannot be repeated in a table. A title can.
        let is_repeated = schema.fields[..index]
            .iter()
            .any(|other| other.alias == field.alias);
        let name = if is_repeated { None } else { title };
        let mime_type = holds_json(field).then_some(JSON_MIME_TYPE);
        let domain = field
            .domain
            .as_deref()
            .filter(|name| domains.contains(name));
        if title.is_some() || mime_type.is_some() || domain.is_some() {
            insert.execute((&schema.name, &field.name, name, title, mime_type, domain))?;
        }
    }
    Ok(())
}

/// False if it has no form in a GeoPackage.
fn add_domain(domain: &Domain, database: &Connection) -> Outcome<bool> {
    let mut insert = database.prepare(
        "INSERT OR IGNORE INTO gpkg_data_column_constraints (constraint_name, constraint_type, value, description)
         VALUES (?, ?, ?, nullif(?, ''))",
    )?;
    match (domain.form, &domain.codes[..]) {
        (DomainForm::Coded, [_, ..]) => {
            if !domain.description.is_empty() {
                insert.execute((
                    domain_description_name(&domain.name),
                    "enum",
                    "",
                    &domain.description,
                ))?;
            }
            for (code, meaning) in domain.codes.iter() {
                insert.execute((&domain.name, "enum", code, meaning))?;
            }
        }
        (DomainForm::Glob, [(pattern, _)]) => {
            insert.execute((&domain.name, "glob", pattern, &domain.description))?;
        }
        (DomainForm::Range, [(min, min_rule), (max, max_rule)]) => {
            let (Some(min), Some(max)) = (bound(min, f64::NEG_INFINITY), bound(max, f64::INFINITY))
            else {
                return Ok(false);
            };
            database.execute(
                "INSERT INTO gpkg_data_column_constraints
                 VALUES (?, 'range', NULL, ?, ? = 'inclusive', ?, ? = 'inclusive', nullif(?, ''))",
                (
                    &domain.name,
                    min,
                    min_rule,
                    max,
                    max_rule,
                    &domain.description,
                ),
            )?;
        }
        _ => return Ok(false),
    }
    Ok(true)
}

/// `None` for a date.
fn bound(text: &str, unbounded: f64) -> Option<f64> {
    if text.is_empty() {
        return Some(unbounded);
    }
    text.parse().ok()
}
