use crate::diag::{Error, Result};
use crate::model::{Crs, Vertex};
use crate::storage::{FileSystem, Native};

/// What the program around a dataset provides: GDAL for the plugin, [`Standalone`] for the command.
pub trait Host: Sync {
    fn files(&self) -> &dyn FileSystem;

    fn config(&self, key: &str) -> Option<String>;

    /// Called first on each worker thread.
    fn enter_thread(&self) {}

    /// Makes sense of a CRS as a user writes it.
    fn crs(&self, definition: &str) -> Result<Crs> {
        Err(Error::unsuitable(format!(
            "reprojecting to {definition} needs GDAL"
        )))
    }

    fn is_in_metres(&self, _definition: &str) -> bool {
        false
    }

    fn reprojection(&self, from: &Crs, to: &Crs) -> Result<Box<dyn Reprojection>> {
        Err(Error::unsuitable(format!(
            "reprojecting from {from} to {to} needs GDAL"
        )))
    }
}

pub trait Reprojection: Send {
    /// Moves the vertices on the map and leaves their heights. False if any could not be moved.
    fn apply(&mut self, vertices: &mut [Vertex]) -> bool;
}

/// Local files, and configuration from the environment.
#[derive(Clone, Copy, Debug)]
pub struct Standalone;

impl Host for Standalone {
    fn files(&self) -> &dyn FileSystem {
        &Native
    }

    fn config(&self, key: &str) -> Option<String> {
        std::env::var(key).ok()
    }
}
