//! The path that is being opened.

use std::path::PathBuf;

pub(crate) use crate::storage::Stamp;
use crate::storage::Stat;

pub(crate) struct Target {
    pub path: PathBuf,
    pub form: Form,
    pub stat: Stat,
    /// It is a zip or a tar that GDAL's other drivers would see as a folder.
    pub is_mounted: bool,
}

/// What a path turned out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// A file of the format itself.
    Entry,
    Folder,
    Archive,
}
