//! `arpent check`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use arpent::{Finding, Language, Mapping, Report};
use clap::ValueHint;
use serde_json::json;

use crate::options::OpenArguments;
use crate::progress::{Mode, Watcher};
use crate::words::{Speech, Verdict, say};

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
    /// Also write a page with a map, which opens offline
    #[arg(long, value_name = "FILE.html", value_hint = ValueHint::FilePath)]
    html: Option<PathBuf>,
    /// How to show progress
    #[arg(long, value_enum, default_value_t)]
    progress: Mode,
    #[command(flatten)]
    open: OpenArguments,
}

pub(crate) fn run(arguments: &Arguments, speech: Speech) -> Result<Verdict> {
    let language = speech.for_people;
    if let Some(page) = &arguments.html {
        refuse_to_replace_data(page, language)?;
    }
    let report = check(arguments, language)?;
    if let Some(page) = &arguments.html {
        report.write_html(page, language)?;
    }
    let text = if arguments.json {
        json_list(&report, arguments.progress, speech.for_programs)?
    } else if arguments.all {
        report.listing(language)
    } else {
        report.summary(language)
    };
    Ok(Verdict {
        text,
        is_well: !report.has_errors(),
    })
}

/// `arpent check --html *.tar.bz2` would otherwise write the page over the first archive.
fn refuse_to_replace_data(page: &Path, language: Language) -> Result<()> {
    let extension = page.extension().unwrap_or_default().to_ascii_lowercase();
    if page.is_file() && extension != "html" && extension != "htm" {
        bail!(say!(
            language,
            "{path} exists and is not a page; give --html a name that ends in .html",
            path = page.display()
        ));
    }
    Ok(())
}

fn check(arguments: &Arguments, language: Language) -> arpent::Result<Report> {
    let watcher = Watcher::new(arguments.progress, language);
    let mapping = if arguments.html.is_some() {
        Mapping::With
    } else {
        Mapping::Without
    };
    arguments
        .open
        .options()?
        .monitor(watcher.monitor())
        .check_all(&arguments.paths, mapping)
}

fn json_list(report: &Report, progress: Mode, language: Language) -> Result<String> {
    let findings = report.findings();
    let mut objects: Vec<_> = findings.iter().map(|it| as_json(it, language)).collect();
    if progress != Mode::Json {
        return Ok(serde_json::to_string_pretty(&objects)? + "\n");
    }
    // A program that follows the progress draws the findings, and needs the list on one line.
    for (object, finding) in objects.iter_mut().zip(findings) {
        object["crs"] = json!(finding.crs());
    }
    Ok(serde_json::to_string(&objects)? + "\n")
}

fn as_json(finding: &Finding, language: Language) -> serde_json::Value {
    json!({
        "code": finding.code().id(),
        "severity": finding.severity().name(),
        "message": finding.message(language),
        "file": finding.file(),
        "line": finding.line(),
        "feuille": finding.sheet(),
        "uid": finding.uid(),
        "x": finding.point().map(|point| point.x()),
        "y": finding.point().map(|point| point.y()),
    })
}
