//! Plane geometry that knows nothing of either format.

pub(crate) mod area;
pub(crate) mod composite;
pub(crate) mod constraints;
pub(crate) mod curves;
pub(crate) mod embedding;
pub(crate) mod flat;
#[cfg(feature = "fuzzing")]
pub(crate) mod fuzzing;
mod grouped;
pub(crate) mod measure;
pub(crate) mod mend;
pub(crate) mod noding;
pub(crate) mod pairs;
pub(crate) mod partition;
pub(crate) mod predicates;
pub(crate) mod tiling;

pub(crate) use grouped::Grouped;
