//! Keeps the last few datasets after they are closed, as QGIS opens one path some 18 times.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, SystemTime};

use super::workers::lock;
use super::{Dataset, Driver, Options};
use crate::diag::Result;
use crate::storage::Stat;

const MOST_DATASETS: usize = 4;
const MOST_BYTES: usize = 96 << 20;

/// The state of the files of a dataset.
#[derive(Debug, Default)]
pub struct Stamp {
    hasher: DefaultHasher,
    is_unsettled: bool,
}

impl Stamp {
    pub fn add(&mut self, path: &Path, stat: Option<Stat>) {
        (path, stat).hash(&mut self.hasher);
        // A file that changed within one tick of its clock could change again without showing it.
        let Some(Stat { changed, .. }) = stat else {
            return;
        };
        let tick = Duration::from_millis(if changed.subsec_nanos() == 0 {
            2000
        } else {
            20
        });
        self.is_unsettled |= SystemTime::UNIX_EPOCH
            .elapsed()
            .is_ok_and(|now| now.abs_diff(changed) < tick);
    }
}

#[derive(Debug, PartialEq)]
pub struct Key {
    pub driver: Driver,
    pub path: PathBuf,
    pub options: Options,
}

type Slot = Arc<OnceLock<Result<Option<Arc<Dataset>>>>>;

struct Entry {
    key: Key,
    stamp: u64,
    slot: Slot,
    /// The process that is filling the slot, or did.
    process: u32,
}

/// Oldest use first.
static ENTRIES: Mutex<Vec<Entry>> = Mutex::new(Vec::new());

/// Whether a dataset at this path was opened lately, so that there is no need to probe it again.
pub fn knows(driver: Driver, path: &Path) -> bool {
    let is_opened = |entry: &Entry| matches!(entry.slot.get(), Some(Ok(Some(_))));
    lock(&ENTRIES)
        .iter()
        .any(|entry| entry.key.driver == driver && entry.key.path == path && is_opened(entry))
}

/// Threads that ask for the same dataset at once wait for a single `load`.
pub fn get_or_load(
    key: Key,
    stamp: Stamp,
    load: impl FnOnce() -> Result<Option<Dataset>>,
) -> Result<Option<Arc<Dataset>>> {
    let (slot, process) = (Slot::default(), std::process::id());
    let mut entry = Entry {
        key,
        stamp: stamp.hasher.finish(),
        slot,
        process,
    };
    let mut entries = lock(&ENTRIES);
    if let Some(rank) = entries.iter().position(|old| old.key == entry.key) {
        let old = entries.remove(rank);
        // After a fork, the thread that was filling a slot is gone.
        if old.stamp == entry.stamp && (old.process == process || old.slot.get().is_some()) {
            entry = old;
        }
    }
    let slot = Arc::clone(&entry.slot);
    entries.extend(Some(entry).filter(|_| !stamp.is_unsettled));
    drop(entries);

    let result = slot.get_or_init(|| Ok(load()?.map(Arc::new))).clone();
    trim(&mut lock(&ENTRIES));
    result
}

/// The newest dataset stays whatever its size: its own budget bounds it.
fn trim(entries: &mut Vec<Entry>) {
    entries.retain(|entry| !matches!(entry.slot.get(), Some(Err(_) | Ok(None))));
    let memory = |entry: &Entry| {
        entry
            .slot
            .get()
            .and_then(|result| result.as_ref().ok()?.as_ref())
            .map_or(0, |dataset| dataset.memory)
    };
    while entries.len() > MOST_DATASETS
        || (entries.len() > 1 && entries.iter().map(memory).sum::<usize>() > MOST_BYTES)
    {
        entries.remove(0);
    }
}
