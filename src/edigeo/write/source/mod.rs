//! Takes layers of either schema, or Etalab's, into plans.

mod columns;
mod communes;
mod directory;
mod layers;
mod origin;
mod rows;
mod shapes;
mod values;

pub(super) use communes::{Commune, sort};
pub(super) use layers::Source;
pub(super) use origin::CommuneId;
pub(super) use rows::read;
