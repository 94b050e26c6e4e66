use std::path::{Path, PathBuf};

use super::OpenOptions;
use crate::dataset::atlas::{Atlas, Map};
use crate::diag::{Finding, Language, Result, Severity, printable};
use crate::storage::archive::has_archive_name;
use crate::storage::file_name;
use crate::storage::output::save;
use crate::{drivers, report};

/// Runs every rule on the lots and transfers at a path. They may be too damaged to open.
///
/// ```
/// let report = arpent::check("samples/edigeo-99123000AB01.tar.bz2")?;
/// assert_eq!(report.checked(), 1);
/// assert!(!report.has_errors());
/// # Ok::<(), arpent::Error>(())
/// ```
pub fn check(path: impl AsRef<Path>) -> Result<Report> {
    OpenOptions::new().check(path)
}

/// Whether a check also keeps the shapes that [`Report::html`] draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mapping {
    /// The findings alone, which is quicker.
    Without,
    /// A few sheets whole, or else the outlines of all and what surrounds the worst findings.
    With,
}

impl OpenOptions {
    /// Like [`check`], with these options.
    pub fn check(&self, path: impl AsRef<Path>) -> Result<Report> {
        self.check_all(&[path], Mapping::Without)
    }

    /// Checks several paths into one report. With more than one, each finding's file starts with its path.
    pub fn check_all(&self, paths: &[impl AsRef<Path>], mapping: Mapping) -> Result<Report> {
        let atlas = match mapping {
            Mapping::With => Atlas::recording(),
            Mapping::Without => Atlas::default(),
        };
        let mut report = Report::default();
        for path in paths.iter().map(AsRef::as_ref) {
            let request = self.request(path);
            let checked = self
                .monitor
                .run(|host| drivers::check(&request, host, &atlas))?;
            report.names.push(file_name(path));
            report.checked += checked.count;
            for mut finding in checked.findings {
                if paths.len() > 1 {
                    finding.file = finding
                        .file
                        .map(|file| printable(&whole_path(path, &file).to_string_lossy()));
                }
                report.findings.push(finding);
            }
        }
        report.map = atlas.finish();
        Ok(report)
    }
}

fn whole_path(given: &Path, file: &str) -> PathBuf {
    if given.ends_with(file) {
        given.to_owned()
    } else if given.is_dir() || has_archive_name(&file_name(given)) {
        given.join(file)
    } else {
        given.with_file_name(file)
    }
}

/// What [`check`] found.
#[derive(Clone, Debug, Default)]
pub struct Report {
    names: Vec<String>,
    checked: usize,
    findings: Vec<Finding>,
    map: Map,
}

impl Report {
    /// The number of lots and transfers.
    pub fn checked(&self) -> usize {
        self.checked
    }

    /// By file, then by line.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Whether anything is lost, or breaks the standard.
    pub fn has_errors(&self) -> bool {
        self.findings
            .iter()
            .any(|finding| finding.severity == Severity::Error)
    }

    /// For a terminal: the first few findings of each code, a line for each kind of note, and the totals.
    pub fn summary(&self, language: Language) -> String {
        report::text(&self.findings, self.checked, false, language)
    }

    /// Like [`Self::summary`], with every finding.
    pub fn listing(&self, language: Language) -> String {
        report::text(&self.findings, self.checked, true, language)
    }

    /// One page that opens offline: the verdict, a table by sheet, the findings, and a map.
    ///
    /// ```
    /// use arpent::{Language, Mapping, OpenOptions};
    ///
    /// let report = OpenOptions::new().check_all(&["samples/edigeo-99123000AB01.tar.bz2"], Mapping::With)?;
    /// assert!(report.html(Language::French).contains("99123000AB01"));
    /// # Ok::<(), arpent::Error>(())
    /// ```
    pub fn html(&self, language: Language) -> String {
        const MAX_NAMES: usize = 3;
        let mut subject = self.names[..self.names.len().min(MAX_NAMES)].join(", ");
        if self.names.len() > MAX_NAMES {
            subject.push('…');
        }
        report::page(&subject, &self.findings, self.checked, &self.map, language)
    }

    /// Writes [`Self::html`] to a file. If that fails, an earlier file is left as it was.
    pub fn write_html(&self, path: impl AsRef<Path>, language: Language) -> Result<()> {
        save(path.as_ref(), self.html(language).as_bytes())
    }
}
