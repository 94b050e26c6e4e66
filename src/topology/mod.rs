//! Plane geometry that knows nothing of either format.

pub mod area;
pub mod composite;
pub mod constraints;
pub mod curves;
pub mod embedding;
pub mod flat;
#[cfg(feature = "fuzzing")]
pub mod fuzzing;
mod grouped;
pub mod measure;
pub mod mend;
pub mod noding;
pub mod pairs;
pub mod partition;
pub mod predicates;

pub use grouped::Grouped;
