//! Tells a writer's earlier output from anything else in a folder. Each failure is the path that is not ours.

use std::path::{Path, PathBuf};

use super::output::is_unfinished;
use super::{FileSystem, file_name};

/// More than any catalog or THF of Arpent's takes.
pub(crate) const MAX_ENTRY_BYTES: u64 = 4 << 20;

/// What is in the folder, sorted, but for the remains of an unfinished write.
pub(crate) fn paths_in(folder: &Path, files: &dyn FileSystem) -> Result<Vec<PathBuf>, PathBuf> {
    let mut names = files.list(folder).map_err(|_| folder.to_owned())?;
    names.retain(|name| !is_unfinished(Path::new(name)));
    names.sort();
    Ok(names.iter().map(|name| folder.join(name)).collect())
}

/// The entry file, then those that it names. `named_by` gives `None` for an entry that Arpent did not write.
pub(crate) fn own_files(
    folder: &Path,
    files: &dyn FileSystem,
    is_entry: fn(&str) -> bool,
    named_by: impl Fn(&[u8]) -> Option<Vec<String>>,
) -> Result<Vec<PathBuf>, PathBuf> {
    let mut paths = paths_in(folder, files)?;
    paths.sort_by_key(|path| !is_entry(&file_name(path)));
    let Some((entry, others)) = paths.split_first() else {
        return Ok(paths);
    };
    if !is_entry(&file_name(entry)) {
        return Err(entry.clone());
    }
    let bytes = files
        .read(entry, MAX_ENTRY_BYTES)
        .map_err(|_| entry.clone())?;
    let named = named_by(&bytes).ok_or_else(|| entry.clone())?;
    match others.iter().find(|path| !named.contains(&file_name(path))) {
        Some(foreign) => Err(foreign.clone()),
        None => Ok(paths),
    }
}
