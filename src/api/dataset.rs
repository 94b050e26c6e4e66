use std::fmt;
use std::sync::Arc;

use super::Layer;
use crate::dataset;
use crate::diag::{Language, Message};
use crate::drivers::Driver;

/// A format that Arpent reads and writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// EDIGÉO, as the French cadastre uses it.
    Edigeo,
    /// SDTS. It is written in the CADD profile.
    Sdts,
    /// GeoPackage. It is written with indexes, domains, relationships and styles for QGIS.
    GeoPackage,
}

impl Format {
    /// The name of its GDAL driver.
    pub fn name(self) -> &'static str {
        self.driver().map_or("GPKG", Driver::name)
    }

    /// GDAL has its own driver for GeoPackage.
    pub(super) fn driver(self) -> Option<Driver> {
        match self {
            Self::Edigeo => Some(Driver::EDIGEO),
            Self::Sdts => Some(Driver::SDTS),
            Self::GeoPackage => None,
        }
    }

    pub(super) fn of(driver: Driver) -> Self {
        if driver.name() == Driver::SDTS.name() {
            Self::Sdts
        } else {
            Self::Edigeo
        }
    }
}

/// Something that did not stop a job, but that its user should hear of.
#[derive(Clone, Debug)]
pub struct Warning(pub(super) Message);

impl Warning {
    /// The sentence. `Display` gives the English one.
    pub fn message(&self, language: Language) -> String {
        self.0.text(language)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.english())
    }
}

/// All that was read at a path. It never changes, is cheap to clone, and can be shared among threads.
///
/// Rows beyond a budget of memory are in a temporary file, which goes when the last clone and layer do.
///
/// ```
/// let plan = arpent::open("samples/edigeo-99123000AB01.tar.bz2")?;
/// assert_eq!(plan.format(), arpent::Format::Edigeo);
/// for layer in plan.layers() {
///     println!("{}: {} features", layer.name(), layer.len());
/// }
/// # Ok::<(), arpent::Error>(())
/// ```
#[derive(Clone)]
pub struct Dataset {
    format: Format,
    pub(super) inner: Arc<dataset::Dataset>,
}

impl Dataset {
    pub(super) fn new(format: Format, inner: dataset::Dataset) -> Self {
        Self {
            format,
            inner: Arc::new(inner),
        }
    }

    /// The format that it was read from.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Every layer, in the order that GDAL gives them. `FINDINGS` is there if it has rows.
    pub fn layers(&self) -> impl ExactSizeIterator<Item = Layer> {
        self.inner.layers.iter().cloned().map(Layer)
    }

    /// The layer of this name, in any case.
    pub fn layer(&self, name: &str) -> Option<Layer> {
        self.inner.layer(name).cloned().map(Layer)
    }

    /// An item of metadata on which all sheets agree, such as `SHEET_COUNT`.
    pub fn metadata(&self, key: &str) -> Option<&str> {
        let (_, value) = self.inner.metadata.iter().find(|(known, _)| known == key)?;
        Some(value)
    }

    /// The warnings and errors of the `FINDINGS` layer, summed up in a few lines.
    pub fn warnings(&self) -> impl ExactSizeIterator<Item = Warning> {
        self.inner.warnings.iter().cloned().map(Warning)
    }
}

impl fmt::Debug for Dataset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dataset")
            .field("format", &self.format)
            .field("layers", &self.layers().collect::<Vec<_>>())
            .finish()
    }
}
