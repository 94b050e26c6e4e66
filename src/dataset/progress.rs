//! How a long job says how far it has got, and learns that it is to stop.

use std::sync::Mutex;

use super::Host;
use crate::diag::Result;
use crate::storage::lock;

/// What a job is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Unpacking and reading lots or transfers.
    Reading,
    /// Comparing two deliveries.
    Comparing,
    /// Writing the output.
    Writing,
}

/// How far one stage of a job has got.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The stage.
    pub stage: Stage,
    /// The share of it that is done, from 0 to 1. It never goes back.
    pub fraction: f64,
    /// The sheets or transfers that it has dealt with, where it counts them.
    pub sheets: usize,
}

/// Counts the work of one stage, from any thread.
pub(crate) struct Meter<'h> {
    host: &'h dyn Host,
    stage: Stage,
    total: u64,
    count: Mutex<Count>,
}

#[derive(Default)]
struct Count {
    work: u64,
    sheets: usize,
}

impl<'h> Meter<'h> {
    /// `total` is in any unit that follows time: bytes, rows or communes.
    pub(crate) fn new(host: &'h dyn Host, stage: Stage, total: u64) -> Self {
        Self {
            host,
            stage,
            total,
            count: Mutex::default(),
        }
    }

    /// Fails if the job has been cancelled.
    pub(crate) fn advance(&self, work: u64, sheets: usize) -> Result<()> {
        // The lock is held while the host is told, so that reports come one at a time and in order.
        let mut count = lock(&self.count);
        count.work += work;
        count.sheets += sheets;
        self.host.report(Progress {
            stage: self.stage,
            fraction: (count.work as f64 / self.total.max(1) as f64).min(1.0),
            sheets: count.sheets,
        });
        self.host.keep_going()
    }
}
