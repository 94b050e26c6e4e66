//! Makes two reads in a row report their progress as one stage.

use crate::dataset::{Host, Progress, Reprojection};
use crate::diag::Result;
use crate::model::Crs;
use crate::storage::FileSystem;

/// A host that takes what it is told for one half of the stage.
pub(super) struct Portion<'h> {
    host: &'h dyn Host,
    start: f64,
}

impl<'h> Portion<'h> {
    pub(super) fn first_half(host: &'h dyn Host) -> Self {
        Self { host, start: 0.0 }
    }

    pub(super) fn second_half(host: &'h dyn Host) -> Self {
        Self { host, start: 0.5 }
    }
}

impl Host for Portion<'_> {
    fn report(&self, mut progress: Progress) {
        progress.fraction = self.start + progress.fraction / 2.0;
        self.host.report(progress);
    }

    fn files(&self) -> &dyn FileSystem {
        self.host.files()
    }

    fn config(&self, key: &str) -> Option<String> {
        self.host.config(key)
    }

    fn enter_thread(&self) {
        self.host.enter_thread();
    }

    fn keep_going(&self) -> Result<()> {
        self.host.keep_going()
    }

    fn crs(&self, option: &str, definition: &str) -> Result<Crs> {
        self.host.crs(option, definition)
    }

    fn is_in_metres(&self, crs: &Crs) -> bool {
        self.host.is_in_metres(crs)
    }

    fn reprojection(&self, from: &Crs, to: &Crs) -> Result<Box<dyn Reprojection>> {
        self.host.reprojection(from, to)
    }
}
