//! EDIGÉO (NF Z 52-000), as the French cadastre uses it. Clause numbers are those of the PCI standard of 2013.
//!
//! `record` reads the syntax, `lot` the seven kinds of file, and `layers` turns a lot into tables.

pub mod fields;
mod identity;
mod layers;
mod lot;
mod read;
mod record;
mod standard;

pub use identity::is_department;
pub use read::{Exchange, ReadOptions, Reading, Sheet, files_named_by, is_lot_file, is_thf, read};
pub use record::{Charset, announced_name};
