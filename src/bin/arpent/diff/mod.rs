//! `arpent diff`.

mod table;

use std::path::PathBuf;

use anyhow::{Error, Result};
use arpent::{Changes, Feature, Format, Language, Severity, Value, WriteOptions};
use clap::ValueHint;
use serde_json::json;

use crate::options::OpenArguments;
use crate::progress::{self, Mode, Watcher};
use crate::words::{Speech, Verdict, say};
use table::Table;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The earlier plan: a folder, an archive, a THF or a converted GeoPackage
    #[arg(value_hint = ValueHint::AnyPath)]
    old: PathBuf,
    /// The later plan, in any of the same forms
    #[arg(value_hint = ValueHint::AnyPath)]
    new: PathBuf,
    /// Also write the changes to a GeoPackage, which QGIS colours by kind
    #[arg(short, long, value_name = "FILE.gpkg", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long, requires = "output")]
    overwrite: bool,
    /// Print a JSON list with the fields of the CHANGES layer, in place of the table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    open: OpenArguments,
    /// How to show progress
    #[arg(long, value_enum, default_value_t)]
    progress: Mode,
}

pub(crate) fn run(arguments: &Arguments, speech: Speech) -> Result<Verdict> {
    if arguments.progress == Mode::Json {
        return run_for_program(arguments, speech.for_programs);
    }
    let language = if arguments.json {
        speech.for_programs
    } else {
        speech.for_people
    };
    let changes = compare(arguments, speech.for_people)?;
    for finding in changes.findings() {
        let text = format!("{} [{}]", finding.message(language), finding.code());
        match finding.severity() {
            Severity::Info => eprintln!("{text}"),
            _ => eprintln!("{}", say!(language, "warning: {text}", text)),
        }
    }
    let text = if arguments.json {
        as_json_list(&changes)?
    } else {
        summary(&changes, &Table::of(&changes)?, arguments, language)
    };
    Ok(Verdict {
        text,
        is_well: changes.is_same(),
    })
}

/// Every line is a JSON object, and the last has the result.
fn run_for_program(arguments: &Arguments, language: Language) -> Result<Verdict> {
    let changes = compare(arguments, language).inspect_err(|error| {
        let (kind, message) = match error.downcast_ref::<arpent::Error>() {
            Some(error) => (progress::kind_name(error.kind()), error.message(language)),
            None => ("exists", error.to_string()),
        };
        progress::print_line(&json!({"stage": "failed", "kind": kind, "message": message}));
    })?;
    let table = Table::of(&changes)?;
    let findings = changes.findings().iter().map(|finding| {
        json!({
            "code": finding.code().id(),
            "severity": finding.severity().name(),
            "feuille": finding.sheet(),
            "message": finding.message(language),
        })
    });
    let mut done = json!({
        "stage": "done",
        "fraction": 1.0,
        "same": changes.is_same(),
        "changes": changes.layer().len(),
        "counts": table.as_json(),
        "findings": findings.collect::<Vec<_>>(),
        "message": summary(&changes, &table, arguments, language).trim_end(),
    });
    if arguments.json {
        done["rows"] = json_rows(&changes).collect::<Result<Vec<_>>>()?.into();
    }
    Ok(Verdict {
        text: format!("{done}\n"),
        is_well: changes.is_same(),
    })
}

fn compare(arguments: &Arguments, language: Language) -> Result<Changes> {
    let watcher = Watcher::new(arguments.progress, language);
    let options = arguments.open.options()?.monitor(watcher.monitor());
    let Some(path) = &arguments.output else {
        return Ok(options.diff(&arguments.old, &arguments.new)?);
    };
    if path.exists() && !arguments.overwrite {
        return Err(Error::msg(say!(
            language,
            "{path} exists already; add --overwrite to replace it",
            path = path.display()
        )));
    }
    let output = WriteOptions::new(Format::GeoPackage).overwrite(arguments.overwrite);
    Ok(options.write_diff(&arguments.old, &arguments.new, path, &output)?)
}

fn summary(changes: &Changes, table: &Table, arguments: &Arguments, language: Language) -> String {
    let mut text = match changes.layer().len() {
        0 if changes.is_same() => say!(language, "No change."),
        0 => say!(language, "No change in the sheets that could be compared."),
        count => table.as_text(language) + "\n" + &say!(language, "Changes: {count}", count),
    };
    if let Some(path) = &arguments.output {
        text = text + "\n" + &say!(language, "Wrote {path}.", path = path.display());
    }
    text + "\n"
}

/// One row to a line, which takes far less memory than a tree of them all.
fn as_json_list(changes: &Changes) -> Result<String> {
    let mut text = String::from("[");
    for (index, row) in json_rows(changes).enumerate() {
        text.push_str(if index == 0 { "\n  " } else { ",\n  " });
        text.push_str(&row?.to_string());
    }
    text.push_str(if changes.layer().is_empty() {
        "]\n"
    } else {
        "\n]\n"
    });
    Ok(text)
}

fn json_rows(changes: &Changes) -> impl Iterator<Item = Result<serde_json::Value>> {
    let layer = changes.layer();
    let names: Vec<String> = layer
        .fields()
        .map(|field| field.name().to_owned())
        .collect();
    layer
        .features()
        .map(move |feature| Ok(as_json(&feature?, &names)))
}

fn as_json(feature: &Feature, names: &[String]) -> serde_json::Value {
    let entry = |name: &String| {
        let value = match feature.get(name) {
            Some(Value::Text(text)) => json!(text),
            Some(Value::Real(number)) => json!(number),
            _ => json!(null),
        };
        (name.to_lowercase(), value)
    };
    names.iter().map(entry).collect()
}
