//! Finds the master dictionary, which is shipped apart from the transfers that use it (§4.1b).

use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use crate::dataset::{Form, Stamp, Target};
use crate::diag::{Code, Error, Finding, Limits, Result, message};
use crate::sdts::names::{is_module, prefix_of};
use crate::storage::archive::{self, has_archive_name};
use crate::storage::{File, FileSystem, file_name, is_clutter, is_virtual, split_folder};

/// The USGS's dictionaries take under a megabyte, so nothing much larger is opened.
const MAX_BYTES: u64 = 8 << 20;
// A transfer may lie among any number of other things, and opening it must stay quick.
const MAX_NAMES: usize = 500;
const MAX_LISTED_FOLDERS: usize = 30;
const MAX_ARCHIVES: usize = 30;

/// Where to look, when the dataset itself does not hold the dictionary.
pub(super) struct Search {
    /// The option `DICTIONARY`.
    given: Option<PathBuf>,
    /// The transfer's folder, then the one above it. Their subfolders and archives count too.
    nearby: Vec<PathBuf>,
    root: PathBuf,
}

impl Search {
    pub(super) fn new(
        target: &Target,
        given: Option<&Path>,
        system: &dyn FileSystem,
        stamp: &mut Stamp,
    ) -> Result<Self> {
        if let Some(path) = given
            && system.stat(path).is_none()
        {
            return Err(Error::bad_option(message!(
                "DICTIONARY={path} is not valid: there is no such file or folder",
                path = path.display()
            )));
        }
        let root = resolved(&target.path);
        let ancestors = root.ancestors().map(Path::to_owned);
        let nearby: Vec<PathBuf> = match target.form {
            _ if is_remote(&root) => Vec::new(),
            Form::Folder => ancestors.take(2).collect(),
            Form::Entry => ancestors.skip(1).take(2).collect(),
            Form::Archive => ancestors.skip(1).take(1).collect(),
        };
        // A folder changes when the dictionary is put in it.
        for path in nearby.iter().map(PathBuf::as_path).chain(given) {
            stamp.add(path, system.stat(path));
        }
        Ok(Self {
            given: given.map(Path::to_owned),
            nearby,
            root,
        })
    }
}

fn resolved(path: &Path) -> PathBuf {
    if is_virtual(path) {
        return path.to_owned();
    }
    std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// Whether looking around it would mean requests to a server.
fn is_remote(path: &Path) -> bool {
    let path = path.to_string_lossy();
    let mut systems = path.split("/vsi").skip(1);
    systems.any(|rest| {
        !["mem/", "zip/", "tar/"]
            .iter()
            .any(|it| rest.starts_with(it))
    })
}

/// The modules of master dictionaries that have been looked for. Their names are in upper case.
pub(super) struct Master<'m> {
    search: &'m Search,
    dataset: &'m [File],
    system: &'m dyn FileSystem,
    limits: &'m Limits,
    found: Vec<File>,
    missing: Vec<String>,
    /// The catalog of the first transfer that goes without.
    first_deprived: Option<String>,
}

impl<'m> Master<'m> {
    pub(super) fn new(
        search: &'m Search,
        dataset: &'m [File],
        system: &'m dyn FileSystem,
        limits: &'m Limits,
    ) -> Self {
        Self {
            search,
            dataset,
            system,
            limits,
            found: Vec::new(),
            missing: Vec::new(),
            first_deprived: None,
        }
    }

    /// Those of the `wanted` files that can be found. Each is only looked for once.
    pub(super) fn files(&mut self, wanted: &[String], catalog: &File) -> Result<Vec<&File>> {
        let is_new = |name: &&String| !self.missing.contains(name) && !holds(&self.found, name);
        let new: Vec<String> = wanted.iter().filter(is_new).cloned().collect();
        if !new.is_empty() {
            self.found.extend(self.look_for(&new)?);
            for name in new {
                if !holds(&self.found, &name) {
                    self.missing.push(name);
                    self.first_deprived
                        .get_or_insert_with(|| catalog.label.clone());
                }
            }
        }
        Ok(self
            .found
            .iter()
            .filter(|it| is_among(it.name(), wanted))
            .collect())
    }

    /// One finding, however many transfers go without.
    pub(super) fn absence(&self) -> Option<Finding> {
        let message = message!(
            "the master dictionary ({files}) is not at hand, so fields have no alias and codes no meaning; put it beside the transfer, packed or not, or set the open option DICTIONARY",
            files = self.missing.join(", ")
        );
        Some(Finding::new(Code::MISSING_DICTIONARY, message).in_file(self.first_deprived.as_ref()?))
    }

    fn look_for(&self, wanted: &[String]) -> Result<Vec<File>> {
        if let Some(path) = &self.search.given {
            return self.in_given(path, wanted);
        }
        let loaded = |name: &String| {
            self.dataset
                .iter()
                .find(|it| it.name().eq_ignore_ascii_case(name))
        };
        let found: Vec<File> = wanted.iter().filter_map(loaded).cloned().collect();
        if !found.is_empty() {
            return Ok(found);
        }
        let mut nearby = self.search.nearby.iter();
        Ok(nearby
            .find_map(|it| self.around(it, wanted))
            .unwrap_or_default())
    }

    fn in_given(&self, path: &Path, wanted: &[String]) -> Result<Vec<File>> {
        let found = if self.is_folder(path) {
            self.around(path, wanted)
        } else if is_module(&file_name(path)) {
            self.loose(path.parent().unwrap_or(path), wanted)
        } else {
            let found = self.packed(path, wanted, true);
            non_empty(found.map_err(|error| Error::io(path, error))?)
        };
        found.ok_or_else(|| {
            Error::bad_option(message!(
                "DICTIONARY={path} is not valid: it does not hold {files}",
                path = path.display(),
                files = wanted.join(", ")
            ))
        })
    }

    /// In a folder, in its subfolders, or in the archives of either. What cannot be read is passed over.
    fn around(&self, folder: &Path, wanted: &[String]) -> Option<Vec<File>> {
        if let Some(found) = self.loose(folder, wanted) {
            return Some(found);
        }
        let (mut archives, others) = self.archives_and_others(folder);
        let mut subfolders = Vec::new();
        for path in others.into_iter().filter(|path| self.is_folder(path)) {
            if let Some(found) = self.loose(&path, wanted) {
                return Some(found);
            }
            subfolders.push(path);
        }
        for subfolder in subfolders.iter().take(MAX_LISTED_FOLDERS) {
            archives.extend(self.archives_and_others(subfolder).0);
        }
        archives.sort_by_key(|path| !has_telling_name(path));
        let is_small = |path: &&PathBuf| {
            self.system
                .stat(path)
                .is_some_and(|it| it.size <= MAX_BYTES)
        };
        let mut candidates = archives.iter().filter(is_small).take(MAX_ARCHIVES);
        candidates
            .find_map(|path| non_empty(self.packed(path, wanted, has_telling_name(path)).ok()?))
    }

    /// What a folder holds, apart from modules and the dataset itself, with the likeliest names first.
    fn archives_and_others(&self, folder: &Path) -> (Vec<PathBuf>, Vec<PathBuf>) {
        let names = self.system.list(folder).unwrap_or_default();
        let mut paths: Vec<PathBuf> = names.into_iter().map(|name| folder.join(name)).collect();
        paths.retain(|path| {
            let name = file_name(path);
            !is_clutter(&name) && !is_module(&name) && *path != self.search.root
        });
        paths.sort_by_cached_key(|path| (!has_telling_name(path), path.clone()));
        paths.truncate(MAX_NAMES);
        paths
            .into_iter()
            .partition(|path| has_archive_name(&file_name(path)))
    }

    fn is_folder(&self, path: &Path) -> bool {
        self.system.stat(path).is_some_and(|stat| stat.is_folder)
    }

    fn loose(&self, folder: &Path, wanted: &[String]) -> Option<Vec<File>> {
        let read = |name: String| {
            let path = folder.join(name);
            self.system.stat(&path).filter(|stat| stat.size > 0)?;
            Some(File {
                bytes: self.system.read(&path, MAX_BYTES).ok()?,
                label: path
                    .to_string_lossy()
                    .replace(std::path::MAIN_SEPARATOR, "/"),
            })
        };
        let in_any_case =
            |name: &String| read(name.clone()).or_else(|| read(name.to_ascii_lowercase()));
        non_empty(wanted.iter().filter_map(in_any_case).collect())
    }

    /// Unless it is `thorough`, the search ends at the first module of some other transfer.
    fn packed(&self, path: &Path, wanted: &[String], is_thorough: bool) -> io::Result<Vec<File>> {
        let mut found = Vec::new();
        let mut source = self.system.open(path)?;
        archive::walk(&mut source, self.limits, &mut |mut member| {
            let name = split_folder(&member.path).1.to_ascii_uppercase();
            if wanted.contains(&name) && !holds(&found, &name) {
                found.push(File {
                    label: format!("{}/{}", path.display(), member.path),
                    bytes: member.read(MAX_BYTES)?,
                });
            }
            let is_other = is_module(&name) && prefix_of(&name) != prefix_of(&wanted[0]);
            Ok(if is_other && !is_thorough && found.is_empty() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        })?;
        Ok(found)
    }
}

fn has_telling_name(path: &Path) -> bool {
    let name = file_name(path).to_ascii_lowercase();
    ["master", "dict", "dlg3", "mdd"]
        .iter()
        .any(|word| name.contains(word))
}

fn is_among(name: &str, wanted: &[String]) -> bool {
    wanted
        .iter()
        .any(|wanted| wanted.eq_ignore_ascii_case(name))
}

fn holds(files: &[File], name: &str) -> bool {
    files
        .iter()
        .any(|file| file.name().eq_ignore_ascii_case(name))
}

fn non_empty(files: Vec<File>) -> Option<Vec<File>> {
    (!files.is_empty()).then_some(files)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_searched_on_a_server() {
        assert!(is_remote(Path::new("/vsitar//vsis3/bucket/hy.tar.gz")));
        assert!(!is_remote(Path::new("/vsizip//vsimem/hy.zip")));
        assert!(!is_remote(Path::new("downloads/hy")));
    }
}
