//! The entry to each driver: is this path ours, and if so what does it hold?

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::cache::{self, Key, Stamp};
use super::manifest::{self, Manifest};
use super::probe::Probe;
use super::{Dataset, Host, Options, sheets, store, transfers};
use crate::diag::{Error, Limits, Result};
use crate::storage::archive::{Container, SNIFF_BYTES, has_archive_name};
use crate::storage::output::is_unfinished;
use crate::storage::{FileSystem, Stat, file_name, is_virtual};
use crate::{edigeo, iso8211, sdts};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Driver {
    Edigeo,
    Sdts,
}

#[derive(Clone, Debug, Default)]
pub struct Request {
    pub path: PathBuf,
    pub options: Vec<(String, String)>,
    /// The caller asked for this driver alone, so there is no other to leave the path to.
    pub is_forced: bool,
}

/// What a path turned out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// A file of the format itself.
    Entry,
    Folder,
    Archive,
}

pub(super) struct Target {
    pub path: PathBuf,
    pub form: Form,
    pub stat: Stat,
}

impl Driver {
    pub const ALL: [Self; 2] = [Self::Edigeo, Self::Sdts];

    pub fn manifest(self) -> &'static Manifest {
        match self {
            Self::Edigeo => &manifest::EDIGEO_PCI,
            Self::Sdts => &manifest::SDTS_CADD,
        }
    }

    /// Judges by the name and the first bytes alone. `None` when only [`Self::open`] can tell.
    pub fn identify(self, path: &Path, is_folder: bool, head: Option<&[u8]>) -> Option<bool> {
        let name = file_name(path);
        match head {
            _ if is_folder || inner_archive(path).is_some() => None,
            // A catalog may be that of a raster.
            Some(head) if self.is_entry(&name, head) => (self == Self::Edigeo).then_some(true),
            Some(head) if Container::sniff(head).is_some() || has_archive_name(&name) => {
                self.is_telling()(&name).then_some(true)
            }
            _ => Some(false),
        }
    }

    fn is_entry(self, name: &str, head: &[u8]) -> bool {
        match self {
            Self::Edigeo => edigeo::is_thf(name) || edigeo::announced_name(head).is_some(),
            Self::Sdts => {
                sdts::is_catalog(name) || (sdts::is_module(name) && iso8211::is_leader(head))
            }
        }
    }

    fn is_telling(self) -> fn(&str) -> bool {
        match self {
            Self::Edigeo => sheets::is_telling,
            Self::Sdts => sdts::is_catalog,
        }
    }

    /// `None` if the path is not of this driver's format.
    pub fn open(self, request: &Request, host: &dyn Host) -> Result<Option<Arc<Dataset>>> {
        let Some((target, options)) = self.accept(request, host)? else {
            return Ok(None);
        };
        let mut stamp = Stamp::default();
        // GDAL's own archive readers give a member's date, which says nothing of when it was replaced.
        if let Some(outer) = outer_archive(&target.path) {
            stamp.add(outer, host.files().stat(outer));
        }
        let key = Key {
            driver: self,
            path: target.path.clone(),
            options: options.clone(),
        };
        let finished = |dataset: Option<Dataset>| dataset.map(Dataset::measured);
        store::let_the_allocator_reuse_memory();
        match self {
            Self::Edigeo => {
                let survey =
                    sheets::Survey::of(&target, host.files(), &options.limits(), &mut stamp)?;
                cache::get_or_load(key, stamp, || {
                    sheets::open(survey, &options, host).map(finished)
                })
            }
            Self::Sdts => {
                let survey =
                    transfers::Survey::of(&target, host.files(), &options.limits(), &mut stamp)?;
                cache::get_or_load(key, stamp, || {
                    transfers::open(survey, &options, host).map(finished)
                })
            }
        }
    }

    /// What to open for a layer that the dataset lacks, if its name is one that GDAL's own driver gives.
    pub fn companion(self, request: &Request, layer: &str) -> Option<Request> {
        (self == Self::Edigeo && edigeo::is_legacy_name(layer)).then(|| {
            let legacy = ("SCHEMA".to_owned(), "LEGACY".to_owned());
            Request {
                options: [&[legacy], &request.options[..]].concat(),
                ..request.clone()
            }
        })
    }

    /// A wrong option is only an error once the path is known to be ours.
    pub(super) fn accept(
        self,
        request: &Request,
        host: &dyn Host,
    ) -> Result<Option<(Target, Options)>> {
        let Some(target) = self.target(&request.path, host.files()) else {
            return Ok(None);
        };
        let is_known =
            request.is_forced || target.form == Form::Entry || cache::knows(self, &target.path);
        if !is_known && !self.probe(&target, host.files(), Options::default_limits()) {
            return Ok(None);
        }
        if is_unfinished(&target.path) {
            return Err(Error::io(
                &target.path,
                "this is what remains of a write that did not finish; delete it",
            ));
        }
        Ok(Some((
            target,
            Options::for_opening(self.manifest(), &request.options, host)?,
        )))
    }

    fn target(self, path: &Path, files: &dyn FileSystem) -> Option<Target> {
        let path = inner_archive(path).unwrap_or(path);
        // The department may be in the name of the working folder.
        let path = if is_virtual(path) {
            path.to_owned()
        } else {
            std::path::absolute(path).ok()?
        };
        let stat = files.stat(&path)?;
        if stat.is_folder {
            return Some(Target {
                path,
                form: Form::Folder,
                stat,
            });
        }
        let (name, head) = (
            file_name(&path),
            files.read_start(&path, SNIFF_BYTES as u64).ok()?,
        );
        let form = match Container::sniff(&head) {
            None if self.is_entry(&name, &head) => Form::Entry,
            None if !has_archive_name(&name) => return None,
            _ => Form::Archive,
        };
        Some(Target { path, form, stat })
    }

    fn probe(self, target: &Target, files: &dyn FileSystem, limits: Limits) -> bool {
        let mut probe = Probe::new(files, limits, self.is_telling());
        match (target.form, self) {
            (Form::Folder, Self::Edigeo) => probe.folder(&target.path, 16),
            (Form::Folder, Self::Sdts) => probe.folder(&target.path, 1),
            _ => self.is_telling()(&file_name(&target.path)) || probe.archive(&target.path),
        }
    }
}

/// `x.tar.bz2` for `/vsitar/x.tar.bz2`, which QGIS passes although GDAL cannot read it.
fn inner_archive(path: &Path) -> Option<&Path> {
    let inner = behind_archive_prefix(path)?.trim_end_matches('/');
    let inner = inner
        .strip_prefix('{')
        .and_then(|braced| braced.strip_suffix('}'))
        .unwrap_or(inner);
    let mut archives = Path::new(inner)
        .iter()
        .filter(|step| has_archive_name(&step.to_string_lossy()));
    let is_nested = archives.nth(1).is_some() && !inner.trim_start_matches('/').starts_with("vsi");
    (has_archive_name(inner) && !is_nested).then(|| Path::new(inner))
}

/// `x.zip` for `/vsizip/x.zip/E000AB01.THF`.
fn outer_archive(path: &Path) -> Option<&Path> {
    Path::new(behind_archive_prefix(path)?)
        .ancestors()
        .filter(|ancestor| has_archive_name(&file_name(ancestor)))
        .last()
}

fn behind_archive_prefix(path: &Path) -> Option<&str> {
    let path = path.to_str()?;
    let rest = path
        .strip_prefix("/vsitar")
        .or(path.strip_prefix("/vsizip"))
        .filter(|rest| rest.starts_with('/'))?;
    // GDAL lets `/vsizip/vsicurl/…` stand for `/vsizip//vsicurl/…`.
    Some(if rest.starts_with("/vsi") {
        rest
    } else {
        &rest[1..]
    })
}
