//! EDIGÉO as a driver.

use std::path::{Path, PathBuf};

use super::delivery::{Sheets, is_marker};
use super::options::{LEGACY_KEYS, OpenOptions};
use super::read::is_thf;
use super::record::announced_name;
use super::write::{self, WriteOptions};
use crate::dataset::manifest::{EDIGEO_PCI, Manifest};
use crate::dataset::{Delivery, Format, Host, Options, Sign, Stamp, Target, Writer};
use crate::diag::Result;
use crate::storage::FileSystem;
use crate::storage::archive::has_archive_name;

pub(crate) struct Edigeo;

impl Format for Edigeo {
    fn manifest(&self) -> &'static Manifest {
        &EDIGEO_PCI
    }

    fn configuration_keys(&self) -> &'static [&'static str] {
        LEGACY_KEYS
    }

    fn is_entry(&self, name: &str, head: &[u8]) -> bool {
        is_thf(name) || announced_name(head).is_some()
    }

    fn sign(&self, name: &str) -> Option<Sign> {
        if !is_marker(name) {
            None
        } else if has_archive_name(name) {
            Some(Sign::Published)
        } else {
            Some(Sign::Marker)
        }
    }

    fn probe_depth(&self) -> usize {
        16
    }

    fn survey(
        &self,
        target: &Target,
        options: &Options,
        host: &dyn Host,
        stamp: &mut Stamp,
    ) -> Result<Box<dyn Delivery>> {
        let options = OpenOptions::parse(options, host)?;
        Ok(Box::new(Sheets::survey(target, options, host, stamp)?))
    }

    fn own_output(
        &self,
        folder: &Path,
        files: &dyn FileSystem,
    ) -> std::result::Result<Vec<PathBuf>, PathBuf> {
        write::own_output(folder, files)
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
