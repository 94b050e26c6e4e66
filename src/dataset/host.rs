use super::Progress;
use crate::diag::Result;
use crate::model::{Crs, Vertex};
use crate::storage::FileSystem;

/// What the program around a dataset provides: GDAL for the plugin, and the library itself otherwise.
pub(crate) trait Host: Sync {
    fn files(&self) -> &dyn FileSystem;

    fn config(&self, key: &str) -> Option<String>;

    /// Called before a path that a driver has taken is read, once the allocator keeps large blocks.
    fn prepare_memory(&self) {}

    /// Called first on each worker thread.
    fn enter_thread(&self) {}

    fn report(&self, _progress: Progress) {}

    /// Fails once the caller has cancelled the job.
    fn keep_going(&self) -> Result<()> {
        Ok(())
    }

    /// Makes sense of a CRS as a user writes it in an option.
    fn crs(&self, option: &str, definition: &str) -> Result<Crs>;

    /// As WKT, where the host has a database of systems.
    fn definition(&self, _crs: &Crs) -> Option<String> {
        None
    }

    fn is_in_metres(&self, crs: &Crs) -> bool;

    fn reprojection(&self, from: &Crs, to: &Crs) -> Result<Box<dyn Reprojection>>;
}

pub(crate) trait Reprojection: Send {
    /// Moves the vertices on the map and leaves their heights. False if any could not be moved.
    fn apply(&mut self, vertices: &mut [Vertex]) -> bool;
}
