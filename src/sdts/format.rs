//! SDTS as a driver.

use std::path::{Path, PathBuf};

use super::delivery::Transfers;
use super::names::{is_catalog, is_module, is_raster_module};
use super::options::OpenOptions;
use super::transfer::catalog::{files_named_by, is_written_by_arpent};
use super::write::WriteOptions;
use crate::dataset::manifest::{Manifest, SDTS_CADD};
use crate::dataset::{Delivery, Format, Host, Options, Sign, Stamp, Target, Writer};
use crate::diag::Result;
use crate::iso8211;
use crate::storage::{FileSystem, earlier};

pub(crate) struct Sdts;

impl Format for Sdts {
    fn manifest(&self) -> &'static Manifest {
        &SDTS_CADD
    }

    fn is_entry(&self, name: &str, head: &[u8]) -> bool {
        is_catalog(name) || (is_module(name) && iso8211::is_leader(head))
    }

    /// A catalog may be that of a raster.
    fn owns_entry(&self, path: &Path, files: &dyn FileSystem) -> bool {
        let names_no_raster = |catalog: Vec<u8>| {
            !files_named_by(&catalog)
                .iter()
                .any(|name| is_raster_module(name))
        };
        is_catalog(&path.to_string_lossy())
            && files
                .read(path, earlier::MAX_ENTRY_BYTES)
                .is_ok_and(names_no_raster)
    }

    fn sign(&self, name: &str) -> Option<Sign> {
        if is_catalog(name) {
            Some(Sign::SharedMarker)
        } else if is_raster_module(name) {
            Some(Sign::OtherKind)
        } else {
            None
        }
    }

    fn probe_depth(&self) -> usize {
        1
    }

    fn survey(
        &self,
        target: &Target,
        options: &Options,
        host: &dyn Host,
        stamp: &mut Stamp,
    ) -> Result<Box<dyn Delivery>> {
        let options = OpenOptions::parse(options)?;
        Ok(Box::new(Transfers::survey(target, options, host, stamp)?))
    }

    fn own_output(
        &self,
        folder: &Path,
        files: &dyn FileSystem,
    ) -> std::result::Result<Vec<PathBuf>, PathBuf> {
        let named_by =
            |catalog: &[u8]| is_written_by_arpent(catalog).then(|| files_named_by(catalog));
        earlier::own_files(folder, files, is_catalog, named_by)
    }

    fn writer(
        &self,
        options: &Options,
        earlier: &[PathBuf],
        host: &dyn Host,
    ) -> Result<Box<dyn Writer>> {
        Ok(Box::new(WriteOptions::parse(options, earlier, host)?))
    }
}
