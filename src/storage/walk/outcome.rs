//! What can become of a file, and how much of that its name settles.

use std::path::PathBuf;

use crate::diag::{Finding, message};
use crate::storage::archive::has_archive_name;
use crate::storage::names::{is_other_data, is_plainly_foreign, without_compression};
use crate::storage::{Fault, split_folder};

/// What a format says of names.
pub(crate) trait Sieve: Sync {
    /// Whether a file of this name is one of the format's own.
    fn is_own(&self, name: &str) -> bool;

    /// False when names prove that the file or folder holds nothing that the user asked for.
    fn may_hold(&self, _label: &str) -> bool {
        true
    }
}

/// `Own` is a file of the format: an [`Input`] in a folder, and a whole file in an archive.
#[must_use]
pub(crate) enum Outcome<Own> {
    Own(Own),
    /// Its members get their own outcomes when it is unpacked.
    Archive(Archive),
    /// A folder that has been reached by another way.
    Duplicate,
    /// The user asked for other parts of the delivery.
    Unwanted,
    /// Plainly not of the format.
    Foreign,
    Failed(Finding),
}

/// A file on the file system.
#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub path: PathBuf,
    /// Its path within the dataset.
    pub label: String,
    pub size: u64,
}

pub(crate) struct Archive {
    /// Its path within the dataset, or its name if it is the dataset.
    pub label: String,
    /// What the labels of its members start with.
    pub(super) prefix: String,
    pub(super) content: Content,
    pub size: u64,
    /// 1 on the file system, 2 within such an archive.
    pub(super) depth: usize,
    /// The bytes of input that it stands for in the progress.
    pub(super) work: u64,
}

pub(super) enum Content {
    Stored(PathBuf),
    InMemory(Vec<u8>),
}

impl Archive {
    pub(super) fn stored(input: Input) -> Self {
        Self {
            prefix: format!("{}/", input.label),
            label: input.label,
            content: Content::Stored(input.path),
            size: input.size,
            depth: 1,
            work: input.size,
        }
    }

    pub(crate) fn name(&self) -> &str {
        split_folder(&self.label).1
    }

    /// Whether its name led the user to expect a delivery, so that finding none in it is worth a word.
    pub(crate) fn is_announced(&self) -> bool {
        has_archive_name(self.name()) && !is_other_data(self.name())
    }
}

/// What a file is, going by its name.
pub(super) enum Role {
    Own,
    Archive,
    /// Only its first bytes can tell whether it is an archive.
    Unknown,
    Foreign,
    Unsupported(Fault),
}

impl Role {
    pub(super) fn of(name: &str, sieve: &dyn Sieve) -> Self {
        if sieve.is_own(name) {
            Self::Own
        } else if has_archive_name(name) {
            Self::Archive
        } else if is_plainly_foreign(name) {
            Self::Foreign
        } else if name.strip_suffix(".001").is_some_and(has_archive_name) {
            Self::Unsupported(Fault::split())
        } else if without_compression(name).is_some_and(|stem| sieve.is_own(stem)) {
            let cause =
                message!("it is compressed on its own, apart from the files that go with it");
            Self::Unsupported(Fault::unsupported(cause))
        } else {
            Self::Unknown
        }
    }
}
