//! The domains that fields refer to.

use rusqlite::{Connection, OptionalExtension, Row};

use super::catalog::{Table, has_column};
use crate::geopackage::domain_description_name;
use crate::geopackage::sql::Outcome;
use crate::model::{Codes, Domain, DomainForm, FieldType};

pub(super) fn read(database: &Connection, tables: &[Table]) -> Outcome<Vec<Domain>> {
    let mut domains: Vec<Domain> = Vec::new();
    if !has_column(database, "gpkg_data_column_constraints", "value")? {
        return Ok(domains);
    }
    for field in tables.iter().flat_map(|table| &table.schema.fields) {
        if let Some(name) = &field.domain
            && !domains.iter().any(|known| known.name == *name)
            && let Some(domain) = domain(database, name, field.kind)?
        {
            domains.push(domain);
        }
    }
    Ok(domains)
}

/// A GeoPackage gives a domain no type, so it takes that of a field.
fn domain(database: &Connection, name: &str, kind: FieldType) -> Outcome<Option<Domain>> {
    let mut domain = Domain {
        name: name.to_owned(),
        description: String::new(),
        kind,
        form: DomainForm::Coded,
        codes: Codes::default(),
    };
    // The columns of a range are taken by position, since version 1.0 names them otherwise.
    let mut query = database.prepare(
        "SELECT * FROM gpkg_data_column_constraints WHERE constraint_name = ? ORDER BY rowid",
    )?;
    let mut rows = query.query([name])?;
    while let Some(row) = rows.next()? {
        let value = text(row, "value")?;
        let description = text(row, "description")?;
        match text(row, "constraint_type")?.as_str() {
            "range" => {
                domain.form = DomainForm::Range;
                domain.codes = vec![bound(row, 3)?, bound(row, 5)?].into();
                domain.description = description;
            }
            "glob" => {
                domain.form = DomainForm::Glob;
                domain.codes = vec![(value, String::new())].into();
                domain.description = description;
            }
            _ => domain.codes.to_mut().push((value, description)),
        }
    }
    let described = query_description(database, name)?;
    domain.description = described.unwrap_or(domain.description);
    Ok((!domain.codes.is_empty()).then_some(domain))
}

fn query_description(database: &Connection, name: &str) -> rusqlite::Result<Option<String>> {
    let query = "SELECT description FROM gpkg_data_column_constraints WHERE constraint_name = ?";
    database
        .query_row(query, [domain_description_name(name)], |row| {
            text(row, "description")
        })
        .optional()
}

fn text(row: &Row<'_>, column: &str) -> rusqlite::Result<String> {
    Ok(row.get::<_, Option<String>>(column)?.unwrap_or_default())
}

/// The next column says whether it is inclusive.
fn bound(row: &Row<'_>, column: usize) -> rusqlite::Result<(String, String)> {
    let value = match row.get::<_, Option<f64>>(column)? {
        Some(number) if number.is_finite() => number.to_string(),
        _ => String::new(),
    };
    let rule = match row.get(column + 1)? {
        Some(false) => "exclusive",
        _ => "inclusive",
    };
    Ok((value, rule.to_owned()))
}
