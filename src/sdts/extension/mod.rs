//! What SDTS has no place for, carried in ordinary attribute records. `docs/mapping.md` specifies it.
//!
//! Each feature has one attribute record, to which its objects point. Two more attribute modules
//! describe the layers and their fields, and a third holds domains and metadata.

mod description;
pub(crate) mod outline;
pub(crate) mod values;

pub(crate) use description::{DescribedLayer, Description};

/// The catalog's comment on itself, by which a folder is known to be safe to replace.
pub(crate) const SIGNATURE: &str = "Written by Arpent";

/// Labels beside those of a layer's fields.
pub(crate) const STYLE: &str = "ARPENT_STYLE";
pub(crate) const SHAPE: &str = "ARPENT_SHAPE";
pub(crate) const LABEL_TEXT: &str = "ARPENT_TEXT";
