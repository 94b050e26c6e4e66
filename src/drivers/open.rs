//! The entry to each driver: is this path ours, and if so what does it hold?

use std::path::Path;

use super::probe::{self, Presence};
use super::{Driver, Request, compare};
use crate::dataset::atlas::Atlas;
use crate::dataset::{Checked, Dataset, Delivery, Form, Host, Options, Stamp, Target};
use crate::diag::{Error, ErrorKind, Result, message};
use crate::storage::archive::{Container, SNIFF_BYTES, has_archive_name};
use crate::storage::buffers::let_the_allocator_reuse_memory;
use crate::storage::output::is_unfinished;
use crate::storage::{Fault, FileSystem, file_name, is_virtual};

/// A path that a driver has taken, and surveyed.
#[cfg_attr(
    not(feature = "plugin"),
    allow(dead_code, reason = "only the plugin has a cache")
)]
pub(super) struct Accepted {
    pub options: Options,
    pub stamp: Stamp,
    pub delivery: Box<dyn Delivery>,
}

/// Opens the path with the first driver that finds its format there.
pub(crate) fn open(request: &Request, host: &dyn Host) -> Result<(Driver, Dataset)> {
    let mut first_damage = None;
    let mut unclaimed = Vec::new();
    for (driver, target) in targets(request, host) {
        if !request.is_forced && !driver.claims(&target, host.files()) {
            unclaimed.push((driver, target));
        } else if let Some(dataset) = driver.accept(&target, request, host)?.delivery.open(host)? {
            return Ok((driver, dataset));
        }
    }
    // There is no other driver to leave the path to, so it is worth a longer search than the probe's.
    for (driver, target) in unclaimed {
        match driver.accept(&target, request, host)?.delivery.open(host) {
            Ok(Some(dataset)) => return Ok((driver, dataset)),
            Ok(None) => {}
            Err(error) if error.kind() == ErrorKind::Damaged => {
                first_damage = first_damage.or(Some(error))
            }
            Err(error) => return Err(error),
        }
    }
    Err(first_damage.unwrap_or_else(|| nothing_at(&request.path, host)))
}

/// The findings of all that is at the path, in any format, by file and then by line.
pub(crate) fn check(request: &Request, host: &dyn Host, atlas: &Atlas) -> Result<Checked> {
    let mut request = request.clone();
    request
        .options
        .insert(0, ("CHECK".to_owned(), "YES".to_owned()));
    let (claimed, unclaimed): (Vec<_>, Vec<_>) = targets(&request, host)
        .partition(|(driver, target)| request.is_forced || driver.claims(target, host.files()));
    let is_searching = claimed.is_empty();
    let mut all = Checked::default();
    for (driver, target) in if is_searching { unclaimed } else { claimed } {
        let mut checked = driver
            .accept(&target, &request, host)?
            .delivery
            .check(host, atlas)?;
        if is_searching && checked.count == 0 {
            checked.findings.retain(|finding| finding.is_damage);
        }
        // Each format meets the same unreadable archives.
        let told: Vec<_> = all
            .findings
            .iter()
            .filter(|finding| finding.is_damage)
            .collect();
        checked.findings.retain(|finding| !told.contains(&finding));
        all.count += checked.count;
        all.findings.extend(checked.findings);
    }
    if all.count == 0 && all.findings.is_empty() {
        return Err(nothing_at(&request.path, host));
    }
    all.findings
        .sort_by(|a, b| (&a.file, a.line).cmp(&(&b.file, b.line)));
    Ok(all)
}

fn targets(request: &Request, host: &dyn Host) -> impl Iterator<Item = (Driver, Target)> {
    Driver::ALL
        .into_iter()
        .filter_map(|driver| Some((driver, driver.target(&request.path, host.files())?)))
}

fn nothing_at(path: &Path, host: &dyn Host) -> Error {
    let files = host.files();
    let shown = path.display();
    let Some(stat) = files.stat(path) else {
        return Error::new(
            ErrorKind::Io,
            message!("{path} does not exist", path = shown),
        )
        .in_file(path);
    };
    if !stat.is_folder
        && let Err(error) = files.open(path)
    {
        return Error::io(path, Fault::of(&error).cause);
    }
    let message = message!(
        "{path} holds no EDIGÉO exchange and no vector SDTS transfer",
        path = shown
    );
    Error::unsuitable(message).in_file(path)
}

impl Driver {
    /// `None` when only opening can tell. That includes what the probe leaves to other drivers, since the
    /// caller may have asked for this one alone.
    #[cfg(feature = "plugin")]
    pub(crate) fn identify(
        self,
        path: &Path,
        is_folder: bool,
        head: Option<&[u8]>,
        files: &dyn FileSystem,
    ) -> Option<bool> {
        let name = file_name(path);
        let is_ours = match head {
            _ if is_folder || inner_archive(path).is_some() => self.is_sure_of(path, files),
            Some(head) if self.0.is_entry(&name, head) => self.0.owns_entry(path, files),
            Some(head) if Container::sniff(head).is_some() || has_archive_name(&name) => {
                self.is_sure_of(path, files)
            }
            _ => return Some(false),
        };
        is_ours.then_some(true)
    }

    #[cfg(feature = "plugin")]
    fn is_sure_of(self, path: &Path, files: &dyn FileSystem) -> bool {
        self.target(path, files)
            .is_some_and(|target| probe::presence(self, &target, files) == Presence::Certain)
    }

    /// A wrong option is only an error here, once the path is known to be ours.
    pub(super) fn accept(
        self,
        target: &Target,
        request: &Request,
        host: &dyn Host,
    ) -> Result<Accepted> {
        let options = self.open_options(request, host)?;
        let mut stamp = Stamp::default();
        let delivery = self.survey(target, &options, host, &mut stamp)?;
        let delivery = compare::since(delivery, request, &options, host, &mut stamp)?;
        Ok(Accepted {
            options,
            stamp,
            delivery,
        })
    }

    pub(super) fn survey(
        self,
        target: &Target,
        options: &Options,
        host: &dyn Host,
        stamp: &mut Stamp,
    ) -> Result<Box<dyn Delivery>> {
        if is_unfinished(&target.path) {
            let cause = message!("this is what remains of a write that did not finish; delete it");
            return Err(Error::io(&target.path, cause));
        }
        // GDAL's own archive readers give a member's date, which says nothing of when it was replaced.
        if let Some(outer) = outer_archive(&target.path) {
            stamp.add(outer, host.files().stat(outer));
        }
        let_the_allocator_reuse_memory();
        host.prepare_memory();
        self.0.survey(target, options, host, stamp)
    }

    pub(super) fn target(self, path: &Path, files: &dyn FileSystem) -> Option<Target> {
        let mounted = inner_archive(path);
        let path = mounted.unwrap_or(path);
        // The department may be in the name of the working folder.
        let path = if is_virtual(path) {
            path.to_owned()
        } else {
            std::path::absolute(path).ok()?
        };
        let stat = files.stat(&path)?;
        let form = if stat.is_folder {
            Form::Folder
        } else {
            self.form_of_file(&path, files)?
        };
        Some(Target {
            path,
            form,
            stat,
            is_mounted: mounted.is_some(),
        })
    }

    fn form_of_file(self, path: &Path, files: &dyn FileSystem) -> Option<Form> {
        let name = file_name(path);
        // If the file cannot be read its name decides, and the survey then tells why.
        let head = files
            .read_start(path, SNIFF_BYTES as u64)
            .unwrap_or_default();
        match Container::sniff(&head) {
            None if self.0.is_entry(&name, &head) => Some(Form::Entry),
            None if !has_archive_name(&name) => None,
            _ => Some(Form::Archive),
        }
    }

    pub(super) fn claims(self, target: &Target, files: &dyn FileSystem) -> bool {
        target.form == Form::Entry || probe::presence(self, target, files) != Presence::Absent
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
