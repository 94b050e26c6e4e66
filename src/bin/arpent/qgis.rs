//! `arpent qgis`.

use std::path::PathBuf;

use anyhow::Result;
use arpent::Language;
use clap::ValueHint;

use crate::options::OpenArguments;
use crate::progress::{Mode, Watcher, print_warnings};
use crate::words::{Verdict, say};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A THF, a folder, an archive, or a GeoPackage converted from one
    #[arg(value_hint = ValueHint::AnyPath)]
    path: PathBuf,
    /// The project to write, ending in .qgs
    #[arg(short, long, value_hint = ValueHint::FilePath)]
    output: PathBuf,
    #[command(flatten)]
    open: OpenArguments,
}

pub(crate) fn run(arguments: &Arguments, language: Language) -> Result<Verdict> {
    let watcher = Watcher::new(Mode::Auto, language);
    let options = arguments.open.options()?.monitor(watcher.monitor());
    let written = options.write_qgis_project(&arguments.path, &arguments.output)?;
    drop(watcher);
    print_warnings(&written, language);
    let line = say!(
        language,
        "Wrote {path} with {count} layers.",
        path = arguments.output.display(),
        count = written.layer_count()
    );
    Ok(Verdict::well(line + "\n"))
}
