//! EDIGÉO (NF Z 52-000), as the French cadastre uses it. Clause numbers are those of the PCI standard of 2013.
//!
//! `record` reads the syntax, `lot` the seven kinds of file, and `layers` turns a lot into tables. `delivery`
//! makes one dataset of many lots. `write` does the reverse, and `check` holds a lot to the `standard`.

pub(crate) mod changes;
mod check;
mod delivery;
mod edges;
pub(crate) mod fields;
mod file_names;
mod format;
#[cfg(feature = "fuzzing")]
pub(crate) mod fuzzing;
mod identity;
pub(crate) mod ids;
mod layers;
mod lot;
mod options;
mod read;
mod record;
mod rules;
mod sheet;
pub(crate) mod standard;
#[cfg(test)]
mod testing;
mod write;

pub use delivery::Commune;
pub(crate) use delivery::communes;
pub use edges::EdgeMatch;
pub(crate) use format::Edigeo;
pub(crate) use layers::is_legacy_name;
#[cfg(feature = "fuzzing")]
pub use lot::edigeo_parsers;
