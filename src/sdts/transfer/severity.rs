//! How much a fault matters, by the kind of module that has it.

use crate::diag::{Finding, Severity};
use crate::iso8211::Tag;
use crate::sdts::profile::{QUALITY, is_dictionary};

/// Whether such a module only describes the data.
pub(super) fn is_ancillary(tag: &Tag) -> bool {
    QUALITY.contains(tag) || is_dictionary(tag) || matches!(tag, b"CATS" | b"SPDM" | b"STAT")
}

/// The loss of records is damage, unless they only describe the data.
pub(super) fn as_loss(tag: &Tag, finding: Finding) -> Finding {
    if is_ancillary(tag) {
        finding.with_severity(Severity::Warning)
    } else {
        finding.into_damage()
    }
}
