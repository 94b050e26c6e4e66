//! The entry to each driver: is this path ours, and if so what does it hold?

use std::path::Path;

use super::probe::Probe;
use super::{Driver, Request};
use crate::dataset::{
    Checked, Dataset, Delivery, Form, Host, Options, Stamp, Target, let_the_allocator_reuse_memory,
};
use crate::diag::{Error, ErrorKind, Result, message};
use crate::storage::archive::{Container, SNIFF_BYTES, has_archive_name};
use crate::storage::output::is_unfinished;
use crate::storage::{FileSystem, file_name, is_virtual};

/// A path that a driver has taken, and surveyed.
pub(super) struct Accepted {
    pub options: Options,
    pub stamp: Stamp,
    pub delivery: Box<dyn Delivery>,
}

/// Opens the path with the first driver that finds its format there.
pub(crate) fn open(request: &Request, host: &dyn Host) -> Result<(Driver, Dataset)> {
    for driver in Driver::ALL {
        if let Some(delivery) = driver.delivery(request, host)?
            && let Some(dataset) = delivery.open(host)?
        {
            return Ok((driver, dataset));
        }
    }
    Err(nothing_at(&request.path, host))
}

/// The findings of all that is at the path, in any format, by file and then by line.
pub(crate) fn check(request: &Request, host: &dyn Host) -> Result<Checked> {
    let mut request = request.clone();
    request
        .options
        .insert(0, ("CHECK".to_owned(), "YES".to_owned()));
    let mut all = Checked::default();
    for driver in Driver::ALL {
        if let Some(delivery) = driver.delivery(&request, host)? {
            let checked = delivery.check(host)?;
            all.count += checked.count;
            all.findings.extend(checked.findings);
        }
    }
    if all.count == 0 && all.findings.is_empty() {
        return Err(nothing_at(&request.path, host));
    }
    all.findings
        .sort_by(|a, b| (&a.file, a.line).cmp(&(&b.file, b.line)));
    Ok(all)
}

fn nothing_at(path: &Path, host: &dyn Host) -> Error {
    let shown = path.display();
    let error = match host.files().stat(path) {
        Some(_) => Error::unsuitable(message!(
            "{path} holds no EDIGÉO exchange and no vector SDTS transfer",
            path = shown
        )),
        None => Error::new(
            ErrorKind::Io,
            message!("{path} does not exist", path = shown),
        ),
    };
    error.in_file(path)
}

impl Driver {
    /// Judges by the name and the first bytes alone. `None` when only opening can tell.
    #[cfg(feature = "plugin")]
    pub(crate) fn identify(
        self,
        path: &Path,
        is_folder: bool,
        head: Option<&[u8]>,
    ) -> Option<bool> {
        let name = file_name(path);
        match head {
            _ if is_folder || inner_archive(path).is_some() => None,
            Some(head) if self.0.is_entry(&name, head) => {
                (!self.0.shares_entries()).then_some(true)
            }
            Some(head) if Container::sniff(head).is_some() || has_archive_name(&name) => {
                self.0.is_marker(&name).then_some(true)
            }
            _ => Some(false),
        }
    }

    /// `None` if the path is not of this driver's format.
    fn delivery(self, request: &Request, host: &dyn Host) -> Result<Option<Box<dyn Delivery>>> {
        match self.target(&request.path, host.files()) {
            Some(target) if request.is_forced || self.claims(&target, host.files()) => {
                Ok(Some(self.accept(&target, request, host)?.delivery))
            }
            _ => Ok(None),
        }
    }

    /// A wrong option is only an error here, once the path is known to be ours.
    pub(super) fn accept(
        self,
        target: &Target,
        request: &Request,
        host: &dyn Host,
    ) -> Result<Accepted> {
        if is_unfinished(&target.path) {
            let cause = message!("this is what remains of a write that did not finish; delete it");
            return Err(Error::io(&target.path, cause));
        }
        let options = self.open_options(request, host)?;
        let mut stamp = Stamp::default();
        // GDAL's own archive readers give a member's date, which says nothing of when it was replaced.
        if let Some(outer) = outer_archive(&target.path) {
            stamp.add(outer, host.files().stat(outer));
        }
        let_the_allocator_reuse_memory();
        let delivery = self.0.survey(target, &options, host, &mut stamp)?;
        Ok(Accepted {
            options,
            stamp,
            delivery,
        })
    }

    pub(super) fn target(self, path: &Path, files: &dyn FileSystem) -> Option<Target> {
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
        let name = file_name(&path);
        let head = files.read_start(&path, SNIFF_BYTES as u64).ok()?;
        let form = match Container::sniff(&head) {
            None if self.0.is_entry(&name, &head) => Form::Entry,
            None if !has_archive_name(&name) => return None,
            _ => Form::Archive,
        };
        Some(Target { path, form, stat })
    }

    pub(super) fn claims(self, target: &Target, files: &dyn FileSystem) -> bool {
        let mut probe = Probe::new(files, Options::default_limits(), self.0);
        match target.form {
            Form::Entry => true,
            Form::Folder => probe.folder(&target.path, self.0.probe_depth()),
            Form::Archive => {
                self.0.is_marker(&file_name(&target.path)) || probe.archive(&target.path)
            }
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
