//! Transfers in memory, for tests and fuzz targets.

use super::names::is_catalog;
use super::options::ReadOptions;
use super::read::{Reading, read};
use super::write::{WriteOptions, write};
use crate::dataset::{Dataset, Standalone, Store};
use crate::diag::{Limits, Message, Result};
use crate::model::Contents;
use crate::storage::File;

pub(super) struct Written {
    pub files: Vec<File>,
    #[cfg_attr(not(test), allow(dead_code))]
    pub warnings: Vec<Message>,
}

pub(super) fn written(contents: Contents, options: &WriteOptions) -> Result<Written> {
    let host = Standalone::default();
    let dataset = Dataset::of(contents, &Store::new(&host))?;
    let mut files: Vec<File> = Vec::new();
    let warnings = write(&dataset, options, &host, &mut |part| {
        match files.iter_mut().find(|file| file.label == part.label) {
            Some(file) => file.bytes.extend(part.bytes),
            None => files.push(part),
        }
        Ok(())
    })?;
    Ok(Written { files, warnings })
}

pub(super) fn checking(limits: Limits) -> ReadOptions {
    ReadOptions {
        encoding: None,
        height_unit: None,
        shows_modules: false,
        checks: true,
        limits,
    }
}

/// `None` without a catalog.
pub(super) fn read_files(files: &[File], options: &ReadOptions) -> Option<Reading> {
    let catalog = files.iter().find(|file| is_catalog(&file.label))?;
    Some(read(catalog, &files.iter().collect::<Vec<_>>(), options))
}
