//! Reads, checks and writes EDIGÉO, the format of the French cadastral plan, and SDTS.
//!
//! [`open`] takes a delivery as it was published: an archive, a folder of any number of them, or a lot's `.THF`.
//! Each class of object is a [`Layer`], whose [`Feature`]s have typed values and [`geo`] geometry.
//!
//! ```
//! use arpent::geo::Area;
//!
//! let plan = arpent::open("samples/edigeo-99123000AB01.tar.bz2")?;
//! for parcel in plan.layer("PARCELLE").unwrap().features() {
//!     let parcel = parcel?;
//!     let area = parcel.geometry().map_or(0.0, |shape| shape.unsigned_area());
//!     println!("{} {area:.0} m²", parcel.get("ID").unwrap());
//! }
//! # Ok::<(), arpent::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Set options, follow progress, or cancel | [`OpenOptions`], [`Monitor`] |
//! | Hand a layer to a data frame library | [`Layer::arrow`] |
//! | Find what is wrong with a delivery | [`check`] |
//! | Find what changed since an earlier one | [`diff`] |
//! | Write it in another format | [`convert`], [`Dataset::write`] |
//!
//! # Features
//!
//! `plugin`, which is on by default, also makes the crate a GDAL driver, and needs GDAL's headers, libclang and
//! a C++ compiler. With `default-features = false`, Rust and a C compiler are enough.

mod api;
mod bzip2;
#[cfg_attr(
    not(feature = "plugin"),
    allow(dead_code, reason = "only GDAL seeks, filters and caches")
)]
mod dataset;
mod diag;
mod drivers;
mod edigeo;
#[cfg(feature = "plugin")]
#[allow(unsafe_code)]
mod ffi;
mod geopackage;
mod iso8211;
mod model;
mod projection;
mod qgis;
mod report;
mod sdts;
mod storage;
mod topology;

pub use api::*;
pub use dataset::{OnError, Progress, Stage};
pub use diag::{Code, Error, ErrorKind, Finding, Language, Result, Severity};
pub use edigeo::changes::ChangeKind;
pub use edigeo::{Commune, EdgeMatch};
pub use model::FieldType;
pub use {arrow_array, geo, jiff};

/// What the fuzz targets call. It is not part of the API.
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing {
    pub use crate::edigeo::edigeo_parsers;
    pub use crate::edigeo::fuzzing::*;
    pub use crate::sdts::fuzzing::*;
    pub use crate::topology::fuzzing::*;

    /// Holds our bzip2 decoder to the `bzip2` crate.
    pub fn bzip2(data: &[u8]) {
        crate::bzip2::agrees_with_the_crate(data);
    }
}
