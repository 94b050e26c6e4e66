//! GeoPackage, through SQLite and without GDAL.
//!
//! Fields, domains and metadata are stored the way GDAL stores them, so that each reads what the other wrote.

mod blob;
mod columns;
mod read;
mod sql;
#[cfg(test)]
mod tests;
mod values;
mod write;

pub(crate) use read::{describe, is_geopackage, read};
pub(crate) use write::{Style, check_destination, write};

/// The table in which QGIS looks for a layer's style.
const STYLE_TABLE: &str = "layer_styles";

/// Begins the name of each mapping table of the Related Tables extension.
const MAPPING_PREFIX: &str = "arpent_mapping_";

/// The standard of the metadata document that GDAL reads.
const METADATA_STANDARD: &str = "http://gdal.org";

/// Newer versions of GDAL list these tables as layers, though they only repeat the link tables.
pub(crate) fn is_mapping_table(name: &str) -> bool {
    name.starts_with(MAPPING_PREFIX)
}

/// A list of codes has no place for a description, so GDAL keeps it as a list of its own.
fn domain_description_name(domain: &str) -> String {
    format!("_{domain}_domain_description")
}
