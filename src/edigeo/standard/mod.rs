//! The PCI standard as data: chapter 8's classes, attributes and relations, and the coordinate systems.
//!
//! The writer makes a lot's SCD and DIC from these tables, and the checker holds a lot to them. The reader
//! goes by the lot's own, and only takes from here what those leave out, such as field aliases.

mod attributes;
mod classes;
mod code_lists;
mod relations;
mod systems;

pub(crate) use attributes::*;
pub(crate) use classes::*;
pub(crate) use relations::*;
pub(crate) use systems::*;
