//! Lists the THF files and archives under a path, without unpacking any.

use std::path::{Path, PathBuf};

use crate::dataset::Stamp;
use crate::dataset::{Form, Host, Target};
use crate::diag::{Code, Error, Finding, Result};
use crate::edigeo::options::OpenOptions;
use crate::edigeo::read::{files_named_by, is_lot_file, is_thf};
use crate::edigeo::record::announced_name;
use crate::storage::archive::{Container, SNIFF_BYTES, has_archive_name};
use crate::storage::{FileSystem, file_name, has_suffix, is_clutter};

/// Whether the name is that of a THF, of a VEC that has perhaps lost its THF, or of a published archive.
pub(crate) fn is_marker(name: &str) -> bool {
    is_thf(name) || has_suffix(name, "S1.VEC") || (is_named_edigeo(name) && has_archive_name(name))
}

pub(crate) fn is_named_edigeo(name: &str) -> bool {
    name.get(..7)
        .is_some_and(|start| start.eq_ignore_ascii_case("edigeo-"))
}

/// A file on the file system.
pub(crate) struct Input {
    pub path: PathBuf,
    /// Its path within the dataset. Empty for an archive that is the dataset.
    pub label: String,
    pub size: u64,
}

#[derive(Default)]
pub(crate) struct Survey {
    pub root: PathBuf,
    pub thfs: Vec<Input>,
    pub archives: Vec<Input>,
    /// Each must turn out to be named by a THF.
    pub vectors: Vec<Input>,
    pub unreadable: Vec<Finding>,
}

impl Survey {
    pub(crate) fn of(
        target: &Target,
        options: &OpenOptions,
        host: &dyn Host,
        stamp: &mut Stamp,
    ) -> Result<Self> {
        let files = host.files();
        let limits = &options.read.limits;
        let mut survey = Self {
            root: target.path.clone(),
            ..Self::default()
        };
        let input = |label| Input {
            path: target.path.clone(),
            label,
            size: target.stat.size,
        };
        match target.form {
            Form::Folder => {
                let mut visited = target.stat.identity.into_iter().collect();
                survey.walk(&target.path, "", files, stamp, &mut visited);
                return Ok(survey);
            }
            Form::Archive => survey.archives.push(input(String::new())),
            Form::Entry => {
                let bytes = files
                    .read(&target.path, limits.unpacked_bytes)
                    .map_err(|error| Error::io(&target.path, error))?;
                refuse_other_file(&target.path, &bytes, files)?;
                for name in files_named_by(&bytes) {
                    let path = files.find_beside(&target.path, &name).unwrap_or_default();
                    stamp.add(&path, files.stat(&path));
                }
                survey.thfs.push(input(file_name(&target.path)));
            }
        }
        stamp.add(&target.path, Some(target.stat));
        Ok(survey)
    }

    fn walk(
        &mut self,
        folder: &Path,
        prefix: &str,
        files: &dyn FileSystem,
        stamp: &mut Stamp,
        visited: &mut foldhash::HashSet<(u64, u64)>,
    ) {
        let mut names = files.list(folder).unwrap_or_else(|error| {
            let message = format!("the folder cannot be listed: {error}");
            self.unreadable.push(
                Finding::new(Code::UNREADABLE_INPUT, message)
                    .in_file(prefix)
                    .as_damage(),
            );
            stamp.add(folder, None);
            Vec::new()
        });
        names.sort();
        for raw in names {
            let (name, path) = (raw.to_string_lossy(), folder.join(&raw));
            if is_clutter(&name) {
                continue;
            }
            let (stat, label) = (files.stat(&path), format!("{prefix}{name}"));
            if let Some(stat) = stat.filter(|stat| stat.is_folder) {
                // A symbolic link may lead back up the tree.
                if stat
                    .identity
                    .is_none_or(|identity| visited.insert(identity))
                {
                    self.walk(&path, &format!("{label}/"), files, stamp, visited);
                }
                continue;
            }
            let is_misnamed_archive = || {
                (is_named_edigeo(&name) || has_suffix(&name, ".bz2"))
                    && files
                        .read_start(&path, SNIFF_BYTES as u64)
                        .is_ok_and(|head| Container::sniff(&head).is_some())
            };
            let list = match &*name {
                name if is_thf(name) => Some(&mut self.thfs),
                name if is_lot_file(name) => has_suffix(name, ".VEC").then_some(&mut self.vectors),
                name if has_archive_name(name) || is_misnamed_archive() => Some(&mut self.archives),
                _ => continue,
            };
            stamp.add(&path, stat);
            if let Some(list) = list {
                list.push(Input {
                    path,
                    label,
                    size: stat.map_or(0, |stat| stat.size),
                });
            }
        }
    }
}

/// Tells a user who opened a VEC or the like which file to open.
fn refuse_other_file(path: &Path, bytes: &[u8], files: &dyn FileSystem) -> Result<()> {
    let name = file_name(path);
    if is_thf(&name)
        || announced_name(&bytes[..bytes.len().min(SNIFF_BYTES)]).is_some_and(|name| is_thf(&name))
    {
        return Ok(());
    }
    let names_it = |thf: &String| {
        let bytes = files
            .read_start(&path.with_file_name(thf), 1 << 20)
            .unwrap_or_default();
        files_named_by(&bytes)
            .iter()
            .any(|named| named.eq_ignore_ascii_case(&name))
    };
    let siblings = path
        .parent()
        .and_then(|folder| files.list(folder).ok())
        .unwrap_or_default();
    let thf = siblings
        .iter()
        .map(|name| name.to_string_lossy().into_owned())
        .filter(|name| is_thf(name))
        .find(names_it);
    let thf = thf.unwrap_or_else(|| "the exchange's .THF file".to_owned());
    Err(Error::unsuitable(format!(
        "{} is only one file of an EDIGÉO lot: open {thf}, or the folder",
        path.display()
    )))
}
