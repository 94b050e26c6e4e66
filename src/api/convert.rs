use std::path::Path;

use super::{Format, OpenOptions, WriteOptions, Written};
use crate::diag::{Error, Result, message};
use crate::storage::canonical;

/// Converts a delivery or a transfer to a new GeoPackage, with the default options.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let plan = folder.path().join("plan.gpkg");
/// let written = arpent::convert("samples/edigeo-99123000AB01.tar.bz2", &plan)?;
/// assert_eq!(written.sheet_count(), 1);
/// assert_eq!(arpent::open(&plan)?.layer("PARCELLE").unwrap().len(), 33);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn convert(source: impl AsRef<Path>, destination: impl AsRef<Path>) -> Result<Written> {
    OpenOptions::new().convert(source, destination, &WriteOptions::new(Format::GeoPackage))
}

impl OpenOptions {
    /// Opens the source with these options, and writes it.
    ///
    /// The destination and its options are checked before anything is read, and the source is never replaced.
    /// The warnings are those of the read, then those of the write. This monitor follows both, unless `output`
    /// has its own.
    ///
    /// ```
    /// use arpent::{Format, OpenOptions, WriteOptions};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let plan = folder.path().join("plan.gpkg");
    /// let options = OpenOptions::new().set("TARGET_CRS", "EPSG:3946")?;
    /// let output = WriteOptions::new(Format::GeoPackage).overwrite(true);
    /// options.convert("samples/edigeo-99123000AB01.tar.bz2", &plan, &output)?;
    /// assert!(options.convert(&plan, &plan, &output).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn convert(
        &self,
        source: impl AsRef<Path>,
        destination: impl AsRef<Path>,
        output: &WriteOptions,
    ) -> Result<Written> {
        let source = source.as_ref();
        let destination = destination.as_ref();
        refuse_overlap(source, destination)?;
        let monitor = output.monitor.as_ref().unwrap_or(&self.monitor);
        let prepared = monitor.run(|host| output.prepare(destination, host))?;
        let dataset = self.open(source)?;
        let mut warnings = self.unused_by(dataset.format());
        warnings.extend_from_slice(&dataset.inner.warnings);
        monitor.run(|host| {
            warnings.extend(prepared.write(&dataset.inner, host)?);
            Written::new(&dataset.inner, warnings)
        })
    }
}

pub(super) fn refuse_overlap(source: &Path, destination: &Path) -> Result<()> {
    let (Ok(read), Ok(written)) = (canonical(source), canonical(destination)) else {
        return Ok(());
    };
    // Lots in a folder below the source are part of the source. A GeoPackage there is not.
    if read.starts_with(&written) || written.is_dir() && written.starts_with(&read) {
        let message = message!(
            "{path} is not written, as that would replace what is being read; choose another name",
            path = destination.display()
        );
        return Err(Error::unsuitable(message).in_file(destination));
    }
    Ok(())
}
