//! `arpent communes`.

use std::path::PathBuf;

use anyhow::Result;
use arpent::{Commune, Language};
use clap::ValueHint;
use serde_json::json;

use crate::options::OpenArguments;
use crate::progress::{Mode, Watcher};
use crate::words::{Verdict, printable, say};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A THF, a folder or an archive
    #[arg(value_hint = ValueHint::AnyPath)]
    path: PathBuf,
    /// Print a JSON list with the code, the name and the number of sheets of each
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    open: OpenArguments,
    /// How to show progress
    #[arg(long, value_enum, default_value_t)]
    progress: Mode,
}

pub(crate) fn run(arguments: &Arguments, language: Language) -> Result<Verdict> {
    let watcher = Watcher::new(arguments.progress, language);
    let options = arguments.open.options()?.monitor(watcher.monitor());
    let communes = options.communes(&arguments.path)?;
    let text = if arguments.json {
        let list: serde_json::Value = communes.iter().map(as_json).collect();
        format!("{list}\n")
    } else if communes.is_empty() {
        say!(language, "No commune.") + "\n"
    } else {
        communes.iter().map(|it| as_line(it, language)).collect()
    };
    Ok(Verdict::well(text))
}

fn as_json(commune: &Commune) -> serde_json::Value {
    json!({"code": commune.code(), "name": commune.name(), "sheets": commune.sheet_count()})
}

fn as_line(commune: &Commune, language: Language) -> String {
    let code = printable(commune.code());
    let name = printable(commune.name().unwrap_or_default());
    let sheets = say!(language, "  sheets: {count}", count = commune.sheet_count());
    format!("{code:5}  {name:30}{sheets}\n")
}
