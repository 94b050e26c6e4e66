//! The files of a folder and of all those below it.

use std::path::{Path, PathBuf};

use foldhash::HashSet;

use super::outcome::{Archive, Content, Input, Outcome, Role, Sieve};
use crate::diag::{Finding, Result, message};
use crate::storage::archive::{Container, SNIFF_BYTES};
use crate::storage::{Fault, FileSystem, Stamp, Stat, file_name, is_clutter, split_folder};

/// Only links that go round in circles, where folders have no identity, lead deeper.
const MAX_FOLDER_DEPTH: usize = 40;

/// What there is to read on the file system, in the order of names.
#[derive(Default)]
pub(crate) struct Listing {
    pub own: Vec<Input>,
    pub archives: Vec<Archive>,
    pub failures: Vec<Finding>,
}

impl Listing {
    /// Adds to the stamp all that it lists. Fails only if `keep_going` does.
    pub(crate) fn of_folder(
        root: &Path,
        files: &dyn FileSystem,
        sieve: &dyn Sieve,
        stamp: &mut Stamp,
        keep_going: &dyn Fn() -> Result<()>,
    ) -> Result<Self> {
        let mut listing = Self::default();
        each_outcome(root, files, sieve, stamp, &mut |_, outcome| {
            match outcome {
                Outcome::Own(input) => listing.own.push(input),
                Outcome::Archive(archive) => listing.archives.push(archive),
                Outcome::Failed(finding) => listing.failures.push(finding),
                Outcome::Duplicate | Outcome::Unwanted | Outcome::Foreign => {}
            }
            keep_going()
        })?;
        Ok(listing)
    }

    /// An archive that is the whole dataset.
    pub(crate) fn of_archive(path: &Path, stat: Stat, stamp: &mut Stamp) -> Self {
        stamp.add(path, Some(stat));
        let mut archive = Archive::stored(Input {
            path: path.to_owned(),
            label: file_name(path),
            size: stat.size,
        });
        archive.prefix.clear();
        Self {
            archives: vec![archive],
            ..Self::default()
        }
    }

    /// Files that were found without a walk, beside the one that the user opened.
    pub(crate) fn of_files(
        found: impl IntoIterator<Item = (PathBuf, Option<Stat>)>,
        files: &dyn FileSystem,
        stamp: &mut Stamp,
    ) -> Self {
        let mut listing = Self::default();
        for (path, stat) in found {
            stamp.add(&path, stat);
            let label = file_name(&path);
            match stat {
                Some(stat) => listing.own.push(Input {
                    path,
                    label,
                    size: stat.size,
                }),
                None => listing
                    .failures
                    .push(files.explain_absence(&path).finding(&label)),
            }
        }
        listing
    }

    pub(crate) fn bytes(&self) -> u64 {
        let own = self.own.iter().map(|input| input.size);
        own.chain(self.archives.iter().map(|archive| archive.size))
            .sum()
    }

    pub(crate) fn archive_paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.archives
            .iter()
            .filter_map(|archive| match &archive.content {
                Content::Stored(path) => Some(path),
                Content::InMemory(_) => None,
            })
    }
}

/// A name in a folder.
struct Item {
    path: PathBuf,
    label: String,
}

/// A folder has no outcome of its own once it is listed: its items have.
enum Step {
    Listed(Vec<Item>),
    Settled(Outcome<Input>),
}

struct Walk<'w> {
    files: &'w dyn FileSystem,
    sieve: &'w dyn Sieve,
    stamp: &'w mut Stamp,
    visited: HashSet<(u64, u64)>,
}

pub(super) fn each_outcome(
    root: &Path,
    files: &dyn FileSystem,
    sieve: &dyn Sieve,
    stamp: &mut Stamp,
    receive: &mut dyn FnMut(&str, Outcome<Input>) -> Result<()>,
) -> Result<()> {
    let mut walk = Walk {
        files,
        sieve,
        stamp,
        visited: HashSet::default(),
    };
    let mut pending = vec![Item {
        path: root.to_owned(),
        label: String::new(),
    }];
    while let Some(item) = pending.pop() {
        let step = walk.step(&item).unwrap_or_else(|fault| {
            walk.stamp.add(&item.path, None);
            let shown = if item.label.is_empty() {
                "."
            } else {
                &item.label
            };
            Step::Settled(Outcome::Failed(fault.finding(shown)))
        });
        match step {
            Step::Listed(items) => pending.extend(items.into_iter().rev()),
            Step::Settled(outcome) => receive(&item.label, outcome)?,
        }
    }
    Ok(())
}

impl Walk<'_> {
    fn step(&mut self, item: &Item) -> std::result::Result<Step, Fault> {
        let name = split_folder(&item.label).1;
        if is_clutter(name) {
            return Ok(Step::Settled(Outcome::Foreign));
        }
        if !self.sieve.may_hold(&item.label) {
            return Ok(Step::Settled(Outcome::Unwanted));
        }
        match (self.files.stat(&item.path), Role::of(name, self.sieve)) {
            (Some(stat), _) if stat.is_folder => self.folder(item, stat),
            (Some(stat), role) => self.file(item, stat, role).map(Step::Settled),
            (None, Role::Foreign) => Ok(Step::Settled(Outcome::Foreign)),
            (None, _) => Err(self.files.explain_absence(&item.path)),
        }
    }

    fn folder(&mut self, folder: &Item, stat: Stat) -> std::result::Result<Step, Fault> {
        if stat
            .identity
            .is_some_and(|identity| !self.visited.insert(identity))
        {
            return Ok(Step::Settled(Outcome::Duplicate));
        }
        if folder.label.matches('/').count() >= MAX_FOLDER_DEPTH {
            let cause = message!(
                "it lies below more than {count} folders",
                count = MAX_FOLDER_DEPTH
            );
            return Err(Fault::access(cause));
        }
        let mut names = self.files.list(&folder.path)?;
        names.sort();
        let separator = if folder.label.is_empty() { "" } else { "/" };
        let items = names.iter().map(|name| Item {
            path: folder.path.join(name),
            label: [&folder.label, separator, &name.to_string_lossy()].concat(),
        });
        Ok(Step::Listed(items.collect()))
    }

    fn file(
        &mut self,
        item: &Item,
        stat: Stat,
        role: Role,
    ) -> std::result::Result<Outcome<Input>, Fault> {
        let input = || Input {
            path: item.path.clone(),
            label: item.label.clone(),
            size: stat.size,
        };
        let outcome = match role {
            Role::Own => Outcome::Own(input()),
            Role::Archive => Outcome::Archive(Archive::stored(input())),
            // Pipes and devices have no size, and opening one could wait for ever.
            Role::Unknown if stat.size > 0 && self.is_archive(&item.path)? => {
                Outcome::Archive(Archive::stored(input()))
            }
            Role::Unknown | Role::Foreign => return Ok(Outcome::Foreign),
            Role::Unsupported(fault) => return Err(fault),
        };
        self.stamp.add(&item.path, Some(stat));
        Ok(outcome)
    }

    fn is_archive(&self, path: &Path) -> std::io::Result<bool> {
        let head = self.files.read_start(path, SNIFF_BYTES as u64)?;
        Ok(Container::sniff(&head).is_some())
    }
}
