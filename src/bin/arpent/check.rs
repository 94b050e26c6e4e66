//! `arpent check`: the report, as text or as JSON.

use std::cmp::Reverse;
use std::fmt::Write as _;
use std::io::{self, IsTerminal};

use anyhow::Result;
use arpent::dataset::{self, Request, Standalone};
use arpent::diag::{Finding, Severity, printable};
use serde_json::json;

/// Findings of one code that are shown without `--all`.
const FEW: usize = 5;

#[derive(Clone, Copy)]
pub enum Form {
    Text { is_whole: bool },
    Json,
}

pub fn run(requests: &[Request], form: Form) -> Result<(String, bool)> {
    let (mut checked, mut findings, shows_progress) = (0, Vec::new(), io::stderr().is_terminal());
    for request in requests {
        let progress = |done: usize| {
            if shows_progress && checked + done > 1 {
                eprint!("\r{} sheets checked", checked + done);
            }
        };
        let report = dataset::check(request, &Standalone, &progress);
        if shows_progress {
            eprint!("\r\x1b[K");
        }
        let report = report?;
        checked += report.checked;
        // File names repeat from one lot to the next.
        let locate = |file: String| match requests.len() {
            1 => file,
            _ if request.path.ends_with(&file) => request.path.display().to_string(),
            _ if arpent::storage::archive::has_archive_name(&request.path.to_string_lossy())
                || request.path.is_dir() =>
            {
                request.path.join(file).display().to_string()
            }
            _ => request.path.with_file_name(file).display().to_string(),
        };
        findings.extend(report.findings.into_iter().map(|finding| Finding {
            file: finding.file.map(locate),
            ..finding
        }));
    }
    let is_well = findings
        .iter()
        .all(|finding| finding.severity < Severity::Error);
    let text = match form {
        Form::Json => {
            serde_json::to_string_pretty(&findings.iter().map(as_json).collect::<Vec<_>>())? + "\n"
        }
        Form::Text { is_whole } => {
            as_text(findings, checked, if is_whole { usize::MAX } else { FEW })?
        }
    };
    Ok((text, is_well))
}

fn as_json(finding: &Finding) -> serde_json::Value {
    json!({
        "code": finding.code.id,
        "severity": finding.severity.name(),
        "message": finding.message,
        "file": finding.file,
        "line": finding.line,
        "feuille": finding.sheet,
        "uid": finding.uid,
        "x": finding.point.map(|[x, _]| x),
        "y": finding.point.map(|[_, y]| y),
    })
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn as_text(mut findings: Vec<Finding>, checked: usize, most: usize) -> Result<String> {
    let mut text = String::new();
    findings.sort_by_key(|finding| (Reverse(finding.severity), finding.code.id));
    for group in findings.chunk_by(|a, b| (a.severity, a.code) == (b.severity, b.code)) {
        let Finding { severity, code, .. } = group[0];
        writeln!(
            text,
            "{} {}: {} ({})",
            severity.name(),
            code.id,
            code.title,
            group.len()
        )?;
        for Finding {
            file,
            line,
            message,
            point,
            ..
        } in group.iter().take(most)
        {
            let line = line.map_or(String::new(), |line| format!(":{line}"));
            let point = point.map_or(String::new(), |[x, y]| {
                let digits = if x.abs().max(y.abs()) <= 360.0 { 6 } else { 2 };
                format!(" (at {x:.digits$} {y:.digits$})")
            });
            writeln!(
                text,
                "  {}{line}: {message}{point}",
                printable(file.as_deref().unwrap_or(""))
            )?;
        }
        if group.len() > most {
            writeln!(text, "  and {} more, which --all shows", group.len() - most)?;
        }
        writeln!(text)?;
    }
    let [errors, warnings, notes] = [
        (Severity::Error, "error"),
        (Severity::Warning, "warning"),
        (Severity::Info, "note"),
    ]
    .map(|(severity, noun)| {
        counted(
            findings
                .iter()
                .filter(|finding| finding.severity == severity)
                .count(),
            noun,
        )
    });
    let what = if checked == 1 {
        "1 lot or transfer".to_owned()
    } else {
        format!("{checked} lots or transfers")
    };
    writeln!(text, "{what}: {errors}, {warnings}, {notes}.")?;
    Ok(text)
}
