//! `arpent check`: the report, as text or as JSON.

use std::cmp::Reverse;
use std::fmt::Write as _;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::Result;
use arpent::{Finding, Language, Monitor, Report, Severity};
use clap::ValueHint;
use serde_json::json;

use crate::options::OpenArguments;
use crate::words::{Speech, Verdict, printable};

/// Findings of one code that are shown without `--all`.
const FEW: usize = 5;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A THF, a CATD.DDF, a folder or an archive
    #[arg(required = true, value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Print a JSON list with the fields of the FINDINGS layer
    #[arg(long)]
    json: bool,
    /// Print every finding, not only the first few of each code
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    open: OpenArguments,
}

/// A finding, and its file as the user can find it.
struct Located {
    finding: Finding,
    file: Option<String>,
}

pub(crate) fn run(arguments: &Arguments, speech: Speech) -> Result<Verdict> {
    let mut checked = 0;
    let mut findings = Vec::new();
    for path in &arguments.paths {
        let report = check(path, arguments, checked)?;
        checked += report.checked();
        for finding in report.findings() {
            // File names repeat from one lot to the next.
            let file = match arguments.paths.len() {
                1 => finding.file().map(str::to_owned),
                _ => finding
                    .file()
                    .map(|file| whole_path(path, file).display().to_string()),
            };
            findings.push(Located {
                finding: finding.clone(),
                file,
            });
        }
    }
    let is_well = findings
        .iter()
        .all(|it| it.finding.severity() < Severity::Error);
    let text = if arguments.json {
        let objects: Vec<_> = findings
            .iter()
            .map(|it| as_json(it, speech.for_programs))
            .collect();
        serde_json::to_string_pretty(&objects)? + "\n"
    } else {
        as_text(
            findings,
            checked,
            if arguments.all { usize::MAX } else { FEW },
            speech.for_people,
        )?
    };
    Ok(Verdict { text, is_well })
}

fn check(path: &Path, arguments: &Arguments, already_checked: usize) -> Result<Report> {
    let options = arguments.open.options()?;
    if !io::stderr().is_terminal() {
        return Ok(options.check(path)?);
    }
    let monitor = Monitor::new().on_progress(move |progress| {
        let count = already_checked + progress.sheets;
        if count > 1 {
            eprint!("\r{count} sheets checked");
        }
    });
    let report = options.monitor(&monitor).check(path);
    eprint!("\r\x1b[K");
    Ok(report?)
}

fn whole_path(given: &Path, file: &str) -> PathBuf {
    let is_beside =
        |end: &std::ffi::OsStr| end.eq_ignore_ascii_case("thf") || end.eq_ignore_ascii_case("ddf");
    if given.ends_with(file) {
        given.to_owned()
    } else if given.is_file() && given.extension().is_some_and(is_beside) {
        given.with_file_name(file)
    } else {
        given.join(file)
    }
}

fn as_json(Located { finding, file }: &Located, language: Language) -> serde_json::Value {
    json!({
        "code": finding.code().id(),
        "severity": finding.severity().name(),
        "message": finding.message(language),
        "file": file,
        "line": finding.line(),
        "feuille": finding.sheet(),
        "uid": finding.uid(),
        "x": finding.point().map(|point| point.x()),
        "y": finding.point().map(|point| point.y()),
    })
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn as_line(Located { finding, file }: &Located, language: Language) -> String {
    let file = printable(file.as_deref().unwrap_or(""));
    let line = finding
        .line()
        .map_or(String::new(), |line| format!(":{line}"));
    let point = finding.point().map_or(String::new(), |point| {
        let (x, y) = point.x_y();
        let digits = if x.abs().max(y.abs()) <= 360.0 { 6 } else { 2 };
        format!(" (at {x:.digits$} {y:.digits$})")
    });
    format!("{file}{line}: {}{point}", finding.message(language))
}

fn as_text(
    mut findings: Vec<Located>,
    checked: usize,
    max_shown: usize,
    language: Language,
) -> Result<String> {
    let mut text = String::new();
    let kind = |it: &Located| (Reverse(it.finding.severity()), it.finding.code().id());
    findings.sort_by_key(kind);
    for group in findings.chunk_by(|a, b| kind(a) == kind(b)) {
        let first = &group[0].finding;
        let code = first.code();
        writeln!(
            text,
            "{} {code}: {} ({})",
            first.severity().name(),
            code.title(language),
            group.len()
        )?;
        for located in group.iter().take(max_shown) {
            writeln!(text, "  {}", as_line(located, language))?;
        }
        if group.len() > max_shown {
            writeln!(
                text,
                "  and {} more, which --all shows",
                group.len() - max_shown
            )?;
        }
        writeln!(text)?;
    }
    let total = |severity, noun| {
        counted(
            findings
                .iter()
                .filter(|it| it.finding.severity() == severity)
                .count(),
            noun,
        )
    };
    let what = if checked == 1 {
        "1 lot or transfer".to_owned()
    } else {
        format!("{checked} lots or transfers")
    };
    writeln!(
        text,
        "{what}: {}, {}, {}.",
        total(Severity::Error, "error"),
        total(Severity::Warning, "warning"),
        total(Severity::Info, "note")
    )?;
    Ok(text)
}
