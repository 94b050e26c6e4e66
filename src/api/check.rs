use std::path::Path;

use super::OpenOptions;
use crate::diag::{Finding, Result, Severity};
use crate::drivers;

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

impl OpenOptions {
    /// Like [`check`], with these options.
    pub fn check(&self, path: impl AsRef<Path>) -> Result<Report> {
        let request = self.request(path.as_ref());
        let checked = self.monitor.run(|host| drivers::check(&request, host))?;
        Ok(Report {
            checked: checked.count,
            findings: checked.findings,
        })
    }
}

/// What [`check`] found.
#[derive(Clone, Debug, Default)]
pub struct Report {
    checked: usize,
    findings: Vec<Finding>,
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
}
