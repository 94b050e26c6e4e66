//! SDTS as a driver.

use std::path::{Path, PathBuf};

use super::delivery::Transfers;
use super::options::OpenOptions;
use super::read::{is_catalog, is_module};
use super::transfer::catalog::{files_named_by, is_written_by_arpent};
use super::write::WriteOptions;
use crate::dataset::manifest::{Manifest, SDTS_CADD};
use crate::dataset::{Delivery, Format, Host, Options, Stamp, Target, Writer};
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
    fn shares_entries(&self) -> bool {
        true
    }

    fn is_marker(&self, name: &str) -> bool {
        is_catalog(name)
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
