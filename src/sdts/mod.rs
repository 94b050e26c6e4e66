//! The Spatial Data Transfer Standard. Clause numbers are those of the CADD profile's draft of April 1998.
//!
//! `transfer` reads the modules, `layers` turns them into tables, and `write` does the reverse.
//! `extension` is what Arpent adds so that a transfer gives back the layers that went in.

mod check;
mod curves;
mod extension;
mod grid;
mod layers;
mod profile;
mod read;
mod systems;
mod transfer;
mod write;

pub use grid::HeightUnit;
pub use read::{ReadOptions, Reading, catalog_of, is_catalog, is_module, is_raster_module, read};
pub use transfer::catalog::{files_named_by, is_written_by_arpent};
pub use write::{WriteOptions, write};
