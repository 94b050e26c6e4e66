use std::path::Path;
use std::sync::Arc;

use super::convert::refuse_overlap;
use super::{Layer, OpenOptions, WriteOptions};
use crate::dataset::{self, Choice};
use crate::diag::{Finding, Result};
use crate::drivers;
use crate::edigeo::changes::{ChangeKind, Comparison};

/// Finds what changed between two states of a cadastral plan.
///
/// Each is a delivery, or a GeoPackage that was converted from one and may have been edited since.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let copy = folder.path().join("plan.gpkg");
/// let delivery = "samples/edigeo-99123000AB01.tar.bz2";
/// arpent::convert(delivery, &copy)?;
/// let changes = arpent::diff(delivery, &copy)?;
/// for change in changes.layer().features() {
///     let change = change?;
///     println!("{} {}", change.get("CHANGE").unwrap(), change.get("NEW_IDS").unwrap());
/// }
/// assert!(changes.is_same());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn diff(old: impl AsRef<Path>, new: impl AsRef<Path>) -> Result<Changes> {
    OpenOptions::new().diff(old, new)
}

impl OpenOptions {
    /// Like [`diff`], with these options for both sides.
    pub fn diff(&self, old: impl AsRef<Path>, new: impl AsRef<Path>) -> Result<Changes> {
        let request = self.request(new.as_ref());
        self.monitor
            .run(|host| drivers::compare(old.as_ref(), &request, host))
            .map(Changes)
    }

    /// Like [`OpenOptions::diff`], and writes the changes and the findings. A GeoPackage is styled by kind of change.
    ///
    /// The destination is checked before anything is read, and neither side is ever replaced.
    ///
    /// ```
    /// use arpent::{Format, OpenOptions, WriteOptions};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let out = folder.path().join("changes.gpkg");
    /// let plan = "samples/edigeo-99123000AB01.tar.bz2";
    /// OpenOptions::new().write_diff(plan, plan, &out, &WriteOptions::new(Format::GeoPackage))?;
    /// assert!(arpent::open(&out)?.layer("CHANGES").unwrap().is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write_diff(
        &self,
        old: impl AsRef<Path>,
        new: impl AsRef<Path>,
        destination: impl AsRef<Path>,
        output: &WriteOptions,
    ) -> Result<Changes> {
        let destination = destination.as_ref();
        refuse_overlap(old.as_ref(), destination)?;
        refuse_overlap(new.as_ref(), destination)?;
        let monitor = output.monitor.as_ref().unwrap_or(&self.monitor);
        let prepared = monitor.run(|host| output.prepare(destination, host))?;
        let changes = self.diff(old, new)?;
        monitor.run(|host| {
            let mut dataset = dataset::Dataset::default();
            changes.0.add_to(&mut dataset, host)?;
            prepared.write(&dataset, host)
        })?;
        Ok(changes)
    }
}

/// What [`diff`] found.
#[derive(Clone, Debug)]
pub struct Changes(Comparison);

impl Changes {
    /// The layer `CHANGES`, with one feature for each event.
    ///
    /// Its fields are `CLASS`, `CHANGE` (a [`ChangeKind`]), `OLD_IDS`, `NEW_IDS`, `COMMUNE`, `FIELDS`, `OLD_AREA`
    /// and `NEW_AREA`. Its geometry is the new one, else the old one, in the system of the later plan.
    pub fn layer(&self) -> Layer {
        Layer(Arc::clone(&self.0.changes))
    }

    /// What could not be compared, such as a sheet that only one side has.
    pub fn findings(&self) -> &[Finding] {
        &self.0.findings
    }

    /// Whether nothing changed, and no sheet is missing or damaged.
    pub fn is_same(&self) -> bool {
        self.0.is_same()
    }
}

impl ChangeKind {
    /// Its value in the field `CHANGE`, such as `SPLIT`.
    pub fn name(self) -> &'static str {
        self.word()
    }

    /// The kind that has this [name](Self::name).
    ///
    /// ```
    /// use arpent::ChangeKind;
    ///
    /// assert_eq!(ChangeKind::from_name("SPLIT"), Some(ChangeKind::Split));
    /// ```
    pub fn from_name(name: &str) -> Option<Self> {
        Self::named(name)
    }
}
