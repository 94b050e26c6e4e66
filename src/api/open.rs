use std::path::Path;

use super::{Dataset, Format, Monitor};
use crate::dataset::{Choice, Host, OnError};
use crate::diag::{Error, Message, Result, message};
use crate::drivers::{self, Driver, Request};
use crate::edigeo::EdgeMatch;
use crate::{geopackage, projection};

const TARGET_CRS: &str = "TARGET_CRS";

/// Reads a delivery of EDIGÉO lots, SDTS transfers or a GeoPackage, with the default options.
///
/// The path is a folder, an archive, a `.THF`, a `CATD.DDF` or a `.gpkg`. Everything under it becomes one dataset.
///
/// ```
/// let plan = arpent::open("samples/edigeo-99123000AB01.tar.bz2")?;
/// assert_eq!(plan.layer("PARCELLE").unwrap().len(), 33);
/// # Ok::<(), arpent::Error>(())
/// ```
pub fn open(path: impl AsRef<Path>) -> Result<Dataset> {
    OpenOptions::new().open(path)
}

/// How to read. These are the drivers' open options, and one that a format lacks has no effect on it.
///
/// `TARGET_CRS` works on every format, between Lambert 93 and the nine conic zones.
///
/// ```
/// use arpent::{OnError, OpenOptions};
///
/// let options = OpenOptions::new().department("39").on_error(OnError::Fail);
/// let plan = options.open("samples/edigeo-99123000AB01.tar.bz2")?;
/// assert_eq!(plan.metadata("FEUILLE"), Some("39123000AB01"));
/// # Ok::<(), arpent::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct OpenOptions {
    options: Vec<(String, String)>,
    pub(super) monitor: Monitor,
}

impl OpenOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The department of the lots, such as `25`, `2A` or `974`, where nothing else tells it.
    pub fn department(self, code: &str) -> Self {
        self.with("DEPARTEMENT", code)
    }

    /// What to do with damaged input.
    pub fn on_error(self, policy: OnError) -> Self {
        self.with("ON_ERROR", policy.word())
    }

    /// Whether what several sheets, or transfers, repeat is shown once. By default only for sheets.
    pub fn merge(self, merges: bool) -> Self {
        self.with("MERGE", if merges { "YES" } else { "NO" })
    }

    /// Whether the borders between sheets are compared, and mended.
    pub fn edge_match(self, mode: EdgeMatch) -> Self {
        self.with("EDGE_MATCH", mode.word())
    }

    /// Sets any option by its name on the drivers' pages, in any case. Its value is checked on opening.
    ///
    /// ```
    /// let options = arpent::OpenOptions::new().set("schema", "LEGACY")?;
    /// assert!(options.set("shema", "LEGACY").is_err());
    /// # Ok::<(), arpent::Error>(())
    /// ```
    pub fn set(self, name: &str, value: &str) -> Result<Self> {
        let mut known = Driver::ALL
            .iter()
            .flat_map(|driver| driver.manifest().open_options);
        match known.find(|option| option.name.eq_ignore_ascii_case(name)) {
            Some(option) => Ok(self.with(option.name, value)),
            None => Err(Error::bad_option(message!(
                "no driver has this option: {name}",
                name
            ))),
        }
    }

    /// Reports progress to the monitor, and obeys it.
    pub fn monitor(mut self, monitor: &Monitor) -> Self {
        self.monitor = monitor.clone();
        self
    }

    /// Like [`open`], with these options.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Dataset> {
        self.monitor.run(|host| self.read(path.as_ref(), host))
    }

    fn read(&self, path: &Path, host: &dyn Host) -> Result<Dataset> {
        let target = self.options.iter().find(|(name, _)| name == TARGET_CRS);
        let target = match target {
            Some((_, definition)) if !definition.is_empty() => {
                Some(host.crs(TARGET_CRS, definition)?)
            }
            _ => None,
        };
        let (format, mut inner) = if geopackage::is_geopackage(path, host) {
            (Format::GeoPackage, geopackage::read(path, host)?)
        } else {
            let (driver, inner) = drivers::open(&self.request(path), host)?;
            (Format::of(driver), inner)
        };
        // Lots are in that system already, as sheets are reprojected before they are merged.
        if let Some(target) = target
            && format != Format::Edigeo
        {
            inner.reproject(&target, host)?;
        }
        let mut systems = inner
            .layers
            .iter()
            .filter_map(|layer| layer.schema.crs.as_ref());
        inner.is_geographic |= systems.any(projection::is_geographic);
        Ok(Dataset::new(format, inner))
    }

    /// A warning for each option that means nothing to the format.
    pub(super) fn unused_by(&self, format: Format) -> Vec<Message> {
        let known = format
            .driver()
            .map_or(&[][..], |driver| driver.manifest().open_options);
        let mut warnings = Vec::new();
        for (name, _) in &self.options {
            if name != TARGET_CRS && !known.iter().any(|option| option.name == name) {
                warnings.push(message!(
                    "the option {name} has no effect on a source in the format {format}",
                    name,
                    format = format.name()
                ));
            }
        }
        warnings
    }

    pub(super) fn request(&self, path: &Path) -> Request {
        Request {
            path: path.to_owned(),
            options: self.options.clone(),
            is_forced: false,
        }
    }

    fn with(mut self, name: &str, value: &str) -> Self {
        self.options.retain(|(known, _)| known != name);
        self.options.push((name.to_owned(), value.to_owned()));
        self
    }
}
