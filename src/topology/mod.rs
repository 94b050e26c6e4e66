//! Plane geometry that knows nothing of either format.

pub mod area;
pub mod composite;
pub mod curves;
mod grouped;
pub mod noding;
pub mod pairs;
pub mod predicates;

pub use grouped::Grouped;
