//! Lists the modules and archives under a path.

use std::path::{Path, PathBuf};

use crate::dataset::{Form, Host, Stamp, Target};
use crate::diag::{Error, Limits, Result, message};
use crate::sdts::names::{catalog_of, is_catalog, is_module, is_raster_module};
use crate::sdts::options::OpenOptions;
use crate::sdts::transfer::catalog::files_named_by;
use crate::storage::walk::{Listing, Sieve};
use crate::storage::{Doubt, Fault, FileSystem, file_name};

pub(super) struct Modules;

impl Sieve for Modules {
    fn is_own(&self, name: &str) -> bool {
        is_module(name)
    }
}

pub(crate) struct Survey {
    pub root: PathBuf,
    pub(super) listing: Listing,
    pub(super) doubt: Doubt,
}

/// The label of the catalog that goes with a module, in upper case.
pub(super) fn transfer_of(label: &str) -> Option<String> {
    catalog_of(label).map(|catalog| catalog.to_ascii_uppercase())
}

/// Whether the file belongs to the same transfer as one of the raster modules among `labels`.
pub(crate) fn is_raster<'l>(label: &str, mut labels: impl Iterator<Item = &'l str>) -> bool {
    labels.any(|other| is_raster_module(other) && transfer_of(other) == transfer_of(label))
}

impl Survey {
    pub(super) fn of(
        target: &Target,
        options: &OpenOptions,
        host: &dyn Host,
        stamp: &mut Stamp,
    ) -> Result<Self> {
        let files = host.files();
        let mut listing = match target.form {
            Form::Archive => Listing::of_archive(&target.path, target.stat, stamp),
            Form::Folder => {
                Listing::of_folder(&target.path, files, &Modules, stamp, &|| host.keep_going())?
            }
            Form::Entry => {
                let paths = around(&target.path, files, &options.read.limits)?;
                let found = paths.into_iter().map(|path| {
                    let stat = files.stat(&path);
                    (path, stat)
                });
                Listing::of_files(found, files, stamp)
            }
        };
        let rasters = listing
            .own
            .iter()
            .filter(|input| is_raster_module(&input.label));
        let rasters: Vec<_> = rasters.map(|input| transfer_of(&input.label)).collect();
        listing
            .own
            .retain(|input| !rasters.contains(&transfer_of(&input.label)));
        Ok(Self {
            root: target.path.clone(),
            listing,
            doubt: stamp.doubt(),
        })
    }

    /// The files on the file system that are read.
    pub(super) fn paths(&self) -> Vec<PathBuf> {
        let modules = self.listing.own.iter().map(|input| &input.path);
        modules
            .chain(self.listing.archive_paths())
            .cloned()
            .collect()
    }
}

/// The modules of the vector transfer whose catalog is `entry`.
fn around(entry: &Path, files: &dyn FileSystem, limits: &Limits) -> Result<Vec<PathBuf>> {
    let name = file_name(entry);
    let Some((catalog, _)) =
        catalog_of(&name).and_then(|catalog| files.find_beside(entry, &catalog))
    else {
        return Ok(Vec::new());
    };
    let bytes = files
        .read(&catalog, limits.unpacked_bytes)
        .map_err(|error| Error::io(&catalog, Fault::of(&error).cause))?;
    let named = files_named_by(&bytes);
    let paths = modules_of(&catalog, &named, files);
    if named.iter().any(|name| is_raster_module(name))
        || paths.iter().any(|path| is_raster_module(&file_name(path)))
    {
        return Ok(Vec::new());
    }
    if !is_catalog(&name) {
        let message = message!(
            "{path} is only one module of an SDTS transfer: open {catalog}, or the folder",
            path = entry.display(),
            catalog = file_name(&catalog)
        );
        return Err(Error::unsuitable(message).in_file(entry));
    }
    Ok(paths)
}

/// Those that the catalog names, and those that share its prefix.
fn modules_of(catalog: &Path, named: &[String], files: &dyn FileSystem) -> Vec<PathBuf> {
    let transfer = transfer_of(&file_name(catalog));
    let is_wanted = |other: &str| {
        transfer_of(other) == transfer
            || (!is_catalog(other) && named.iter().any(|name| name.eq_ignore_ascii_case(other)))
    };
    let mut paths = vec![catalog.to_owned()];
    match catalog.parent().and_then(|folder| files.list(folder).ok()) {
        Some(listed) if !listed.is_empty() => {
            let wanted = listed
                .iter()
                .filter(|name| is_wanted(&name.to_string_lossy()));
            paths = wanted.map(|name| catalog.with_file_name(name)).collect();
        }
        // Many servers give no listing.
        _ => paths.extend(
            named
                .iter()
                .filter_map(|name| Some(files.find_beside(catalog, name)?.0)),
        ),
    }
    paths.sort();
    paths.dedup();
    paths
}
