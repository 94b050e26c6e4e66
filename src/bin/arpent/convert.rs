//! `arpent convert`.

use std::path::PathBuf;

use anyhow::Result;
use arpent::{Format, Language, Severity, WriteOptions, Written};
use clap::ValueHint;
use serde_json::json;

use crate::options::{OpenArguments, Setting, setting};
use crate::progress::{self, Mode, Watcher};
use crate::words::{Speech, Verdict, say};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A folder, an archive, a THF, a CATD.DDF or a GeoPackage
    #[arg(value_hint = ValueHint::AnyPath)]
    source: PathBuf,
    /// A file ending in .gpkg, or a folder for the other formats
    #[arg(value_name = "DEST", value_hint = ValueHint::AnyPath)]
    destination: PathBuf,
    /// The format to write
    #[arg(long, value_enum, value_name = "FORMAT", ignore_case = true)]
    to: Option<Target>,
    #[command(flatten)]
    open: OpenArguments,
    /// A creation option of the driver, such as DATE=2026-01-31
    #[arg(long = "co", value_name = "NAME=VALUE", value_parser = setting)]
    creation_settings: Vec<Setting>,
    /// Replace DEST if it exists
    #[arg(long)]
    overwrite: bool,
    /// How to show progress
    #[arg(long, value_enum, default_value_t)]
    progress: Mode,
}

/// A value of `--to`.
#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    Gpkg,
    Edigeo,
    Sdts,
}

/// Why nothing was written, in words of the command's own where the library cannot know them.
enum Refusal {
    NoFormat,
    Exists,
    Failed(arpent::Error),
}

impl From<arpent::Error> for Refusal {
    fn from(error: arpent::Error) -> Self {
        Self::Failed(error)
    }
}

pub(crate) fn run(arguments: &Arguments, speech: Speech) -> Result<Verdict> {
    let converted = convert(arguments, speech.for_people);
    let is_json = arguments.progress == Mode::Json;
    match converted {
        Ok(written) if is_json => {
            progress::print_line(&summary_json(&written, arguments, speech.for_programs));
            Ok(Verdict::well(String::new()))
        }
        Ok(written) => {
            let language = speech.for_people;
            progress::print_warnings(&written, language);
            Ok(Verdict::well(summary(&written, arguments, language) + "\n"))
        }
        Err(refusal) => {
            if is_json {
                progress::print_line(&refusal.json(arguments, speech.for_programs));
            }
            Err(match refusal {
                Refusal::Failed(error) => error.into(),
                _ => anyhow::Error::msg(refusal.message(arguments, speech.for_people)),
            })
        }
    }
}

fn convert(arguments: &Arguments, language: Language) -> Result<Written, Refusal> {
    let destination = &arguments.destination;
    let is_named_gpkg = destination
        .extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("gpkg"));
    let format = match arguments.to {
        Some(Target::Edigeo) => Format::Edigeo,
        Some(Target::Sdts) => Format::Sdts,
        None if !is_named_gpkg => return Err(Refusal::NoFormat),
        Some(Target::Gpkg) | None => Format::GeoPackage,
    };
    if destination.exists() && !arguments.overwrite {
        return Err(Refusal::Exists);
    }
    let mut output = WriteOptions::new(format).overwrite(arguments.overwrite);
    // As in GDAL, the first of two values for one option wins.
    for setting in arguments.creation_settings.iter().rev() {
        output = output.set(&setting.name, &setting.value)?;
    }
    let watcher = Watcher::new(arguments.progress, language);
    let options = arguments.open.options()?.monitor(watcher.monitor());
    Ok(options.convert(&arguments.source, destination, &output)?)
}

impl Refusal {
    fn message(&self, arguments: &Arguments, language: Language) -> String {
        let path = arguments.destination.display();
        match self {
            Self::NoFormat => say!(
                language,
                "{path}: end the name in .gpkg, or add --to edigeo or --to sdts",
                path
            ),
            Self::Exists => say!(
                language,
                "{path} exists already; add --overwrite to replace it",
                path
            ),
            Self::Failed(error) => error.message(language),
        }
    }

    fn json(&self, arguments: &Arguments, language: Language) -> serde_json::Value {
        let kind = match self {
            Self::NoFormat => "bad_option",
            Self::Exists => "exists",
            Self::Failed(error) => progress::kind_name(error.kind()),
        };
        json!({"stage": "failed", "kind": kind, "message": self.message(arguments, language)})
    }
}

/// Counts follow their labels, so that no word has to agree with a number.
fn summary(written: &Written, arguments: &Arguments, language: Language) -> String {
    let mut lines = vec![say!(
        language,
        "Wrote {path}.",
        path = arguments.destination.display()
    )];
    if written.sheet_count() > 0 {
        lines.push(say!(
            language,
            "  sheets: {count}",
            count = written.sheet_count()
        ));
    }
    lines.push(say!(
        language,
        "  objects: {count}",
        count = written.object_count()
    ));
    lines.push(say!(
        language,
        "  layers: {count}",
        count = written.layer_count()
    ));
    let [errors, warnings, notes] = finding_counts(written);
    lines.push(match errors + warnings + notes {
        0 => say!(language, "  findings: none"),
        count => say!(
            language,
            "  findings: {count} (errors: {errors}, warnings: {warnings}, notes: {notes})",
            count,
            errors,
            warnings,
            notes
        ),
    });
    lines.join("\n")
}

fn finding_counts(written: &Written) -> [u64; 3] {
    [Severity::Error, Severity::Warning, Severity::Info]
        .map(|severity| written.finding_count(severity))
}

fn summary_json(written: &Written, arguments: &Arguments, language: Language) -> serde_json::Value {
    let [errors, warnings, notes] = finding_counts(written);
    json!({
        "stage": "done",
        "fraction": 1.0,
        "sheets": written.sheet_count(),
        "objects": written.object_count(),
        "layers": written.layer_count(),
        "findings": {"error": errors, "warning": warnings, "info": notes},
        "warnings": written.warnings().map(|it| it.message(language)).collect::<Vec<_>>(),
        "message": summary(written, arguments, language),
    })
}
