//! The host where there is no GDAL: local files, the environment, and the French conic projections.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Host, Progress, Reprojection};
use crate::diag::{Error, Result, message};
use crate::model::{Crs, Vertex};
use crate::projection::{self, Lambert};
use crate::storage::{FileSystem, Native};

#[derive(Clone, Default)]
pub(crate) struct Standalone {
    pub listener: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    pub is_cancelled: Arc<AtomicBool>,
    /// In place of `GDAL_NUM_THREADS`.
    pub threads: Option<usize>,
}

impl Host for Standalone {
    fn files(&self) -> &dyn FileSystem {
        &Native
    }

    fn config(&self, key: &str) -> Option<String> {
        match self.threads {
            Some(count) if key == "GDAL_NUM_THREADS" => Some(count.to_string()),
            _ => std::env::var(key).ok(),
        }
    }

    fn report(&self, progress: Progress) {
        if let Some(listener) = &self.listener {
            listener(progress);
        }
    }

    fn keep_going(&self) -> Result<()> {
        if self.is_cancelled.load(Ordering::Relaxed) {
            return Err(Error::cancelled());
        }
        Ok(())
    }

    fn crs(&self, option: &str, definition: &str) -> Result<Crs> {
        match Crs::from_epsg_name(definition) {
            Some(crs) if projection::definition(&crs).is_some() => Ok(crs),
            _ => Err(Error::bad_option(message!(
                "{option}={definition} is not valid: use an EPSG code, such as EPSG:2154",
                option,
                definition
            ))),
        }
    }

    fn is_in_metres(&self, crs: &Crs) -> bool {
        projection::is_in_metres(crs)
    }

    fn reprojection(&self, from: &Crs, to: &Crs) -> Result<Box<dyn Reprojection>> {
        match (Lambert::of(from), Lambert::of(to)) {
            (Some(source), Some(target)) => Ok(Box::new(ChangeOfZone { source, target })),
            _ => Err(Error::unsuitable(message!(
                "without GDAL, Arpent only reprojects between Lambert 93 and the conic zones, not from {from} to {to}. \
                 Convert to plan.gpkg without TARGET_CRS, then run: ogr2ogr -t_srs {to} reprojected.gpkg plan.gpkg",
                from = from.name(),
                to = to.name()
            ))),
        }
    }
}

struct ChangeOfZone {
    source: Lambert,
    target: Lambert,
}

impl Reprojection for ChangeOfZone {
    fn apply(&mut self, vertices: &mut [Vertex]) -> bool {
        for vertex in vertices.iter_mut() {
            *vertex = self.source.to(&self.target, *vertex);
        }
        vertices.iter().all(|vertex| vertex.is_usable())
    }
}
