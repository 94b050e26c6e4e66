//! What SDTS has no place for, carried in ordinary attribute records. `docs/mapping.md` specifies it.
//!
//! Each feature has one attribute record, to which its objects point. More attribute modules describe the layers,
//! their fields and their CADD layers, and one holds domains and metadata.

mod description;
pub(crate) mod outline;
pub(crate) mod values;

pub(crate) use description::{CaddLayer, DescribedLayer, Description, Heights};

// Labels beside those of a layer's fields.
pub(crate) const STYLE: &str = "ARPENT_STYLE";
pub(crate) const SHAPE: &str = "ARPENT_SHAPE";
pub(crate) const LABEL_TEXT: &str = "ARPENT_TEXT";
/// Lists `LABEL=value` for the reals that are not finite, which no numeric subfield may hold.
pub(crate) const NON_FINITE: &str = "ARPENT_NON_FINITE";
