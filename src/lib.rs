//! Arpent is a GDAL/OGR driver plugin for EDIGÉO, the format of the French cadastral plan, and for SDTS.
//!
//! Its interface is GDAL's: see the driver pages under `docs/`. The modules here are public for the
//! `arpent` command, the tests and the fuzzers. They are hidden because they are not a stable API.

#[doc(hidden)]
pub mod dataset;
#[doc(hidden)]
pub mod diag;
#[doc(hidden)]
pub mod edigeo;
#[cfg(feature = "plugin")]
#[allow(unsafe_code)]
mod ffi;
#[doc(hidden)]
pub mod iso8211;
#[doc(hidden)]
pub mod model;
#[doc(hidden)]
pub mod sdts;
#[doc(hidden)]
pub mod storage;
#[doc(hidden)]
pub mod topology;
