//! From layers to a folder, which may only take the place of one that Arpent wrote.

use std::path::{Path, PathBuf};

use super::{Driver, Request};
use crate::dataset::{Dataset, Host, Writer, findings};
use crate::diag::{Error, Message, Result, message};
use crate::geopackage::is_mapping_table;
use crate::storage::archive::has_archive_name;
use crate::storage::output::Sink;
use crate::storage::{FileSystem, file_name, has_suffix, is_virtual};

/// A write whose options and destination have been checked.
pub(crate) struct Creation {
    driver: Driver,
    folder: PathBuf,
    writer: Box<dyn Writer>,
}

impl Creation {
    pub(crate) fn new(driver: Driver, request: &Request, host: &dyn Host) -> Result<Self> {
        let folder = destination(&request.path)?;
        let options = driver.creation_options(request, host)?;
        let earlier = driver.earlier_output(&folder, host.files())?;
        let writer = driver.0.writer(&options, &earlier, host)?;
        Ok(Self {
            driver,
            folder,
            writer,
        })
    }

    #[cfg(feature = "plugin")]
    pub(crate) fn replaces_output(&self, host: &dyn Host) -> bool {
        self.driver.wrote(&self.folder, host)
    }

    /// Returns the warnings.
    pub(crate) fn write(&self, source: &Dataset, host: &dyn Host) -> Result<Vec<Message>> {
        let mut source = source.clone();
        source.layers.retain(|layer| {
            !findings::is_layer(&layer.schema) && !is_mapping_table(&layer.schema.name)
        });
        let earlier = self.driver.earlier_output(&self.folder, host.files())?;
        let sink = Sink::new(&self.folder, earlier, host.files())?;
        let warnings = self.writer.write(&source, &sink, host).map_err(|error| {
            error.reworded(|cause| {
                message!(
                    "{path} is not written: {cause}",
                    path = self.folder.display(),
                    cause
                )
            })
        })?;
        host.keep_going()?;
        sink.publish()?;
        Ok(warnings)
    }
}

/// The folder to write, whatever the current one is when the dataset is closed.
fn destination(path: &Path) -> Result<PathBuf> {
    if names_a_file(path) {
        let message = message!(
            "{path}: this driver writes a folder; name one",
            path = path.display()
        );
        return Err(Error::unsuitable(message).in_file(path));
    }
    if is_virtual(path) {
        return Ok(path.to_owned());
    }
    std::path::absolute(path).map_err(|error| Error::io(path, error))
}

fn names_a_file(path: &Path) -> bool {
    if path.to_string_lossy().contains("/vsistdout") {
        return true;
    }
    let name = file_name(path);
    if is_virtual(path) && name.ends_with(".zip") {
        return false;
    }
    let mut extensions = Driver::ALL
        .iter()
        .flat_map(|driver| driver.manifest().extensions);
    has_archive_name(&name)
        || extensions.any(|extension| has_suffix(&name, &format!(".{extension}")))
}

impl Driver {
    /// Whether the path is a folder that holds this driver's output and nothing else.
    #[cfg(feature = "plugin")]
    pub(crate) fn wrote(self, folder: &Path, host: &dyn Host) -> bool {
        self.earlier_output(folder, host.files())
            .is_ok_and(|paths| !paths.is_empty())
    }

    #[cfg(feature = "plugin")]
    pub(crate) fn delete(self, folder: &Path, host: &dyn Host) -> Result<()> {
        let mut paths = self.earlier_output(folder, host.files())?;
        paths.push(folder.to_owned());
        crate::storage::output::remove(&paths, host.files())
    }

    fn earlier_output(self, folder: &Path, files: &dyn FileSystem) -> Result<Vec<PathBuf>> {
        let found = match files.stat(folder) {
            None => Ok(Vec::new()),
            Some(stat) if stat.is_folder => self.0.own_output(folder, files),
            Some(_) => Err(folder.to_owned()),
        };
        found.map_err(|foreign| {
            let message = message!(
                "{path} is not output of {driver}, which only replaces or deletes a folder that holds nothing else",
                path = foreign.display(),
                driver = self.name()
            );
            Error::unsuitable(message).in_file(foreign)
        })
    }
}
