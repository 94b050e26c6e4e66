//! Fills the tables by which a GeoPackage describes itself.

use std::fmt::Write as _;

use quick_xml::escape::escape;
use rusqlite::Connection;

use crate::diag::{Message, message};
use crate::geopackage::METADATA_STANDARD;
use crate::geopackage::sql::{Outcome, identifier, literal};
use crate::model::{Bounds, Crs};
use crate::projection;

const UNDEFINED_CARTESIAN: i32 = -1;
/// Far above the codes of EPSG, which are their own ids.
const FIRST_CUSTOM_ID: i32 = 100_000;

#[derive(Clone, Copy)]
pub(super) enum Extension {
    Curve(&'static str),
    Metadata,
    RelatedTables,
    RTree,
    Schema,
}

pub(super) struct Catalog<'c> {
    database: &'c Connection,
    pub timestamp: &'c str,
    systems: Vec<(Crs, i32)>,
    warnings: Vec<Message>,
}

impl<'c> Catalog<'c> {
    pub(super) fn create(database: &'c Connection, timestamp: &'c str) -> Outcome<Self> {
        database.execute_batch(include_str!("catalog.sql"))?;
        let mut catalog = Self {
            database,
            timestamp,
            systems: Vec::new(),
            warnings: Vec::new(),
        };
        // Every GeoPackage must define WGS 84.
        catalog.srs_id(Some(&Crs::Epsg(4326)))?;
        catalog.declare(Extension::Schema, "gpkg_data_columns", None)?;
        catalog.declare(Extension::Schema, "gpkg_data_column_constraints", None)?;
        catalog.declare(Extension::Metadata, "gpkg_metadata", None)?;
        catalog.declare(Extension::Metadata, "gpkg_metadata_reference", None)?;
        Ok(catalog)
    }

    pub(super) fn warn(&mut self, warning: Message) {
        self.warnings.push(warning);
    }

    pub(super) fn into_warnings(self) -> Vec<Message> {
        self.warnings
    }

    /// Defines the system if it is new.
    pub(super) fn srs_id(&mut self, crs: Option<&Crs>) -> Outcome<i32> {
        let Some(crs) = crs else {
            return Ok(UNDEFINED_CARTESIAN);
        };
        if let Some(&(_, id)) = self.systems.iter().find(|(known, _)| known == crs) {
            return Ok(id);
        }
        let custom_id = FIRST_CUSTOM_ID + self.systems.len() as i32;
        let (id, organization, code) = match *crs {
            Crs::Epsg(code @ 1..100_000) => (code as i32, "EPSG", code),
            Crs::Epsg(code) => (custom_id, "EPSG", code),
            Crs::Wkt(_) => (custom_id, "NONE", custom_id as u32),
        };
        let definition = projection::definition(crs).unwrap_or_else(|| {
            self.warn(message!(
                "the definition of {crs} is not known, so only its code is written",
                crs
            ));
            "undefined"
        });
        let name = definition.split('"').nth(1).unwrap_or("unknown");
        self.database.execute(
            "INSERT INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)",
            (name, id, organization, code, definition),
        )?;
        self.systems.push((crs.clone(), id));
        Ok(id)
    }

    /// Lists a table as one of plain attributes, and keeps count of its rows from now on.
    pub(super) fn add_table(&self, name: &str, row_count: u64) -> Outcome<()> {
        self.database.execute(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier, last_change)
             VALUES (?1, 'attributes', ?1, ?2)",
            (name, self.timestamp),
        )?;
        self.database.execute(
            "INSERT INTO gpkg_ogr_contents VALUES (?, ?)",
            (name, row_count as i64),
        )?;
        // GDAL knows these triggers by name, and drops them while it adds many rows.
        for (event, change) in [("insert", "+ 1"), ("delete", "- 1")] {
            self.database.execute_batch(&format!(
                "CREATE TRIGGER {} AFTER {event} ON {} BEGIN \
                 UPDATE gpkg_ogr_contents SET feature_count = feature_count {change} \
                 WHERE lower(table_name) = lower({}); END",
                identifier(&format!("trigger_{event}_feature_count_{name}")),
                identifier(name),
                literal(name)
            ))?;
        }
        Ok(())
    }

    /// Makes a listed table one of features.
    pub(super) fn set_features(&self, name: &str, extent: Bounds, srs_id: i32) -> Outcome<()> {
        self.database.execute(
            "UPDATE gpkg_contents SET data_type = 'features', srs_id = ? WHERE table_name = ?",
            (srs_id, name),
        )?;
        if !extent.is_empty() {
            self.database.execute(
                "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ? WHERE table_name = ?",
                (extent.min[0], extent.min[1], extent.max[0], extent.max[1], name),
            )?;
        }
        Ok(())
    }

    pub(super) fn declare(
        &self,
        extension: Extension,
        table: &str,
        column: Option<&str>,
    ) -> Outcome<()> {
        let clause = |anchor| format!("http://www.geopackage.org/spec120/#extension_{anchor}");
        let (name, definition) = match extension {
            Extension::Curve(kind) => (format!("gpkg_geom_{kind}"), clause("geometry_types")),
            Extension::Metadata => ("gpkg_metadata".to_owned(), clause("metadata")),
            Extension::RTree => ("gpkg_rtree_index".to_owned(), clause("rtree")),
            Extension::Schema => ("gpkg_schema".to_owned(), clause("schema")),
            Extension::RelatedTables => (
                "gpkg_related_tables".to_owned(),
                "http://www.geopackage.org/18-000.html".to_owned(),
            ),
        };
        let scope = match extension {
            Extension::RTree => "write-only",
            _ => "read-write",
        };
        self.database.execute(
            "INSERT INTO gpkg_extensions VALUES (?, ?, ?, ?, ?)",
            (table, column, name, definition, scope),
        )?;
        Ok(())
    }

    pub(super) fn add_metadata(&self, items: &[(String, String)]) -> Outcome<()> {
        if items.is_empty() {
            return Ok(());
        }
        let mut xml = String::from("<GDALMultiDomainMetadata>\n  <Metadata>\n");
        for (key, value) in items {
            let _ = writeln!(
                xml,
                "    <MDI key=\"{}\">{}</MDI>",
                escape(key),
                escape(value)
            );
        }
        xml.push_str("  </Metadata>\n</GDALMultiDomainMetadata>\n");
        self.database.execute(
            "INSERT INTO gpkg_metadata (id, md_standard_uri, metadata) VALUES (1, ?, ?)",
            (METADATA_STANDARD, xml),
        )?;
        self.database.execute(
            "INSERT INTO gpkg_metadata_reference (reference_scope, timestamp, md_file_id)
             VALUES ('geopackage', ?, 1)",
            [self.timestamp],
        )?;
        Ok(())
    }
}
