use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use crate::dataset::{Host, Progress, Standalone};
use crate::diag::{Error, Result};

/// Follows a job, and stops it from another thread. A clone stops the same jobs.
///
/// ```
/// use arpent::{ErrorKind, Monitor, OpenOptions};
///
/// let monitor = Monitor::new().on_progress(|progress| eprintln!("{:.0}%", progress.fraction * 100.0));
/// let options = OpenOptions::new().monitor(&monitor);
/// monitor.cancel();
/// let error = options.open("samples/edigeo-99123000AB01.tar.bz2").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Cancelled);
/// ```
#[derive(Clone, Default)]
pub struct Monitor(Standalone);

impl Monitor {
    /// One that tells no one of progress.
    pub fn new() -> Self {
        Self::default()
    }

    /// Calls `listener` as the job advances: from any of its threads, but one call at a time.
    pub fn on_progress(mut self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.0.listener = Some(Arc::new(listener));
        self
    }

    /// Limits the job to this many threads. By default `GDAL_NUM_THREADS`, else one for each core.
    pub fn threads(mut self, count: usize) -> Self {
        self.0.threads = Some(count);
        self
    }

    /// Makes the job fail soon with [`ErrorKind::Cancelled`](crate::ErrorKind). Earlier output stays whole.
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Runs a job, and turns a panic into an error.
    pub(super) fn run<T>(&self, job: impl FnOnce(&dyn Host) -> Result<T>) -> Result<T> {
        self.0.keep_going()?;
        catch_unwind(AssertUnwindSafe(|| job(&self.0)))
            .unwrap_or_else(|panic| Err(Error::from_panic(&*panic)))
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor")
            .field("is_cancelled", &self.0.is_cancelled)
            .finish_non_exhaustive()
    }
}
