//! Lists the modules and archives under a path.

use std::path::{Path, PathBuf};

use crate::dataset::{Form, Host, Stamp, Target};
use crate::diag::{Error, Limits, Result};
use crate::sdts::options::OpenOptions;
use crate::sdts::read::{catalog_of, is_catalog, is_module, is_raster_module};
use crate::sdts::transfer::catalog::files_named_by;
use crate::storage::archive::has_archive_name;
use crate::storage::{FileSystem, file_name, is_clutter};

const MOST_FOLDER_DEPTH: usize = 3;

/// The modules and archives to read, each with its path within the dataset.
pub(crate) struct Survey {
    pub root: PathBuf,
    pub inputs: Vec<(PathBuf, String)>,
    pub is_archive: bool,
}

/// Whether the file belongs to the same transfer as one of the raster modules among `labels`.
pub(crate) fn is_raster<'l>(label: &str, mut labels: impl Iterator<Item = &'l str>) -> bool {
    let catalog = |label| catalog_of(label).map(|name| name.to_ascii_uppercase());
    labels.any(|other| is_raster_module(other) && catalog(other) == catalog(label))
}

impl Survey {
    pub(super) fn of(
        target: &Target,
        options: &OpenOptions,
        host: &dyn Host,
        stamp: &mut Stamp,
    ) -> Result<Self> {
        let files = host.files();
        let limits = &options.read.limits;
        let mut survey = Self {
            root: target.path.clone(),
            inputs: Vec::new(),
            is_archive: target.form == Form::Archive,
        };
        match target.form {
            Form::Archive => survey.inputs.push((target.path.clone(), String::new())),
            Form::Folder => survey.walk(&target.path, "", files, MOST_FOLDER_DEPTH),
            Form::Entry => survey.around(&target.path, files, limits)?,
        }
        let rasters: Vec<String> = survey
            .inputs
            .iter()
            .map(|input| input.1.clone())
            .filter(|label| is_raster_module(label))
            .collect();
        survey
            .inputs
            .retain(|(_, label)| !is_raster(label, rasters.iter().map(String::as_str)));
        survey
            .inputs
            .iter()
            .for_each(|(path, _)| stamp.add(path, files.stat(path)));
        Ok(survey)
    }

    /// The files on the file system that are read.
    pub(super) fn paths(&self) -> Vec<PathBuf> {
        self.inputs.iter().map(|(path, _)| path.clone()).collect()
    }

    fn walk(&mut self, folder: &Path, prefix: &str, files: &dyn FileSystem, depth: usize) {
        let mut names = files.list(folder).unwrap_or_default();
        names.sort();
        for raw in names
            .iter()
            .filter(|name| !is_clutter(&name.to_string_lossy()))
        {
            let (path, label) = (
                folder.join(raw),
                format!("{prefix}{}", raw.to_string_lossy()),
            );
            if is_module(&label) || has_archive_name(&label) {
                self.inputs.push((path, label));
            } else if depth > 0 && files.stat(&path).is_some_and(|stat| stat.is_folder) {
                self.walk(&path, &format!("{label}/"), files, depth - 1);
            }
        }
    }

    fn around(&mut self, entry: &Path, files: &dyn FileSystem, limits: &Limits) -> Result<()> {
        let name = file_name(entry);
        let Some(catalog) =
            catalog_of(&name).and_then(|catalog| files.find_beside(entry, &catalog))
        else {
            return Ok(());
        };
        let bytes = files
            .read(&catalog, limits.unpacked_bytes)
            .map_err(|error| Error::io(&catalog, error))?;
        let named = files_named_by(&bytes);
        if named.iter().any(|name| is_raster_module(name)) {
            return Ok(());
        }
        let listed = entry
            .parent()
            .and_then(|folder| files.list(folder).ok())
            .unwrap_or_default();
        let is_wanted = |other: &String| {
            catalog_of(other).is_some_and(|own| own.eq_ignore_ascii_case(&file_name(&catalog)))
                || (!is_catalog(other) && named.iter().any(|name| name.eq_ignore_ascii_case(other)))
        };
        let mut paths: Vec<PathBuf> = match listed.is_empty() {
            true => named
                .iter()
                .filter_map(|name| files.find_beside(entry, name))
                .chain([catalog.clone()])
                .collect(),
            false => listed
                .iter()
                .map(|name| entry.with_file_name(name))
                .filter(|path| is_wanted(&file_name(path)))
                .collect(),
        };
        paths.sort();
        paths.dedup();
        self.inputs = paths
            .into_iter()
            .map(|path| (path.clone(), file_name(&path)))
            .collect();
        if !is_catalog(&name) && !self.inputs.iter().any(|(_, label)| is_raster_module(label)) {
            let (entry, catalog) = (entry.display(), file_name(&catalog));
            return Err(Error::unsuitable(format!(
                "{entry} is only one module of an SDTS transfer: open {catalog}, or the folder"
            )));
        }
        Ok(())
    }
}
