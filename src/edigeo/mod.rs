//! EDIGÉO (NF Z 52-000), as the French cadastre uses it. Clause numbers are those of the PCI standard of 2013.
//!
//! `record` reads the syntax, `lot` the seven kinds of file, and `layers` turns a lot into tables. `write`
//! does the reverse, and `check` holds a lot to the `standard`.

pub mod annex4;
mod check;
pub mod fields;
mod identity;
mod layers;
mod lot;
mod read;
mod record;
pub mod standard;
mod write;

pub use identity::is_department;
pub use layers::{LegacyOptions, is_legacy_name, legacy_rank};
pub use read::{Exchange, ReadOptions, Reading, Sheet, files_named_by, is_lot_file, is_thf, read};
pub use record::{Charset, announced_name};
pub use write::{WriteOptions, is_written_by_arpent, write};
