//! The Spatial Data Transfer Standard. Clause numbers are those of the CADD profile's draft of April 1998.
//!
//! `transfer` reads the modules, `layers` turns them into tables, and `write` does the reverse.
//! `extension` is what Arpent adds so that a transfer gives back the layers that went in.

mod check;
mod curves;
mod delivery;
mod extension;
mod faces;
mod format;
#[cfg(feature = "fuzzing")]
pub(crate) mod fuzzing;
mod grid;
mod layers;
mod names;
mod options;
mod profile;
mod read;
mod setting;
mod systems;
#[cfg(any(test, feature = "fuzzing"))]
mod testing;
mod transfer;
mod write;

pub(crate) use format::Sdts;
