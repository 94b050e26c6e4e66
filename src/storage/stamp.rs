//! The state of the files of a dataset, by which a cache knows that it is still current.

use std::hash::{DefaultHasher, Hash};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Stat, is_remote};

#[derive(Debug, Default)]
pub(crate) struct Stamp {
    hasher: DefaultHasher,
    doubt: Doubt,
}

/// Raised when reading the same files again could give something else, though the digest is the same.
#[derive(Clone, Debug, Default)]
pub(crate) struct Doubt(Arc<AtomicBool>);

impl Doubt {
    pub(crate) fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Stamp {
    /// `stat` is `None` for a file that is missing or cannot be reached.
    pub(crate) fn add(&mut self, path: &Path, stat: Option<Stat>) {
        (path, stat).hash(&mut self.hasher);
        if stat.map_or(is_remote(path), |stat| !stat.is_settled()) {
            self.doubt.raise();
        }
    }

    /// For those who read the files later, and may fail to.
    pub(crate) fn doubt(&self) -> Doubt {
        self.doubt.clone()
    }

    #[cfg(any(test, feature = "plugin"))]
    pub(crate) fn digest(&self) -> u64 {
        std::hash::Hasher::finish(&self.hasher)
    }

    /// Whether what was read from these files may be kept for as long as the digest is the same.
    #[cfg(any(test, feature = "plugin"))]
    pub(crate) fn is_reliable(&self) -> bool {
        !self.doubt.0.load(Ordering::Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, SystemTime};

    use super::*;

    fn stamp_of(changed: Duration) -> Stamp {
        let mut stamp = Stamp::default();
        let stat = Stat {
            is_folder: false,
            size: 1,
            changed,
            identity: None,
        };
        stamp.add(Path::new("a"), Some(stat));
        stamp
    }

    #[test]
    fn only_files_with_a_past_date_can_be_trusted() {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs();
        let old = stamp_of(Duration::from_secs(now - 60));
        assert!(old.is_reliable());
        assert_ne!(
            old.digest(),
            stamp_of(Duration::from_secs(now - 61)).digest()
        );
        assert!(!stamp_of(Duration::from_secs(now + 1)).is_reliable());
        assert!(!stamp_of(Duration::ZERO).is_reliable());
        old.doubt().raise();
        assert!(!old.is_reliable());
    }
}
