//! Default styles, where QGIS keeps them.

use rusqlite::Connection;

use super::catalog::Catalog;
use super::table::Table;
use crate::geopackage::STYLE_TABLE;
use crate::geopackage::sql::Outcome;

/// How QGIS is to draw a layer.
pub(crate) struct Style {
    pub layer: String,
    pub title: String,
    pub qml: String,
}

const COLUMNS: &str = "id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), \
    f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), \
    styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), \
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now'))";

pub(super) fn add(
    styles: &[Style],
    tables: &[Table<'_>],
    database: &Connection,
    catalog: &Catalog<'_>,
) -> Outcome<()> {
    let find = |name: &str| {
        tables
            .iter()
            .find(|table| table.name().eq_ignore_ascii_case(name))
    };
    // A transfer that was written from a GeoPackage may bring the styles that it had.
    if styles.is_empty() || find(STYLE_TABLE).is_some() {
        return Ok(());
    }
    database.execute_batch(&format!("CREATE TABLE {STYLE_TABLE} ({COLUMNS})"))?;
    let mut insert = database.prepare(&format!(
        "INSERT INTO {STYLE_TABLE} VALUES (NULL, '', '', ?, ?, 'arpent', ?, '', 1, ?, '', NULL, ?)"
    ))?;
    for style in styles {
        let column = find(&style.layer).and_then(|table| table.geometry_column.as_deref());
        insert.execute((
            &style.layer,
            column.unwrap_or(""),
            &style.qml,
            &style.title,
            catalog.timestamp,
        ))?;
    }
    catalog.add_table(STYLE_TABLE, styles.len() as u64)
}
