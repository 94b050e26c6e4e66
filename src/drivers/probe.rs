//! Decides whether a folder or an archive is ours. GDAL asks this of everything it opens, so the search is short.

use std::io::Cursor;
use std::ops::ControlFlow;
use std::path::Path;

use crate::dataset::Format;
use crate::diag::Limits;
use crate::storage::archive::{self, has_archive_name};
use crate::storage::{FileSystem, ReadSeek, has_suffix, is_clutter, split_folder};

/// Folders listed, names looked up, and archives opened, before giving up.
const MOST_LISTINGS: usize = 128;
const MOST_STATS: usize = 512;
const MOST_ARCHIVES: usize = 4;
/// Bytes of an archive unpacked to reach a marker.
const MOST_UNPACKED: u64 = 4 << 20;

pub(crate) struct Probe<'a> {
    files: &'a dyn FileSystem,
    limits: Limits,
    format: &'a dyn Format,
    listings: usize,
    stats: usize,
    archives: usize,
}

/// Whether another driver opens a folder that holds this file.
fn is_foreign(name: &str) -> bool {
    [
        ".shp",
        ".dbf",
        ".tab",
        ".mif",
        ".gdbtable",
        ".adf",
        ".zarray",
        ".zgroup",
    ]
    .iter()
    .any(|suffix| has_suffix(name, suffix))
}

/// Spares a lookup for each of the many files that a folder may hold.
fn has_extension(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, extension)| {
        extension.len() <= 7 && extension.starts_with(char::is_alphabetic)
    })
}

impl<'a> Probe<'a> {
    pub(crate) fn new(files: &'a dyn FileSystem, limits: Limits, format: &'a dyn Format) -> Self {
        let limits = Limits {
            unpacked_bytes: MOST_UNPACKED,
            ..limits
        };
        Self {
            files,
            limits,
            format,
            listings: MOST_LISTINGS,
            stats: MOST_STATS,
            archives: MOST_ARCHIVES,
        }
    }

    /// Looks down to `depth` levels below the folder.
    pub(crate) fn folder(&mut self, path: &Path, depth: usize) -> bool {
        // Each request to a remote file system is a round trip.
        let is_remote = path
            .to_str()
            .is_some_and(|path| path.starts_with("/vsi") && !path.starts_with("/vsimem"));
        if !spend(
            &mut self.listings,
            if is_remote { MOST_LISTINGS / 4 } else { 1 },
        ) {
            return false;
        }
        let names = self.files.list(path).unwrap_or_default();
        let mut names: Vec<_> = names
            .iter()
            .map(|raw| (raw.to_string_lossy(), raw))
            .filter(|(name, _)| !is_clutter(name))
            .collect();
        if names.iter().any(|(name, _)| is_foreign(name)) {
            return false;
        }
        if names.iter().any(|(name, _)| self.format.is_marker(name)) {
            return true;
        }
        names.retain(|(name, _)| depth > 0 && (has_archive_name(name) || !has_extension(name)));
        names.sort_by_cached_key(|(name, _)| {
            (!name.to_ascii_lowercase().contains("edigeo"), name.clone())
        });
        names.iter().any(|(name, raw)| {
            let path = path.join(raw);
            if has_archive_name(name) {
                return self.archives > 0 && !is_remote && self.archive(&path);
            }
            self.listings > 0
                && spend(&mut self.stats, if is_remote { MOST_STATS / 8 } else { 1 })
                && self.files.stat(&path).is_some_and(|stat| stat.is_folder)
                && self.folder(&path, depth - 1)
        })
    }

    pub(crate) fn archive(&mut self, path: &Path) -> bool {
        self.files
            .open(path)
            .is_ok_and(|mut file| self.members(&mut file))
    }

    fn members(&mut self, source: &mut dyn ReadSeek) -> bool {
        if !spend(&mut self.archives, 1) {
            return false;
        }
        let (limits, mut is_ours, mut passed) = (self.limits, false, 0);
        // An archive that breaks before a marker is not known to be ours.
        let _ = archive::walk(source, &limits, &mut |mut member| {
            let (folder, name) = split_folder(&member.path);
            if folder.is_empty() && is_foreign(name) {
                return Ok(ControlFlow::Break(()));
            }
            is_ours = self.format.is_marker(name);
            if !is_ours && has_archive_name(name) && self.archives > 0 {
                is_ours = self.members(&mut Cursor::new(member.read_start(MOST_UNPACKED)?));
            }
            passed += if member.is_free_to_skip {
                0
            } else {
                member.size + 4096
            };
            Ok(if is_ours || passed > MOST_UNPACKED {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        });
        is_ours
    }
}

fn spend(budget: &mut usize, cost: usize) -> bool {
    let is_enough = *budget >= cost;
    *budget = budget.saturating_sub(cost);
    is_enough
}
