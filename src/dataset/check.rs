//! The findings of a path, without the layers: what `arpent check` reports.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::cache::Stamp;
use super::{Driver, Host, Request, sheets, transfers};
use crate::diag::{Error, Finding, Result};

#[derive(Debug, Default)]
pub struct Report {
    /// Sheets or transfers.
    pub checked: usize,
    /// By file, then by line.
    pub findings: Vec<Finding>,
}

/// Calls `progress` with the number of sheets done so far, from any thread.
pub fn check(
    request: &Request,
    host: &dyn Host,
    progress: &(dyn Fn(usize) + Sync),
) -> Result<Report> {
    let options = [
        &[("CHECK".to_owned(), "YES".to_owned())],
        &request.options[..],
    ]
    .concat();
    let (request, mut found) = (
        Request {
            options,
            ..request.clone()
        },
        None::<Report>,
    );
    for driver in Driver::ALL {
        let Some((target, options)) = driver.accept(&request, host)? else {
            continue;
        };
        let (files, limits, stamp) = (host.files(), options.limits(), &mut Stamp::default());
        let (checked, findings) = match driver {
            Driver::Edigeo => {
                let done = AtomicUsize::new(0);
                let tick =
                    |sheets: usize| progress(done.fetch_add(sheets, Ordering::Relaxed) + sheets);
                let findings = sheets::findings(
                    sheets::Survey::of(&target, files, &limits, stamp)?,
                    &options,
                    host,
                    &tick,
                )?;
                (done.into_inner(), findings)
            }
            Driver::Sdts => {
                let (readings, faults) = transfers::read(
                    &transfers::Survey::of(&target, files, &limits, stamp)?,
                    &options,
                    host,
                )?;
                (
                    readings.len(),
                    faults
                        .into_iter()
                        .chain(
                            readings
                                .into_iter()
                                .flat_map(|(_, reading)| reading.findings),
                        )
                        .collect(),
                )
            }
        };
        if checked > 0 || !findings.is_empty() {
            let report = found.get_or_insert_default();
            report.checked += checked;
            report.findings.extend(findings);
        }
    }
    let cause = if host.files().stat(&request.path).is_some() {
        "holds no EDIGÉO exchange and no vector SDTS transfer"
    } else {
        "does not exist"
    };
    let mut report =
        found.ok_or_else(|| Error::unsuitable(format!("{} {cause}", request.path.display())))?;
    report
        .findings
        .sort_by(|a, b| (&a.file, a.line).cmp(&(&b.file, b.line)));
    Ok(report)
}
