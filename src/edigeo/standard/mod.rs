//! The PCI standard as data: chapter 8's classes, attributes and relations, and the coordinate systems.
//!
//! A lot is read by its own SCD and DIC. These tables add what those leave out, such as field aliases.

mod classes;
mod systems;

pub use classes::*;
pub use systems::*;
