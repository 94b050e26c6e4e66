//! The host where there is no GDAL: local files, the environment, and the French conic projections.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Host, Progress, Reprojection};
use crate::diag::{Error, Result, message};
use crate::model::Crs;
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
        Crs::from_epsg_name(definition).ok_or_else(|| {
            Error::bad_option(message!(
                "{option}={definition} is not valid: use an EPSG code, such as EPSG:2154",
                option,
                definition
            ))
        })
    }

    fn is_in_metres(&self, _crs: &Crs) -> bool {
        false
    }

    fn reprojection(&self, from: &Crs, to: &Crs) -> Result<Box<dyn Reprojection>> {
        Err(Error::unsuitable(message!(
            "reprojecting from {from} to {to} needs GDAL",
            from,
            to
        )))
    }
}
