//! The public API: thin, documented wrappers with no format logic.

mod check;
mod communes;
mod convert;
mod dataset;
mod diff;
mod feature;
mod identify;
mod layer;
mod monitor;
mod open;
mod write;

pub use check::{Mapping, Report, check};
pub use convert::convert;
pub use dataset::{Dataset, Format, Warning};
pub use diff::{Changes, diff};
pub use feature::{Feature, Features, Value};
pub use identify::identify;
pub use layer::{Field, Layer};
pub use monitor::Monitor;
pub use open::{OpenOptions, open};
pub use write::{WriteOptions, Written};
