//! `arpent identify`.

use std::path::PathBuf;

use clap::ValueHint;

use crate::words::Verdict;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A THF, a CATD.DDF, a folder or an archive
    #[arg(value_hint = ValueHint::AnyPath)]
    path: PathBuf,
}

pub(crate) fn run(arguments: &Arguments) -> Verdict {
    match arpent::identify(&arguments.path) {
        Some(format) => Verdict::well(format!("{}\n", format.name())),
        None => Verdict {
            text: String::new(),
            is_well: false,
        },
    }
}
