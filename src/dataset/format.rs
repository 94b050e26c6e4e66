//! What a format implements to become a driver.

use std::path::{Path, PathBuf};

use super::atlas::Atlas;
use super::manifest::Manifest;
use super::{Dataset, Host, Options, Stamp, Target};
use crate::diag::{Finding, Message, Result};
use crate::storage::FileSystem;
use crate::storage::output::Sink;

pub(crate) trait Format: Sync {
    fn manifest(&self) -> &'static Manifest;

    /// Configuration options, besides the manifest's, that change what is read.
    fn configuration_keys(&self) -> &'static [&'static str] {
        &[]
    }

    /// Whether a file with this name and these first bytes is one of the format's own.
    fn is_entry(&self, name: &str, head: &[u8]) -> bool;

    /// Whether such a file is sure to open, rather than be left to another driver.
    fn owns_entry(&self, _path: &Path, _files: &dyn FileSystem) -> bool {
        true
    }

    /// What a file of this name shows of its folder or archive.
    fn sign(&self, name: &str) -> Option<Sign>;

    /// How many levels below a folder are searched for a marker.
    fn probe_depth(&self) -> usize;

    /// Lists the files at the target, and adds each to the stamp. Nothing is unpacked yet.
    fn survey(
        &self,
        target: &Target,
        options: &Options,
        host: &dyn Host,
        stamp: &mut Stamp,
    ) -> Result<Box<dyn Delivery>>;

    /// The files that Arpent wrote in a folder, in the order to remove them. Fails with any other file.
    fn own_output(
        &self,
        folder: &Path,
        files: &dyn FileSystem,
    ) -> std::result::Result<Vec<PathBuf>, PathBuf>;

    /// Checks the creation options. `earlier` is the output to be replaced, which sets some defaults.
    fn writer(
        &self,
        options: &Options,
        earlier: &[PathBuf],
        host: &dyn Host,
    ) -> Result<Box<dyn Writer>>;
}

/// What a name shows of a format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    /// The format is there.
    Marker,
    /// The format is there, unless a sign of another kind goes with it.
    SharedMarker,
    /// A kind of the format that another driver reads.
    OtherKind,
    /// The name under which archives of the format are published. Users give it to other data too.
    Published,
}

/// Files that have been found, and the options to read them with.
pub(crate) trait Delivery {
    /// `None` if nothing in it is of the format after all.
    fn open(self: Box<Self>, host: &dyn Host) -> Result<Option<Dataset>>;

    /// Reads it for its findings alone, whatever its damage.
    fn check(self: Box<Self>, host: &dyn Host, atlas: &Atlas) -> Result<Checked>;
}

#[derive(Debug, Default)]
pub(crate) struct Checked {
    /// Lots or transfers.
    pub count: usize,
    pub findings: Vec<Finding>,
}

pub(crate) trait Writer: Send {
    /// Returns the warnings.
    fn write(&self, source: &Dataset, sink: &Sink<'_>, host: &dyn Host) -> Result<Vec<Message>>;
}
