//! What a plan must mean, as pure functions of values and geometry.
//!
//! The checker reports what breaks these rules and the writer mends it, so the two cannot disagree.

pub(crate) mod labels;
pub(crate) mod legal_area;
pub(crate) mod links;
pub(crate) mod numbers;
pub(crate) mod values;
