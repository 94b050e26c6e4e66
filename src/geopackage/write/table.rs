//! The table of one layer, with its indexes and the triggers that keep them true when it is edited.

use std::collections::BTreeSet;

use rusqlite::Connection;

use super::catalog::{Catalog, Extension};
use crate::dataset::Layer;
use crate::geopackage::columns::{geometry_name, is_curved, sql_type};
use crate::geopackage::sql::{Outcome, identifier};
use crate::model::{Batch, Geometry, GeometryKind, GeometryType, Relationship, unique_name};

/// The fields by which objects are looked up and joined.
const INDEXED_FIELDS: [&str; 6] = [
    Relationship::KEY,
    Relationship::CHILD_KEY,
    Relationship::PARENT_KEY,
    "OWNER_UID",
    "ID",
    "IDU",
];

pub(super) struct Table<'t> {
    pub layer: &'t Layer,
    pub fid_column: String,
    pub geometry_column: Option<String>,
    pub srs_id: i32,
}

/// What the geometries of a layer turned out to be.
#[derive(Default)]
pub(super) struct Shapes {
    any_has_z: bool,
    any_lacks_z: bool,
    curved_types: BTreeSet<&'static str>,
}

impl Shapes {
    pub(super) fn add(&mut self, batch: &Batch, row: usize) {
        let Some(found) = batch.geometry_type(row) else {
            return;
        };
        self.any_has_z |= found.has_z;
        self.any_lacks_z |= !found.has_z;
        if (is_curved(found.kind) || found.kind == GeometryKind::Collection)
            && let Some(geometry) = batch.geometry(row)
        {
            self.add_curves(&geometry);
        }
    }

    fn add_curves(&mut self, geometry: &Geometry) {
        if is_curved(geometry.kind()) {
            self.curved_types.insert(geometry_name(geometry.kind()));
        }
        if let Geometry::Parts(_, parts) = geometry {
            parts.iter().for_each(|part| self.add_curves(part));
        }
    }

    /// Whether heights are prohibited (0), mandatory (1) or optional (2).
    fn z_rule(&self, declared: GeometryType) -> u8 {
        match declared.has_z {
            false if !self.any_has_z => 0,
            true if !self.any_lacks_z => 1,
            _ => 2,
        }
    }
}

impl<'t> Table<'t> {
    pub(super) fn new(layer: &'t Layer, srs_id: i32) -> Self {
        let free_name = |wanted| unique_name(wanted, |name| layer.schema.position(name).is_some());
        Self {
            layer,
            fid_column: free_name("fid"),
            geometry_column: layer.schema.geometry.map(|_| free_name("geom")),
            srs_id,
        }
    }

    pub(super) fn name(&self) -> &str {
        &self.layer.schema.name
    }

    pub(super) fn column_count(&self) -> usize {
        1 + usize::from(self.geometry_column.is_some()) + self.layer.schema.fields.len()
    }

    pub(super) fn rtree_name(&self) -> Option<String> {
        Some(format!(
            "rtree_{}_{}",
            self.name(),
            self.geometry_column.as_ref()?
        ))
    }

    /// Its R-tree is left without a root, for [`rtree::pack`](super::rtree::pack) to fill.
    pub(super) fn create(&self, database: &Connection) -> Outcome<()> {
        let schema = &self.layer.schema;
        let column = |name, kind: &str| format!("{} {kind}", identifier(name));
        let mut columns = vec![column(
            &self.fid_column,
            "INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL",
        )];
        if let (Some(name), Some(geometry)) = (&self.geometry_column, schema.geometry) {
            columns.push(column(name, geometry_name(geometry.kind)));
        }
        for field in &schema.fields {
            columns.push(column(&field.name, &sql_type(field)));
        }
        let name = identifier(self.name());
        database.execute_batch(&format!("CREATE TABLE {name} ({})", columns.join(", ")))?;
        if let Some(tree) = self.rtree_name() {
            database.execute_batch(&format!(
                "CREATE VIRTUAL TABLE {} USING rtree(id, minx, maxx, miny, maxy); DELETE FROM {}",
                identifier(&tree),
                identifier(&format!("{tree}_node"))
            ))?;
        }
        Ok(())
    }

    pub(super) fn finish(
        &self,
        shapes: &Shapes,
        database: &Connection,
        catalog: &Catalog<'_>,
    ) -> Outcome<()> {
        self.index_fields(database)?;
        catalog.add_table(self.name(), self.layer.len)?;
        let (Some(column), Some(declared), Some(tree)) = (
            &self.geometry_column,
            self.layer.schema.geometry,
            self.rtree_name(),
        ) else {
            return Ok(());
        };
        catalog.set_features(self.name(), self.layer.extent, self.srs_id)?;
        let type_name = geometry_name(declared.kind);
        database.execute(
            "INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, ?, 0)",
            (
                self.name(),
                column,
                type_name,
                self.srs_id,
                shapes.z_rule(declared),
            ),
        )?;
        let mut curved_types = shapes.curved_types.clone();
        if is_curved(declared.kind) {
            curved_types.insert(type_name);
        }
        for name in curved_types {
            catalog.declare(Extension::Curve(name), self.name(), Some(column))?;
        }
        catalog.declare(Extension::RTree, self.name(), Some(column))?;
        Ok(database.execute_batch(&self.rtree_triggers(&tree, column))?)
    }

    fn index_fields(&self, database: &Connection) -> Outcome<()> {
        for field in INDEXED_FIELDS {
            if self.layer.schema.position(field).is_some() {
                // With the field last, "A_OWNER" and "UID" would get the name of "A" and "OWNER_UID".
                let index = identifier(&format!("idx_{field}_of_{}", self.name()));
                let table = identifier(self.name());
                database.execute_batch(&format!("CREATE INDEX {index} ON {table} ({field})"))?;
            }
        }
        Ok(())
    }

    /// Those that the standard prescribes, under its names.
    fn rtree_triggers(&self, tree: &str, geometry_column: &str) -> String {
        let table = identifier(self.name());
        let index = identifier(tree);
        let fid = identifier(&self.fid_column);
        let geom = identifier(geometry_column);
        let has_shape = format!("(NEW.{geom} NOT NULL AND NOT ST_IsEmpty(NEW.{geom}))");
        let lacks_shape = format!("(NEW.{geom} IS NULL OR ST_IsEmpty(NEW.{geom}))");
        let reshaped = format!("UPDATE OF {geom} ON {table} WHEN OLD.{fid} = NEW.{fid}");
        let renumbered = format!("UPDATE ON {table} WHEN OLD.{fid} != NEW.{fid}");
        let add = format!(
            "INSERT OR REPLACE INTO {index} VALUES \
             (NEW.{fid}, ST_MinX(NEW.{geom}), ST_MaxX(NEW.{geom}), ST_MinY(NEW.{geom}), ST_MaxY(NEW.{geom}));"
        );
        let remove = format!("DELETE FROM {index} WHERE id = OLD.{fid};");
        let remove_both = format!("DELETE FROM {index} WHERE id IN (OLD.{fid}, NEW.{fid});");
        let trigger = |suffix: &str, event: String, action: &str| {
            let name = identifier(&format!("{tree}_{suffix}"));
            format!("CREATE TRIGGER {name} AFTER {event} BEGIN {action} END;")
        };
        [
            trigger(
                "insert",
                format!("INSERT ON {table} WHEN {has_shape}"),
                &add,
            ),
            trigger("update1", format!("{reshaped} AND {has_shape}"), &add),
            trigger("update2", format!("{reshaped} AND {lacks_shape}"), &remove),
            trigger(
                "update3",
                format!("{renumbered} AND {has_shape}"),
                &format!("{remove} {add}"),
            ),
            trigger(
                "update4",
                format!("{renumbered} AND {lacks_shape}"),
                &remove_both,
            ),
            trigger(
                "delete",
                format!("DELETE ON {table} WHEN OLD.{geom} NOT NULL"),
                &remove,
            ),
        ]
        .concat()
    }
}
