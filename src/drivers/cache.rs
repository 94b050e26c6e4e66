//! Keeps the last few datasets after they are closed, as QGIS opens one path some 18 times.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};

use super::{Driver, Request};
use crate::dataset::{Dataset, Host, Options, Stamp};
use crate::diag::Result;
use crate::storage::lock;

const MAX_DATASETS: usize = 4;
const MAX_BYTES: usize = 96 << 20;

#[derive(Debug, PartialEq)]
struct Key {
    driver: &'static str,
    path: PathBuf,
    options: Options,
}

type Slot = Arc<OnceLock<Result<Option<Arc<Dataset>>>>>;

struct Entry {
    key: Key,
    digest: u64,
    slot: Slot,
    /// The process that is filling the slot, or did.
    process: u32,
}

impl Entry {
    fn dataset(&self) -> Option<&Dataset> {
        self.slot.get()?.as_ref().ok()?.as_deref()
    }
}

/// Oldest use first.
static ENTRIES: Mutex<Vec<Entry>> = Mutex::new(Vec::new());

/// `None` if the path is not of this driver's format.
pub(crate) fn open(
    driver: Driver,
    request: &Request,
    host: &dyn Host,
) -> Result<Option<Arc<Dataset>>> {
    let Some(target) = driver.target(&request.path, host.files()) else {
        return Ok(None);
    };
    if !request.is_forced && !driver.claims(&target, host.files()) {
        return Ok(None);
    }
    let accepted = driver.accept(&target, request, host)?;
    let key = Key {
        driver: driver.name(),
        path: target.path,
        options: accepted.options,
    };
    // Threads that ask for the same dataset at once wait for a single read.
    let slot = slot_for(key, &accepted.stamp);
    let result = slot.get_or_init(|| Ok(accepted.delivery.open(host)?.map(Arc::new)));
    let mut entries = lock(&ENTRIES);
    if !accepted.stamp.is_reliable() {
        entries.retain(|entry| !Arc::ptr_eq(&entry.slot, &slot));
    }
    trim(&mut entries);
    result.clone()
}

fn slot_for(key: Key, stamp: &Stamp) -> Slot {
    let mut entry = Entry {
        key,
        digest: stamp.digest(),
        slot: Slot::default(),
        process: std::process::id(),
    };
    let mut entries = lock(&ENTRIES);
    if let Some(index) = entries.iter().position(|old| old.key == entry.key) {
        let old = entries.remove(index);
        // After a fork, the thread that was filling a slot is gone.
        let will_be_filled = old.process == entry.process || old.slot.get().is_some();
        if old.digest == entry.digest && will_be_filled {
            entry = old;
        }
    }
    let slot = Arc::clone(&entry.slot);
    if stamp.is_reliable() {
        entries.push(entry);
        // The read that follows can have the memory of the dataset that it displaces.
        trim(&mut entries);
    }
    slot
}

/// The newest dataset stays whatever its size: its own budget bounds it.
fn trim(entries: &mut Vec<Entry>) {
    entries.retain(|entry| entry.slot.get().is_none() || entry.dataset().is_some());
    let memory = |entries: &[Entry]| {
        entries
            .iter()
            .filter_map(Entry::dataset)
            .map(Dataset::memory)
            .sum::<usize>()
    };
    while entries.len() > MAX_DATASETS || (entries.len() > 1 && memory(entries) > MAX_BYTES) {
        entries.remove(0);
    }
}
