//! The findings of a check, as people read them: in a terminal, or on a page with a map.

mod html;
mod text;

use std::cmp::Reverse;

pub(crate) use html::page;
pub(crate) use text::text;

use crate::diag::{Code, Finding, Message, Severity, message};

/// The findings of one code and one severity.
struct Group<'f> {
    severity: Severity,
    code: Code,
    findings: Vec<&'f Finding>,
}

/// The worst first.
fn groups(findings: &[Finding]) -> Vec<Group<'_>> {
    let kind = |finding: &Finding| (Reverse(finding.severity), finding.code.id);
    let mut sorted: Vec<&Finding> = findings.iter().collect();
    sorted.sort_by_key(|finding| kind(finding));
    let group = |alike: &[_]| {
        let first: &Finding = alike[0];
        Group {
            severity: first.severity,
            code: first.code,
            findings: alike.to_vec(),
        }
    };
    sorted
        .chunk_by(|a, b| kind(a) == kind(b))
        .map(group)
        .collect()
}

fn severity_word(severity: Severity) -> Message {
    match severity {
        Severity::Error => message!("error"),
        Severity::Warning => message!("warning"),
        Severity::Info => message!("note"),
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Tally {
    errors: usize,
    warnings: usize,
    notes: usize,
}

impl Tally {
    fn of(findings: &[Finding]) -> Self {
        let mut tally = Self::default();
        findings.iter().for_each(|finding| tally.add(finding));
        tally
    }

    fn add(&mut self, finding: &Finding) {
        match finding.severity {
            Severity::Error => self.errors += 1,
            Severity::Warning => self.warnings += 1,
            Severity::Info => self.notes += 1,
        }
    }

    /// French puts zero in the singular and English does not, so it has words of its own.
    fn summary(self, checked: usize) -> Message {
        let checked = match checked {
            1 => message!("1 lot or transfer"),
            count => message!("{count} lots or transfers", count),
        };
        let errors = match self.errors {
            0 => message!("0 errors"),
            1 => message!("1 error"),
            count => message!("{count} errors", count),
        };
        let warnings = match self.warnings {
            0 => message!("0 warnings"),
            1 => message!("1 warning"),
            count => message!("{count} warnings", count),
        };
        let notes = match self.notes {
            0 => message!("0 notes"),
            1 => message!("1 note"),
            count => message!("{count} notes", count),
        };
        message!(
            "{checked}: {errors}, {warnings}, {notes}.",
            checked,
            errors,
            warnings,
            notes
        )
    }
}

/// The file and the line.
fn place(finding: &Finding) -> String {
    let file = finding.file.as_deref().unwrap_or_default();
    match finding.line {
        Some(line) => format!("{file}:{line}"),
        None => file.to_owned(),
    }
}

/// Coordinates this small are taken for degrees, which need more decimals than metres.
fn decimals_for(largest_coordinate: f64) -> usize {
    if largest_coordinate <= 360.0 { 6 } else { 2 }
}
