//! What a GeoPackage says that it holds.

use rusqlite::{Connection, OptionalExtension};

use crate::geopackage::columns::{self, JSON_MIME_TYPE};
use crate::geopackage::sql::{Outcome, identifier};
use crate::geopackage::{MAPPING_PREFIX, STYLE_TABLE};
use crate::model::{
    Bounds, Crs, FieldSubtype, FieldType, GeometryKind, GeometryType, Relationship, Schema,
};

/// A table or a view of features or of attributes.
pub(crate) struct Table {
    pub schema: Schema,
    /// As the file states it.
    pub extent: Bounds,
    pub(super) fid_column: Option<String>,
    pub(super) geometry_column: Option<String>,
}

impl Table {
    pub(super) fn count_rows(&self, database: &Connection) -> Outcome<u64> {
        let query = format!("SELECT count(*) FROM {}", identifier(&self.schema.name));
        Ok(database.query_row(&query, [], |row| row.get::<_, i64>(0))? as u64)
    }
}

/// The tables of extensions, and even that of geometry columns, may be absent.
pub(super) fn has_column(database: &Connection, table: &str, column: &str) -> Outcome<bool> {
    let mut query =
        database.prepare("SELECT 1 FROM pragma_table_info(?) WHERE name = ? COLLATE NOCASE")?;
    Ok(query.exists([table, column])?)
}

/// In the order that GDAL gives them.
pub(super) fn tables(database: &Connection) -> Outcome<Vec<Table>> {
    // GDAL once put a placeholder in a GeoPackage that had no other features, and lists the mapping tables
    // that it copies.
    let mut query = database.prepare(
        "SELECT table_name, min_x, min_y, max_x, max_y FROM gpkg_contents
         WHERE data_type IN ('features', 'attributes', 'aspatial') AND table_name NOT IN (?, 'ogr_empty_table')
         AND instr(table_name, ?) != 1
         ORDER BY data_type != 'features', rowid",
    )?;
    let mut rows = query.query([STYLE_TABLE, MAPPING_PREFIX])?;
    let mut tables = Vec::new();
    while let Some(row) = rows.next()? {
        let mut table = Table {
            schema: Schema {
                name: row.get(0)?,
                ..Schema::default()
            },
            extent: Bounds::EMPTY,
            fid_column: None,
            geometry_column: None,
        };
        if let [Ok(west), Ok(south), Ok(east), Ok(north)] =
            [1, 2, 3, 4].map(|column| row.get(column))
        {
            table.extent.min = [west, south];
            table.extent.max = [east, north];
        }
        read_geometry_column(database, &mut table)?;
        read_columns(database, &mut table)?;
        read_descriptions(database, &mut table.schema)?;
        tables.push(table);
    }
    Ok(tables)
}

/// The names of tiles, grids and the like.
pub(super) fn other_contents(database: &Connection) -> Outcome<Vec<String>> {
    let mut query = database.prepare(
        "SELECT table_name FROM gpkg_contents WHERE data_type NOT IN ('features', 'attributes', 'aspatial')",
    )?;
    Ok(query
        .query_map([], |row| row.get(0))?
        .collect::<Result<_, _>>()?)
}

fn read_geometry_column(database: &Connection, table: &mut Table) -> Outcome<()> {
    const MANDATORY: i64 = 1;
    const OPTIONAL: i64 = 2;
    if !has_column(database, "gpkg_geometry_columns", "column_name")? {
        return Ok(());
    }
    let mut query = database.prepare(
        "SELECT column_name, geometry_type_name, z, srs_id FROM gpkg_geometry_columns
         WHERE table_name = ? COLLATE NOCASE",
    )?;
    let mut rows = query.query([&table.schema.name])?;
    if let Some(row) = rows.next()? {
        let kind = columns::geometry_kind(&row.get::<_, String>(1)?);
        let has_z = match row.get(2)? {
            MANDATORY => true,
            OPTIONAL => kind != GeometryKind::Any,
            _ => false,
        };
        table.geometry_column = Some(row.get(0)?);
        table.schema.geometry = Some(GeometryType { kind, has_z });
        table.schema.crs = crs(database, row.get(3)?)?;
    }
    Ok(())
}

fn crs(database: &Connection, srs_id: i64) -> Outcome<Option<Crs>> {
    let definition = if has_column(database, "gpkg_spatial_ref_sys", "definition_12_063")? {
        "iif(definition_12_063 LIKE '%[%', definition_12_063, definition)"
    } else {
        "definition"
    };
    // Newer GDALs give a layer without a system one that is called so.
    let query = format!(
        "SELECT organization, organization_coordsys_id, {definition} FROM gpkg_spatial_ref_sys
         WHERE srs_id = ? AND srs_id > 0 AND srs_name != 'Undefined SRS'"
    );
    let found = database.query_row(&query, [srs_id], |row| {
        if row.get::<_, String>(0)?.eq_ignore_ascii_case("EPSG") {
            return Ok(Some(Crs::Epsg(row.get(1)?)));
        }
        let wkt: String = row.get(2)?;
        Ok(wkt.contains('[').then_some(Crs::Wkt(wkt)))
    });
    Ok(found.optional()?.flatten())
}

fn read_columns(database: &Connection, table: &mut Table) -> Outcome<()> {
    // Unlike table_info, this lists generated columns.
    let mut query = database.prepare(
        "SELECT name, type, pk = 1 AND max(pk) OVER () = 1 FROM pragma_table_xinfo(?) WHERE hidden != 1 ORDER BY cid",
    )?;
    let mut rows = query.query([&table.schema.name])?;
    while let Some(row) = rows.next()? {
        let name: String = row.get(0)?;
        let field = columns::field(&name, &row.get::<_, String>(1)?);
        let is_key: bool = row.get(2)?;
        if is_key && field.kind == FieldType::Integer64 {
            table.fid_column = Some(name);
        } else if !table
            .geometry_column
            .as_ref()
            .is_some_and(|it| it.eq_ignore_ascii_case(&name))
        {
            table.schema.fields.push(field);
        }
    }
    Ok(())
}

fn read_descriptions(database: &Connection, schema: &mut Schema) -> Outcome<()> {
    if !has_column(database, "gpkg_data_columns", "column_name")? {
        return Ok(());
    }
    let mut query = database.prepare(
        "SELECT column_name, coalesce(name, title), mime_type, constraint_name FROM gpkg_data_columns
         WHERE table_name = ? COLLATE NOCASE",
    )?;
    let mut rows = query.query([&schema.name])?;
    while let Some(row) = rows.next()? {
        let Some(index) = schema.position(&row.get::<_, String>(0)?) else {
            continue;
        };
        let field = &mut schema.fields[index];
        field.alias = row.get(1)?;
        field.domain = row.get(3)?;
        let mime_type: Option<String> = row.get(2)?;
        if field.kind == FieldType::Text && mime_type.as_deref() == Some(JSON_MIME_TYPE) {
            field.subtype = FieldSubtype::Json;
        }
    }
    Ok(())
}

/// Those that Arpent wrote. The link table is the one whose trigger feeds the mapping table.
pub(super) fn relationships(database: &Connection) -> Outcome<Vec<(String, Relationship)>> {
    if !has_column(database, "gpkgext_relations", "mapping_table_name")? {
        return Ok(Vec::new());
    }
    let mut query = database.prepare(
        "SELECT substr(mapping_table_name, length(?1) + 1), tbl_name, related_table_name, base_table_name
         FROM gpkgext_relations JOIN sqlite_master ON name = mapping_table_name || '_insert'
         WHERE instr(mapping_table_name, ?1) = 1 ORDER BY id",
    )?;
    let found = query.query_map([MAPPING_PREFIX], |row| {
        let relationship = Relationship {
            table: row.get(1)?,
            child_layer: row.get(2)?,
            parent_layer: row.get(3)?,
        };
        Ok((row.get(0)?, relationship))
    })?;
    Ok(found.collect::<Result<_, _>>()?)
}
