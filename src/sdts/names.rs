//! The names of a transfer's files: a prefix, the module's name and `.DDF`.

use crate::storage::has_suffix;

pub(crate) const CATALOG: &str = "CATD.DDF";

pub(crate) fn is_catalog(name: &str) -> bool {
    has_suffix(name, CATALOG)
}

pub(crate) fn is_module(name: &str) -> bool {
    has_suffix(name, ".DDF")
}

/// Every raster transfer has a raster definition module.
pub(crate) fn is_raster_module(name: &str) -> bool {
    has_suffix(name, "RSDF.DDF")
}

/// What comes before the module's name.
pub(crate) fn prefix_of(name: &str) -> Option<&str> {
    if !is_module(name) {
        return None;
    }
    name.get(..name.len().checked_sub(CATALOG.len())?)
}

/// The name of the catalog that goes with a module's file.
pub(crate) fn catalog_of(name: &str) -> Option<String> {
    Some(format!("{}{CATALOG}", prefix_of(name)?))
}

/// Whether a name from a catalog could lead out of its folder.
pub(crate) fn is_path(name: &str) -> bool {
    name.contains(['/', '\\', ':'])
}
