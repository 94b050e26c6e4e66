//! Recognises the writer's own output, which is all that it may replace.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::lot::is_written_by_arpent;
use crate::dataset::Options;
use crate::edigeo::read::{files_named_by, is_thf};
use crate::storage::earlier::{MAX_ENTRY_BYTES, own_files, paths_in};
use crate::storage::{FileSystem, archive, file_name};

/// Each sheet's files and then its folder, or its archive. Fails with any other path.
pub(crate) fn own_output(folder: &Path, files: &dyn FileSystem) -> Result<Vec<PathBuf>, PathBuf> {
    let named_by = |thf: &[u8]| is_written_by_arpent(thf).then(|| files_named_by(thf));
    let mut paths = Vec::new();
    for path in paths_in(folder, files)? {
        if !file_name(&path).starts_with("edigeo-") {
            return Err(path);
        }
        if files.stat(&path).is_some_and(|stat| stat.is_folder) {
            paths.extend(own_files(&path, files, is_thf, named_by)?);
        } else if !is_own_archive(&path, files) {
            return Err(path);
        }
        paths.push(path);
    }
    Ok(paths)
}

fn is_own_archive(path: &Path, files: &dyn FileSystem) -> bool {
    let mut is_own = false;
    let walked = files.open(path).and_then(|mut file| {
        archive::walk(&mut file, &Options::default_limits(), &mut |mut member| {
            is_own = is_thf(&member.path) && is_written_by_arpent(&member.read(MAX_ENTRY_BYTES)?);
            Ok(ControlFlow::Break(()))
        })
    });
    walked.is_ok() && is_own
}
