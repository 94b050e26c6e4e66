//! Relationships, in the Related Tables extension.
//!
//! It wants one mapping table for each pair of layers, with columns of its own naming, so a link table cannot
//! serve. Each mapping table is an unlisted copy that triggers keep up to date. A view would cost less, but
//! once its link table was deleted SQLite would refuse to alter any table of the file.

use rusqlite::Connection;

use super::catalog::{Catalog, Extension};
use super::table::Table;
use crate::dataset::Dataset;
use crate::geopackage::MAPPING_PREFIX;
use crate::geopackage::sql::{Outcome, identifier};
use crate::model::Relationship;

const KEY: &str = Relationship::KEY;
const CHILD_KEY: &str = Relationship::CHILD_KEY;
const PARENT_KEY: &str = Relationship::PARENT_KEY;

const CREATE: &str = "CREATE TABLE gpkgext_relations (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    base_table_name TEXT NOT NULL,
    base_primary_column TEXT NOT NULL DEFAULT 'id',
    related_table_name TEXT NOT NULL,
    related_primary_column TEXT NOT NULL DEFAULT 'id',
    relation_name TEXT NOT NULL,
    mapping_table_name TEXT NOT NULL UNIQUE
)";

pub(super) fn add(
    dataset: &Dataset,
    tables: &[Table<'_>],
    database: &Connection,
    catalog: &Catalog<'_>,
) -> Outcome<()> {
    let find = |name: &str, key: &str| {
        let has_key = |table: &&Table<'_>| table.layer.schema.position(key).is_some();
        tables
            .iter()
            .find(|table| table.name() == name)
            .filter(has_key)
    };
    let mut is_created = false;
    for (name, relationship) in &dataset.relationships {
        let (Some(links), Some(_), Some(child), Some(_)) = (
            find(&relationship.table, CHILD_KEY),
            find(&relationship.table, PARENT_KEY),
            find(&relationship.child_layer, KEY),
            find(&relationship.parent_layer, KEY),
        ) else {
            continue;
        };
        if !is_created {
            database.execute_batch(CREATE)?;
            catalog.declare(Extension::RelatedTables, "gpkgext_relations", None)?;
            is_created = true;
        }
        let mapping = format!("{MAPPING_PREFIX}{name}");
        let sharers = dataset
            .relationships
            .iter()
            .filter(|(_, other)| other.table == relationship.table);
        database.execute_batch(&create_mapping(&mapping, links))?;
        database.execute_batch(&fill_mapping(
            &mapping,
            links,
            relationship,
            sharers.count() > 1,
        ))?;
        let kind = match child.geometry_column {
            Some(_) => "features",
            None => "attributes",
        };
        database.execute(
            "INSERT INTO gpkgext_relations VALUES (NULL, ?, ?, ?, ?, ?, ?)",
            (
                &relationship.parent_layer,
                KEY,
                &relationship.child_layer,
                KEY,
                kind,
                &mapping,
            ),
        )?;
        catalog.declare(Extension::RelatedTables, &mapping, None)?;
    }
    Ok(())
}

/// A row has the id of its link.
fn create_mapping(name: &str, links: &Table<'_>) -> String {
    let mapping = identifier(name);
    let fid = identifier(&links.fid_column);
    let add = format!(
        "INSERT OR REPLACE INTO {mapping} SELECT NEW.{fid}, NEW.{PARENT_KEY}, NEW.{CHILD_KEY} \
         WHERE NEW.{PARENT_KEY} NOT NULL AND NEW.{CHILD_KEY} NOT NULL;"
    );
    let remove = format!("DELETE FROM {mapping} WHERE id = OLD.{fid};");
    let trigger = |event: &str, action: &str| {
        let name = identifier(&format!("{name}_{event}"));
        format!(
            "CREATE TRIGGER {name} AFTER {event} ON {} BEGIN {action} END;",
            identifier(links.name())
        )
    };
    [
        format!("CREATE TABLE {mapping} (id INTEGER PRIMARY KEY, base_id TEXT NOT NULL, related_id TEXT NOT NULL);"),
        trigger("insert", &add),
        trigger("update", &format!("{remove} {add}")),
        trigger("delete", &remove),
    ]
    .concat()
}

/// A link table that serves several pairs of layers gives each pair its own rows.
fn fill_mapping(
    name: &str,
    links: &Table<'_>,
    relationship: &Relationship,
    is_shared: bool,
) -> String {
    let condition = |key: &str, layer: &str| {
        if is_shared {
            format!("+{key} IN (SELECT {KEY} FROM {})", identifier(layer))
        } else {
            format!("+{key} NOT NULL")
        }
    };
    // The plus signs keep SQLite off the link table's indexes, so that rows come in the order of their ids.
    format!(
        "INSERT OR FAIL INTO {} SELECT {}, {PARENT_KEY}, {CHILD_KEY} FROM {} WHERE {} AND {}",
        identifier(name),
        identifier(&links.fid_column),
        identifier(links.name()),
        condition(CHILD_KEY, &relationship.child_layer),
        condition(PARENT_KEY, &relationship.parent_layer)
    )
}
