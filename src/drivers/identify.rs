//! Which format is at a path, by the short search that GDAL's probe makes.

use std::path::Path;

use super::Driver;
use super::probe::{self, Presence};
use crate::dataset::Form;
use crate::storage::FileSystem;

pub(crate) fn identify(path: &Path, files: &dyn FileSystem) -> Option<Driver> {
    Driver::ALL.into_iter().find(|driver| {
        driver
            .target(path, files)
            .is_some_and(|target| match target.form {
                Form::Entry => driver.0.owns_entry(&target.path, files),
                Form::Folder | Form::Archive => {
                    probe::presence(*driver, &target, files) == Presence::Certain
                }
            })
    })
}
