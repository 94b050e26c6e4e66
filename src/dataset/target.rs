//! The path that is being opened, and the state of its files.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::storage::Stat;

pub(crate) struct Target {
    pub path: PathBuf,
    pub form: Form,
    pub stat: Stat,
}

/// What a path turned out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// A file of the format itself.
    Entry,
    Folder,
    Archive,
}

/// The state of the files of a dataset, by which a cache knows that it is still current.
#[derive(Debug, Default)]
pub(crate) struct Stamp {
    hasher: DefaultHasher,
    is_unsettled: bool,
}

impl Stamp {
    pub(crate) fn add(&mut self, path: &Path, stat: Option<Stat>) {
        (path, stat).hash(&mut self.hasher);
        if let Some(stat) = stat {
            self.is_unsettled |= has_just_changed(stat);
        }
    }

    pub(crate) fn digest(&self) -> u64 {
        self.hasher.finish()
    }

    /// Whether a file could change without changing the digest.
    pub(crate) fn is_unsettled(&self) -> bool {
        self.is_unsettled
    }
}

/// A file that changed within one tick of its clock could change again without showing it.
fn has_just_changed(stat: Stat) -> bool {
    let has_coarse_clock = stat.changed.subsec_nanos() == 0;
    let tick = Duration::from_millis(if has_coarse_clock { 2000 } else { 20 });
    SystemTime::UNIX_EPOCH
        .elapsed()
        .is_ok_and(|now| now.abs_diff(stat.changed) < tick)
}
