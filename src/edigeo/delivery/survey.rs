//! Lists the THF files and archives under a path, without unpacking any.

use std::path::{Path, PathBuf};

use super::selection::Selection;
use crate::dataset::{Form, Host, Stamp, Target};
use crate::diag::{Error, Limits, Result, message};
use crate::edigeo::options::OpenOptions;
use crate::edigeo::read::{files_named_by, is_lot_file, is_thf};
use crate::edigeo::record::announced_name;
use crate::storage::archive::{SNIFF_BYTES, has_archive_name};
use crate::storage::names::is_other_data;
use crate::storage::walk::{Listing, Sieve};
use crate::storage::{Doubt, Fault, FileSystem, file_name, has_suffix};

/// Whether the name is that of a THF, of a VEC that has perhaps lost its THF, or of a published archive.
pub(crate) fn is_marker(name: &str) -> bool {
    is_thf(name) || has_suffix(name, "S1.VEC") || is_published_archive(name)
}

/// Etalab's names start with `edigeo-`, and the DGFiP's with `edigeo` and a department.
pub(super) fn is_published_archive(name: &str) -> bool {
    let Some((start, rest)) = name.split_at_checked("edigeo".len()) else {
        return false;
    };
    start.eq_ignore_ascii_case("edigeo")
        && rest.starts_with(|next: char| next == '-' || next.is_ascii_digit())
        && has_archive_name(name)
        && !is_other_data(name)
}

impl Sieve for Selection {
    fn is_own(&self, name: &str) -> bool {
        is_thf(name) || is_lot_file(name)
    }

    fn may_hold(&self, label: &str) -> bool {
        match &self.sample {
            Some(sample) => sample.admits(label),
            None => Selection::may_hold(self, label),
        }
    }
}

pub(crate) struct Survey {
    pub root: PathBuf,
    pub(super) listing: Listing,
    pub(super) selection: Selection,
    pub(super) doubt: Doubt,
}

impl Survey {
    pub(crate) fn of(
        target: &Target,
        options: &OpenOptions,
        host: &dyn Host,
        stamp: &mut Stamp,
    ) -> Result<Self> {
        let files = host.files();
        let selection = Selection::of(options);
        let listing = match target.form {
            Form::Folder => Listing::of_folder(&target.path, files, &selection, stamp, &|| {
                host.keep_going()
            })?,
            Form::Archive => Listing::of_archive(&target.path, target.stat, stamp),
            Form::Entry => around(&target.path, files, &options.read.limits, stamp)?,
        };
        Ok(Self {
            root: target.path.clone(),
            listing,
            selection,
            doubt: stamp.doubt(),
        })
    }

    /// Whether the file at this path heads an exchange. One that the user opened may have any name.
    pub(super) fn is_thf(&self, path: &Path, label: &str) -> bool {
        is_thf(label) || path.as_os_str() == self.root.as_os_str()
    }
}

/// A THF and the files that it names.
fn around(
    thf: &Path,
    files: &dyn FileSystem,
    limits: &Limits,
    stamp: &mut Stamp,
) -> Result<Listing> {
    let bytes = files
        .read(thf, limits.unpacked_bytes)
        .map_err(|error| Error::io(thf, Fault::of(&error).cause))?;
    refuse_other_file(thf, &bytes, files)?;
    let mut found = vec![(thf.to_owned(), files.stat(thf))];
    for name in files_named_by(&bytes) {
        match files.find_beside(thf, &name) {
            Some((path, _)) if found.iter().any(|(known, _)| known.as_os_str() == path) => {}
            Some((path, stat)) => found.push((path, Some(stat))),
            None => stamp.add(thf, None),
        }
    }
    Ok(Listing::of_files(found, files, stamp))
}

/// Tells a user who opened a VEC or the like which file to open.
fn refuse_other_file(path: &Path, bytes: &[u8], files: &dyn FileSystem) -> Result<()> {
    let announced = announced_name(&bytes[..bytes.len().min(SNIFF_BYTES)]);
    if is_thf(&file_name(path)) || announced.is_some_and(|name| is_thf(&name)) {
        return Ok(());
    }
    let message = match thf_that_names(path, files) {
        Some(thf) => message!(
            "{path} is only one file of an EDIGÉO lot: open {thf}, or the folder",
            path = path.display(),
            thf
        ),
        None => message!(
            "{path} is only one file of an EDIGÉO lot: open the exchange's .THF file, or the folder",
            path = path.display()
        ),
    };
    Err(Error::unsuitable(message).in_file(path))
}

fn thf_that_names(path: &Path, files: &dyn FileSystem) -> Option<String> {
    const MAX_THF_BYTES: u64 = 1 << 20;
    let name = file_name(path);
    let names_it = |thf: &str| {
        let bytes = files
            .read_start(&path.with_file_name(thf), MAX_THF_BYTES)
            .unwrap_or_default();
        files_named_by(&bytes)
            .iter()
            .any(|named| named.eq_ignore_ascii_case(&name))
    };
    let siblings = files.list(path.parent()?).ok()?;
    let mut siblings = siblings
        .iter()
        .map(|name| name.to_string_lossy().into_owned());
    siblings.find(|name| is_thf(name) && names_it(name))
}
